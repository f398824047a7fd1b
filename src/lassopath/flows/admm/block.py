"""The parallel lasso, equation (19) of the paper: one factorization serves a block of pairs."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from lassopath.flows.admm.engine import LaneEngine, new_iteration
from lassopath.flows.admm.iteration import Iteration, Supply
from lassopath.flows.admm.prove import FIRST_CHECK, FIRST_REVIEW, admm_route, look, next_check
from lassopath.flows.admm.state import gathered
from lassopath.flows.admm.system import Systems
from lassopath.flows.evidence import Evidence
from lassopath.flows.reader import FlowReader
from lassopath.graph import Graph
from lassopath.methods import Iterative
from lassopath.results.route import Route
from lassopath.runtime import progress

WIDTH = 8
"""The lanes of a block: one cache line of float64."""


_FEW = 2
"""So few columns are quicker one by one than in a block of idle lanes."""


@dataclass
class _Column:
    number: int
    evidence: Evidence
    iteration: Iteration
    lane: int
    done: int = 0
    check: int = FIRST_CHECK


def prove_block(
    graph: Graph, pairs: list[tuple[int, int]], settings: Iterative, width: int = WIDTH
) -> Iterator[tuple[int, Route]]:
    """Yield each pair's index and proven route. The pairs are reachable and in one component.

    A proven column leaves the block and the next pair takes its lane. So does a slow one, which
    goes on alone, where its κ and its scaling can be adapted.
    """
    system = Systems.of(graph).get(graph, pairs[0][0], settings)
    component, block = system.component, new_iteration(system, settings.relaxation, width)
    reader, waiting = FlowReader(component.adjacency, component.tail), deque(enumerate(pairs))
    columns: dict[int, _Column] = {}
    last = min(FIRST_REVIEW, settings.max_iter)
    while waiting or columns:
        progress.checkpoint()
        for lane in range(width):
            if waiting and lane not in columns:
                number, pair = waiting.popleft()
                evidence = Evidence(graph, component, *pair, reader)
                columns[lane] = _Column(number, evidence, block, lane)
                block.aim(lane, Supply.pair(evidence.source, evidence.target))
        for column in columns.values():
            if not waiting and len(columns) <= _FEW and column.iteration is block:
                column.iteration, column.lane = block.narrowed(column.lane), 0
        for iteration in {column.iteration for column in columns.values()}:
            iteration.step()
        for lane, column in list(columns.items()):
            column.done += 1
            if column.done < min(column.check, last):
                continue
            engine, evidence = LaneEngine(system, column.iteration, column.lane), column.evidence
            column.check = next_check(column.done)
            look(evidence, engine, settings.gap)
            route = (
                evidence.route(settings.name, column.done) if evidence.gap <= settings.gap else None
            )
            if route is not None and route.gap > settings.gap:  # Rounding had flattered the bound.
                route = None
            if route is None and column.done >= last:
                state = gathered(graph, component, *engine.state())
                route = admm_route(
                    graph, *pairs[column.number], settings, state, resume=(evidence, last)
                )
            if route is not None:
                del columns[lane]
                yield column.number, route
