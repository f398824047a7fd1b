"""How the package behaves toward a program, beyond its names; one fact a line, as in `surface`.

To record a release: ``python -m tests.releases.conduct > tests/fixtures/conduct-X.Y.txt``.
"""

import contextlib
import copy
import inspect
import io
import json
import operator
import pickle
import subprocess
import sys
import tempfile
import warnings
import weakref
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse
import shapely
from matplotlib.figure import Figure
from pyarrow import parquet

import lassopath as lp
from lassopath.cli.app import run
from tests.releases.surface import ENDS, EXAMPLES, GRAPH, SHAPE, TOWN, parameters

HAS_0_2 = not lp.__version__.startswith("0.1.")
HOME = lp.Point(lat=45.0, lon=7.0)
WORK = lp.Point(lat=45.009, lon=7.012)
COPIES = {
    "copied": copy.copy,
    "deep-copied": copy.deepcopy,
    "pickled": lambda value: pickle.loads(pickle.dumps(value)),
}
HABITS = {
    **COPIES,
    "hashed": hash,
    "weakly referenced": weakref.ref,
    "measured by len": len,
    "iterated": iter,
    "indexed": operator.itemgetter(0),
    "written as JSON": json.dumps,
}


def works(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except Exception:
        return False
    return True


def caught(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except Exception as error:
        return error
    return None


def is_free_of_us(value):
    """Whether it can be pickled, and opened where lassopath is not installed."""
    return works(pickle.dumps, value) and b"lassopath" not in pickle.dumps(value)


def form(name, value):
    """The type of a value, and of what it holds."""
    if isinstance(value, np.ndarray):
        yield f"{name} is an array of {value.ndim} axes and the kind {value.dtype.kind}"
        if value.dtype.kind == "f":
            yield f"{name} holds {value.dtype}"
        if value.flags.writeable:
            yield f"{name} can be written to"
    elif hasattr(value, "column_names"):
        for at, field in enumerate(value.schema):
            yield f"{name} has {field.name} of {field.type} in column {at}"
    elif value is not None:
        for kind in (bool, int, float, str, list, tuple, dict, Iterator):
            if isinstance(value, kind):
                yield f"{name} is a {kind.__name__}"
        if type(value).__name__ in lp.__all__:
            yield f"{name} is a {type(value).__name__}"
        if isinstance(value, dict):
            for key, inner in value.items():
                yield from form(f"{name}[{key!r}]", inner)
        elif isinstance(value, list | tuple):
            for inner in value:
                yield from form(f"{name}[]", inner)


def results():
    """For each public call, a function that makes a new result."""
    graph = lp.read(GRAPH)
    roads = lp.read_roads(TOWN)
    ends = graph, "v1", "v9"
    cycle = lp.Graph.from_edges([(0, 1, 1), (1, 0, -2)], directed=True)

    def router(method):
        made = lp.Router(graph, method)
        made.route("v1", "v9")
        made.close([3])
        made.distance_matrix(["v1"], ["v9"])
        return made

    def scissors():
        made = lp.Scissors(np.eye(9))
        made.trace([(0, 0), (8, 8)])
        return made

    calls = {
        "read": lambda: graph,
        "nodes": lambda: graph.nodes,
        "raster": lambda: lp.Graph.from_raster(np.ones((3, 3))),
        "shortest_path": lambda: lp.shortest_path(*ends),
        "shortest_path by admm": lambda: lp.shortest_path(*ends, method="admm"),
        "shortest_paths": lambda: lp.shortest_paths(graph, [("v1", "v9")]),
        "distance_matrix": lambda: lp.distance_matrix(graph),
        "verify": lambda: lp.verify(graph, lp.shortest_path(*ends)),
        "lasso": lambda: lp.lasso(*ends, 0.1, method="admm"),
        "lasso_path": lambda: lp.lasso_path(*ends),
        "lasso_path.beta": lambda: lp.lasso_path(*ends).beta(0.1),
        "event": lambda: lp.lasso_path(*ends).events[0],
        "alternatives": lambda: lp.alternatives(*ends),
        "corridor": lambda: lp.corridor(*ends, stretch=0.25),
        "Router": lambda: router("index"),
        "Router by admm": lambda: router("admm"),
        "Router.route": lambda: router("index").route("v1", "v9"),
        "Router.distances": lambda: router("index").distances([("v1", "v9")]),
        "Router.add_edge": lambda: router("index").add_edge("v1", "new", 1),
        "Admm": lp.Admm,
        "Point": lambda: HOME,
        "read_roads": lambda: roads,
        "Roads.route": lambda: roads.route(HOME, WORK),
        "Roads.route by a Router": lambda: roads.route(HOME, WORK, method=lp.Router(roads.graph)),
        "Roads.edges": lambda: roads.edges(HOME),
        "Scissors": scissors,
        "Scissors.trace": lambda: scissors().trace([(0, 0), (8, 8)]),
        "Scissors.mask": lambda: scissors().mask([(0, 0), (8, 8), (0, 8)]),
        "unknown node": lambda: caught(lp.shortest_path, graph, "v1", "absent"),
        "unknown method": lambda: caught(lp.shortest_path, *ends, method="absent"),
        "missing file": lambda: caught(lp.read, "absent.csv"),
        "no path": lambda: caught(lp.shortest_path, lp.read(GRAPH, directed=True), "v9", "v1"),
        "negative cycle": lambda: caught(lp.shortest_path, cycle, 0, 1),
        "no convergence": lambda: caught(
            lp.shortest_path, *ends, method=lp.Admm(max_iter=1, gap=1e-9)
        ),
        "false proof": lambda: caught(lp.verify, cycle, lp.shortest_path(*ends)),
    }
    if HAS_0_2:
        calls |= {
            "shortest_path_tree": lambda: lp.shortest_path_tree(graph, "v1"),
            "k_shortest_paths": lambda: lp.k_shortest_paths(*ends),
            "a ranked route": lambda: next(lp.k_shortest_paths(*ends)),
            "transport": lambda: lp.transport(graph, {"v1": 2}, {"v9": 2}),
            "transport by admm": lambda: lp.transport(graph, {"v1": 2}, {"v9": 2}, method="admm"),
            "no plan": lambda: caught(lp.transport, graph, {"v1": 2}, {"v9": 2}, np.zeros(13)),
            "Profile": lambda: lp.Profile.named("bike"),
            "step": lambda: roads.route(HOME, WORK).steps[0],
            "Roads.route with a stop": lambda: roads.route(HOME, HOME, via=[WORK]),
            "Roads.nearest": lambda: roads.nearest(HOME),
            "Roads.distance_matrix": lambda: roads.distance_matrix([HOME, WORK]),
            "Roads.alternatives": lambda: roads.alternatives(HOME, WORK),
            "Roads.corridor": lambda: roads.corridor(HOME, WORK),
            "Roads.transport": lambda: roads.transport({HOME: 2}, {WORK: 2}),
            "Roads.isochrones": lambda: roads.isochrones(HOME, 20),
            "isochrone": lambda: roads.isochrones(HOME, 20)[0],
        }
    return calls


def inside(name, value):
    """Use every attribute, and every method that needs no argument."""
    inherited = {*dir(tuple), *dir(list), *dir(Exception)}
    names = [each for each in dir(value) if each[0] != "_" and each not in inherited]
    for attribute in [*names, "__geo_interface__"]:
        with contextlib.suppress(AttributeError, lp.InputError):
            member = getattr(value, attribute)
            yield f"{name} has {attribute}"
            if not inspect.ismethod(member):
                yield from form(f"{name}.{attribute}", member)
                continue
            yield from parameters(f"{type(value).__name__}.{attribute}", member)
            if works(inspect.signature(member).bind):
                returned = member()
                yield from form(f"{name}.{attribute}()", returned)
                if is_free_of_us(returned):
                    yield f"{name}.{attribute}() holds nothing of ours"


def habits(name, value):
    yield from (f"{name} can be {habit}" for habit in HABITS if works(HABITS[habit], value))
    with contextlib.suppress(Exception):
        if (COPIES["pickled"](value) == value) is True:
            yield f"{name} equals its pickle"


def objects():
    for name, make in results().items():
        yield from habits(f"{name}, when new,", make())
        value = make()
        yield from form(name, value)
        if isinstance(value, Exception):
            kinds = [kind.__name__ for kind in type(value).__mro__[:-3]]
            yield from (f"{name} raises a {kind}" for kind in kinds)
        if type(value).__name__ in lp.__all__:
            facts = set(inside(name, value))
            yield from facts
            for how, duplicate in COPIES.items():
                # Whether an array can be written to is for NumPy's copy to say.
                lasting = {fact for fact in facts if "written to" not in fact}
                if works(duplicate, value) and lasting <= set(inside(name, duplicate(value))):
                    yield f"{name} has all of that when {how}"
        yield from habits(f"{name}, after use,", value)


def triangle():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (0, 2, 5)])
    return graph


