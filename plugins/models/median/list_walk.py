"""The walk of `_list_annealing`: fast interchange on fixed lists, with a price for each facility."""

import math

from varignon.kernels import Floats, Ints, Meter, Stream, Struct, kernel, routine, uniform

from .lists import Lists

_LONGEST_REST = 12.0  # sweeps, for which a site that was far too dear is passed over
_TOO_STEEP = 15.0  # temperatures uphill, from which on the chance of acceptance is not worked out
_STIFFENING = 100.0  # in each sweep, while the count is brought to p
_MOST_SETTLING = 20  # sweeps


class ListWalk(Struct):
    """Facilities are known by their sites. The number after the last site stands for none."""

    lists: Lists  # each site's customers
    sites: int
    customers: int
    opening: Floats
    fallback: Floats  # what a customer pays with no facility
    choice_start: Ints  # the same pairs by customer, and each one's by rising cost
    choice_site: Ints
    choice_cost: Floats
    is_open: Ints
    is_fixed: Ints
    count: int  # of the open sites,
    wanted: int  # which should be this
    price: float  # of a facility,
    stiffness: float  # and so much more for each that is one too many
    temperature: float
    first: Ints  # each customer's cheapest facility
    second: Ints
    first_cost: Floats
    second_cost: Floats
    loss: Floats  # what the customers would lose if a facility closed
    rebate: Floats  # scratch: how much less that would be, with the site that is being tried
    rest: Ints  # for how many sweeps each site is passed over
    position: int  # within the sweep
    meter: Meter


@routine(inline=True)
def _book_loss(walk: ListWalk, customer: int, sign: float) -> None:
    difference = walk.second_cost[customer] - walk.first_cost[customer]
    walk.loss[walk.first[customer]] += sign * difference


@routine
def _open(walk: ListWalk, site: int) -> None:
    lists = walk.lists
    walk.is_open[site], walk.loss[site] = True, 0.0
    walk.count += 1
    for k in range(lists.start[site], lists.start[site + 1]):
        customer, cost = lists.customers[k], lists.costs[k]
        if cost < walk.second_cost[customer]:
            _book_loss(walk, customer, -1.0)
            if cost < walk.first_cost[customer]:
                walk.second[customer] = walk.first[customer]
                walk.second_cost[customer] = walk.first_cost[customer]
                walk.first[customer], walk.first_cost[customer] = site, cost
            else:
                walk.second[customer], walk.second_cost[customer] = site, cost
            _book_loss(walk, customer, 1.0)
    walk.meter.work += 20 + 6 * (lists.start[site + 1] - lists.start[site])


@routine
def _close(walk: ListWalk, site: int) -> None:
    lists = walk.lists
    walk.is_open[site] = False
    walk.count -= 1
    for k in range(lists.start[site], lists.start[site + 1]):
        customer = lists.customers[k]
        if site in (walk.first[customer], walk.second[customer]):
            _book_loss(walk, customer, -1.0)
            if site == walk.first[customer]:
                walk.first[customer] = walk.second[customer]
                walk.first_cost[customer] = walk.second_cost[customer]
            _find_second(walk, customer)
            _book_loss(walk, customer, 1.0)
    walk.meter.work += 20 + 25 * (lists.start[site + 1] - lists.start[site])


@routine(inline=True)
def _find_second(walk: ListWalk, customer: int) -> None:
    walk.second[customer], walk.second_cost[customer] = walk.sites, walk.fallback[customer]
    for k in range(walk.choice_start[customer], walk.choice_start[customer + 1]):
        site = walk.choice_site[k]
        if walk.is_open[site] and site != walk.first[customer]:
            walk.second[customer], walk.second_cost[customer] = site, walk.choice_cost[k]
            return


