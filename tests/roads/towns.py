"""Random towns, and the costs of trips in them by a model that shares no code with the library.

The model follows docs/roads.md. Its states are the last few streets that a trip has travelled.
"""

from itertools import pairwise, product
from typing import NamedTuple

import networkx as nx
import numpy as np
import pyproj

import lassopath as lp
from tests.roads.osm import at

SPHERE = pyproj.Geod(a=6_371_008.8, f=0)
SIDE = 4
NODE_TAGS = [{}, {}, {}, {}, {"highway": "traffic_signals"}, {"barrier": "gate"}]


class Arc(NamedTuple):
    """One direction of the way with the id `way`, along these nodes."""

    way: int
    nodes: tuple[int, ...]
    is_forward: bool


class Town:
    """A bent grid whose ways each join two junctions, with one-ways, limits and restrictions."""

    def __init__(self, seed, origin):
        self.rng = np.random.default_rng(seed)
        self.nodes = {}
        self.ways = []
        self._lay_out()
        self.points = {node: at(x, y, origin) for node, (x, y, _) in self.nodes.items()}
        self.arcs = list(self._arcs())
        self.rules = [self._restriction(size) for size in (2, 2, 2, 3, 3, 3, 4, 4)]

    def _add_node(self, xy, tags):
        self.nodes[len(self.nodes) + 1] = (*(xy + self.rng.uniform(-0.4, 0.4, 2)), tags)
        return len(self.nodes)

    def _lay_out(self):
        cells = list(product(range(SIDE), repeat=2))
        junctions = {
            cell: self._add_node(3.0 * np.array(cell), self.rng.choice(NODE_TAGS)) for cell in cells
        }
        for (x, y), (east, north) in product(cells, ((1, 0), (0, 1))):
            if (x + east, y + north) not in junctions or self.rng.random() < 0.1:
                continue
            bends = [
                self._add_node(3.0 * np.array([x + share * east, y + share * north]), {})
                for share in (1 / 3, 2 / 3)[: self.rng.integers(3)]
            ]
            tags = {
                "maxspeed": self.rng.choice(["8", "15", "30", "70"]),
                "oneway": self.rng.choice(["no", "no", "no", "no", "no", "yes", "-1"]),
                "name": f"Street {len(self.ways) + 1}",
            }
            self.ways.append(([junctions[x, y], *bends, junctions[x + east, y + north]], tags))

    def _arcs(self):
        for way, (nodes, tags) in enumerate(self.ways, 1):
            if tags["oneway"] != "-1":
                yield Arc(way, tuple(nodes), True)
            if tags["oneway"] != "yes":
                yield Arc(way, tuple(nodes[::-1]), False)

    def after(self, arc):
        return [other for other in self.arcs if other.nodes[0] == arc.nodes[-1]]

    def _restriction(self, size):
        """Its value, and a walk over `size` ways that passes no junction twice."""
        while True:
            walk = [self.arcs[self.rng.integers(len(self.arcs))]]
            while len(walk) < size and (choices := self.after(walk[-1])):
                walk.append(choices[self.rng.integers(len(choices))])
            if len({walk[0].nodes[0], *(arc.nodes[-1] for arc in walk)}) == size + 1:
                is_prescribed = self.rng.random() < 0.25
                return "only_straight_on" if is_prescribed else "no_left_turn", tuple(walk)

    def relations(self):
        for value, (first, *between, last) in self.rules:
            via = ("way", [arc.way for arc in between]) if between else ("node", first.nodes[-1])
            yield first.way, via, last.way, {"restriction": value}

    def leg(self, one, other):
        """The bearings at both ends of the line between two nodes, and its metres."""
        start = self.points[one]
        end = self.points[other]
        return SPHERE.inv(start.lon, start.lat, end.lon, end.lat)

    def metres(self, way):
        return sum(self.leg(*pair)[2] for pair in pairwise(self.ways[way - 1][0]))

    def point(self, way, fraction):
        """The point after this share of a way's length."""
        nodes = self.ways[way - 1][0]
        done = np.cumsum([0, *(self.leg(*pair)[2] for pair in pairwise(nodes))])
        lat = np.interp(fraction * done[-1], done, [self.points[node].lat for node in nodes])
        lon = np.interp(fraction * done[-1], done, [self.points[node].lon for node in nodes])
        return lp.Point(lat=lat, lon=lon)

    def spots(self, count):
        """Random places inside ways, as (way, fraction)."""
        ways = self.rng.integers(1, len(self.ways) + 1, count).tolist()
        return list(zip(ways, self.rng.uniform(0.05, 0.95, count).tolist(), strict=True))


