"""Tables and objects that could be misread. Any warning that a test does not expect fails it."""

import datetime
import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

import lassopath as lp
from tests.support import edge_list

NONE = np.inf
PG = "id,source,target,cost,reverse_cost / 1,1,2,-1,4 / 2,2,3,1,1 / 3,1,3,5,5"
GMNS = "from_node_id,to_node_id,{},length / 1,2,{},1 / 2,3,{},1 / 3,1,{},5"
OSMNX = "u,v,key,oneway,length / 1,2,0,True,1 / 2,3,0,False,1 / 3,2,0,False,1 / 3,1,0,True,5"


def distance(graph, source, target):
    return lp.distance_matrix(graph, [source], [target])[0, 0]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",voter,candidate / 0,10,20 / 1,20,30", [(10, 20, 1), (20, 30, 1)]),
        ("id,home,work / 0,10,20 / 1,20,30", [(10, 20, 1), (20, 30, 1)]),
        ("id,home,work / 7,a,b / 4,c,d", [("a", "b", 1), ("c", "d", 1)]),
        (",Unnamed: 0,home,work,km / 0,0,5,6,2 / 1,1,6,7,3", [(5, 6, 2), (6, 7, 3)]),
        (",voter,candidate / 0,ann,bob / 1,bob,cy", [("ann", "bob", 1), ("bob", "cy", 1)]),
        ("id,source,target / 1,5,6 / 2,6,7", [(5, 6, 1), (6, 7, 1)]),
        ("id,friend,score / 1,2,0.5 / 2,3,1.5", [(1, 2, 0.5), (2, 3, 1.5)]),
        ("id,friend,weight / 1,2,5 / 2,3,7", [(1, 2, 5), (2, 3, 7)]),
        ("score,home,work / 0.5,1,2 / 1.5,2,3", [(1, 2, 0.5), (2, 3, 1.5)]),
        ("0,a,b,5 / 1,b,c,7", [("a", "b", 5), ("b", "c", 7)]),
        ("station1,station2 / a,b / b,c", [("a", "b", 1), ("b", "c", 1)]),
        ("v1,v2 / v3,v4", [("v1", "v2", 1), ("v3", "v4", 1)]),
        ("V1,V2 / a,b / b,c", [("a", "b", 1), ("b", "c", 1)]),
        ("column_0,column_1,column_2 / 1,2,3 / 2,3,6", [(1, 2, 3), (2, 3, 6)]),
        ("0,1,2 / a,b,3 / b,c,6", [("a", "b", 3), ("b", "c", 6)]),
        ("0,1,2 / 0,2,3.0 / 2,3,6.5", [(0, 2, 3), (2, 3, 6.5)]),
        (",0,1,2 / 0,1,2,3 / 1,2,3,6", [(1, 2, 3), (2, 3, 6)]),
        ('"from" "to" "w" / "1" "a" "b" 3 / "2" "b" "c" 6', [("a", "b", 3), ("b", "c", 6)]),
        ("0,1,5 / 1,2,7 / 2,3,1", [(0, 1, 5), (1, 2, 7), (2, 3, 1)]),
        ("1,2,3 / 2,3,4 / 3,4,5", [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        (
            "u,v / Hall A,Gate # 4 / Gate # 5,Hall C",
            [("Hall A", "Gate # 4", 1), ("Gate # 5", "Hall C", 1)],
        ),
        ("u,v,w / a,b,3 # by ferry / b,c,4", [("a", "b", 3), ("b", "c", 4)]),
        ("4 2 / 2 3 2 / 3 4 3", [(2, 3, 2), (3, 4, 3)]),
        ("u,v / 1.0,2.0 / 2.0,1e+05", [(1, 2, 1), (2, 100_000, 1)]),
        ("u,v / 1.0,1.1", [("1.0", "1.1", 1)]),
        ("u,v,time / 1,2,0 days 00:01:30 / 2,3,1 days 01:00:00", [(1, 2, 90), (2, 3, 90_000)]),
    ],
)
def test_columns_and_headers_are_told_by_evidence(read, text, edges):
    graph = read(text)
    assert (edge_list(graph), graph.directed) == (edges, False)


