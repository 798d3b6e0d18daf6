"""Today's facilities, priced under as much of the new model as they can keep to."""

import math
from contextlib import suppress

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.rescaling import quoted
from ..errors import InputError, UnreachableError, warn
from ..kernels import Floats, Ints
from ..model.terms.term import Term, has_own
from ..problems.constructors import Problem
from ..problems.given_facilities import resolve_places
from ..problems.graphs import complete_up_to
from ..results.comparison import with_today
from ..results.result import Result
from ..results.tables import labels_of
from ..results.units import units_of
from ..tables.matching import some
from ..tables.points import label_columns
from ..tables.table import Table
from .evaluating import evaluate
from .given import numbers_of
from .served_by import Labels, as_served, warn_of_unused


@attrs.frozen
class Baseline:
    today: Result | None  # None if today's facilities cannot be priced at all
    notes: tuple[str, ...]


def baseline_of(
    problem: Problem,
    facilities: Result | ArrayLike,
    table: Table | None = None,
    customers: Table | None = None,
) -> Baseline:
    """Each way in which today's figures depart from the model draws a warning and a note.

    `table` is that of the facilities, by whose ids or names `problem.served_by` may call them.
    A column of the `customers` that seems to do so, and is not used, draws a warning.
    """
    try:
        today, aside = _under_most_limits(problem, facilities)
    except UnreachableError:
        stranded = problem.customers_in_words(_stranded(problem, facilities), 5)
        remark = f"today's facilities have no route to these customers, so there is no comparison: {stranded}"
        return Baseline(None, _warned([remark]))
    remarks = _departures(problem, today, aside)
    if problem.served_by is None:
        if customers is not None:
            warn_of_unused(customers, today, _own_labels(problem, facilities, table))
    elif problem.has_payments:
        remarks.append(
            "this objective chooses each customer's facilities, so --served-by is unused"
        )
    else:
        labels = _own_labels(problem, facilities, table)
        kept = [term for term in problem.terms if not any(term is each for each in aside)]
        today, broken = as_served(_as_eased(problem, today).with_only(kept), today, labels)
        remarks += broken
    notes = (*today.notes, *_warned(remarks))
    return Baseline(attrs.evolve(today, notes=notes), notes)


def _own_labels(
    problem: Problem, facilities: Result | ArrayLike, table: Table | None
) -> list[Labels]:
    """What each column of ids or of words calls the facilities, in the order that a result has them."""
    if table is None:
        return []
    problem, places = resolve_places(problem.uncapacitated().with_only(), facilities, "given")
    numbers, (ids, names) = numbers_of(places, problem), label_columns(table, [])
    words = [k for k in table.others([]) if not table.is_numeric(k)]
    found = []
    for column in dict.fromkeys([*ids, *names, *words]):
        labels = np.full(max(numbers.max() + 1, len(problem.fixed)), "", object)
        labels[numbers] = table.texts(column)
        found.append(labels.tolist())
    return found


def beside(result: Result, baseline: Baseline | None) -> Result:
    """The result, compared with today's of the same customers if there is one."""
    if baseline is None:
        return result
    notes = tuple(dict.fromkeys((*result.notes, *baseline.notes)))
    fields = {} if baseline.today is None else with_today(result, baseline.today)
    return attrs.evolve(result, notes=notes, **fields)


def _under_most_limits(
    problem: Problem, facilities: Result | ArrayLike
) -> tuple[Result, list[Term]]:
    """Today's result, and the terms that it leaves aside."""
    if not problem.terms:
        return _within_most_keywords(problem, facilities), []
    with suppress(UnreachableError, InputError):
        return evaluate(problem, facilities), []
    # Rules join the costs one at a time, and stay if today's facilities can keep to them.
    kept = [term for term in problem.terms if not has_own(type(term), "violation")]
    today, aside = _within_most_keywords(problem.with_only(kept), facilities), []
    eased = _as_eased(problem, today)
    # A rule with a price comes first, since leaving it aside would make today's look cheaper.
    rules = [term for term in problem.terms if has_own(type(term), "violation")]
    for rule in sorted(rules, key=lambda term: not has_own(type(term), "price")):
        wanted = [term for term in problem.terms if any(term is each for each in (*kept, rule))]
        try:
            today, kept = evaluate(eased.with_only(wanted), facilities), wanted
        except UnreachableError, InputError:
            aside.append(rule)
    return today, aside


def _as_eased(problem: Problem, today: Result) -> Problem:
    """Without the limits that this result has left aside."""
    if today.problem["max_distance"] is None:
        problem = _at_any_distance(problem)
    return problem.uncapacitated() if today.capacities is None else problem


def _within_most_keywords(problem: Problem, facilities: Result | ArrayLike) -> Result:
    """Where either limit could be kept but not both, the capacities stay, since they are physical."""
    has_limit, has_capacities = problem.max_distance is not None, problem.capacities is not None
    if has_limit or has_capacities:
        with suppress(UnreachableError, InputError):
            return evaluate(problem, facilities)
    if has_limit and has_capacities:
        for eased in (_at_any_distance(problem), problem.uncapacitated()):
            with suppress(UnreachableError, InputError):
                return evaluate(eased, facilities)
    return evaluate(_at_any_distance(problem).uncapacitated(), facilities)


def _at_any_distance(problem: Problem) -> Problem:
    if problem.max_distance is None:
        return problem
    matrix = complete_up_to(problem.stored_matrix, math.inf)
    return attrs.evolve(problem, matrix=matrix, max_distance=None)


def _stranded(problem: Problem, facilities: Result | ArrayLike) -> Ints:
    problem, given = resolve_places(_at_any_distance(problem).uncapacitated(), facilities, "given")
    has_route = np.zeros(problem.n, bool)
    for place in (*problem.fixed, *given):
        has_route |= problem.costs_from(place) < math.inf
    return np.flatnonzero(~has_route)


def _departures(problem: Problem, today: Result, aside: list[Term]) -> list[str]:
    remarks = [
        f"today's facilities cannot be held to {quoted(term, problem)}, "
        "so today's figures leave it aside"
        for term in aside
    ]
    if problem.max_distance is not None and today.problem["max_distance"] is None:
        kept = "" if today.capacities is None else ", and keep the capacities"
        remarks.append(
            f"today's facilities cannot be held to the limit on {units_of(today).quantity}, "
            f"so today's figures leave it aside{kept}"
        )
    if problem.capacities is not None and today.capacities is None:
        reason = "no assignment was found that holds today's facilities to their capacities"
        if unknown := _lacking(problem.capacities, today):
            reason = f"no capacity is known for {unknown}"
        instead = (
            "leave them aside"
            if problem.served_by
            else "are those with every customer at its nearest"
        )
        remarks.append(f"{reason}, so today's figures {instead}")
    if unpriced := _lacking(problem.opening_costs, today):
        remarks.append(
            f"no opening cost is known for {unpriced}, so today's total has none for them. "
            "Facilities that are on no site take it from a column of their own file"
        )
    return remarks


def _lacking(of_sites: Floats | None, today: Result) -> str:
    """The facilities that are on none of these sites, if the sites have no one value to lend them."""
    if of_sites is None or today.sites is None or of_sites.min() == of_sites.max():
        return ""
    labels = labels_of(today)
    return some(labels[facility] for facility in np.flatnonzero(today.sites >= len(of_sites)))


def _warned(remarks: list[str]) -> tuple[str, ...]:
    """Warn of each, and return them as sentences."""
    for remark in remarks:
        warn(remark)
    return tuple(f"{remark[0].upper()}{remark[1:]}." for remark in remarks)
