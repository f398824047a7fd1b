"""Supplies and demands as exact numbers whose totals agree."""

import math
from typing import NamedTuple

import numpy as np

from lassopath.errors import InputError
from lassopath.flows.component import component_labels
from lassopath.flows.transport.cuts import CutOffError
from lassopath.flows.transport.integers import (
    Integers,
    exponent_for,
    fractions_of,
    to_floats,
    to_integers,
)
from lassopath.results.plan import Task
from lassopath.runtime.arrays import WHOLE_FLOATS, Floats, Ints, is_whole

_PARTS = 10**9
"""Totals with fractions may differ by one part in this many."""
_SPARE_BITS = 32
"""These let a difference between the totals be shared out finely."""
_ROUNDING_BITS = 50
"""A sum that was computed in floats may be off by 2^-50 of itself."""
_DRIFT_BITS = 44
"""Fractions that went through a few more steps may be off by 2^-44."""
DUST_MARGIN = 8
"""What is this many times smaller than every amount is none of them."""


class Totals(NamedTuple):
    """A task's amounts in units of 2^exponent, over the positions."""

    task: Task
    """With the amounts that are really moved, where those differ by more than rounding."""
    supply: Integers
    demand: Integers
    exponent: int
    surplus: int
    """Supply less demand. It is 0 unless the plan is partial."""
    most_dust: int
    """The most that may be put down to rounding anywhere.

    Where the totals show no sign of rounding, it is less than any amount, so that none is lost.
    """


def fractional(values: Floats) -> Floats:
    """The values that are not whole, with 0 for the others."""
    return np.where(is_whole(values), 0.0, values)


def amounts_of(task: Task) -> Floats:
    """All supplies, demands and capacities."""
    limits = [] if task.capacity is None else [task.capacity]
    return np.concatenate([task.supply, task.demand, *limits])


def least_amount(task: Task) -> float:
    """The smallest supply, demand or capacity above 0; 0 if there is none."""
    amounts = amounts_of(task)
    present = amounts[(amounts > 0) & (amounts < np.inf)]
    return float(present.min()) if present.size else 0.0


def surplus_of(task: Task) -> float:
    """Supply less demand, if the plan is partial."""
    if not task.partial:
        return 0.0
    amounts = np.append(task.supply, -task.demand)
    return math.fsum(amounts[amounts != 0].tolist())


def agreed(task: Task) -> Task:
    """`totals_of(task).task`, without exact sums where floats show that it is `task`."""
    if surplus_of(task) and task.supply.any() and task.demand.any():
        return task
    component = component_labels(task.graph)
    excess = np.bincount(component, task.supply - task.demand)
    fractions = np.bincount(component, fractional(task.supply) + fractional(task.demand))
    is_even = (np.abs(excess) <= 2.0**-_DRIFT_BITS * fractions).all()
    return task if is_even and task.supply.sum() < WHOLE_FLOATS else totals_of(task).task


def totals_of(task: Task) -> Totals:
    """The amounts of a task; unless one side is only a limit, they balance in each component.

    Raises
    ------
    InputError
        If the totals differ.
    CutOffError
        If those of one component do.
    """
    given = task.supply, task.demand
    if task.partial:
        # No node moves more than the smaller total, and a vast limit would only cost time.
        most = np.ceil(2 * min(task.supply.sum(), task.demand.sum()))
        given = np.minimum(task.supply, most), np.minimum(task.demand, most)
    clipped = task._replace(supply=given[0], demand=given[1])
    exponent = exponent_for(amounts_of(clipped), _SPARE_BITS)
    supply, demand = (to_integers(side, exponent) for side in given)
    surplus = supply.sum() - demand.sum()
    most_dust = supply.sum()
    if task.partial or not surplus:
        most_dust = to_integers(np.array([least_amount(task) / DUST_MARGIN]), exponent)[0]
    totals = Totals(task, supply, demand, exponent, surplus, most_dust)
    if task.partial and surplus:
        return totals
    if task.partial and not supply.any():  # Nothing moves, whatever the limits are.
        return totals._replace(task=clipped)
    fractions = fractions_of(given[0], supply), fractions_of(given[1], demand)
    if surplus:
        _check_surplus(totals, bool(fractions[0].any() or fractions[1].any()))
    return _balanced(totals, fractions)