@pytest.mark.parametrize(
    "text",
    [
        GMNS.format("directed", 1, 0, 1),
        GMNS.format("oneway", "yes", "", "yes"),
        GMNS.format("One Way", "TRUE", "FALSE", "TRUE"),
        GMNS.format("oneway", "t", "f", "t"),
        GMNS.format("oneway", "1.0", "0.0", "1.0"),
        GMNS.format("oneway", "F", "B", "F"),
        GMNS.format("Oneway", "FT", "", "FT"),
        GMNS.format("one_way", 1, 2, 1),
        GMNS.format("bidirectional", "no", "yes", "no"),
        GMNS.format("Type", "Directed", "Undirected", "Directed"),
        GMNS.format("direction", "forward", "both", "forward"),
        GMNS.format("direction", -1, 0, 1).replace("1,2,-1", "2,1,-1"),
        GMNS.format("oneway", -1, "no", "yes").replace("1,2,-1", "2,1,-1"),
        GMNS.format("dir_travel", "T", "B", "F").replace("1,2,T", "2,1,T"),
        "u,v,ab_time,ba_time / 1,2,1, / 2,3,1,1 / 1,3,,5",
        OSMNX,
        OSMNX.replace(" / 3,2,0,False,1", ""),
    ],
)
def test_what_a_table_says_of_direction_is_honoured(read, text):
    assert (distance(read(text), 2, 1), distance(read(text), 3, 2)) == (6, 1)
    assert distance(read(text, directed=False), 2, 1) == 1


@pytest.mark.parametrize("options", [{}, {"weight": "cost"}, {"weight": "cost", "directed": True}])
def test_pgrouting(read, options):
    graph = read(PG, **options)
    assert [distance(graph, *pair) for pair in ((1, 3), (2, 1), (1, 2))] == [5, 4, 6]


def test_pgrouting_by_another_weight_keeps_its_directions(read):
    graph = read("source,target,cost,reverse_cost,km / 1,2,1,-1,7 / 2,3,-1,-1,7", weight="km")
    assert [distance(graph, *pair) for pair in ((1, 2), (2, 1), (2, 3))] == [7, NONE, NONE]


def test_an_osmnx_table_gains_no_arcs(read):
    assert read(OSMNX).n_edges == 4


def test_every_edge_leads_back_to_its_row(read, cli, write, tmp_path):
    table = read(PG).to_table().to_pydict()
    assert (table["row"], table["source"]) == ([0, 1, 2, 1, 2], [2, 2, 1, 3, 3])
    assert cli("prepare", tmp_path / "a.csv", "-o", tmp_path / "a.lpg").code == 0
    for name in ("a.csv", "a.lpg"):
        answer = json.loads(cli("route", tmp_path / name, 3, 2, "--json").out)
        assert (answer["edges"], answer["rows"]) == ([3], [1])


@pytest.mark.parametrize(
    ("text", "ends", "directed"),
    [
        (",a,b,c / a,0,2,9 / b,0,0,3 / c,0,0,0", "ac", True),
        ("city,c,b,a / a,9,2,0 / b,3,0,2 / c,0,3,9", "ac", False),
        (",1,2,3 / 1,0,2,9 / 2,2,0,3 / 3,9,3,0", (1, 3), False),
        ('"a" "b" "c" / "a" 0 2 9 / "b" 0 0 3 / "c" 0 0 0', "ac", True),
        ("Distances / ;a;b;c / a;;; / b;2;; / c;9,5;3;", "ac", False),
        (",a,b,c, / a,0,2,9, / b,0,0,3, / c,0,0,0,", "ac", True),
        (";a;b;c / a;0;2,5;1.000 / b;0;0;2,5 / c;0;0;0", "ac", True),
        (",a,b,c / a,-,2,inf / b,2,-,3 / c,inf,3,-", "ac", False),
        ("a,b,c,d / 0,2,9,0 / 0,0,3,0 / 0,0,0,1 / 0,0,0,0", "ac", True),
        ("a,0,2,9,0 / b,0,0,3,0 / c,0,0,0,1 / d,0,0,0,0", "ac", True),
        ("0,1,2,3 / 0,2,9,0 / 0,0,3,0 / 0,0,0,1 / 0,0,0,0", (0, 2), True),
        ("0 2 9 0 / 2 0 3 0 / 9 3 0 1 / 0 0 1 0", (0, 2), False),
        (",b,c,d / a,2,9,7 / b,0,3,7", "ac", True),
    ],
)
def test_matrices(read, text, ends, directed):
    graph = read(text)
    assert (distance(graph, *ends), graph.directed) == (5, directed)


