"""The solvers: one source, one target, one graph."""
