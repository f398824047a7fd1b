"""OpenStreetMap road networks."""

from lassopath.roads.roads import Roads, read_roads

__all__ = ["Roads", "read_roads"]