def takers():
    """For each call that takes a program's own objects: a function of them, and the objects."""
    graph = lp.read(GRAPH)
    weights = np.arange(1.0, graph.n_edges + 1)
    columns = {"source": np.array([0, 1]), "target": np.array([1, 2]), "weight": np.ones(2)}
    ends = np.array([0, 1], np.int32), np.array([1, 2], np.int32)

    def reweighted(weight):
        router = lp.Router(graph)
        router.set_weights(weight)
        router.close([0])
        return router

    calls = {
        "from_edges": (lp.Graph.from_edges, [[0, 1, 2.0], [1, 2, 3.0]]),
        "from_arrays": (lp.Graph.from_arrays, *ends, np.ones(2)),
        "from_scipy, dense": (lp.Graph.from_scipy, 1 - np.eye(3)),
        "from_scipy, CSR": (lp.Graph.from_scipy, scipy.sparse.csr_array(1 - np.eye(3))),
        "from_scipy, COO": (lp.Graph.from_scipy, scipy.sparse.coo_array(([1.0, 2], ends), (3, 3))),
        "from_networkx": (lp.Graph.from_networkx, triangle()),
        "from_table, dict": (lp.Graph.from_table, columns),
        "from_table, pandas": (lp.Graph.from_table, pd.DataFrame(columns)),
        "from_raster": (lp.Graph.from_raster, np.array([[1.0, -1], [np.nan, 2]])),
        "Router.set_weights": (reweighted, weights),
        "Router.set_weights, dict": (reweighted, {0: 2.0}),
        "Scissors": (lp.Scissors, np.eye(5)),
        "start=": (
            lambda start: lp.shortest_path(graph, "v1", "v9", method="admm", start=start),
            ["v1", "v2", "v3", "v6", "v9"],
        ),
        "distance_matrix": (
            lambda nodes: lp.distance_matrix(lp.Graph.from_edges([(0, 1)]), nodes, nodes),
            np.array([1, 0]),
        ),
    }
    if HAS_0_2:
        supply = np.eye(graph.n_nodes)[0].copy()
        amounts = supply, supply[::-1].copy(), weights
        line = shapely.LineString([(7, 45), (7.001, 45)])
        lines = geopandas.GeoDataFrame(geometry=[line], crs=4326)
        points = geopandas.GeoSeries(shapely.points([(7, 45), (7.012, 45.009)]), crs=4326)
        calls |= {
            "from_table, GeoPandas": (lp.Graph.from_table, lines),
            "Roads.distance_matrix": (lp.read_roads(TOWN).distance_matrix, points.to_crs(3857)),
            "with_weights": (graph.with_weights, weights),
            "transport": (lambda *given: lp.transport(graph, *given), *amounts),
            "transport, dicts": (lambda *given: lp.transport(graph, *given), {"v1": 1}, {"v9": 1}),
            "shortest_path_tree": (
                lambda nodes: lp.shortest_path_tree(lp.Graph.from_edges([(0, 1)]), nodes),
                np.array([1]),
            ),
            "Profile.replace": (
                lambda speeds: lp.Profile.named("car").replace(speeds=speeds),
                {"residential": 20},
            ),
        }
    return calls


