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


class AllocationModel(Struct):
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


def delivered_prices(model: AllocationModel) -> Floats:
    """What the goods for a unit of demand cost at each facility, by the programme's prices."""
    simplex, count = model.simplex, model.count
    balances = simplex.price[simplex.rows - model.network.goods * count : simplex.rows]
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
def _unit_price(model: AllocationModel, site: int) -> float:
    network, price = model.network, model.tolls[site]
    for good in range(network.goods):
        price += delivery(network, model.source_prices, good, site)[0]
    return float(price)


@routine(inline=True)
def _priced(model: AllocationModel, customer: int, site: int, unit_price: float) -> float:
    network = model.network
    pair = site * network.customers + customer
    cost = network.guides[pair] + unit_price * network.demand[customer]
    for row in range(network.rows):
        amount = network.amounts[row * network.sites * network.customers + pair]
        cost += model.row_prices[row] * amount
    return float(cost)


@kernel
def make_shortlists(model: AllocationModel) -> None:
    """Of the open sites, list those that are cheapest for each customer at the present prices."""
    network, width, costs = model.network, model.width, model.listed_costs
    for k in range(network.customers * width):
        model.shortlists[k], costs[k] = -1, math.inf
    for site in range(network.sites):
        model.is_listed[site] = False
    for facility in range(model.count):
        site = model.sites[facility]
        model.is_listed[site] = True
        unit_price = _unit_price(model, site)
        for customer in range(network.customers):
            cost = _priced(model, customer, site, unit_price)
            k = (customer + 1) * width - 1
            if cost < costs[k]:
                while k > customer * width and cost < costs[k - 1]:
                    costs[k], model.shortlists[k] = costs[k - 1], model.shortlists[k - 1]
                    k -= 1
                costs[k], model.shortlists[k] = cost, site
    model.simplex.meter.work += network.customers * (4 * model.count + 25 * width)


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
def _balance_row(model: AllocationModel, good: int, facility: int) -> int:
    network = model.network
    sources = network.first_source[network.goods]
    return int((1 + good) * model.count + network.rows + sources + facility)


@routine(inline=True)
def _add_pair(model: AllocationModel, customer: int, site: int) -> None:
    network, simplex, facility = model.network, model.simplex, model.facility_at[site]
    pair, demand = site * network.customers + customer, network.demand[customer]
    option = _new_option(simplex, network.guides[pair])
    model.facility[option] = facility
    _new_entry(simplex, option, facility, demand)
    for row in range(network.rows):
        amount = network.amounts[row * network.sites * network.customers + pair]
        _new_entry(simplex, option, model.count + row, amount)
    for good in range(network.goods):
        _new_entry(simplex, option, _balance_row(model, good, facility), demand)


@routine
def _add_customers(model: AllocationModel) -> None:
    network, simplex, width, added = model.network, model.simplex, model.width, 0
    for facility in range(model.count):
        site = model.sites[facility]
        if not model.is_listed[site]:
            model.added[added], model.unit_prices[added] = site, _unit_price(model, site)
            added += 1
    for customer in range(network.customers):
        _new_group(simplex)
        for k in range(customer * width, (customer + 1) * width):
            site = model.shortlists[k]
            if site >= 0 and model.facility_at[site] >= 0:
                _add_pair(model, customer, site)
        dearest = model.listed_costs[(customer + 1) * width - 1]
        for k in range(added):
            if _priced(model, customer, model.added[k], model.unit_prices[k]) < dearest:
                _add_pair(model, customer, model.added[k])
        cost = network.unserved[customer]
        if cost == math.inf and simplex.first[customer] == simplex.first[customer + 1]:
            cost = _STRANDED * network.fine * (1.0 + network.demand[customer])
        if cost < math.inf:
            model.facility[_new_option(simplex, cost)] = UNSERVED


@routine
def _add_slack(model: AllocationModel, row: int, low: float, high: float, reach: float) -> None:
    """The row's sum is from `low` to `high`, or up to `reach` beyond them at a fine."""
    simplex, fine = model.simplex, model.network.fine * reach
    if row < model.count:
        fine *= _LOAD_FINES
    if high - low > 2.0 * model.margin * (abs(low) + abs(high)):
        low, high = low + model.margin * abs(low), high - model.margin * abs(high)
    _new_group(simplex)
    for total, cost in ((high, 0.0), (low, 0.0), (high + reach, fine), (low - reach, fine)):
        _new_entry(simplex, _new_option(simplex, cost), row, -total)


@routine
def _add_supplies(model: AllocationModel) -> None:
    network, simplex = model.network, model.simplex
    first_row, plenty = model.count + network.rows, network.total_demand + 1.0
    for source in range(network.first_source[network.goods]):
        simplex.price[first_row + source] = model.source_prices[source]
        _add_slack(model, first_row + source, -1.0, network.supply[source], plenty)
    for good in range(network.goods):
        for facility in range(model.count):
            site, row = model.sites[facility], _balance_row(model, good, facility)
            simplex.price[row] = delivery(network, model.source_prices, good, site)[0]
            _add_slack(model, row, 0.0, 0.0, plenty)
            _new_group(simplex)
            _new_option(simplex, 0.0)
            for source in range(network.first_source[good], network.first_source[good + 1]):
                cost = network.shipping[source * network.sites + site]
                if cost < math.inf:
                    option = _new_option(simplex, plenty * cost)
                    _new_entry(simplex, option, row, -plenty)
                    _new_entry(simplex, option, first_row + source, plenty)


@kernel
def formulate(model: AllocationModel) -> None:
    """Write the programme of the open sites, and begin it at the present prices."""
    network, simplex, count = model.network, model.simplex, model.count
    for site in range(network.sites):
        model.facility_at[site] = -1
    for facility in range(count):
        model.facility_at[model.sites[facility]] = facility
    simplex.groups, simplex.rows = 0, _balance_row(model, network.goods, 0)
    _add_customers(model)
    for facility in range(count):
        site = model.sites[facility]
        least = network.least[site] or -1.0  # Without a least load, that side never binds.
        simplex.price[facility] = model.tolls[site]
        reach = network.total_demand + abs(least)
        _add_slack(model, facility, min(least, network.most[site]), network.most[site], reach)
    for row in range(network.rows):
        limit = network.limits[row]
        simplex.price[count + row] = model.row_prices[row]
        reach = network.customers + abs(limit) + 1.0  # The customers' amounts are 1 on average.
        _add_slack(model, count + row, -reach, limit, reach)
    _add_supplies(model)
    simplex.meter.work += 6 * simplex.column[simplex.first[simplex.groups]] + network.sites
    begin(simplex)
