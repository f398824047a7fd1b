import csv
import json

import numpy as np
import pytest
from PIL import Image

from tests.roads.osm import CROSS, STEP_M, document, place

EDGES = "u,v,cost,most\n=a,b,1,2\nb,c,1,9\n=a,c,5,9\n"


@pytest.mark.parametrize(
    "supply",
    [
        "node,amount\n=a,3\n",
        "=a,1\n=a,2\n",
        ",id,pupils\n0,=a,3\n",
        "amount;depot\n3;=a\n",
        "node,demand,supply\n=a,7,3\n",
    ],
)
def test_tables_of_nodes(cli, write, tmp_path, supply):
    sides = "--supply", write("s.csv", supply), "--demand", write("d.csv", "c,3\n")
    outputs = "-o", tmp_path / "o.csv", "--flows", tmp_path / "f.csv", "--plot", tmp_path / "p.png"
    result = cli(
        "transport",
        write("g.csv", EDGES),
        *sides,
        "--weight",
        "cost",
        "--capacity",
        "most",
        *outputs,
    )
    assert result.out.startswith("cost 9, proven cheapest")
    shipments, flows = (list(csv.reader(outputs[at].read_text().splitlines())) for at in (1, 3))
    assert shipments[1:] == [["'=a", "c", "2", "2"], ["'=a", "c", "1", "5"]]
    assert [row[-1] for row in flows] == ["flow", "2", "2", "1"]


@pytest.mark.parametrize(
    ("supply", "code", "words"),
    [
        ("node,amount\nb,4\n", 2, "--partial"),
        ("node,amount\nb,-3\n", 2, "line 2"),
        ("node,amount\nz,3\n", 2, "'z'"),
        ("node,boys,girls\nb,1,2\n", 2, "'amount'"),
        ("node,amount\nc,3\n", 1, "no plan exists"),
    ],
)
def test_faults(cli, write, supply, code, words):
    sides = "--supply", write("s.csv", supply), "--demand", write("d.csv", "b,3\n")
    result = cli("transport", write("g.csv", EDGES), *sides, "--weight", "cost", "--directed")
    assert (result.code, words in result.err) == (code, True)


def test_points_on_roads(cli, write, tmp_path):
    town = write("a.osm", document(CROSS, [([1, 2, 3],), ([2, 4],)]))
    supply = write("s.csv", f"id,lat,lon,pupils\nwest,{place(0.5, 1)},2\n")
    demand = write("d.csv", f"id,lat,lon,places\neast,{place(1.2, 1)},1\nnorth,{place(1, 2)},5\n")
    outputs = "--json", "--geojson", tmp_path / "o.json", "--plot", tmp_path / "p.png"
    result = cli(
        "transport",
        town,
        "--supply",
        supply,
        "--demand",
        demand,
        "--partial",
        "--weight",
        "length",
        *outputs,
    )
    keys = json.loads(result.out)
    assert keys["cost"] == pytest.approx(2.2 * STEP_M, 1e-4)
    assert {(row["source"], row["target"]) for row in keys["shipments"]} == {
        ("west", "east"),
        ("west", "north"),
    }
    assert len(json.loads(outputs[2].read_text())["features"]) == 3


def test_two_images(cli, tmp_path):
    for name, column in (("a.png", 1), ("b.png", 6)):
        Image.fromarray(np.outer(np.ones(5), np.arange(8) == column).astype(np.uint8)).save(
            tmp_path / name
        )
    sides = "--supply", tmp_path / "a.png", "--demand", tmp_path / "b.png"
    assert cli("transport", *sides, "--plot", tmp_path / "p.png").out.startswith("cost 5, proven")


def test_whole_numbers_are_printed_and_read_with_all_their_digits(cli, write):
    def run(supply, demand, *options):
        sides = (
            write("s.csv", f"node,amount\na,{supply}\n"),
            write("d.csv", f"node,amount\nc,{demand}\n"),
        )
        edges = write("g.csv", "source,target,weight\na,b,1\nb,c,1\n")
        return cli("transport", edges, "--supply", sides[0], "--demand", sides[1], *options)

    out = run(123456789012, 123456789012).out
    assert out.startswith("cost 246913578024, proven cheapest")
    assert out.split()[-2:] == ["123456789012", "2"]
    assert run("123456789012.25", "123456789012.25").out.startswith("cost 2.46913578e+11, proven")
    refused = run(2**53 + 1, 2**53)
    assert (refused.code, "9007199254740993, which a float cannot hold" in refused.err) == (2, True)
    assert run(2**63 - 1, 5, "--partial").out.startswith("cost 10, proven cheapest")
