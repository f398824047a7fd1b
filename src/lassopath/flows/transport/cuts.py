"""Saying why no plan exists."""

from collections.abc import Callable

import numpy as np

from lassopath.errors import NoPathError
from lassopath.results.plan import Task
from lassopath.runtime.arrays import Bools

Names = Callable[[list[int]], list[str]]
"""Gives the names by which an error calls some positions."""

_NAMED = 5


class CutOffError(Exception):
    """More must leave the nodes `inside` than can, by `share` of all that is to be moved.

    `inside` is over the positions, and then over the store of a partial plan, if it `has_store`.
    """

    def __init__(self, inside: Bools, share: float, has_store: bool) -> None:
        super().__init__(inside, share, has_store)
        self.has_store = has_store
        self.inside = inside
        self.share = share

    def for_users(self, task: Task, names: Names | None) -> NoPathError:
        """The error that names some supplies inside, or some demands outside."""
        labels = task.graph.nodes
        inside = self.inside[: len(labels)]
        supplies = np.flatnonzero(inside & (task.supply > task.demand))
        demands = np.flatnonzero(~inside & (task.demand > task.supply))
        if self.has_store:  # The side with the store is the one that may fall short.
            blames_supply = not self.inside[len(labels)]
        else:
            blames_supply = 0 < supplies.size < demands.size or not demands.size
        nodes = (supplies if blames_supply else demands).tolist()
        first = nodes[:_NAMED]
        named = ", ".join(names(first) if names else [repr(labels[node]) for node in first])
        if len(nodes) > _NAMED:
            named += f" and {len(nodes) - _NAMED:,} more"
        fault = (
            "supply at {} cannot all leave" if blames_supply else "demand at {} cannot all be met"
        )
        limits = "" if task.capacity is None else " or capacities"
        return NoPathError(
            f"no plan exists: the {fault.format(named)}; missing, closed or one-way edges{limits} "
            "cut it off"
        )