class Model:
    """The least cost between places in a town, by "car" or "bike", in "time" or "length"."""

    def __init__(self, town, profile, weight):
        self._town = town
        self._is_car = profile == "car"
        self._is_timed = weight == "time"
        self._whole = {arc: self._street_cost(arc) for arc in town.arcs}
        self._between = self._all_pairs()

    def _street_cost(self, arc):
        limit_kph = float(self._town.ways[arc.way - 1][1]["maxspeed"])
        kph = limit_kph if self._is_car else min(limit_kph, 16)
        return self._town.metres(arc.way) * (3.6 / kph if self._is_timed else 1)

    def _turn_cost(self, before, after):
        town = self._town
        junction = after.nodes[0]
        right_angle_s, gate_s = (5, 30) if self._is_car else (2, 0)
        if not self._is_timed:
            return 0.0
        if before.way == after.way:
            return 4.0 * right_angle_s
        tags = town.nodes[junction][2]
        seconds = 4 * ("highway" in tags) + gate_s * ("barrier" in tags)
        if sum(junction in nodes for nodes, _ in town.ways) > 2:
            back = town.leg(junction, before.nodes[-2])[0]
            ahead = town.leg(junction, after.nodes[1])[0]
            seconds += right_angle_s * (((ahead - back) % 360 - 180) / 90) ** 2
        return seconds

    def _is_allowed(self, history, arc):
        town = self._town
        if self._is_car and arc.way == history[-1].way and len(town.after(history[-1])) > 1:
            return False
        for size in range(1, len(history) + 1):
            recent = history[-size:]
            prescribed = set()
            for value, walk in town.rules:
                if value.startswith("no_") and walk == (*recent, arc):
                    return False
                if value.startswith("only_") and walk[:size] == recent and size < len(walk):
                    prescribed.add((len(walk) == 2, walk[size]))
            # A rule through a node and one through ways must both be kept.
            for is_at_node, _ in prescribed:
                if (is_at_node, arc) not in prescribed:
                    return False
        return True

    def _all_pairs(self):
        """The cost from the end of each arc to the beginning of each."""
        states = nx.DiGraph()
        waiting = [(arc,) for arc in self._town.arcs]
        seen = set(waiting)
        states.add_nodes_from(waiting)
        for history in waiting:
            for arc in self._town.after(history[-1]):
                if self._is_allowed(history, arc):
                    turn = self._turn_cost(history[-1], arc)
                    following = (*history, arc)[-3:]
                    states.add_edge(history, arc, weight=turn)
                    states.add_edge(history, following, weight=turn + self._whole[arc])
                    if following not in seen:
                        seen.add(following)
                        waiting.append(following)
        return {
            arc: nx.single_source_dijkstra_path_length(states, (arc,)) for arc in self._town.arcs
        }

    def _along(self, spot):
        """Each arc through a place, and the share of it that lies before the place."""
        way, fraction = spot
        for arc in self._town.arcs:
            if arc.way == way:
                yield arc, fraction if arc.is_forward else 1 - fraction

    def cost(self, start, end):
        costs = [np.inf]
        for (first, before), (last, done) in product(self._along(start), self._along(end)):
            if first == last and done >= before:
                costs.append((done - before) * self._whole[first])
            pieces = (1 - before) * self._whole[first] + done * self._whole[last]
            costs.append(pieces + self._between[first].get(last, np.inf))
        return min(costs)

    def matrix(self, starts, ends):
        return np.array([[self.cost(start, end) for end in ends] for start in starts])
