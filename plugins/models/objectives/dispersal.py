"""A search for the facilities whose least distance from each other is greatest."""

import math
from typing import Any

import attrs
import numpy as np

from varignon import Instance, Metaheuristic, Run, Solution
from varignon.kernels import (
    Catchment,
    Floats,
    Ints,
    Meter,
    Space,
    Stream,
    Struct,
    at_site,
    distance,
    floats,
    gather,
    ints,
    kernel,
    new_catchment,
    random_below,
    routine,
    set_limit,
    uniform,
)

from ...tools.pacing import CALL_WORK

_RADII = (0.03, 0.1, 0.3)  # within which a facility moves, as shares of the goal
_FAR, _WIDE, _MIDDLE = 0.05, 0.2, 0.6  # the chances, added up, of anywhere and of the wider radii
_RESCALE = 1.2  # the growth of the goal at which the radii are set anew
_HORIZON = 1.5  # in goals: a facility that is further off cannot be reached within those radii
_LEAST_LACK = 0.05  # is added to each conflict's share of the goal, so that none is free
_PERIOD, _FADING = 40, 0.9  # After so many raises for each facility, this share of them is left.
_TRIES = 24  # sites, in one step
_PAIRS = 1 << 16  # weights. Beyond 256 facilities, several pairs share one.


@attrs.frozen(kw_only=True)
class Dispersal(Metaheuristic):
    """For an objective that `separates`: ask for more than the best least distance, and mend the conflicts.

    Two facilities that are too near each other pay for the distance that they lack. A step moves one
    of them to the best of some sites, nearby or anywhere. If that gains nothing, its conflicts weigh
    more. An iteration is about 10 ms of steps.
    """

    handles = frozenset({"other_objective"})

    def suits(self, problem: Instance) -> str | None:
        if problem.form is None and problem.is_discrete and problem.evaluator.separates:
            return None
        return "it is for an objective on sites that goes by the least distance between facilities"

    def search(self, solution: Solution, run: Run) -> None:
        space, meter, p = _space_of_sites(run.problem), Meter(), len(solution)
        fine, middle, wide = (new_catchment(space, meter) for _ in _RADII)
        layout = _Layout(
            space=space,
            count=p,
            fixed=len(run.problem.fixed),
            sites=solution.sites,
            best=solution.sites,
            conflicts=ints(p),
            weights=floats(_PAIRS, 1.0),
            near=ints(p + 1),
            fine=fine,
            middle=middle,
            wide=wide,
            meter=meter,
        )
        _aim_higher(layout)
        for _ in run.iterate():
            before = layout.goal
            _disperse(layout, run.stream, CALL_WORK)
            run.charge(meter)
            if layout.goal > before:
                solution.reset(layout.best[solution.movable])
                run.charge(solution)
                run.offer(solution)


def _space_of_sites(problem: Instance) -> Space:
    """One whose customers are the sites, so that its distances are those between facilities."""
    count = problem.site_count
    costs: dict[str, Any]
    if problem.has_matrix:
        sites = np.arange(count)
        costs = {"matrix": problem.programme.separations(sites[:, None], sites)}
    else:
        costs = {"points": problem.sites, "metric": problem.metric, "rounding": problem.rounding}
    return Solution(Instance(p=1, weights=np.ones(count), is_discrete=True, **costs)).state.space


class _Layout(Struct):
    space: Space
    count: int
    fixed: int
    sites: Ints  # of the facilities
    best: Ints
    goal: float  # a pair at this distance or less is a conflict
    conflicts: Ints  # of each facility
    weights: Floats
    raises: int  # of weights, since they last faded
    near: Ints  # scratch: the facilities that a step may come into conflict with
    fine: Catchment  # the sites within each of the radii,
    middle: Catchment
    wide: Catchment
    scale: float  # which were set for this goal
    meter: Meter


@routine(inline=True)
def _apart(layout: _Layout, facility: int, site: int) -> float:
    space = layout.space
    return distance(space, space.number[layout.sites[facility]], at_site(space.sites, site))


@routine(inline=True)
def _pair(layout: _Layout, one: int, other: int) -> int:
    return (min(one, other) * layout.count + max(one, other)) % _PAIRS