def arrays_in(value):
    if isinstance(value, np.ndarray):
        return [value]
    if scipy.sparse.issparse(value):
        return [value.data]
    return [each for each in value.values() if np.ndim(each)] if isinstance(value, dict) else []


def fingerprint(value):
    if isinstance(value, nx.Graph):
        value = value.graph, value.nodes.data(), value.edges.data(), nx.is_frozen(value)
    elif scipy.sparse.issparse(value):
        return value.toarray().tolist(), value.nnz, value.data.flags.writeable
    return repr(value), [array.flags.writeable for array in arrays_in(value)]


def spoil(value):
    """Use an object for something else, as its owner may."""
    for array in arrays_in(value):
        array[...] = 0
    if isinstance(value, geopandas.GeoDataFrame | geopandas.GeoSeries):
        value.geometry.array[:] = shapely.Point(0, 0)
    elif isinstance(value, pd.DataFrame):
        value.iloc[:, :] = 0
    elif hasattr(value, "clear"):
        value.clear()


def inputs():
    for name, (call, *originals) in takers().items():
        given = copy.deepcopy(originals)
        before = [fingerprint(each) for each in given]
        result = call(*given)
        if [fingerprint(each) for each in given] == before:
            yield f"{name} leaves its input as it was, and writable"
        if is_free_of_us(given):
            yield f"{name} leaves nothing of ours in its input"
        if works(pickle.dumps, result):
            before = pickle.dumps(result)
            if all(works(spoil, each) for each in given) and pickle.dumps(result) == before:
                yield f"{name} is not changed by later changes to its input"
        frozen = copy.deepcopy(originals)
        for each in frozen:
            for array in arrays_in(each):
                array.flags.writeable = False
        if works(call, *frozen):
            yield f"{name} takes input that is read-only"


