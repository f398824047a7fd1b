"""Trips between points in Porto: their speed, and how they agree with OSRM's."""

import warnings

import numpy as np

import lassopath as lp
import standins
from benchmarks.common import medians, report, seconds

PORTO = standins.data("osm/porto_portugal.osm.pbf")


def points_on(roads: lp.Roads, count: int, seed: int = 0) -> list[lp.Point]:
    """Points beside the main network."""
    streets, rng = roads._streets, np.random.default_rng(seed)
    starts = streets.first[rng.choice(np.flatnonzero(streets.flags & 13 == 12), count)]
    xy = (streets.xy[starts] / 2 + streets.xy[starts + 1] / 2) / 1e7 + rng.normal(
        0, 1e-5, (count, 2)
    )
    return [lp.Point(lat=lat, lon=lon) for lon, lat in xy]


def agreement() -> None:
    for profile in ("car", "bike", "foot"):
        roads = lp.read_roads(PORTO, profile)
        rows = np.loadtxt(standins.data(f"osrm/porto-{profile}.csv"), delimiter=",", skiprows=1)
        trips = [roads.route(*(lp.Point(lat=r[k], lon=r[k + 1]) for k in (0, 2))) for r in rows]
        length, duration = (np.array([(t.length_m, t.duration_s) for t in trips]) / rows[:, 4:]).T
        report(
            f"{profile}: over a tenth longer than OSRM's",
            100 * np.mean(length > 1.1),
            "%",
            at_most=5,
        )
        report(f"{profile}: over a tenth shorter", 100 * np.mean(length < 0.9), "%")
        report(
            f"{profile}: median duration, off by",
            100 * abs(np.median(duration) - 1),
            "%",
            at_most=15,
        )


def speed() -> None:
    report("read and index", seconds(lambda: lp.Router(lp.read_roads(PORTO).graph), 2), "s")
    roads = lp.read_roads(PORTO)
    router, points = lp.Router(roads.graph), points_on(roads, 2000)
    pairs = list(zip(points[:1000], points[1000:], strict=True))
    ends = [roads.route(*pair, method=router).route.nodes for pair in pairs]
    jobs = {
        "trip": lambda pair, _: roads.route(*pair, method=router).coordinates,
        "bare": lambda _, nodes: router.route(nodes[0], nodes[-1]).length,
    }
    times = medians(jobs, list(zip(pairs, ends, strict=True)), 5)
    report("a trip with the index, from points to geometry", times["trip"] * 1e6, "µs")
    report("that / the bare index route", times["trip"] / times["bare"], "x", at_most=2)
    matrix = seconds(lambda: roads.distance_matrix(points[:1000], points[1000:], method=router), 5)
    report("1,000 × 1,000 between points, with the index", matrix, "s", at_most=0.3)
    alone = seconds(lambda: roads.distance_matrix(points[:1000], points[1000:], method="lars"))
    report("the same by searches", alone, "s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    if standins.IS_REAL:
        agreement()
    speed()
