"""How kernels are compiled: cached on disk, free of the GIL, and announced on the log."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from lassopath.runtime import cache

_F = TypeVar("_F", bound=Callable[..., Any])

signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint32)
"""Casts in kernels. An unsigned index spares Numba's test for a negative one."""


def _compile(function: _F, **options: Any) -> _F:
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    cache.attach(compiled)
    return cast(_F, compiled)


def kernel(function: _F) -> _F:
    """Compile a function that allocates nothing, and so needs no reference counts.

    Creating or returning an array inside it is a compile error.
    """
    return _compile(function, _nrt=False)


def inline(function: _F) -> _F:
    """Compile a small step that other kernels call in their loops."""
    return _compile(function, _nrt=False, forceinline=True, no_cfunc_wrapper=True)


def allocating(function: _F) -> _F:
    """Compile a function that creates arrays."""
    return _compile(function)


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [cgutils.int32_t] * 3)
        hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(hint, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array, index), emit


prefetch: Callable[[Any, int], None] = cast(Any, intrinsic(_prefetch))
"""In a kernel, start loading ``array[index]`` into the cache. Any index is safe."""


class _Announcer(event.Listener):
    """Logs the first compilation of a process; loading from the cache raises no event."""

    done = False

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        module = dispatcher.py_func.__module__ or ""
        if self.done or not module.startswith("lassopath"):
            return
        self.done = True
        if cache.will_keep(dispatcher):
            outlook = "later runs load it from the cache"
        else:
            outlook = (
                "it cannot be cached, so every run will; set NUMBA_CACHE_DIR to a folder that can "
                "be written, or else update lassopath"
            )
        logging.getLogger("lassopath").info("compiling the solver for this machine; %s", outlook)

    def on_end(self, happening: Any) -> None:
        return


event.register("numba:compile", _Announcer())
