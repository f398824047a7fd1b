"""The experiments of Dong, Taghvaei and Georgiou, with their settings and with ours."""

from lassopath.paper.experiments import reproduce

__all__ = ["reproduce"]
