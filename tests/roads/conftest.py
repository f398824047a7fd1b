from functools import partial

import pytest

import lassopath as lp
from tests.roads import osm


@pytest.fixture
def origin():
    return osm.SOUTH


@pytest.fixture
def at(origin):
    return partial(osm.at, origin=origin)


@pytest.fixture
def roads(write, origin):
    def build(nodes, ways, relations=(), **options):
        text = osm.document(nodes, ways, relations, origin)
        return lp.read_roads(write("map.osm", text), **options)

    return build
