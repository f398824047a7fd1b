"""How far a number may be off. docs/method.md states these rules for users."""

import numpy as np

from lassopath.runtime.arrays import Floats, is_whole

EPSILON = 2.0**-52
"""The distance from 1 to the next float."""
ROUNDING = 16 * EPSILON
"""The share of itself by which a computed length or flow may be off."""
LEEWAY = 2.0**-40
"""The share of itself by which a given weight or amount may be off."""
WHOLE_LEEWAY = 2.0**-32
"""The most by which a whole number may be off.

A graph has fewer than 2^31 nodes, so these add up to less than 1 round any cycle. A comparison of
whole numbers therefore comes out as it does without them.
"""
MOST_ROUNDING = 2.0**-4
"""However long a route is, no edge may hide more than this."""


def leeway(values: Floats) -> Floats:
    """How far each given weight or amount may be off."""
    share = LEEWAY * np.abs(values)
    return np.where(is_whole(values), np.minimum(share, WHOLE_LEEWAY), share)
