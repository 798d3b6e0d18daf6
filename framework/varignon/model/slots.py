"""A problem whose p is free, as searches see it: p slots, of which the unused ones are parked.

Opening and closing are then relocations, so tabu lists, crossovers and trails keep their shape.
"""

import math
from typing import Any

import attrs
import numpy as np

from .. import kernels
from ..kernels import Floats, Form, State, at_site
from ..kernels.solution.moves import close
from .instance import Instance
from .places import as_rows
from .queries import SolutionQueries

_ALL_UP_TO = 100  # sites, up to which each has a slot
_TIMES = 2  # beyond that, so many times the facilities that a quick guess opens,
_SPARE = 8  # and so many more
_DRAWS, _DRAWS_PER_FACILITY = 100, 4  # that guess ends after so many sites in a row that do not pay
_FOR_PAIRS = 100  # further slots, where terms may keep customers from their nearest facility
_FULL = 0.8  # how full it expects facilities to be


def searchable[Own: Instance](problem: Own, at_least: int = 0) -> Own:
    """The problem itself if p is given; else with enough slots, also for a start of so many."""
    if problem.p is not None:
        return problem
    if "_slotted" not in vars(problem):
        count = _most_of_use(problem)
        roomy = _with_parking(problem, count)
        expected = min(count, _guess_p(roomy))
        slots = count if count <= _ALL_UP_TO else min(count, _TIMES * expected + _SPARE)
        if problem.is_planned:
            slots = min(count, max(_ALL_UP_TO, _TIMES * slots + _asked_for(problem)))
            expected = max(1, len(problem.fixed), min(expected, _allowed(problem)))
        elif problem.form is Form.COUNT and problem.capacities is None:
            slots = expected  # The guess has reached everyone with so many.
        vars(problem)["_slotted"] = roomy.on_same_map(p=slots, expected_p=expected)
        if problem.is_planned or problem.has_payments:
            vars(vars(problem)["_slotted"])["_unparked"] = problem
    slotted: Own = vars(problem)["_slotted"]
    wanted = at_least
    # Unlike under `fewest`, it may pay to open more than the start has.
    if problem.form is Form.SUM or problem.has_payments:
        wanted = max(at_least, min(slotted.site_count - 1, _TIMES * at_least))
    return slotted if wanted <= slotted.p else slotted.on_same_map(p=wanted)


def _asked_for(problem: Instance) -> int:
    """At most how many facilities the terms call for, by what they have lowered to."""
    programme = problem.account.programme
    by_rows = sum(np.maximum(rows.least, 0).sum() for rows in programme.site_rows)
    usual = float(np.median(programme.most_loads))
    by_loads = programme.demands.sum() / (_FULL * usual) if usual else 0
    by_pairs = problem.site_count if programme.pair_rows or not programme.is_by_distance else 0
    paid_for = np.count_nonzero(programme.opening_costs < 0)
    return math.ceil(by_rows + by_loads + paid_for + min(by_pairs, _FOR_PAIRS))


def _allowed(problem: Instance) -> int:
    """About how many facilities a budget or least loads leave room for."""
    programme, limits = problem.account.programme, [float(problem.site_count)]
    for rows in programme.site_rows:
        is_on_all = len(rows.most) == 1 and len(rows.places) == len(programme)
        if is_on_all and rows.coefficients.min() > 0:
            limits.append(rows.most[0] / rows.coefficients.mean())
    if least_load := float(programme.least_loads.mean()):
        limits.append(_FULL * float(programme.demands.sum()) / least_load)
    return int(min(limits))


def _most_of_use(problem: Instance) -> int:
    """A facility on each site; in the plane, as many at each customer as its demand would fill."""
    if problem.is_discrete:
        return problem.site_count
    if problem.capacities is None or problem.demands is None or not problem.capacities[0]:
        return problem.n + len(problem.fixed)
    filled = np.ceil(problem.demands / problem.capacities[0]) if problem.split else 1
    return int(np.maximum(filled, np.ones(problem.n)).sum()) + len(problem.fixed)


def _with_parking[Own: Instance](problem: Own, slots: int) -> Own:
    def with_zero(values: Floats | None) -> Floats | None:
        return None if values is None else np.append(values, 0.0)

    changes: dict[str, Any] = {
        "opening_costs": with_zero(problem.opening_costs),
        "capacities": with_zero(problem.capacities),
        "site_ids": problem.site_ids and (*problem.site_ids, "unused"),
        "site_names": problem.site_names and (*problem.site_names, ""),
    }
    if problem.stored_matrix:
        changes["matrix"] = problem.stored_matrix.with_parking()
    return attrs.evolve(problem, p=slots, has_parking=True, **changes)


def _guess_p(problem: Instance) -> int:
    """Reach everyone, open random sites that pay, and close the facilities that do not."""
    uncapped = problem.with_only().uncapacitated()
    if uncapped.is_planned:
        return problem.p
    state, random = SolutionQueries(uncapped).state, np.random.default_rng(0)
    for x, y, z, site in as_rows(problem, problem.fixed).tolist():
        _open(state, (x, y, z, int(site)))
    for customer in random.permutation(problem.n).tolist():
        if state.distance[customer] > state.tariff.radius:
            _open(state, at_site(state.sites, int(state.space.home[customer])))
    misses = 0
    for site in random.permutation(problem.site_count - 1).tolist():
        place, misses = at_site(state.sites, site), misses + 1
        if misses > _DRAWS + _DRAWS_PER_FACILITY * state.places.count:
            break
        if kernels.is_vacant(state, site) and kernels.price_opening(state, place) < 0:
            _open(state, place)
            misses = 0
    for facility in reversed(range(len(problem.fixed), state.places.count)):
        if kernels.price_swap(state, facility, at_site(state.sites, problem.parking_site)) < 0:
            close(state, facility)
            kernels.reassign(state)
    return max(1, state.places.count, _enough_capacity(problem))


def _open(state: State, place: kernels.Place) -> None:
    kernels.move(state, state.places.count, place)
    kernels.reassign(state)


def _enough_capacity(problem: Instance) -> int:
    if problem.capacities is None or problem.demands is None or not problem.capacities.any():
        return 0
    usual = float(np.median(problem.capacities[problem.capacities > 0]))
    return len(problem.fixed) + math.ceil(float(problem.demands.sum()) / (_FULL * usual))