def pictures():
    """What `plot` leaves in a program's own figure."""
    made = results() if HAS_0_2 else {}
    for name in ("read", "Roads.route", "transport", "Roads.isochrones", "lasso_path"):
        if name in made:
            figure = Figure()
            lp.plot(made[name](), figure.subplots())
            if is_free_of_us(figure):
                yield f"a figure of {name} holds nothing of ours"


def backend():
    (entry,) = metadata.entry_points(group="networkx.backends", name="lassopath")
    offered = {"source": 0, "sources": [0], "target": 2, "weight": "weight"}
    for name in filter(lambda name: name[0] != "_" and hasattr(nx, name), dir(entry.load())):
        function = getattr(nx, name)
        graph = triangle()
        before = fingerprint(graph)
        taken = inspect.signature(function).parameters
        options = {key: value for key, value in offered.items() if key in taken}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Note. conversions to backend graphs")
            result = function(graph, backend="lassopath", **options)
            for cutoff in (1, 1.5, np.float32(2)):
                if works(function, graph, backend="lassopath", cutoff=cutoff, **options):
                    yield f"{name} takes a cutoff that is a {type(cutoff).__name__}"
        yield from form(name, result)
        if fingerprint(graph) == before:
            yield f"{name} leaves the graph as it was"
        yield from habits(f"the graph, after {name},", graph)


