"""Raising an exception inside the library, at one point after another.

A point is the start of a line, or the moment at which a call has returned and its result is not yet
stored. That is where a Ctrl-C lands that was pressed during a kernel.

    for router in interrupted(lambda: lp.Router(graph), lambda router: router.close([0])):
        assert is_sound(router)
"""

import dis
import linecache
import sys
import threading
from collections import Counter
from contextlib import contextmanager
from functools import cache
from itertools import cycle, pairwise
from pathlib import Path

import lassopath

_PACKAGE = Path(lassopath.__file__).parent


def interrupted(make, action, *, within=("",), errors=(KeyboardInterrupt, MemoryError), again=0):
    """For each point that ``action(make())`` passes, yield a new subject that was stopped there.

    A point in a loop is struck on its first pass and on its last, on whichever thread passes it.

    Parameters
    ----------
    within
        The beginnings of the paths below the package, such as "router/", that have points.
    errors
        What is raised, in turn from one point to the next.
    again
        If not 0, a KeyboardInterrupt follows at the library's so-manyth call after the first error.
    """
    action(make())  # Imports and compilation are not part of the action.
    prefixes = tuple(f"{_PACKAGE}/{path}" for path in within)
    passes = _count_passes(make(), action, prefixes)
    strikes = [(point, at) for point, count in passes.items() for at in sorted({1, count})]
    struck = 0
    for (point, at), error in zip(strikes, cycle(errors)):
        subject = make()
        if _strike(subject, action, point, at, error, again):
            struck += 1
            yield subject
    assert struck > len(strikes) / 2, f"only {struck} of {len(strikes)} points were reached again"


@cache
def _offsets(code):
    """The instructions at which a line may be struck, and those that take a call's result."""
    instructions = list(dis.get_instructions(code))
    # Python hears no signal at a bare `try:`, nor between the end of a `with` block and its exit.
    audible = {
        instruction.offset
        for instruction in instructions
        if instruction.opname != "NOP"
        and not linecache.getline(code.co_filename, instruction.positions.lineno or 0)
        .lstrip()
        .startswith("with ")
    }
    after_calls = {
        instruction.offset
        for before, instruction in pairwise(instructions)
        if before.opname.startswith("CALL")
        and instruction.opname.startswith(("STORE", "UNPACK"))
        and instruction.offset in audible
    }
    return {"line": audible, "opcode": after_calls}


@contextmanager
def _traced(is_watched, on_point):
    """Call ``on_point((code, offset))`` in watched code, on this thread and on new ones."""

    def on_event(frame, event, _):
        if frame.f_lasti in _offsets(frame.f_code).get(event, ()):
            on_point((frame.f_code, frame.f_lasti))
        return on_event

    def on_call(frame, *_):
        if not is_watched(frame.f_code):
            return None
        frame.f_trace_opcodes = True
        return on_event

    here, elsewhere, profile = sys.gettrace(), threading.gettrace(), sys.getprofile()
    threading.settrace(on_call)
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.setprofile(profile)
        sys.settrace(here)
        threading.settrace(elsewhere)


def _count_passes(subject, action, prefixes):
    passed = []
    with _traced(lambda code: code.co_filename.startswith(prefixes), passed.append):
        action(subject)
    return Counter(passed)


def _strike(subject, action, point, at, error, again):
    """Raise `error` on pass number `at` of `point`, and tell whether it came to that."""
    passes_left = at
    calls_left = again

    def strike_again(frame, event, _):
        nonlocal calls_left
        if event in ("call", "c_return") and frame.f_code.co_filename.startswith(str(_PACKAGE)):
            calls_left -= 1
            if calls_left == 0:
                raise KeyboardInterrupt

    def strike(passed):
        nonlocal passes_left
        if passed == point:
            passes_left -= 1
            if passes_left == 0:
                if again:
                    sys.setprofile(strike_again)
                raise error

    unraisable = sys.unraisablehook

    def unless_injected(report):
        # Python reports and drops what is raised while it disposes of a generator.
        if report.exc_type not in (error, KeyboardInterrupt):
            unraisable(report)

    sys.unraisablehook = unless_injected
    try:
        with _traced(lambda code: code is point[0], strike):
            action(subject)
    except (error, KeyboardInterrupt):
        if passes_left > 0:
            raise
    finally:
        sys.unraisablehook = unraisable
    return passes_left <= 0
