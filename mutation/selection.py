"""Which tests run which statements, and so which are the likeliest to kill a mutant.

A record that is out of date can only leave out a test, which never adds a kill.
"""

import ast
import hashlib
import json
import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from mutation import running
from mutation.mutants import Mutant

_OVERHEAD_S = 0.005
_AWAY = 4
"""A test counts as this much slower if its folder is not named like one of the mutant's."""
_INDIRECT = 20
"""And as this much slower if it is only known to run something else in the mutant's module."""


class Test(NamedTuple):
    name: str
    file: str
    cpu_s: float


def test_files(root: Path, paths: list[str]) -> list[str]:
    """The files of tests in `paths`, and the modules there that have examples."""
    files = []
    for path in paths:
        for file in sorted((root / path).rglob("*.py")) or [root / path]:
            has_examples = file.name != "__init__.py" and ">>> " in file.read_text("utf-8")
            if file.name.startswith("test_") or has_examples:
                files.append(file.relative_to(root).as_posix())
    return files


@cache
def _statements(file: Path) -> dict[int, str]:
    """For each line in the body of a function, a name for its statement that survives edits."""
    text = file.read_text("utf-8")
    lines = text.splitlines()
    names = {}
    # The walk meets what is outside before what is inside, so the innermost name stays.
    for function in ast.walk(ast.parse(text)):
        if isinstance(function, ast.FunctionDef):
            for node in ast.walk(ast.Module(function.body, [])):
                if isinstance(node, ast.stmt):
                    name = f"{function.name}: {lines[node.lineno - 1].strip()}"
                    names.update(dict.fromkeys(range(node.lineno, node.end_lineno + 1), name))
    return names


def _defined_at(file: Path, line: int) -> set[str]:
    """The names of the function, or of the constants, whose definition holds a line."""
    names = set()
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.FunctionDef | ast.Assign):
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
            if not first <= line <= node.end_lineno:
                continue
            if isinstance(node, ast.FunctionDef):
                return {node.name}
            names.update(re.findall(r"\w+", ast.unparse(node.targets[0])))
    return names


class Records:
    """What the tests of the copy `root` run. It is kept in `folder`, by the text of each file."""

    def __init__(self, root: Path, folder: Path) -> None:
        self._root = root
        self._folder = folder
        self._tests: dict[str, dict[str, set[Test]]] = defaultdict(lambda: defaultdict(set))

    def _stored(self, file: str) -> Path:
        digest = hashlib.sha256(file.encode() + (self._root / file).read_bytes()).hexdigest()
        return self._folder / f"{PurePosixPath(file).stem}-{digest[:16]}.json"

    def has(self, file: str) -> bool:
        """Whether this file of tests has been recorded as it is now."""
        return self._stored(file).exists()

    def record(self, file: str) -> None:
        """Run a file of tests, which must pass, and store what each runs."""
        run = running.record(self._root, file)
        if run.status != "passed":
            log = self._root.parent / "pytest.log"
            raise SystemExit(f"With no mutant, {run.reason}; see {log}")
        numbers = {name: number for number, name in enumerate(run.cpu_s)}
        ran = defaultdict(lambda: defaultdict(set))
        for path, lines in run.lines.items():
            statements = _statements(self._root / path)
            for line in lines.keys() & statements.keys():
                ran[path][statements[line]].update(numbers[name] for name in lines[line] if name)
        self._folder.mkdir(exist_ok=True)
        self._stored(file).write_text(json.dumps({"cpu_s": run.cpu_s, "ran": ran}, default=sorted))

    def load(self, file: str) -> None:
        """Let `likeliest` choose from the tests of a recorded file."""
        stored = json.loads(self._stored(file).read_text())
        tests = [Test(name, file, cpu_s) for name, cpu_s in stored["cpu_s"].items()]
        for path, statements in stored["ran"].items():
            for statement, numbers in statements.items():
                self._tests[path][statement].update(tests[number] for number in numbers)

    def covering(self, mutant: Mutant) -> set[Test]:
        """The tests in which Python runs the mutant's statement; none if that is in a kernel."""
        statement = _statements(self._root / mutant.path).get(mutant.line)
        return self._tests[mutant.path].get(statement, set())

    def likeliest(self, mutant: Mutant) -> list[Test]:
        """The tests that may kill a mutant, with quick and varied ones first."""
        covering = self.covering(mutant)
        direct = covering or self._naming(mutant)
        # The others may reach it unseen: through a cache, a subprocess or a tracer of their own.
        tests = direct | self._near(mutant.path)
        folders = set(PurePosixPath(mutant.path).parent.parts[2:])
        cases = Counter[str]()
        priority = {}
        for test in sorted(tests, key=lambda test: hashlib.md5(test.name.encode()).digest()):
            # Each further case of one function is less likely to see something new.
            function = test.name.partition("[")[0]
            cases[function] += 1
            is_at_home = any(folder in test.file for folder in folders)
            effort = (test.cpu_s + _OVERHEAD_S) * (1 if is_at_home else _AWAY)
            priority[test] = effort * cases[function] ** 0.5 * (1 if test in direct else _INDIRECT)
        return sorted(priority, key=lambda test: (test not in covering, priority[test]))

    def _naming(self, mutant: Mutant) -> set[Test]:
        """The tests that run the mutant's function, or a statement of its module that names it."""
        names = _defined_at(self._root / mutant.path, mutant.line)
        tests = set()
        for statement, running_it in self._tests[mutant.path].items():
            if names.intersection(re.findall(r"\w+", statement)):
                tests |= running_it
        return tests

    def _near(self, path: str) -> set[Test]:
        """The tests that run anything in a module; or else in its package, and so on outward."""
        for place in (path, *map(str, PurePosixPath(path).parents)):
            tests = set()
            for module, statements in self._tests.items():
                if module.startswith(place):
                    tests.update(*statements.values())
            if tests:
                break
        return tests
