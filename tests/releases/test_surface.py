import pytest

from tests.releases import conduct, surface
from tests.support import ROOT

CORRECTED = {
    # The default now follows what the table says; one that says nothing is still undirected.
    "Graph.from_table defaults to directed=False",
    # "auto" is exact too, and between two points it is "lars" unless a file brings its index.
    "distance_matrix defaults to method='lars'",
    "Roads.route defaults to method='lars'",
    # None is still 0.25, but with in_order it is no limit, as it is for the command.
    "Roads.alternatives defaults to stretch=0.25",
}
SECTIONS = {
    **{("surface", title): section for title, section in surface.SECTIONS.items()},
    **{("conduct", title): section for title, section in conduct.SECTIONS.items()},
}


@pytest.mark.parametrize(("record", "title"), SECTIONS)
def test_nothing_released_has_gone(record, title):
    files = (ROOT / "tests" / "fixtures").glob(f"{record}-*.txt")
    lines = [line.split(": ", 1) for file in files for line in file.read_text("utf-8").splitlines()]
    released = {fact for section, fact in lines if section == title}
    assert released
    assert sorted(released - CORRECTED - set(SECTIONS[record, title]())) == []
