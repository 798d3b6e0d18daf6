"""A search for p sites that reach every customer, whatever that costs.

It swaps sites, and customers that stay unreached weigh more and more until some swap serves them
(the row weighting of Gao, Yao, Weise and Li).
"""

from varignon.kernels import Ints, Meter, Stream, Struct, below, kernel, routine


class Links(Struct):
    """For each item, a stretch of `linked` from its `start` to the next one's."""

    start: Ints
    linked: Ints


class Covering(Struct):
    customers_of: Links
    sites_of: Links
    chosen: Ints  # the fixed sites first
    fixed: int
    p: int
    reached: Ints  # for each customer, by how many chosen sites
    site_sum: Ints  # of their numbers, which names the site if there is one
    weight: Ints
    stake: Ints  # the weight that a chosen site alone reaches, or that another would add
    changed: Ints  # the step at which each site last came or went
    unreached: Ints
    slot: Ints  # each customer's position in `unreached`
    count: int  # of the unreached
    step: int
    meter: Meter


@routine
def _raise_stakes(covering: Covering, customer: int, by: int) -> None:
    links = covering.sites_of
    for k in range(links.start[customer], links.start[customer + 1]):
        covering.stake[links.linked[k]] += by
    covering.meter.work += 5 + links.start[customer + 1] - links.start[customer]


@routine
def _switch(covering: Covering, site: int, sign: int) -> None:
    """Choose a site (1) or give it up (-1). Its own stake is the same either way."""
    links, own = covering.customers_of, covering.stake[site]
    for k in range(links.start[site], links.start[site + 1]):
        customer = links.linked[k]
        others = covering.reached[customer] - (sign < 0)
        if others == 1:
            other = covering.site_sum[customer] - site * (sign < 0)
            covering.stake[other] -= sign * covering.weight[customer]
        elif others == 0:
            _raise_stakes(covering, customer, -sign * covering.weight[customer])
            covering.count -= sign
            moved = covering.unreached[covering.count] if sign > 0 else customer
            slot = covering.slot[customer] if sign > 0 else covering.count - 1
            covering.unreached[slot], covering.slot[moved] = moved, slot
        covering.reached[customer] += sign
        covering.site_sum[customer] += sign * site
    covering.stake[site], covering.changed[site] = own, covering.step
    covering.meter.work += 3 * (links.start[site + 1] - links.start[site])


@routine
def _appeal(covering: Covering, site: int, sign: int) -> float:
    """The gain from switching a site. Of equals the oldest wins, and the latest switch stands."""
    age = covering.step - covering.changed[site]
    return float(sign * covering.stake[site] - (1e15 if age <= 1 else 1.0 / age))


@kernel
def cover(covering: Covering, stream: Stream, until: int) -> bool:
    """Go on searching, and say whether everyone is reached."""
    chosen, links = covering.chosen, covering.sites_of
    if not covering.step:
        for position in range(covering.p):
            _switch(covering, chosen[position], 1)
        covering.step = 1
    while covering.count and covering.meter.work < until:
        covering.step += 1
        leaving = covering.fixed
        for position in range(covering.fixed, covering.p):
            if _appeal(covering, chosen[position], -1) > _appeal(covering, chosen[leaving], -1):
                leaving = position
        _switch(covering, chosen[leaving], -1)
        customer = covering.unreached[below(stream, covering.count)]
        entering = links.linked[links.start[customer]]
        for k in range(links.start[customer], links.start[customer + 1]):
            if _appeal(covering, links.linked[k], 1) > _appeal(covering, entering, 1):
                entering = links.linked[k]
        _switch(covering, entering, 1)
        chosen[leaving] = entering
        for k in range(covering.count):
            covering.weight[covering.unreached[k]] += 1
            _raise_stakes(covering, covering.unreached[k], 1)
        covering.meter.work += 50 + 4 * covering.p
    return not covering.count
