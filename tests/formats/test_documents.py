import json

import networkx as nx
import pytest

import lassopath as lp
import standins
from standins import data
from tests.support import edge_list

DIMACS = "c three nodes\np sp 3 2\na 1 2 5\nc between\na 2 3 0\n"
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="length" attr.type="string"><default>4</default></key>
  <graph edgedefault="directed">
    <node id="é"/><node id="b"/><node id="c &amp; d"/>
    <edge source="é" target="b"><data key="d0">2.5</data></edge>
    <edge source="b" target="c &amp; d"/>
  </graph>
</graphml>"""
LINES = {
    "type": "FeatureCollection",
    "features": [
        {"type": "Feature", "properties": {"name": "é"}, "geometry": geometry}
        for geometry in (
            {"type": "LineString", "coordinates": [[25, -60], [25.002, -60], [25.004, -60, 12]]},
            {"type": "MultiLineString", "coordinates": [[[25.002, -60], [25.002, -59.999]]]},
            {"type": "Point", "coordinates": [5, 5]},
            None,
        )
    ],
}
SAVED = pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"\n{text}\n\n".replace("\n", "\r\n").encode(),
    ],
)


@SAVED
def test_dimacs(write, save):
    graph = lp.read(write("roads.gr", save(DIMACS)))
    assert (graph.directed, edge_list(graph)) == (True, [(1, 2, 5), (2, 3, 0)])


def test_dimacs_coordinates_beside_the_graph(write):
    write(
        "roads.co",
        "p aux sp co 3\nv 1 -73000000 44000000\nv 2 -73001000 44000000\nv 3 -73002000 44000000\n",
    )
    graph = lp.read(write("roads.gr", DIMACS))
    assert lp.shortest_path(graph, lp.Point(lat=44, lon=-73.0011), 3).nodes == [2, 3]


@SAVED
def test_graphml(write, save):
    graph = lp.read(write("roads.xml", save(GRAPHML)))
    assert (graph.directed, edge_list(graph)) == (True, [("é", "b", 2.5), ("b", "c & d", 4)])


@SAVED
def test_geojson(write, save):
    graph = lp.read(write("roads.json", save(json.dumps(LINES, indent=1, ensure_ascii=False))))
    route = lp.shortest_path(graph, lp.Point(lat=-60, lon=25), lp.Point(lat=-59.999, lon=25.002))
    assert route.length == pytest.approx(222.39, 1e-4)


@pytest.mark.parametrize(
    "writer", [nx.write_graphml, nx.write_edgelist, nx.write_weighted_edgelist]
)
def test_what_networkx_writes(tmp_path, writer):
    other = nx.les_miserables_graph()
    writer(other, tmp_path / "graph")
    length = lp.shortest_path(lp.read(tmp_path / "graph"), "Napoleon", "Brujon").length
    assert length == nx.dijkstra_path_length(other, "Napoleon", "Brujon")


@pytest.mark.parametrize(
    ("banner", "body", "directed", "edges"),
    [
        ("coordinate real general", "2 2 1\n1 2 0.5", True, [(1, 2, 0.5)]),
        ("coordinate pattern symmetric", "% note\n2 2 1\n2 1", False, [(2, 1, 1)]),
        ("array integer general", "2 2\n0\n0\n7\n0", True, [(1, 2, 7)]),
    ],
)
def test_matrix_market(write, banner, body, directed, edges):
    graph = lp.read(write("a.mtx", f"%%MatrixMarket matrix {banner}\n{body}\n"))
    assert (graph.directed, edge_list(graph)) == (directed, edges)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gr", "p sp 1000000000000 1\na 1 2 3\n", "1,000,000,000,000 nodes; the limit"),
        ("a.gr", "p sp 2 2\na 1 2 3\n", "promises 2 entries but holds 1"),
        ("a.gr", "p sp 2 1\na 1 3 3\n", "line 2: '3'.*from 1 to 2"),
        ("a.gr", "a 1 2 3\n", "expected 'p sp"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 0\n", "square"),
        ("a.graphml", GRAPHML[:-20], "not well-formed"),
        ("a.graphml", GRAPHML.replace("2.5", "far"), "line 6: 'far'"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY e SYSTEM "a.gr">]><graphml>&e;</graphml>', "entity"),
        ("a.graphml", '<!DOCTYPE g [<!ENTITY e "ha">]><graphml>&e;</graphml>', "entity"),
        ("a.json", '{"type": "LineString",\n', "line 2: not valid JSON"),
        ("a.json", '{"type": "LineString", "coordinates": [[0, 0], [41, -111]]}', "swapped"),
        ("a.json", json.dumps(LINES).replace("MultiLine", "Multi"), "feature 2.*known type"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real lower\n2 2 0\n", "expected a banner"),
        ("a.json", '{"nodes": []}', "not GeoJSON"),
    ],
    ids=lambda _: "",
)
def test_errors(write, name, text, message):
    with pytest.raises(lp.InputError, match=message):
        lp.read(write(name, text))


@pytest.mark.parametrize(
    ("name", "source", "target", "distance"),
    [
        ("files/london.connections.csv", 11, 200, 26),
        ("files/stormofswords.csv", "Aemon", "Daenerys", 9),
        ("files/ropar_osmnx.graphml", 365929411, 4097425258, 2032.846),
        (
            "files/norway_network.json",
            lp.Point(lon=8.44460166, lat=59.48947469),
            lp.Point(lon=8.44651, lat=59.51392),
            6375.1,
        ),
        ("files/USAir97.mtx", 1, 332, 0.8042),
        ("files/road-minnesota.mtx", 1, 2642, 79),
        ("files/Email-Enron.txt.gz", 0, 36691, 5),
        ("large/porto.csv.gz", 0, 336001, 9544.225),
        ("large/florida.txt.xz", 1, 1070376, 859),
    ],
)
def test_real_files(name, source, target, distance):
    route = lp.shortest_path(lp.read(data(name)), source, target)
    assert route.length == pytest.approx(standins.distance(name, source, target, distance), 1e-5)
