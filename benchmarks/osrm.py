"""Car trips and a matrix in Porto beside OSRM: in this process, and over its HTTP.

A folder given as the argument keeps OSRM's prepared files for the next run.
"""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import numpy as np

import lassopath as lp
from benchmarks.common import compare, medians, report, seconds
from benchmarks.roads import PORTO, points_on
from lassopath.runtime.threads import core_count

try:
    import osrm
except ImportError:
    osrm = None

HOST = "127.0.0.1"
ALGORITHMS = ("CH", "MLD")
SIDE = 1000


def packaged(name: str) -> Path:
    """A program or a profile from OSRM's wheel."""
    return Path(osrm.__file__).parent / name


def prepare(base: Path) -> None:
    extract = base.with_suffix(".osm.pbf")
    shutil.copyfile(PORTO, extract)

    def run(program: str, *arguments: object) -> float:
        command = [packaged(f"bin/osrm-{program}"), "-t", str(core_count()), *arguments]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True))

    extracting = run("extract", "-p", packaged("share/profiles/car.lua"), extract)
    partitioning = run("partition", base) + run("customize", base)
    report("OSRM MLD: preparation", extracting + partitioning, "s")
    report("OSRM CH: preparation", extracting + run("contract", base), "s")


def osrm_trip(engine: "osrm.OSRM", start: lp.Point, end: lp.Point, *, steps: bool) -> object:
    """OSRM at its quickest: no hints, and an answer that is not converted to Python's types."""
    places = [(start.lon, start.lat), (end.lon, end.lat)]
    request = osrm.RouteParameters(
        coordinates=places, overview="full", steps=steps, generate_hints=False
    )
    request.skip_waypoints = True
    return engine.Route(request)


def osrm_matrix(engine: "osrm.OSRM", points: list[lp.Point]) -> object:
    request = osrm.TableParameters(
        coordinates=[(point.lon, point.lat) for point in points],
        sources=list(range(SIDE)),
        destinations=list(range(SIDE, 2 * SIDE)),
        generate_hints=False,
    )
    request.skip_waypoints = True
    return engine.Table(request)


@contextmanager
def served(base: Path, algorithm: str) -> Iterator[Callable[[str], bytes]]:
    """Start OSRM's server, and give a function that asks it over one kept connection."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    command = [packaged("bin/osrm-routed"), "-i", HOST, "-p", str(port), "-a", algorithm]
    command += ["-t", "1", "-l", "WARNING", base]
    with (
        subprocess.Popen(command, stdout=subprocess.DEVNULL) as server,
        closing(HTTPConnection(HOST, port)) as connection,
    ):

        def ask(path: str) -> bytes:
            connection.request("GET", path)
            return connection.getresponse().read()

        def get(path: str) -> bytes:
            try:
                return ask(path)
            except ConnectionError:  # The server ends a connection after some hundred requests.
                connection.close()
                return ask(path)

        try:
            for _ in range(100):
                with suppress(ConnectionError):
                    connection.connect()
                    break
                time.sleep(0.1)
            yield get
        finally:
            server.terminate()


def over_http(base: Path, algorithm: str, pairs: list, *, steps: bool) -> float:
    """The median seconds of a trip, up to the bytes of the reply."""
    query = f"overview=full&steps={str(steps).lower()}&generate_hints=false&skip_waypoints=true"
    paths = [
        (f"/route/v1/car/{start.lon:.6f},{start.lat:.6f};{end.lon:.6f},{end.lat:.6f}?{query}",)
        for start, end in pairs
    ]
    with served(base, algorithm) as get:
        assert json.loads(get(*paths[0]))["code"] == "Ok"
        return medians({"HTTP": get}, paths)["HTTP"]


def is_routed(engine: "osrm.OSRM", pair: tuple[lp.Point, lp.Point]) -> bool:
    try:
        osrm_trip(engine, *pair, steps=False)
    except RuntimeError:
        return False
    return True


def measure(base: Path) -> None:
    roads = lp.read_roads(PORTO)
    router = lp.Router(roads.graph)
    points = points_on(roads, 2 * SIDE)
    engines = {
        algorithm: osrm.OSRM(
            storage_config=str(base), algorithm=algorithm, use_shared_memory=False, use_mmap=False
        )
        for algorithm in ALGORITHMS
    }
    pairs = zip(points[:SIDE], points[SIDE:], strict=True)
    pairs = [pair for pair in pairs if is_routed(engines["CH"], pair)]
    report("pairs that OSRM can route", len(pairs), "pairs")

    def our_trip(start: lp.Point, end: lp.Point, *, steps: bool) -> object:
        trip = roads.route(start, end, method=router)
        return trip.steps if steps else trip.coordinates

    for title, steps in (("a trip", False), ("a trip with steps", True)):
        jobs = {name: partial(osrm_trip, engine, steps=steps) for name, engine in engines.items()}
        times = medians({"ours": partial(our_trip, steps=steps), **jobs}, pairs)
        report(f"{title}: ours", times["ours"] * 1e3, "ms")
        for name in ALGORITHMS:
            report(f"{title}: OSRM {name}, in process", times[name] * 1e3, "ms")
            report(f"{title}: that / ours", times[name] / times["ours"], "x")
            taken = over_http(base, name, pairs, steps=steps)
            report(f"{title}: OSRM {name}, over HTTP", taken * 1e3, "ms")

    def our_matrix() -> np.ndarray:
        return roads.distance_matrix(points[:SIDE], points[SIDE:], method=router, workers=1)

    jobs = {name: partial(osrm_matrix, engine, points) for name, engine in engines.items()}
    times = compare({"ours": our_matrix, **jobs})
    report("1,000 × 1,000, one thread: ours", times["ours"], "s")
    for name in ALGORITHMS:
        report(f"1,000 × 1,000: OSRM {name}, in process", times[name], "s")
        report("1,000 × 1,000: that / ours", times[name] / times["ours"], "x")


def main(folder: Path) -> None:
    base = folder / "porto.osrm"
    if not base.with_suffix(".osrm.hsgr").exists():  # The last file that `prepare` writes.
        prepare(base)
    measure(base)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if osrm is None:
        print("OSRM is left out: it needs osrm-bindings, and so Python 3.12 or later")
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(sys.argv[1] if sys.argv[1:] else scratch))
