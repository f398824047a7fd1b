"""Many pairs at once, on threads or on a cluster."""

from lassopath.batch.api import distance_matrix, shortest_paths

__all__ = ["distance_matrix", "shortest_paths"]
