"""Near-equivalent routes, from the elastic net."""

from lassopath.corridors.choice import alternatives
from lassopath.corridors.widening import corridor

__all__ = ["alternatives", "corridor"]
