"""The what-ifs of a result: the price of closing each facility, and of replacing it."""

import math

import attrs
import numpy as np

from ..errors import InputError
from ..kernels import Ints
from ..model.instance import Place
from ..model.solution import Solution
from ..problems.constructors import Problem
from ..problems.given_facilities import resolve_places, site_names, without_fixed
from ..results.findings import Alternative
from ..results.result import Result
from .assigning import assignment_in, search_assignment
from .circuity import straightened
from .outcome import site_id
from .sharing import shares_in, try_shares

_MOST_WORK = 5e9  # for the closings, and again for the replacements: some seconds
_PRICES_AT_ONCE = 20_000  # between two looks at the work
_MOST_SHARE = 0.1  # of the default budget, to assign anew under capacities; all closings share one
_SHORTLIST = 12  # replacements that are tried for each facility, since prices ignore capacities


def with_alternatives(problem: Problem, result: Result) -> Result:
    """The result with the price of closing each facility and, on sites, of its best replacement."""
    problem, scale = straightened(problem)
    solution = solution_of(problem, result)
    began = solution.state.meter.work
    alternatives = _closings(solution)
    is_complete = len(alternatives) == len(solution.movable)
    if is_complete and problem.is_discrete and alternatives:
        guide = _guide(solution, solution.state.meter.work - began)
        replaced = _with_replacements(solution, guide, alternatives)
        is_complete = len(replaced) == len(alternatives)
        alternatives |= replaced
    solution.problem.check()
    alternatives = {facility: _scaled(each, scale) for facility, each in alternatives.items()}
    note = "Not every closing and replacement was priced, since that would take long."
    return attrs.evolve(
        result,
        alternatives=tuple(map(alternatives.get, range(len(solution)))),
        notes=result.notes if is_complete else (*result.notes, note),
    )


def _scaled(known: Alternative, scale: float) -> Alternative:
    replacing = known.replacement_adds and scale * known.replacement_adds
    return attrs.evolve(known, closing_adds=scale * known.closing_adds, replacement_adds=replacing)


def solution_of(problem: Problem, result: Result) -> Solution:
    """With the facilities numbered as in the result."""
    problem, given = resolve_places(problem, result, "given")
    places, fixed = without_fixed(given, problem), len(problem.fixed)
    if result.problem["fixed"] < fixed or fixed + len(places) != len(given):
        raise InputError(
            "the result lacks this problem's fixed facilities; evaluate it there first"
        )
    solution = Solution(attrs.evolve(problem, p=len(given)), places)
    if (shares := shares_in(result, given, problem)) is not None:
        try_shares(solution, shares)
    elif (assignment := assignment_in(result, given, problem)) is not None:
        solution.assign(np.arange(problem.n), assignment)
    return solution


def _closings(solution: Solution) -> dict[int, Alternative]:
    """Of as many of the movable facilities as the work allows."""
    meter = solution.state.meter
    limit = meter.work + _MOST_WORK
    return {
        facility: Alternative(_added(solution, facility, None))
        for facility in solution.movable
        if meter.work < limit
    }


def _guide(solution: Solution, closing_work: float) -> Solution:
    """Whose prices make the shortlists. Under terms each price is as dear as a closing."""
    problem = solution.problem
    if problem.is_planned and closing_work * problem.site_count > _MOST_WORK / 2:
        return Solution(problem.relaxed(), solution.places[solution.movable])
    return solution


def _with_replacements(
    solution: Solution, guide: Solution, closings: dict[int, Alternative]
) -> dict[int, Alternative]:
    """Of as many as the work allows."""
    meter = solution.state.meter
    limit = meter.work + _MOST_WORK
    shortlists = _shortlists(solution, guide, limit)
    return {
        facility: _replaced(solution, facility, sites, closings[facility])
        for facility, sites in zip(solution.movable, shortlists, strict=False)
        if meter.work < limit
    }


def _added(
    solution: Solution, facility: int, place: Place | None, *, is_thorough: bool = True
) -> float:
    """The change in the objective from moving a facility to a place, or else from closing it."""
    if place is None and len(solution) == 1:
        return math.inf
    before, count = solution.objective, len(solution)
    with solution.trial():
        if place is None:
            solution.close(facility)
        else:
            solution.move(facility, place)
            solution.reassign()
        if solution.problem.is_single_source and not solution.problem.is_planned:
            search_assignment(solution, min(_MOST_SHARE, 1 / count) if is_thorough else 0)
        return solution.objective - before if solution.is_feasible else math.inf


def _shortlists(solution: Solution, guide: Solution, limit: float) -> list[Ints]:
    """For each movable facility, the vacant sites with the lowest prices; none, at the limit of work."""
    problem, count = solution.problem, len(solution.movable)
    vacant = np.setdiff1d(np.arange(problem.site_count), solution.sites)
    length, step = 1 if guide is solution else _SHORTLIST, max(1, _PRICES_AT_ONCE // count)
    if problem.capacities is not None and problem.demands is not None:
        length = _SHORTLIST
        loads = np.bincount(solution.assignment, problem.demands, len(solution))[solution.movable]
        spare = problem.capacities[solution.sites].sum() - problem.demands.sum()
        # A site must hold the facility's load, or at least what the others have no room for.
        needed = np.minimum(loads, problem.capacities[solution.sites[solution.movable]] - spare)
    sites, prices = np.empty((0, count), np.int64), np.empty((0, count))
    for first in range(0, len(vacant), step):
        if solution.state.meter.work >= limit:
            return []
        batch = vacant[first : first + step]
        found = guide.price_swaps(batch, solution.movable)
        if problem.capacities is not None:
            found[problem.capacities[batch, None] < needed] = math.inf
        prices = np.vstack([prices, found])
        sites = np.vstack([sites, np.broadcast_to(batch[:, None], found.shape)])
        best = np.argsort(prices, axis=0, kind="stable")[:length]
        sites, prices = np.take_along_axis(sites, best, 0), np.take_along_axis(prices, best, 0)
    return list(sites.T)


def _replaced(solution: Solution, facility: int, sites: Ints, known: Alternative) -> Alternative:
    if not len(sites):
        return known
    site = min(sites.tolist(), key=lambda site: _added(solution, facility, site, is_thorough=False))
    added = _added(solution, facility, site)
    if added == math.inf:
        return attrs.evolve(known, replacement_adds=added)
    label, names = site_id(solution.problem, site), site_names(solution.problem)
    name = names[site] if names else None
    return attrs.evolve(known, replacement=label, replacement_name=name, replacement_adds=added)
