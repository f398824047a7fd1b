"""Compiled kernels on disk.

Numba's own cache notices a change only in a kernel's file, though kernels inline others, and it
trusts what it reads. Here an entry is named by all the sources that went into it and carries a
checksum, and any trouble with the cache merely means compiling again.

Numba has no public way to store a compiled function. If the private one that is used here changes,
kernels run without a cache.
"""

import hashlib
import os
import pickle
import re
import secrets
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from lassopath\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DIGEST = 32


@cache
def _text(module: str) -> str:
    try:
        return _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text("utf-8")
    except OSError:
        return ""  # A name that is not a module.


def sources(module: str) -> set[str]:
    """`module`, and those from which it can take kernels or constants, however indirectly."""
    found, waiting = {module}, [module]
    while waiting:
        for origin, listed in _IMPORT.findall(_text(waiting.pop())):
            names = re.findall(r"\w+", listed)
            for other in (
                {origin, *(f"{origin}.{name}".lstrip(".") for name in names)} - {""} - found
            ):
                has_kernels = re.search(r"runtime\.jit import|numba", _text(other))
                if has_kernels or (other == origin and any(map(str.isupper, names))):
                    found.add(other)
                    waiting.append(other)
    return found


@cache
def _stamp(module: str) -> str:
    texts = [numba.__version__, *map(_text, sorted(sources(module)))]
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


def _can_write(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"a full disk still takes an empty file")
    except OSError:
        return False
    return True


@cache
def _folders(source_folder: Path) -> tuple[Path, ...]:
    """Where kernels are looked for, in order. The first that can be written takes new ones."""
    from numba.misc.appdirs import AppDirs

    digest = hashlib.sha256(os.fsencode(source_folder)).hexdigest()[:16]
    name = f"{source_folder.name}_{digest}"
    users_cache = AppDirs(appname="numba", appauthor=False).user_cache_dir
    usual = source_folder / "__pycache__", Path(users_cache, name)
    if not numba.config.CACHE_DIR:  # type: ignore[attr-defined]
        return usual
    chosen = Path(numba.config.CACHE_DIR, name)  # type: ignore[attr-defined]
    return (chosen,) if _can_write(chosen) else (chosen, *usual)


class _Entries:
    """The files of one kernel: one for each signature and processor."""

    def __init__(self, function: Any) -> None:
        source = Path(function.__code__.co_filename).resolve(strict=True)
        self._folders = _folders(source.parent)
        self._name = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._stamp = _stamp(function.__module__.removeprefix("lassopath."))

    def _file_name(self, key: Any) -> str:
        variant = hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        return f"{self._name}.{self._stamp}.{variant}.nbi"

    def writable_folder(self) -> Path | None:
        return next(filter(_can_write, self._folders), None)

    def load(self, key: Any) -> Any:
        for folder in self._folders:
            with suppress(OSError):
                stored = (folder / self._file_name(key)).read_bytes()
                checksum, body = stored[:_DIGEST], stored[_DIGEST:]
                if hashlib.sha256(body).digest() == checksum:
                    stored_key, compiled = pickle.loads(body)
                    if stored_key == key:
                        return compiled
        return None

    def save(self, key: Any, body: bytes) -> None:
        """Store `body`, which is the key and the compiled kernel, pickled."""
        folder = self.writable_folder()
        if folder is None:
            return
        path = folder / self._file_name(key)
        draft = path.with_suffix(f".{secrets.token_hex(4)}")
        try:
            draft.write_bytes(hashlib.sha256(body).digest() + body)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        for other in folder.glob(f"{self._name}.*.nbi"):
            if self._stamp not in other.name:
                other.unlink(missing_ok=True)


class _KernelCache:
    """Takes the place of a dispatcher's idle cache, and leaves to that what it does not know."""

    def __init__(self, dispatcher: Any) -> None:
        from numba.core.compiler import CompileResult
        from numba.core.serialize import dumps

        # All that is private in Numba is looked up here, so that a change shows before any use.
        self._idle = dispatcher._cache  # noqa: SLF001
        self._reduce = CompileResult._reduce  # noqa: SLF001
        self._rebuild = CompileResult._rebuild  # noqa: SLF001
        self._dumps = dumps
        self._entries = _Entries(dispatcher.py_func)
        self._was_consulted = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._idle, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            context.refresh()
            compiled = self._entries.load((signature, context.codegen().magic_tuple()))
            self._was_consulted = True
            if compiled is not None:
                return self._rebuild(context, *compiled)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            # Code that holds addresses of this process would crash another.
            if not result.library.has_dynamic_globals:
                key = signature, result.codegen.magic_tuple()
                self._entries.save(key, self._dumps((key, self._reduce(result))))

    def can_keep(self) -> bool:
        return self._was_consulted and self._entries.writable_folder() is not None


def attach(dispatcher: Any) -> None:
    """Give a kernel its cache, if it has a source file and Numba is as this module expects."""
    with suppress(Exception):
        dispatcher._cache = _KernelCache(dispatcher)  # noqa: SLF001


def will_keep(dispatcher: Any) -> bool:
    """Whether a later run will find what `dispatcher` is about to compile."""
    attached = getattr(dispatcher, "_cache", None)
    return isinstance(attached, _KernelCache) and attached.can_keep()
