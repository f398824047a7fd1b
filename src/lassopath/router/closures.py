"""The closed edges of a Router, as an immutable value that is cheap to change."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lassopath.runtime.arrays import Bools, Ints

_FEW = 16


class Closures(NamedTuple):
    """The weight with which each closed edge will reopen. Neither mapping is ever written to."""

    earlier: Mapping[int, float]
    recent: Mapping[int, float | None]
    """What overrides `earlier`; None stands for an edge that has reopened."""

    def weight_of(self, edge: int) -> float | None:
        """The weight that an edge will reopen with, or None if it is open."""
        return self.recent[edge] if edge in self.recent else self.earlier.get(edge)

    def among(self, edges: Ints) -> Bools | None:
        """Which of the edges are closed, or None if none is."""
        if not self.earlier and not self.recent:
            return None
        if edges.size <= len(self.earlier) + len(self.recent):
            is_closed = np.array(
                [self.weight_of(edge) is not None for edge in edges.tolist()], bool
            )
        else:
            is_closed = np.isin(edges, list(self.as_dict()))
        return is_closed if is_closed.any() else None

    def changed(self, weights: Mapping[int, float | None]) -> "Closures":
        """These closures with some edges closed, given other weights, or reopened by None."""
        recent = {**self.recent, **weights}
        # Merging copies every closure. At this size that costs a change as much as the line above.
        if len(recent) > _FEW + math.isqrt(len(self.earlier)):
            return Closures(Closures(self.earlier, recent).as_dict(), {})
        return Closures(self.earlier, recent)

    def as_dict(self) -> dict[int, float]:
        """Each closed edge with its weight, in a new dict."""
        merged = {**self.earlier, **self.recent}
        return {edge: weight for edge, weight in merged.items() if weight is not None}
