"""The volume algorithm (Barahona and Anbil, 2000) on the Lagrangian dual of the p-median.

Relax "each customer i is served once" with a multiplier λ_i. A site j then has the value

    v_j = Σ_i max(0, λ_i − c_ij) − f_j,

where f_j is its opening cost, and L(λ) = Σ_i λ_i − (the sum of the p greatest v_j) is a lower bound
for any λ. Where p is free, the sum is over all the v_j above 0. The algorithm steps along a running
mean of the subgradients, and the same mean of the sites that were chosen estimates the solution of
the linear relaxation.
"""

from varignon.kernels import Floats, Ints, Meter, Struct, kernel, routine, select

from .lists import Lists

FREE, OPEN, CLOSED = 0, 1, 2
# The step grows after a success that agrees with the direction, and shrinks after failures.
_LENGTHEN, _SHORTEN = 1.1, 0.66
_LONGEST_STEP, _SHORTEST_STEP = 2.0, 1e-5


class Ascent(Struct):
    """The algorithm's state on a set of lists, within whose caps the multipliers stay."""

    lists: Lists
    customers: int
    p: int  # how many sites are chosen
    is_free: bool  # then `evaluate` decides that
    opening: Floats  # for each listed site
    status: Ints  # FREE, OPEN or CLOSED, for each listed site
    centre: Floats  # the best multipliers so far,
    bound: float  # and L of them
    trial: Floats  # the multipliers being tried
    scale: Floats  # the size of a step in each multiplier
    subgradient: Floats  # 1 less the number of chosen sites that serve each customer
    direction: Floats  # the running mean of that
    value: Floats
    usage: Floats  # the running mean of whether each site is chosen
    newest_weight: float  # that of the newest term in the running means
    order: Ints  # the sites that are not closed: open ones, then chosen ones, then the rest
    keys: Floats  # scratch, for ordering them
    opened: int
    alive: int
    step: float
    failures: int
    meter: Meter


@routine
def arrange(ascent: Ascent) -> None:
    """Bring `order` into line with `status`."""
    order, size = ascent.order, 0
    for wanted in (OPEN, FREE):
        ascent.opened = size
        for site in range(ascent.lists.count):
            order[size] = site
            size += ascent.status[site] == wanted
    ascent.alive = size


@routine
def choose(ascent: Ascent) -> None:
    """Reorder the free sites so that the first p of `order` are the most valuable allowed."""
    paying = ascent.opened
    for position in range(ascent.opened, ascent.alive):
        ascent.keys[position] = -ascent.value[ascent.order[position]]
        paying += ascent.keys[position] < 0.0
    ascent.p = paying if ascent.is_free else ascent.p
    select(ascent.keys, ascent.order, ascent.opened, ascent.alive, ascent.p)


@routine(reorder=True)
def _evaluate(ascent: Ascent) -> float:
    multipliers = ascent.trial
    lists, subgradient, bound, work = ascent.lists, ascent.subgradient, 0.0, 0
    for position in range(ascent.alive):
        site, value = ascent.order[position], 0.0
        for k in range(lists.start[site], lists.start[site + 1]):
            margin = multipliers[lists.customers[k]] - lists.costs[k]
            value += margin if margin > 0.0 else 0.0
        ascent.value[site] = value - ascent.opening[site]
        work += 25 + lists.start[site + 1] - lists.start[site]
    choose(ascent)
    for customer in range(ascent.customers):
        subgradient[customer] = 1.0
        bound += multipliers[customer]
    for position in range(ascent.p):
        site = ascent.order[position]
        bound -= ascent.value[site]
        for k in range(lists.start[site], lists.start[site + 1]):
            subgradient[lists.customers[k]] -= multipliers[lists.customers[k]] > lists.costs[k]
    ascent.meter.work += work + 10 * ascent.customers
    return bound


@kernel
def evaluate(ascent: Ascent, at_centre: bool) -> float:
    """L at the trial multipliers, or the best. It writes the values, the choice and the subgradient."""
    if at_centre:
        for customer in range(ascent.customers):
            ascent.trial[customer] = ascent.centre[customer]
    return _evaluate(ascent)


@routine(reorder=True)
def blend(ascent: Ascent, weight: float) -> float:
    """Add the latest evaluation to the running means; return its agreement with the direction."""
    direction, subgradient, agreement = ascent.direction, ascent.subgradient, 0.0
    for customer in range(ascent.customers):
        agreement += ascent.scale[customer] * direction[customer] * subgradient[customer]
        direction[customer] += weight * (subgradient[customer] - direction[customer])
    for site in range(ascent.lists.count):
        ascent.usage[site] *= 1.0 - weight
    for position in range(ascent.p):
        ascent.usage[ascent.order[position]] += weight
    return agreement


@routine(reorder=True)
def take_step(ascent: Ascent, goal: float) -> None:
    """Write the trial multipliers: a step from the centre, of Polyak's length for the bound `goal`."""
    direction, centre, cap, norm = ascent.direction, ascent.centre, ascent.lists.cap, 1e-300
    for customer in range(ascent.customers):
        blocked = (direction[customer] > 0.0) & (centre[customer] >= cap[customer])
        norm += 0.0 if blocked else ascent.scale[customer] * direction[customer] ** 2
    length = ascent.step * (goal - ascent.bound) / norm
    for customer in range(ascent.customers):
        multiplier = centre[customer] + length * ascent.scale[customer] * direction[customer]
        ascent.trial[customer] = min(max(multiplier, 0.0), cap[customer])


@routine
def judge(ascent: Ascent, bound: float, patience: int) -> None:
    """Adopt the trial multipliers if their bound is the best, and adapt the step."""
    agreement = blend(ascent, ascent.newest_weight)
    if bound > ascent.bound:
        ascent.bound, ascent.failures = bound, 0
        for customer in range(ascent.customers):
            ascent.centre[customer] = ascent.trial[customer]
        if agreement >= 0.0:
            ascent.step = min(_LONGEST_STEP, _LENGTHEN * ascent.step)
    else:
        ascent.failures += 1
        if ascent.failures >= patience:
            ascent.step, ascent.failures = max(_SHORTEST_STEP, _SHORTEN * ascent.step), 0


@kernel
def climb(ascent: Ascent, steps: int, goal: float, enough: float, patience: int) -> None:
    """Take steps towards the bound `goal`, until it is `enough`.

    The step shrinks after `patience` failures in a row.
    """
    for _ in range(steps):
        if ascent.bound >= enough:
            return
        take_step(ascent, goal)
        judge(ascent, evaluate(ascent, False), patience)


@kernel
def restart(ascent: Ascent, weight: float) -> None:
    """Take up new lists or statuses; the running means keep 1 - `weight` of their past."""
    arrange(ascent)
    ascent.bound = evaluate(ascent, True)
    blend(ascent, weight)