def test_a_matrix_with_a_row_more_is_read_when_asked(read):
    graph = read("city,a,b,c / a,0,1,2 / b,1,0,2 / c,1,1,0 / d,4,7,7", format="matrix")
    assert (distance(graph, "d", "c"), distance(graph, "c", "d")) == (6, NONE)


def advice(message):
    """The options that a message offers, in order."""
    offers = re.findall(r"(\w+=(?:'[^']*'|True|False|\d+)(?:, target=(?:'[^']*'|\d+))?)", message)
    return [eval(f"dict({offer})") for offer in offers]


@pytest.mark.parametrize(
    ("text", "pair", "guessed", "advised"),
    [
        ("u,v,w / a,b,1 / b,a,9", "ba", 1, [9, 1]),
        ("u,v / a,b / b,a / b,c / c,b / c,d", "da", 3, [NONE, 3]),
        ("0,2,9 / 1,0,3 / 2,1,0", (0, 2), 5, [5, 3]),
        ("0,1,2 / 0,2,5 / 2,1,4 / 1,3,1 / 3,4,1", (0, 1), 2, [9, 2]),
        ("voter,candidate / ann,bob / bob,cy / cy,dee", ("ann", "cy"), 2, [2, 2]),
    ],
)
def test_a_guess_is_said_and_its_advice_settles_it(read, text, pair, guessed, advised):
    with pytest.warns(UserWarning, match=r"--(directed|format|columns)") as caught:
        assert distance(read(text), *pair) == guessed
    (warning,) = caught
    assert warning.filename == read.__code__.co_filename
    assert [distance(read(text, **each), *pair) for each in advice(str(warning.message))] == advised


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,10,20 / 1,20,30 / 2,30,40 / 3,40,50 / 4,50,60", "may only number the rows"),
        ("id,u,v / 1,5,6 / Total,5,6", "if it is a sum"),
        ("u,v / 1,2.0 / 2,3.0", "read as one node"),
        ("u,v / 1.23457E+11,a", "a spreadsheet has rounded"),
        ("u,v / a,b # by ferry / b,c", "ends in a comment"),
        ("1 / a b 2 / b c 3", "does not count"),
        (GMNS.format("direction", 1, 0, 1), "1 was read as one-way"),
        (",a,b,c / a,0,0,inf / b,1,0,1 / c,1,1,0", "both zeros and blanks"),
    ],
)
def test_other_doubts_are_said(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 / 2 3 2 / 3 4 3", {}, "line 1"),
        (GMNS.format("oneway", "yes", "perhaps", "no"), {}, "line 3: 'perhaps'.*--directed"),
        ("1 2 3 4 5 6 / 6 5 4 3 2 1", {}, "a grid of 2 × 6.*from_raster"),
        ("1,2,3 / 4,5,6", {"format": "matrix"}, "must be square"),
        (",a,b / a,0,far / b,1,0", {}, "'far'"),
        (PG, {"weight": "reverse_cost"}, "name 'cost'"),
        ("id,lon,lat / 1,7.5,45.1 / 2,7.6,45.2", {}, "cannot tell"),
        (",a,b,c,Total / a,0,1,2,3 / b,1,0,2,3 / c,1,1,0,2", {}, "a matrix, but 'Total'"),
        ("city,a,b,c / a,0,1,2 / b,1,0,2 / c,1,1,0 / d,1,1,1", {}, "a matrix, but 'd'"),
        ("1,2", {"format": "csv"}, "edges, matrix"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(lp.InputError, match=message):
        read(text, **options)


def test_a_very_long_cell(read):
    assert edge_list(read(f'u,v,wkt,w / 1,2,"{"1 2, " * 27_000}",3')) == [(1, 2, 3)]


def test_ids_written_as_floats_are_found_either_way(read, cli, tmp_path):
    graph = read("u,v / 1.0,2.0")
    assert distance(graph, 1, "2.0") == 1
    assert cli("route", tmp_path / "a.csv", 1, "2.0").code == 0


@pytest.mark.parametrize(
    "command", ["route 1 3", "trace 1 3", "alternatives 1 3", "matrix", "info"]
)
def test_every_command_says_how_it_read_the_file(cli, write, command):
    name, *rest = command.split()
    path = write("a.csv", PG.replace(" / ", "\n"))
    (line,) = [line for line in cli(name, path, *rest).err.splitlines() if "compiling" not in line]
    assert re.search("directed.*ends: columns 'source', 'target'; weight: columns 'cost'", line)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame([(1, 2, 3), (2, 3, 6)]),
        pd.DataFrame([(1, 2, 3), (2, 3, 6)]).reset_index(),
        pl.DataFrame([(1, 2, 3), (2, 3, 6)], orient="row"),
        pl.DataFrame({"home": [1, 2], "work": [2, 3], "km": [3, 6]}).with_row_index(),
        pd.DataFrame({"u": [1, 2], "v": [2, 3], "key": 0, "length": [3, 6]}).set_index(
            ["u", "v", "key"]
        ),
        pd.Series({(1, 2): 3, (2, 3): 6}),
        pd.DataFrame(
            {"a": [1, 2], "b": [2, 3], "time": pd.to_timedelta([3, 6], "s")}, index=["x", "y"]
        ),
    ],
)
def test_frames(frame):
    assert edge_list(lp.Graph.from_table(frame)) == [(1, 2, 3), (2, 3, 6)]


