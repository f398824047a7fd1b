"""What the front ends share: one interface to graphs and roads, their shapes, and figures."""
