"""Checking the number of facilities against the model and the sites."""

import numpy as np

from ..errors import InputError
from ..kernels import Form
from ..model.instance import Instance
from . import arrays

_LIMITS = {"max_distance", "capacities"}


def checked_count(problem: Instance, p: int | None) -> int | None:
    """p, if the problem can have so many facilities; None leaves their number free."""
    _check_model(problem, p)
    if p is None:
        return None
    p, fixed = arrays.whole_number(p, "p", 1), len(problem.fixed)
    if p < fixed:
        raise InputError(f"p={p} includes the fixed facilities, of which there are {fixed}")
    room, what = _room(problem, p)
    if p > max(room, fixed):
        raise InputError(f"p={p} is more than the number of {what}, which is {room}")
    return p


def _check_model(problem: Instance, p: int | None) -> None:
    """Whether the model goes with a given number of facilities, or a free one."""
    if problem.form is not Form.COUNT:
        # Any term may give the number of facilities a price or a limit.
        if p is None and problem.opening_costs is None and not problem.terms:
            raise InputError(
                "p can only be left free with opening costs, a term such as a budget, or the "
                "objective fewest"
            )
    elif p is not None:
        raise InputError("fewest finds the number of facilities, so p must be left out (None)")
    elif not (problem.has_matrix or problem.terms or problem.features & _LIMITS):
        raise InputError("fewest needs max_distance, capacities or both; else one facility will do")


def _room(problem: Instance, p: int) -> tuple[int, str]:
    """The most facilities that can be of use, or any number from p up; and what sets that limit."""
    if problem.capacities is not None and not problem.is_discrete:
        # A crowded place may need several facilities, and with split demand, so may one customer.
        return p if problem.split else problem.site_count, "customers"
    if problem.has_matrix or problem.capacities is not None or problem.terms:
        return problem.site_count, "sites"
    if problem.candidates is not None:
        columns, what = [problem.candidates], "sites"
    else:
        columns = problem.ends
        what = "distinct points" if problem.destinations is None else "distinct flows"
        if problem.fixed and not problem.is_discrete:
            columns = [np.vstack([column, np.array(problem.fixed)]) for column in columns]
    return arrays.count_distinct(*columns, globe=problem.geographic, enough=p), what
