"""Copies of the project: one as it is, and one with a mutant in it."""

import compileall
import importlib.util
import os
import py_compile
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from mutation.mutants import Mutant


def refresh(project: Path, copy: Path) -> None:
    """Make `copy` hold the project's files, committed or not, and the kernels that either has."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listed = subprocess.run(command, cwd=project, capture_output=True, text=True, check=True)
    files = {Path(name) for name in listed.stdout.split("\0") if (project / name).is_file()}
    files.update(kernel.relative_to(project) for kernel in (project / "src").rglob("*.nbi"))
    for old in list(copy.rglob("*")):
        if old.is_file() and old.suffix not in (".nbi", ".pyc"):
            old.unlink()
    for file in files:
        (copy / file).parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):  # A test in the project has just replaced a kernel.
            shutil.copy2(project / file, copy / file)
    # Every run would otherwise parse the source again, where Python may not write bytecode.
    for folder in ("src", "tests"):
        compileall.compile_dir(copy / folder, quiet=2)


def plant(mutant: Mutant, clean: Path, mutated: Path, keep_kernels: bool) -> None:
    """Make `mutated` a copy of `clean` with the mutant in it.

    Kernels are cached by the text of their source, so changing a file compiles them again. With
    `keep_kernels` the text stays, and the mutant goes into bytecode that Python loads unchecked.
    """
    shutil.rmtree(mutated, ignore_errors=True)
    # Links are safe, since Python and the kernel cache replace a file and never write into it.
    shutil.copytree(clean, mutated, copy_function=os.link)
    file = mutated / mutant.path
    bytecode = Path(importlib.util.cache_from_source(str(file)))
    bytecode.unlink(missing_ok=True)
    file.unlink()
    file.write_text(mutant.source(clean), "utf-8")
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    if keep_kernels and py_compile.compile(str(file), invalidation_mode=unchecked, quiet=2):
        shutil.copy2(clean / mutant.path, file)