@kernel
def open_all(walk: ListWalk, sites: Ints) -> None:
    """Fill the customers' lists by insertion, and open the first sites."""
    lists, filled = walk.lists, walk.second
    for customer in range(walk.customers):
        filled[customer] = walk.choice_start[customer]
    for site in range(walk.sites):
        for k in range(lists.start[site], lists.start[site + 1]):
            customer, cost = lists.customers[k], lists.costs[k]
            place = filled[customer]
            while place > walk.choice_start[customer] and walk.choice_cost[place - 1] > cost:
                walk.choice_site[place] = walk.choice_site[place - 1]
                walk.choice_cost[place] = walk.choice_cost[place - 1]
                place -= 1
            walk.choice_site[place], walk.choice_cost[place] = site, cost
            filled[customer] += 1
    for customer in range(walk.customers):
        walk.second[customer] = walk.sites
    for k in range(len(sites)):
        _open(walk, sites[k])


@routine(inline=True)
def _price(walk: ListWalk, site: int, surplus: float) -> float:
    """Of a facility on a site, while there are so many beyond p."""
    return float(walk.opening[site] + walk.price + walk.stiffness * surplus)


@routine(inline=True)
def _best_entry(walk: ListWalk, site: int) -> tuple[int, float]:
    """The facility to give up for a site, or -1 for none, and the change in cost."""
    lists, gain = walk.lists, 0.0
    begin, end = lists.start[site], lists.start[site + 1]
    for k in range(begin, end):
        customer, cost = lists.customers[k], lists.costs[k]
        dearer = max(cost, walk.first_cost[customer])
        gain += dearer - cost
        walk.rebate[walk.first[customer]] += max(walk.second_cost[customer] - dearer, 0.0)
    leaving, least = -1, _price(walk, site, walk.count + 0.5 - walk.wanted)
    for k in range(begin, end):
        other = walk.first[lists.customers[k]]
        if walk.rebate[other] > 0.0 and other < walk.sites and not walk.is_fixed[other]:
            swap = walk.opening[site] - walk.opening[other] + walk.loss[other] - walk.rebate[other]
            if swap < least:
                leaving, least = other, swap
        walk.rebate[other] = 0.0
    walk.meter.work += 25 + 6 * (end - begin)
    return leaving, least - gain


@routine(inline=True)
def _accepts(walk: ListWalk, change: float, chance: float) -> bool:
    """By Barker's rule. Metropolis's would take every tie, and a sweep would push them all one way."""
    steepness = change / walk.temperature
    return steepness < _TOO_STEEP and chance * (1.0 + math.exp(steepness)) < 1.0


@routine
def _visit(walk: ListWalk, site: int, stream: Stream) -> None:
    if walk.is_open[site]:
        change = walk.loss[site] - _price(walk, site, walk.count - 0.5 - walk.wanted)
        if _accepts(walk, change, uniform(stream)) and not walk.is_fixed[site]:
            _close(walk, site)
        return
    leaving, change = _best_entry(walk, site)
    chance = uniform(stream)
    if not _accepts(walk, change, chance):
        walk.rest[site] = int(chance * min(_LONGEST_REST, change / walk.temperature))
        return
    _open(walk, site)
    if leaving >= 0:
        _close(walk, leaving)


@kernel
def sweep(walk: ListWalk, stream: Stream, steps: int, until: int) -> int:
    """Visit so many sites in turn, unless the work is done first; return how many are left."""
    while steps and walk.meter.work < until:
        site = walk.position
        if walk.rest[site] > 0:
            walk.rest[site] -= 1
        else:
            _visit(walk, site, stream)
        walk.position = site + 1 if site + 1 < walk.sites else 0
        walk.meter.work += 10
        steps -= 1
    return steps


@kernel
def settle_count(walk: ListWalk, stream: Stream) -> None:
    """Go on, with a surplus or shortage ever dearer, until there are p facilities."""
    growth = _STIFFENING ** (1.0 / walk.sites)
    for step in range(_MOST_SETTLING * walk.sites):
        if walk.count == walk.wanted:
            return
        _visit(walk, (walk.position + step) % walk.sites, stream)
        walk.stiffness *= growth
