"""Closing the gap that the dual leaves with HiGHS, on the sites that it has not ruled out."""

import math

import numpy as np

from varignon import Run, Snapshot
from varignon.kernels import Floats, Ints

from ...exact.highs import Model, can_afford, solve_model
from .dual import Dual
from .lists import Lists

_MAX_ROWS = 60_000
_IN_USE = 0.02  # the usage from which a site belongs to the smallest model
_SOLVER_ERROR = 1e-10  # of the cost that the model's variables carry


def solve_core(dual: Dual, best: Snapshot, run: Run) -> Ints | None:
    """The best sites that HiGHS finds, if the run can afford a model.

    The model holds all the sites that a better solution could use, which makes its bound a true
    one, or failing that only those which the relaxation uses.
    """
    margin, costs = run.margin(best.cost), best.customer_costs[dual.space.row]
    gap = best.cost - dual.bound
    possible = dual.possible_sites(best.cost, run)
    headroom = np.minimum(gap, 0.5 * dual.multipliers)
    for is_complete, core, caps in (
        (True, possible, dual.multipliers + gap),  # No better solution has a customer beyond this.
        (True, possible, dual.multipliers + headroom),
        (False, np.flatnonzero(dual.usage > _IN_USE), dual.multipliers + headroom),
    ):
        sites = np.union1d(core, best.sites)
        caps = np.maximum(caps, costs) * dual.pays
        if (lists := dual.lists(sites, caps, run, most=4 * _MAX_ROWS)) is None:
            continue
        model = _radius_model(
            lists, dual.tariff.opening[sites], np.isin(sites, best.sites), best, margin
        )
        if len(model.low) <= _MAX_ROWS and can_afford(model, run):
            found, bound = solve_model(model, run)
            if is_complete:
                error = _SOLVER_ERROR * (best.cost - model.offset)
                run.prove(min(bound - error, best.cost - margin))
            return sites[found[: len(sites)] > 0.5]
    return None


def _radius_model(
    lists: Lists, opening: Floats, is_open: np.ndarray, best: Snapshot, margin: float
) -> Model:
    """Elloumi's model, in which nobody pays more than their cap, so that it is a relaxation.

    A customer has a variable for each of its distinct costs, which is 1 if no site that cheap is open.
    """
    size, count, caps = int(lists.start[-1]), lists.count, lists.cap
    site = np.repeat(np.arange(count), np.diff(lists.start))
    customer, cost = lists.customers[:size], lists.costs[:size]
    order = np.lexsort((cost, customer))
    order = order[(cost < caps[customer])[order]]
    site, customer, cost = site[order], customer[order], cost[order]

    is_new = (np.diff(customer, prepend=-1) != 0) | (np.diff(cost, prepend=-1.0) != 0)
    owner, level_cost = customer[is_new], cost[is_new]
    levels, is_first = np.arange(len(owner)), np.diff(owner, prepend=-1) != 0
    next_cost: Floats = np.where(np.roll(is_first, -1), caps[owner], np.roll(level_cost, -1))
    least, present = caps.copy(), caps.copy()
    least[owner[is_first]] = level_cost[is_first]
    np.minimum.at(present, customer[is_open[site]], cost[is_open[site]])

    later, fixed = levels[~is_first], np.flatnonzero(np.isin(lists.sites, best.problem.fixed))
    blocks = [
        (np.cumsum(is_new) - 1, site, 1.0),  # The sites of a level,
        (levels, count + levels, 1.0),  # or its variable,
        (later, count + later - 1, -1.0),  # make up for the level before.
        (np.full(count, len(levels)), np.arange(count), 1.0),  # p sites are open,
        (np.full(len(fixed), len(levels) + 1), fixed, 1.0),  # and the fixed among them.
    ]
    rows, columns = (np.concatenate([block[k] for block in blocks]) for k in (0, 1))
    fewest, most = (0, count) if best.problem.has_parking else (best.problem.p,) * 2
    return Model(
        costs=np.append(opening, next_cost - level_cost),
        offset=float(least.sum()),
        binaries=count,
        entries=(
            rows,
            columns,
            np.concatenate([np.full(len(block[0]), block[2]) for block in blocks]),
        ),
        low=np.append(is_first.astype(float), [fewest, len(fixed)]),
        high=np.append(np.full(len(levels), math.inf), [most, len(fixed)]),
        start=np.append(is_open, level_cost < present[owner]).astype(float),
        margin=0.9 * margin,
        presolve=False,
    )
