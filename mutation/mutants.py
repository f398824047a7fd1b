"""Cosmic Ray's mutants of some source files, and seeded samples of them."""

import ast
import difflib
import random
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

Position = tuple[int, int]
"""A line, from 1, and a column, from 0."""


class Mutant(NamedTuple):
    """What an operator makes of the file `path`, at the place number `occurrence` where it fits."""

    path: str
    operator: str
    occurrence: int
    line: int

    def source(self, root: Path) -> str:
        """The whole text of the changed file."""
        operator = plugins.get_operator(self.operator)()
        return mutate_code((root / self.path).read_text("utf-8"), operator, self.occurrence)

    def diff(self, root: Path) -> str:
        """The changed lines, with one line of context."""
        before = (root / self.path).read_text("utf-8").splitlines()
        after = self.source(root).splitlines()
        lines = list(difflib.unified_diff(before, after, n=1, lineterm=""))
        return "\n".join(lines[3:])


def population(root: Path, paths: list[str]) -> list[Mutant]:
    """Every mutant of the files in `paths`, except those inside type annotations.

    Cosmic Ray changes no strings, so none lies in a docstring.
    """
    files = set()
    for path in paths:
        files.update((root / path).rglob("*.py") if (root / path).is_dir() else [root / path])
    return [mutant for file in sorted(files) for mutant in _mutants_of(root, file)]


def sample(mutants: list[Mutant], seed: int, count: int) -> list[Mutant]:
    """A uniform sample. A larger one with the same seed begins with the smaller one."""
    shuffled = list(mutants)
    random.Random(seed).shuffle(shuffled)
    return shuffled[:count]


def _mutants_of(root: Path, file: Path) -> Iterator[Mutant]:
    text = file.read_text("utf-8")
    path = file.relative_to(root).as_posix()
    nodes = list(ast_nodes(get_ast(text)))
    annotations = list(_annotations(text))
    for name in sorted(plugins.operator_names()):
        kind = plugins.get_operator(name)
        if kind.arguments():
            continue  # Cosmic Ray runs these only when it is told which variables to change.
        places = kind().mutation_positions
        starts = [start for node in nodes for start, _ in places(node)]
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in annotations):
                yield Mutant(path, name, occurrence, start[0])


def _annotations(text: str) -> Iterator[tuple[Position, Position]]:
    """Where each type annotation begins and ends."""
    for node in ast.walk(ast.parse(text)):
        found = getattr(node, "annotation", None) or getattr(node, "returns", None)
        if found is not None:
            yield (found.lineno, found.col_offset), (found.end_lineno, found.end_col_offset)
