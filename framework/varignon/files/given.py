"""`evaluate` and `appraise`, whose facilities may stand in a file or a data frame."""

import os
from typing import Any

from numpy.typing import ArrayLike

from ..errors import InputError
from ..formats.opening import Input
from ..problems.constructors import Problem
from ..problems.terms import as_labels
from ..results.result import Result
from ..solving import evaluating
from ..solving.appraisal import with_alternatives
from ..solving.baseline import Baseline, baseline_of, beside
from ..tables.frames import is_frame
from ..tables.options import Options
from ..tables.shapes import is_spatial
from ..tables.systems import plane_of
from ..tables.table import Table
from .facilities import are_locations, read_facilities
from .given_amounts import with_own_amounts


def evaluate(
    problem: Problem, facilities: Result | Input | ArrayLike, *, strict: bool = False
) -> Result:
    """The result of given facilities, with the problem's fixed ones. The problem's p is ignored.

    They may be a result, locations, the numbers of sites, or a file or data frame, in which they may
    have their own names, capacities and opening costs. With capacities it finds the best assignment:
    exactly if demand is split, else by a search of a few seconds at most, and `lower_bound` is then
    a bound on the best assignment to these facilities. A result keeps its own.
    """
    return evaluating.evaluate(*_read(problem, facilities, strict)[:2])


def appraise(
    problem: Problem,
    result: Result,
    *,
    against: Result | Input | ArrayLike | None = None,
    strict: bool = False,
    served_by: ArrayLike | None = None,
) -> Result:
    """The result with what closing each facility would add and, on sites, its best replacement.

    `against` gives today's facilities, as `evaluate` takes them. The result then has `today` and a
    `comparison()`, which its summary, map, report and workbook show. `served_by` has the id or
    name of the facility that serves each customer today; `read` takes it as a column's heading.
    """
    if not isinstance(result, Result) or result.problem["n"] != problem.n:
        raise InputError("appraise takes a problem, and then a result of that problem")
    if served_by is not None:
        labels = as_labels(served_by)
        if against is None or labels.shape != (problem.n,):
            raise InputError(
                f"served_by goes with against, and has {problem.n:,} labels, one for each customer. "
                "For a column's heading, give it to varignon.read"
            )
        problem = problem.on_same_map(served_by=tuple(labels.tolist()))
    if against is not None:
        result = beside(result, baseline_of(*_read(problem, against, strict)))
    return with_alternatives(problem, result)


def today_in(problem: Problem, against: Result | Input | ArrayLike | None) -> Baseline | None:
    return None if against is None else baseline_of(*_read(problem, against, False))


def _read(
    problem: Problem, given: Any, strict: bool
) -> tuple[Problem, Result | ArrayLike, Table | None]:
    """The problem with what the facilities' table says of them, the facilities, and that table."""
    if not is_table(given):
        return problem, given, None
    system = plane_of(problem.crs)
    options = Options(is_planar=not problem.geographic).for_table("facilities")
    problem, facilities, table = read_facilities(given, problem, options, system=system)
    if table is not None and are_locations(facilities):
        problem, facilities = with_own_amounts(problem, facilities, table)
    if strict:
        options.guesses.refuse_any("Give the table the usual headings, in place of these")
    return problem, facilities, table


def is_table(given: Any) -> bool:
    """A frame of two columns is just locations, whatever its headings."""
    if not is_frame(given):
        return isinstance(given, str | os.PathLike)
    return is_spatial(given) or len(given.columns) != 2
