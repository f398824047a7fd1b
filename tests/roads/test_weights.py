"""New weights for a way, on segments of chosen lengths."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from lassopath.roads.weights import at_speed, spread


def two_way(*metres):
    """Streets in which segment i has the edges 2i and 2i + 1."""
    return SimpleNamespace(metres=np.array(metres), segment=np.arange(2 * len(metres)) // 2)


@pytest.mark.parametrize(
    ("speed_kph", "seconds"), [(36, [25, 0.05]), (0.9, [1000, 2]), (0, [math.inf, math.inf])]
)
def test_a_speed_gives_seconds(speed_kph, seconds):
    found = at_speed(two_way(0.5, 7.0, 250.0), np.array([5, 0]), speed_kph)
    assert found.tolist() == pytest.approx(seconds)


@pytest.mark.parametrize("unit_m", [0.01, 100.0])
def test_a_total_is_shared_by_length_in_each_direction(unit_m):
    streets = two_way(unit_m, 50.0, 3 * unit_m)
    assert spread(streets, np.array([0, 1, 4, 5]), 10).tolist() == pytest.approx(
        [2.5, 2.5, 7.5, 7.5]
    )


def test_a_way_without_length_gets_weights_of_zero():
    assert spread(two_way(0.0, 5.0), np.array([0, 1]), 10).tolist() == [0, 0]
