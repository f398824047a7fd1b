"""Names for the array types in use, and small helpers."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

WHOLE_FLOATS = 2.0**53
"""Below this, every whole number is a float."""
FINE_SUMS = 2.0**44
"""Below this, a sum of floats is off by far less than a whole unit."""

_A = TypeVar("_A", bound=Array)


def frozen(array: _A) -> _A:
    """Make `array` read-only, in place."""
    array.flags.writeable = False
    return array


def is_whole(values: Floats) -> Bools:
    """Which values are whole numbers; inf counts as one."""
    whole: Bools = np.rint(values) == values
    return whole


def distinct(values: Ints) -> Ints:
    """The sorted values without repeats. NumPy's `unique` hashes, which is 30 times slower."""
    ordered = np.sort(values, axis=None)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if ordered.size else ordered


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges that begin at `starts` and have `counts` members, end to end."""
    ends = np.cumsum(counts, dtype=np.int64)
    offsets: Ints = np.repeat(starts - ends + counts, counts)
    return offsets + np.arange(offsets.size)


def places_in(ordered: Ints, values: Ints) -> Ints:
    """Where each of `values` stands in a sorted array; -1 if it is not there."""
    at = ordered.searchsorted(values)
    at[ordered.take(at, mode="clip") != values if ordered.size else slice(None)] = -1
    return at


def firsts(keys: Ints, count: int) -> Ints:
    """Where each of the keys 0..count-1 begins once `keys` are sorted; then their number."""
    return np.append(0, np.cumsum(np.bincount(keys, minlength=count)))
