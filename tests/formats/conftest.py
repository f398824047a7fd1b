import pytest

import lassopath as lp


@pytest.fixture
def read(write):
    """Read a text whose lines are separated by slashes."""
    return lambda text, **options: lp.read(write("a.csv", text.replace(" / ", "\n")), **options)
