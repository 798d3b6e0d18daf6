"""The linear programme of serving the customers from given sites, as `simplex.py` takes it.

The rows are the facilities' loads, the network's rows, the sources, and for each good and facility
the balance of what is served and what is shipped. The groups are the customers, each facility's
choice of a source for each good, and each row's slack. A row may be off at the network's fine, so
there always is a solution.
"""

import math

import numpy as np

from varignon.kernels import Floats, Ints, Struct, kernel, routine

from .network import Network
from .simplex import Simplex, begin

UNSERVED = -1
_LOAD_FINES = 2.0  # for a load, so that a row which cannot hold is not blamed on the capacities
_STRANDED = 10.0  # fines, for each unit of a customer that has no facility and must have one


class Posing(Struct):
    """Each customer chooses among a shortlist of the facilities, and any that were added since."""

    network: Network
    simplex: Simplex
    count: int
    sites: Ints  # those that are open
    facility_at: Ints  # for each site, its position among them, or -1
    is_listed: Ints  # whether a site was open when the shortlists were made
    width: int
    shortlists: Ints  # so many sites for each customer, the cheapest first, and then -1
    listed_costs: Floats  # with the prices
    tolls: Floats  # the prices: of a unit of each site's load,
    row_prices: Floats  # of the network's rows,
    source_prices: Floats  # and of a unit from each source
    margin: float  # the share by which limits are tightened
    facility: Ints  # of each of the customers' options
    added: Ints  # scratch: the open sites that are not listed,
    unit_prices: Floats  # and what a unit of demand pays at each


def delivered_prices(posing: Posing) -> Floats:
    """What the goods for a unit of demand cost at each facility, by the programme's prices."""
    simplex, count = posing.simplex, posing.count
    balances = simplex.price[simplex.rows - posing.network.goods * count : simplex.rows]
    return np.asarray(balances.reshape(-1, count).sum(axis=0))


@routine
def delivery(network: Network, prices: Floats, good: int, site: int) -> tuple[float, int]:
    """The least that a unit costs at a site, with these prices of the sources; and its source or -1."""
    least, cheapest = network.fine, -1
    for source in range(network.first_source[good], network.first_source[good + 1]):
        price = network.shipping[source * network.sites + site] + prices[source]
        if price < least:
            least, cheapest = price, source
    return least, cheapest


@routine
def _unit_price(posing: Posing, site: int) -> float:
    network, price = posing.network, posing.tolls[site]
    for good in range(network.goods):
        price += delivery(network, posing.source_prices, good, site)[0]
    return float(price)


@routine(inline=True)
def _priced(posing: Posing, customer: int, site: int, unit_price: float) -> float:
    network = posing.network
    pair = site * network.customers + customer
    cost = network.guides[pair] + unit_price * network.demand[customer]
    for row in range(network.rows):
        amount = network.amounts[row * network.sites * network.customers + pair]
        cost += posing.row_prices[row] * amount
    return float(cost)


@kernel
def make_shortlists(posing: Posing) -> None:
    """Of the open sites, list those that are cheapest for each customer at the present prices."""
    network, width, costs = posing.network, posing.width, posing.listed_costs
    for k in range(network.customers * width):
        posing.shortlists[k], costs[k] = -1, math.inf
    for site in range(network.sites):
        posing.is_listed[site] = False
    for facility in range(posing.count):
        site = posing.sites[facility]
        posing.is_listed[site], unit_price = True, _unit_price(posing, site)
        for customer in range(network.customers):
            cost, k = _priced(posing, customer, site, unit_price), (customer + 1) * width - 1
            if cost < costs[k]:
                while k > customer * width and cost < costs[k - 1]:
                    costs[k], posing.shortlists[k] = costs[k - 1], posing.shortlists[k - 1]
                    k -= 1
                costs[k], posing.shortlists[k] = cost, site
    posing.simplex.meter.work += network.customers * (4 * posing.count + 25 * width)


@routine(inline=True)
def _new_group(simplex: Simplex) -> None:
    simplex.groups += 1
    simplex.first[simplex.groups] = simplex.first[simplex.groups - 1]


@routine(inline=True)
def _new_option(simplex: Simplex, cost: float) -> int:
    option = simplex.first[simplex.groups]
    simplex.first[simplex.groups] = option + 1
    simplex.group[option], simplex.cost[option] = simplex.groups - 1, cost
    simplex.column[option + 1] = simplex.column[option]
    return int(option)


@routine(inline=True)
def _new_entry(simplex: Simplex, option: int, row: int, amount: float) -> None:
    k = simplex.column[option + 1]
    simplex.row[k], simplex.amount[k] = row, amount
    simplex.column[option + 1] = k + (amount != 0.0)


