"""Graph files."""

from lassopath.formats.reader import read

__all__ = ["read"]