@routine
def _count_conflicts(layout: _Layout, facility: int, among: int, sign: int) -> None:
    """Enter a facility's conflicts with the first so many, or take them out."""
    for other in range(among):
        if other != facility and _apart(layout, other, layout.sites[facility]) <= layout.goal:
            layout.conflicts[facility] += sign
            layout.conflicts[other] += sign
    layout.meter.work += among * layout.space.effort


@kernel
def _aim_higher(layout: _Layout) -> None:
    """Record the present sites as the best, and make their least distance a conflict."""
    layout.goal = math.inf
    for facility in range(layout.count):
        layout.best[facility], layout.conflicts[facility] = layout.sites[facility], 0
        for other in range(facility):
            layout.goal = min(layout.goal, _apart(layout, other, layout.sites[facility]))
    for facility in range(layout.count):
        _count_conflicts(layout, facility, facility, 1)
    if layout.goal > _RESCALE * layout.scale:
        layout.scale = layout.goal
        for site in range(layout.space.customers):
            set_limit(layout.fine, site, _RADII[0] * layout.goal)
            set_limit(layout.middle, site, _RADII[1] * layout.goal)
            set_limit(layout.wide, site, _RADII[2] * layout.goal)
        layout.meter.work += 15 * layout.space.customers


@routine
def _cost_at(layout: _Layout, facility: int, site: int, near: int, enough: float) -> float:
    """What a facility's conflicts on a site would weigh; inf if that is `enough`, or the site is taken."""
    cost = 0.0
    for k in range(near):
        other = layout.near[k]
        away = _apart(layout, other, site)
        if away <= layout.goal:
            lack = 1.0 - away / layout.goal if away else 1.0
            cost += layout.weights[_pair(layout, facility, other)] * (_LEAST_LACK + lack)
            if cost >= enough or layout.sites[other] == site:
                return math.inf
    return cost


@routine
def _raise_weights(layout: _Layout, facility: int) -> None:
    for other in range(layout.count):
        if other != facility and _apart(layout, other, layout.sites[facility]) <= layout.goal:
            layout.weights[_pair(layout, facility, other)] += 1.0
    layout.raises += 1
    if layout.raises >= _PERIOD * layout.count:
        layout.raises = 0
        for pair in range(min(_PAIRS, layout.count**2)):
            layout.weights[pair] = 1.0 + _FADING * (layout.weights[pair] - 1.0)


@routine
def _step(layout: _Layout, stream: Stream, facility: int) -> None:
    space, site, draw = layout.space, layout.sites[facility], uniform(stream)
    catchment = layout.wide if draw < _WIDE else layout.middle if draw < _MIDDLE else layout.fine
    found = gather(catchment, at_site(space.sites, site)) if draw >= _FAR else 0
    if found == 1:  # The sites are too sparse for that radius.
        catchment = layout.wide
        found = gather(catchment, at_site(space.sites, site))
    near, horizon = 0, _HORIZON * layout.goal if found > 1 and space.radial else math.inf
    for other in range(layout.count):
        layout.near[near] = other
        near += other != facility and _apart(layout, other, site) <= horizon
    best, least = site, _cost_at(layout, facility, site, near, math.inf)
    tries = min(found, _TRIES) if found > 1 else _TRIES
    for k in range(tries):
        if found > 1:
            tried = space.row[catchment.hits[k if found <= _TRIES else random_below(stream, found)]]
        else:
            tried = random_below(stream, space.customers)
        cost = _cost_at(layout, facility, tried, near, least)
        if cost < least:
            best, least = tried, cost
    layout.meter.work += 100 + (layout.count + _TRIES * near // 2) * space.effort
    if best == site:
        _raise_weights(layout, facility)
    else:
        _count_conflicts(layout, facility, layout.count, -1)
        layout.sites[facility] = best
        _count_conflicts(layout, facility, layout.count, 1)


@kernel
def _disperse(layout: _Layout, stream: Stream, until: int) -> None:
    while layout.meter.work < until:
        count = 0
        for facility in range(layout.fixed, layout.count):
            layout.near[count] = facility
            count += layout.conflicts[facility] > 0
        layout.meter.work += 10 + layout.count
        if count:
            _step(layout, stream, layout.near[random_below(stream, count)])
        else:
            _aim_higher(layout)
