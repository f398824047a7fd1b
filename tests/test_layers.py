import ast
import inspect
import subprocess
import sys

import pytest

import lassopath as lp
from tests.support import ROOT

SOURCE = ROOT / "src" / "lassopath"
LAYERS = [
    {"cli", "__main__"},
    {"viewer", "nx_backend", "paper"},
    {"display"},
    {"roads", "images", "formats"},
    {"router", "batch", "corridors"},
    {"solvers"},
]


def depth(name):
    return next((at for at, layer in enumerate(LAYERS) if name in layer), len(LAYERS))


def modules():
    for path in sorted(SOURCE.rglob("*.py")):
        if path != SOURCE / "__init__.py":
            top = path.relative_to(SOURCE).parts[0].removesuffix(".py")
            yield path, top, ast.parse(path.read_text("utf-8"))


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_down():
    upward = [
        (path.name, name)
        for path, top, tree in modules()
        for name in imported(tree)
        if name.startswith("lassopath") and depth(f"{name}.viewer".split(".")[1]) < depth(top)
    ]
    assert not upward


def test_only_the_command_line_prints():
    printing = {
        top
        for _, top, tree in modules()
        for node in ast.walk(tree)
        if isinstance(node, ast.Name) and node.id == "print"
    }
    assert printing == {"cli"}


def test_the_certificate_check_imports_no_solver():
    names = list(imported(ast.parse((SOURCE / "certificate.py").read_text("utf-8"))))
    assert names
    assert not [name for name in names if "solvers" in name or "adjacency" in name]


@pytest.mark.parametrize("name", lp.__all__)
def test_public_names_load_and_are_documented(name):
    assert inspect.getdoc(getattr(lp, name))


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from lassopath.cli.app import run; run(['--help']);"
        "print([m for m in ('numpy', 'numba', 'scipy', 'pyarrow', 'rich') if m in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("[]\n")