def _check_surplus(totals: Totals, has_fractions: bool) -> None:
    supply, demand = totals.supply.sum(), totals.demand.sum()
    if has_fractions and abs(totals.surplus) * _PARTS <= max(supply, demand):
        return
    if has_fractions:
        shown = [f"{math.fsum(side):.12g}" for side in (totals.task.supply, totals.task.demand)]
    else:
        shown = [str(total >> -totals.exponent) for total in (supply, demand)]
    raise InputError(
        f"the supply totals {shown[0]} and the demand {shown[1]}; make them equal, or move the "
        "smaller total with partial=True (--partial)"
    )


def _sums(component: Ints, values: Integers) -> Integers:
    sums = np.zeros(component.max(initial=0) + 1, object)
    if sums.size == 1:
        sums[0] = values.sum()
    else:
        np.add.at(sums, component, values)
    return sums


def _balanced(totals: Totals, fractions: tuple[Integers, Integers]) -> Totals:
    """Share each component's excess among its amounts, in proportion to their sizes."""
    task, supply, demand, exponent, _, most_dust = totals
    component = component_labels(task.graph)
    excess = _sums(component, supply - demand)
    if not excess.any():
        return totals
    all_amounts = _sums(component, supply + demand)
    all_fractions = _sums(component, fractions[0] + fractions[1])
    _check_components(totals, component, excess, all_amounts // 2, all_fractions)
    # Whole amounts stay as they are, where the fractions can take the excess.
    spares_whole = abs(excess) * _PARTS <= all_fractions
    sharing = np.maximum(np.where(spares_whole, all_fractions, all_amounts), 1)

    def share_of(amounts: Integers, in_fractions: Integers) -> Integers:
        sizes = np.where(spares_whole[component], in_fractions, amounts)
        share = sizes * abs(excess)[component] // sharing[component]
        signed: Integers = np.where((excess > 0)[component], share, -share)
        return signed

    supply = supply - share_of(supply, fractions[0])
    demand = demand + share_of(demand, fractions[1])
    # The shares were rounded down, which leaves a few units.
    supply[_largest_supplies(task, component)] -= _sums(component, supply - demand)
    if (abs(excess) > sharing >> _ROUNDING_BITS).any():
        task = task._replace(supply=to_floats(supply, exponent), demand=to_floats(demand, exponent))
    return Totals(task, supply, demand, exponent, 0, most_dust)


def _check_components(
    totals: Totals, component: Ints, excess: Integers, moved: Integers, fractions: Integers
) -> None:
    """A component with fractions may be off by the difference of the totals, and by rounding."""
    rounding = (fractions >> _DRIFT_BITS) + (moved >> _ROUNDING_BITS)
    allowed = abs(totals.surplus) + np.minimum(rounding, np.array(totals.most_dust, object))
    allowed = np.where(fractions > 0, np.minimum(allowed, (moved + abs(excess)) // _PARTS), 0)
    is_cut_off = abs(excess) > allowed
    if is_cut_off.any():
        smallest = np.where(is_cut_off, np.bincount(component), np.inf).argmin()
        raise CutOffError((component == smallest) == (excess[smallest] > 0), 1.0, False)


def _largest_supplies(task: Task, component: Ints) -> Ints:
    """One node of each component, with its largest supply."""
    largest = np.zeros(component.max() + 1)
    np.maximum.at(largest, component, task.supply)
    candidates = np.flatnonzero(task.supply == largest[component])
    holders = np.empty(largest.size, np.int64)
    holders[component[candidates]] = candidates
    return holders
