"""`appraise`, whose facilities of today may stand in a file or a data frame."""

import os

from numpy.typing import ArrayLike

from ..errors import InputError
from ..problems.constructors import Problem
from ..results.result import Result
from ..solving.appraisal import beside, evaluate_today, with_alternatives
from ..tables.frames import is_frame
from ..tables.options import Options
from ..tables.shapes import is_spatial
from .amounts import with_own_amounts
from .facilities import read_listed
from .opening import Input


def appraise(
    problem: Problem, result: Result, *, against: Result | Input | ArrayLike | None = None
) -> Result:
    """The result with what closing each facility would add and, on sites, its best replacement.

    `against` gives today's facilities: a file or data frame, as for `--against`, or whatever `evaluate`
    takes. The result then has `today` and a `comparison()`, which its summary, map, report and
    workbook show.
    """
    if not isinstance(result, Result) or result.problem["n"] != problem.n:
        raise InputError("appraise takes a problem, and then a result of that problem")
    if against is not None:
        result = beside(result, _today(problem, against))
    return with_alternatives(problem, result)


def _today(problem: Problem, given: Result | Input | ArrayLike) -> Result:
    if not _is_table(given):
        return evaluate_today(problem, given)  # type: ignore[arg-type]
    problem, facilities, table = read_listed(
        given, problem, Options(is_planar=not problem.geographic)
    )
    if table is not None and not isinstance(facilities, Result) and facilities.ndim == 2:
        problem = with_own_amounts(problem, facilities.astype(float), table)
    return evaluate_today(problem, facilities)


def _is_table(given: Input) -> bool:
    """A frame of two columns is just locations, whatever its headings."""
    if not is_frame(given):
        return isinstance(given, str | os.PathLike)
    return is_spatial(given) or len(given.columns) != 2  # type: ignore[union-attr]