@routine(inline=True)
def _balance_row(posing: Posing, good: int, facility: int) -> int:
    network = posing.network
    return int(
        (1 + good) * posing.count + network.rows + network.first_source[network.goods] + facility
    )


@routine(inline=True)
def _add_pair(posing: Posing, customer: int, site: int) -> None:
    network, simplex, facility = posing.network, posing.simplex, posing.facility_at[site]
    pair, demand = site * network.customers + customer, network.demand[customer]
    option = _new_option(simplex, network.guides[pair])
    posing.facility[option] = facility
    _new_entry(simplex, option, facility, demand)
    for row in range(network.rows):
        amount = network.amounts[row * network.sites * network.customers + pair]
        _new_entry(simplex, option, posing.count + row, amount)
    for good in range(network.goods):
        _new_entry(simplex, option, _balance_row(posing, good, facility), demand)


@routine
def _add_customers(posing: Posing) -> None:
    network, simplex, width, added = posing.network, posing.simplex, posing.width, 0
    for facility in range(posing.count):
        site = posing.sites[facility]
        if not posing.is_listed[site]:
            posing.added[added], posing.unit_prices[added] = site, _unit_price(posing, site)
            added += 1
    for customer in range(network.customers):
        _new_group(simplex)
        for k in range(customer * width, (customer + 1) * width):
            site = posing.shortlists[k]
            if site >= 0 and posing.facility_at[site] >= 0:
                _add_pair(posing, customer, site)
        dearest = posing.listed_costs[(customer + 1) * width - 1]
        for k in range(added):
            if _priced(posing, customer, posing.added[k], posing.unit_prices[k]) < dearest:
                _add_pair(posing, customer, posing.added[k])
        cost = network.unserved[customer]
        if cost == math.inf and simplex.first[customer] == simplex.first[customer + 1]:
            cost = _STRANDED * network.fine * (1.0 + network.demand[customer])
        if cost < math.inf:
            posing.facility[_new_option(simplex, cost)] = UNSERVED


@routine
def _add_slack(posing: Posing, row: int, low: float, high: float, reach: float) -> None:
    """The row's sum is from `low` to `high`, or up to `reach` beyond them at a fine."""
    simplex, fine = posing.simplex, posing.network.fine * reach
    if row < posing.count:
        fine *= _LOAD_FINES
    if high - low > 2.0 * posing.margin * (abs(low) + abs(high)):
        low, high = low + posing.margin * abs(low), high - posing.margin * abs(high)
    _new_group(simplex)
    for total, cost in ((high, 0.0), (low, 0.0), (high + reach, fine), (low - reach, fine)):
        _new_entry(simplex, _new_option(simplex, cost), row, -total)


@routine
def _add_supplies(posing: Posing) -> None:
    network, simplex = posing.network, posing.simplex
    first_row, plenty = posing.count + network.rows, network.total_demand + 1.0
    for source in range(network.first_source[network.goods]):
        simplex.price[first_row + source] = posing.source_prices[source]
        _add_slack(posing, first_row + source, -1.0, network.supply[source], plenty)
    for good in range(network.goods):
        for facility in range(posing.count):
            site, row = posing.sites[facility], _balance_row(posing, good, facility)
            simplex.price[row] = delivery(network, posing.source_prices, good, site)[0]
            _add_slack(posing, row, 0.0, 0.0, plenty)
            _new_group(simplex)
            _new_option(simplex, 0.0)
            for source in range(network.first_source[good], network.first_source[good + 1]):
                cost = network.shipping[source * network.sites + site]
                if cost < math.inf:
                    option = _new_option(simplex, plenty * cost)
                    _new_entry(simplex, option, row, -plenty)
                    _new_entry(simplex, option, first_row + source, plenty)


@kernel
def pose(posing: Posing) -> None:
    """Write the programme of the open sites, and begin it at the present prices."""
    network, simplex, count = posing.network, posing.simplex, posing.count
    for site in range(network.sites):
        posing.facility_at[site] = -1
    for facility in range(count):
        posing.facility_at[posing.sites[facility]] = facility
    simplex.groups, simplex.rows = 0, _balance_row(posing, network.goods, 0)
    _add_customers(posing)
    for facility in range(count):
        site = posing.sites[facility]
        least = network.least[site] or -1.0
        simplex.price[facility] = posing.tolls[site]
        reach = network.total_demand + abs(least)
        _add_slack(posing, facility, min(least, network.most[site]), network.most[site], reach)
    for row in range(network.rows):
        limit, simplex.price[count + row] = network.limits[row], posing.row_prices[row]
        reach = network.customers + abs(limit) + 1.0  # The customers' amounts are 1 on average.
        _add_slack(posing, count + row, -reach, limit, reach)
    _add_supplies(posing)
    simplex.meter.work += 6 * simplex.column[simplex.first[simplex.groups]] + network.sites
    begin(simplex)