def outputs():
    """The exit codes, the types in the JSON, and the files of the commands."""
    pair = [GRAPH, "v1", "v9"]
    lines = {
        "route": [*pair, "--json"],
        "route on roads": [TOWN, *ENDS, "--json", "--geojson", "a.json"],
        "route without one": [GRAPH, "v9", "v1", "--directed"],
        "route to an unknown node": [GRAPH, "v1", "absent"],
        "trace": [*pair, "--json"],
        "alternatives": [*pair, "--corridor", "--json"],
        "info": [GRAPH, "--json"],
        "scissors": [SHAPE, "--points", "98,160", "142,81", "--json"],
        "matrix": [GRAPH, "--out", "a.parquet"],
        "prepare": [GRAPH, "--out", "a.lpg"],
    }
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if HAS_0_2:
            Path("s.csv").write_text(f"lat,lon,amount\n{ENDS[0]},2\n")
            Path("d.csv").write_text(f"lat,lon,amount\n{ENDS[1]},2\n")
            sides = ["--supply", EXAMPLES / "supply.csv", "--demand", EXAMPLES / "demand.csv"]
            files = ["--json", "--out", "a.parquet"]
            on_roads = [*files, "--geojson", "a.json"]
            lines |= {
                "reach": [GRAPH, "v1", *files],
                "reach on roads": [TOWN, ENDS[0], "--cutoff", "60", *on_roads],
                "transport": [GRAPH, *sides, *files, "--flows", "flows.parquet"],
                "transport on roads": [TOWN, "--supply", "s.csv", "--demand", "d.csv", *on_roads],
                "matrix on roads": [TOWN, "--sources", ENDS[0], "--out", "a.parquet"],
            }
        for name, arguments in lines.items():
            yield from _command(name, [str(each) for each in arguments])


def _command(name, arguments):
    before = set(Path().iterdir())
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
    ):
        code = run([name.split()[0], *arguments])
    yield f"{name} exits with {code}"
    if "--json" in arguments:
        yield from form(f"{name} --json", json.loads(out.getvalue()))
    made = sorted(set(Path().iterdir()) - before)
    yield f"{name} leaves only ({', '.join(map(str, made))})"
    for file in made:
        if file.suffix == ".json":
            yield from form(f"{name} {file}", json.loads(file.read_text()))
        elif file.suffix == ".parquet":
            yield from form(f"{name} {file}", parquet.read_table(file))
        file.unlink()


_SHARED_STATE = """
import gc, logging, os, random, signal, sys, threading, warnings
import numba, numpy, pyarrow, scipy.sparse.linalg

def state():
    return {
        "the garbage collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "the root logger": (logging.root.level, list(logging.root.handlers)),
        "the environment": dict(os.environ),
        "the working folder": os.getcwd(),
        "Python's random numbers": random.getstate(),
        "NumPy's random numbers": repr(numpy.random.get_state()),
        "NumPy's settings": (numpy.geterr(), numpy.get_printoptions()),
        "the handler of Ctrl-C": signal.getsignal(signal.SIGINT),
        "the interpreter's limits": (sys.getrecursionlimit(), sys.getswitchinterval()),
        "the hooks for errors": (sys.excepthook, threading.excepthook, warnings.showwarning),
        "the standard streams": (sys.stdout, sys.stderr),
    }

before = state()
import lassopath as lp
graph = lp.read(sys.argv[1])
lp.shortest_path(graph, "v1", "v9", method="admm")
lp.Router(graph).distance_matrix(["v1", "v2"], ["v9"])
print(*(name for name, value in state().items() if value == before[name]), sep="\\n")
"""


def process():
    """What the library shares with the program that imports it, and how it is installed."""
    command = [sys.executable, "-c", _SHARED_STATE, GRAPH]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    yield from (f"the library does not touch {name}" for name in done.stdout.splitlines())
    for entry in metadata.distribution("lassopath").entry_points:
        if callable(entry.load()):
            yield f"the entry point in {entry.group} loads"
    extras = metadata.metadata("lassopath").get_all("Provides-Extra")
    if HAS_0_2:
        yield from (f"extra {name}" for name in ("gis", "networkx", "excel") if name in extras)


SECTIONS = {
    section.__name__: section for section in (objects, inputs, pictures, backend, outputs, process)
}

if __name__ == "__main__":
    for title, section in SECTIONS.items():
        for fact in sorted(set(section())):
            print(f"{title}: {fact}")