def test_frames_say_their_direction_and_warn_as_files_do():
    frame = {"u": [1, 2], "v": [2, 1], "w": [1, 9]}
    assert distance(lp.Graph.from_table(frame | {"oneway": [True, True]}), 2, 1) == 9
    with pytest.warns(UserWarning, match="directed=True"):
        assert distance(lp.Graph.from_table(frame), 2, 1) == 1


@pytest.mark.parametrize("build", [lp.Graph.from_scipy, lp.Graph.from_table])
def test_a_labelled_matrix(build):
    frame = pd.DataFrame([[0, 2, 9], [0, 0, 3], [0, 0, 0]], index=[1, 2, 3], columns=[1, 2, 3])
    for same in (frame, frame[[3, 1, 2]], frame.rename(columns=str)):
        assert [distance(build(same), *pair) for pair in ((1, 2), (1, 3), (2, 1))] == [2, 5, NONE]


def test_a_mapping_gives_its_values():
    assert distance(lp.Graph.from_edges({("a", "b"): 5, ("b", "c"): 7}), "a", "c") == 12
    assert lp.Graph.from_edges(nx.path_graph(3).edges).weight.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (nx.MultiGraph([(0, 1), (0, 1)]).edges, "from_networkx"),
        (nx.Graph([(0, 1, {"weight": 5})]).edges, "from_networkx"),
        (nx.grid_2d_graph(2, 2), "from_networkx"),
        ({"a": {"b": 5}}, "from_networkx"),
        (pd.DataFrame({"ab": [1], "cd": [2]}), "from_table"),
    ],
    ids=lambda _: "",
)
def test_what_iteration_would_misread_is_refused(edges, message):
    with pytest.raises(lp.InputError, match=message):
        lp.Graph.from_edges(edges)


def test_a_number_and_its_text_are_pointed_out():
    with pytest.warns(UserWarning, match="number 2 and the text '2'"):
        lp.Graph.from_table({"source": [1, 2, 1], "target": ["2", "3", "3"], "weight": [1, 2, 9]})
    with pytest.warns(UserWarning, match="number 2 and the text '2'"):
        lp.Graph.from_edges([(1, "2"), (2, 3)])


@pytest.mark.parametrize(
    "minute",
    [
        np.array([60 * 10**9], "timedelta64[ns]"),
        np.array([1], "timedelta64[m]"),
        [datetime.timedelta(minutes=1)],
        pd.Series(pd.to_timedelta([60], "s")),
        pl.Series([datetime.timedelta(minutes=1)]),
    ],
)
def test_durations_are_seconds(minute):
    router = lp.Router(lp.Graph.from_edges([(0, 1)]), "lars")
    router.set_weights(minute)
    assert router.graph.weight[0] == lp.Graph.from_arrays([0], [1], minute).weight[0] == 60
    assert lp.Graph.from_edges([(0, 1, minute[0])]).weight[0] == 60


def test_a_date_is_no_weight():
    with pytest.raises(lp.InputError, match="2024-01-01"):
        lp.Graph.from_arrays([0], [1], np.array(["2024-01-01"], "datetime64[ns]"))
