"""The NetworkX backend "lassopath". What it declines, NetworkX computes itself."""

from functools import cache
from inspect import signature
from types import SimpleNamespace
from typing import Any

from lassopath.nx_backend.calls import Calls
from lassopath.nx_backend.weighted import Converted, cached_conversions, is_view

_Weighted = SimpleNamespace
"""A NetworkX graph that was pickled under release 0.1 names this class, and `Converted` here."""


@cache
def _parameters(name: str) -> list[str]:
    return list(signature(getattr(Calls, name)).parameters)


def _forget_failures(graph: Any) -> None:
    """Remove NetworkX's notes that a conversion failed, after which it would never try again.

    Ours fails only by accident, as when memory runs out.
    """
    conversions = cached_conversions(graph) or {}
    for key, entry in list(conversions.items()):
        if not isinstance(entry, Converted):
            conversions.pop(key, None)


class Backend(Calls):
    """The entry point."""

    @staticmethod
    def convert_from_nx(G: Any, *_: Any, **__: Any) -> Converted:
        return Converted(G)

    @staticmethod
    def convert_to_nx(result: Any, **_: Any) -> Any:
        return result.original if isinstance(result, Converted) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        given = dict(zip(_parameters(name), args, strict=False), **kwargs)
        _forget_failures(given.get("G"))
        if callable(given.get("weight")):
            return "the weight is a function"
        if given.get("method", "dijkstra") not in ("dijkstra", "bellman-ford"):
            return "the method is unknown"
        if name.startswith("astar") and (given.get("heuristic") or given.get("cutoff")):
            return "a heuristic may overestimate, and so change the answer"
        if name == "shortest_simple_paths" and given["G"].is_multigraph():
            return "NetworkX refuses multigraphs"
        if name == "shortest_simple_paths" and given.get("weight") is None:
            return "without weights most paths tie, and NetworkX has its own order for them"
        return True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        graph = args[0] if args else kwargs.get("G")
        return "a view would be converted again for each call" if is_view(graph) else True
