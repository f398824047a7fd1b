"""Intelligent scissors: outlines in images as shortest routes."""

from lassopath.images.scissors import Scissors

__all__ = ["Scissors"]
