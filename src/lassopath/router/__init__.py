"""Routes that follow a changing graph."""

from lassopath.router.router import Router

__all__ = ["Router"]
