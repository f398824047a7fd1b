import pytest

from tests.releases.surface import SECTIONS
from tests.support import ROOT

RECORDS = sorted((ROOT / "tests" / "fixtures").glob("surface-*.txt"))
CORRECTED = {
    # The default now follows what the table says; one that says nothing is still undirected.
    "library: Graph.from_table defaults to directed=False",
    # "auto" is exact too, and between two points it is "lars" unless a file brings its index.
    "library: distance_matrix defaults to method='lars'",
    "library: Roads.route defaults to method='lars'",
    # None is still 0.25, but with in_order it is no limit, as it is for the command.
    "library: Roads.alternatives defaults to stretch=0.25",
}


@pytest.mark.parametrize("title", SECTIONS)
def test_nothing_released_has_gone(title):
    lines = [line for record in RECORDS for line in record.read_text("utf-8").splitlines()]
    released = {line for line in lines if line.startswith(f"{title}: ")}
    assert released
    assert sorted(released - CORRECTED - {f"{title}: {fact}" for fact in SECTIONS[title]()}) == []
