"""Floats as Python integers, which neither round nor overflow.

An array of them counts in a power of two that all its entries share: its `exponent`.
"""

import numpy as np

from lassopath.runtime.arrays import Array, Floats, is_whole

Integers = Array
"""An array of Python integers."""

_MANTISSA_BITS = 53
_LEAST_EXPONENT = -1074


def exponent_for(values: Floats, spare_bits: int = 0) -> int:
    """An exponent at which all finite values are whole, with some bits to spare below fractions."""
    if is_whole(values).all():
        return 0
    sizes = np.abs(values)
    smallest = sizes.min(where=sizes > 0, initial=np.inf)
    return max(int(np.frexp(smallest)[1]) - _MANTISSA_BITS - spare_bits, _LEAST_EXPONENT)


def to_integers(values: Floats, exponent: int) -> Integers:
    """Finite values in units of 2^exponent, rounded down."""
    if exponent == 0 and np.abs(values).max(initial=0) < 2.0**62:
        return np.floor(values).astype(np.int64).astype(object)
    integers = np.zeros(values.size, object)
    present = np.flatnonzero(values)
    fraction, power = np.frexp(values[present])
    mantissa = np.ldexp(fraction, _MANTISSA_BITS).astype(np.int64)
    shift = power.astype(np.int64) - _MANTISSA_BITS - exponent
    mantissa >>= np.clip(-shift, 0, 63)
    integers[present] = mantissa.astype(object) << np.maximum(shift, 0).astype(object)
    return integers


def to_floats(integers: Integers, exponent: int) -> Floats:
    """The nearest floats. Raises OverflowError if one is too large."""
    try:
        floats: Floats = np.ldexp(integers.astype(np.float64), exponent)
    except OverflowError:  # The count of units is too large, which the value need not be.
        floats = (integers / (1 << -exponent)).astype(np.float64)
    return floats


def fractions_of(values: Floats, integers: Integers) -> Integers:
    """`integers` where the values are fractions, and 0 where they are whole."""
    return np.where(is_whole(values), 0, integers)
