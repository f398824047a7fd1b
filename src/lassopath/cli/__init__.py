"""The ``lassopath`` command. Each command's module imports the library only when it runs."""

from lassopath.cli.app import main

__all__ = ["main"]
