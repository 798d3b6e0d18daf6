"""A search for the least greatest payment."""

import math

import attrs

from varignon import Instance, Metaheuristic, Run, Solution, kernels, parameter
from varignon.kernels import (
    Ints,
    Payments,
    Place,
    State,
    Stream,
    Struct,
    at_site,
    ints,
    kernel,
    random_below,
    routine,
    uniform,
)

from ...tools.pacing import CALL_WORK
from ...tools.suitability import FORMS
from .proposals import site_near, towards

_ANYWHERE = 2  # of the sites that a step tries, so many are not chosen to help its customer
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.02, 1e-6  # in the plane, as shares of the best payment


@attrs.frozen(kw_only=True)
class PaymentWeighting(Metaheuristic):
    """For a greatest payment: ask for less than the best so far, and weigh those who pay more.

    A step takes one of those customers, and makes the best swap with some sites that would help it.
    Whoever still pays too much then weighs more (Zhang et al., IJCAI 2020). An iteration is about
    10 ms of steps.
    """

    sites: int = parameter(12, "How many sites a step tries.", low=1, tune=(3, 50))

    handles = FORMS | {"max_distance"}

    def suits(self, problem: Instance) -> str | None:
        if problem.has_payments and problem.evaluator.is_greatest:
            return None
        return "it is for an objective whose total is the greatest payment"

    def search(self, solution: Solution, run: Run) -> None:
        counting = solution.copy()  # Its payments only count those who pay the threshold or more.
        payments, threshold = counting.payments, math.nan
        stride = 0.0 if run.problem.is_discrete else _LONGEST_STRIDE
        search = _Search(
            wanted=self.sites,
            sites=ints(self.sites + 1),
            overpaying=ints(run.problem.n + 1),
            barred=ints(run.problem.site_count),
            frozen=-1,
        )
        for _ in run.iterate():
            end = run.work + CALL_WORK
            while run.work < end and not run.stopped:
                best = min(solution.cost, solution.penalty)
                goal = best - stride * abs(best)
                if goal != threshold:
                    threshold = goal
                    kernels.count_from(payments, threshold)
                is_met = _seek(counting.state, payments, search, run.stream, threshold, CALL_WORK)
                run.charge(counting)
                if not is_met:
                    if stride:
                        stride = max(_SHORTEST_STRIDE, stride / 2)
                    continue
                solution.reset(counting.places[counting.movable])
                run.charge(solution)
                run.charge(100_000)
                run.offer(solution)


class _Search(Struct):
    wanted: int
    sites: Ints  # those that a step tries
    overpaying: Ints
    steps: int
    barred: Ints  # for each site, the step from which it may open again
    frozen: int  # the facility that moved last, and may not move now


@routine
def _list_overpaying(state: State, payments: Payments, search: _Search) -> int:
    kernels.total_cost(state)  # That brings the payments up to date.
    count = 0
    for customer in range(state.space.customers):
        search.overpaying[count] = customer
        count += payments.paid[customer] > 0.0
    state.meter.work += state.space.customers
    return count


@routine
def _list_helpful(
    state: State, payments: Payments, search: _Search, stream: Stream, customer: int, below: float
) -> int:
    """A fair sample of the vacant sites with which a customer would pay less than a threshold."""
    found, limit = 0, payments.entrants.limit[customer]
    for site in range(state.sites.count):
        place = at_site(state.sites, site)
        if kernels.distance(state.space, customer, place) > limit:
            continue
        state.meter.work += 20
        is_free = kernels.is_vacant(state, site) and search.barred[site] <= search.steps
        if is_free and kernels.payment_with(payments, customer, place) < below:
            slot = found if found < search.wanted else random_below(stream, found + 1)
            search.sites[min(slot, search.wanted)] = site
            found += 1
    state.meter.work += state.sites.count * state.space.effort
    return min(found, search.wanted)


@routine
def _place_near(state: State, stream: Stream, customer: int) -> Place:
    """On sites, its site is -1 if none was found."""
    if state.space.discrete:
        site = site_near(state, stream, customer, 8 * state.places.count)
        return at_site(state.sites, site) if site >= 0 else (0.0, 0.0, 0.0, -1)
    facility = state.near[random_below(stream, kernels.nearest_facilities(state, customer, 4))]
    return towards(state, facility, customer, 1e-3 ** (uniform(stream) ** 2))


@routine
def _step(
    state: State, payments: Payments, search: _Search, stream: Stream, customer: int, below: float
) -> None:
    helpful = 0
    if state.space.discrete:
        helpful = _list_helpful(state, payments, search, stream, customer, below)
    best, leaving, least = (0.0, 0.0, 0.0, -1), -1, math.inf
    tries = helpful + _ANYWHERE if helpful else search.wanted
    for k in range(tries):
        if k < helpful:
            place = at_site(state.sites, search.sites[k])
        else:
            place = _place_near(state, stream, customer)
            if state.space.discrete and (place[3] < 0 or search.barred[place[3]] > search.steps):
                continue
        facility, change = kernels.best_swap(state, place, -1)
        if change < least:
            best, leaving, least = place, facility, change
    search.steps += 1
    if search.frozen >= 0:
        kernels.freeze(state, search.frozen, False)
    search.frozen = leaving
    if leaving >= 0:
        if state.space.discrete:
            vacated = kernels.place_of(state.places, leaving)[3]
            search.barred[vacated] = search.steps + 1 + random_below(stream, 2)
        kernels.swap(state, leaving, best)
        kernels.freeze(state, leaving, state.space.discrete)


@kernel
def _seek(
    state: State, payments: Payments, search: _Search, stream: Stream, below: float, until: int
) -> bool:
    """Say whether everyone pays less than the threshold."""
    count = _list_overpaying(state, payments, search)
    while count and state.meter.work < until:
        customer = search.overpaying[random_below(stream, count)]
        kernels.reweigh(payments, customer, payments.weight[customer] + 1.0)
        _step(state, payments, search, stream, customer, below)
        count = _list_overpaying(state, payments, search)
    return not count
