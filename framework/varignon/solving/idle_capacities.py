"""Capacities that no solution can exceed, which a search need not know of."""

import math
from contextlib import suppress
from typing import Any

from ..composer.binding import compose
from ..errors import SpecError
from ..kernels import (
    Catchment,
    Floats,
    Form,
    Meter,
    at_site,
    gather,
    kernel,
    new_catchment,
    set_limit,
)
from ..model.instance import Instance
from ..model.slots import searchable

_MOST_WORK = 30_000_000  # for showing that each site holds all the demand within its reach


def without_idle_capacities(problem: Instance, solver: Any) -> Instance:
    """If no facility can be overloaded, only a solver that asks for capacities gets them."""
    if problem.capacities is None:
        return problem
    if problem.form is Form.COUNT and problem.max_distance is None:
        return problem  # They are all that it has to go by.
    if problem.form is Form.UNCOVERED:
        return problem  # They also say that only the covered are served.
    if _each_holds_everyone(problem) or _each_holds_its_reach(problem):
        with suppress(SpecError):
            compose(solver, searchable(uncapacitated := problem.uncapacitated()))
            return uncapacitated
    return problem


def _each_holds_everyone(problem: Instance) -> bool:
    assert problem.capacities is not None
    assert problem.demands is not None
    of_fixed = () if problem.fixed_capacities is None else problem.fixed_capacities
    return bool(min((problem.capacities.min(), *of_fixed)) >= problem.demands.sum())


def _each_holds_its_reach(problem: Instance) -> bool:
    assert problem.capacities is not None
    assert problem.demands is not None
    if not problem.is_discrete or problem.radius == math.inf:
        return False
    space = problem.layout.space
    demands, capacities = problem.demands[space.row], problem.capacities.copy()
    return _all_fit(new_catchment(space, Meter()), float(problem.radius), demands, capacities)


@kernel
def _all_fit(catchment: Catchment, radius: float, demands: Floats, capacities: Floats) -> bool:
    for customer in range(len(demands)):
        set_limit(catchment, customer, radius)
    for site in range(len(capacities)):
        within_reach = 0.0
        for k in range(gather(catchment, at_site(catchment.space.sites, site))):
            within_reach += demands[catchment.hits[k]]
        if within_reach > capacities[site] or catchment.meter.work > _MOST_WORK:
            return False
    return True
