"""A search for sites that cover every customer, whatever that costs.

Each step makes the best swap that covers a random uncovered customer. Customers that stay uncovered
weigh more and more, until some swap serves them. This is the vertex weighting of Zhang, Lü, Su, Li,
Fang and Ma (2020).
"""

import math

from varignon.kernels import Ints, Stream, Struct, ints, kernel, random_below, routine

from .cover import Cover, checked, relocate, row_of

_PROBES = 4  # sites of the uncovered customer, among whose customers its neighbours are sought
_WINDOW = 128  # slots, among which the one is sought that is missed least
_MOST_RAISED = 8  # weights in a step; with many facilities, most customers are not concerned


class Weighting(Struct):
    cover: Cover
    step: int
    left_at: Ints  # the step at which each site was last given up,
    moved_at: Ints  # at which each slot last moved,
    listed_at: Ints  # and at which it was last among the `movers`
    movers: Ints  # the slots that this step considers
    count: int  # of those


def new_weighting(cover: Cover) -> Weighting:
    return Weighting(
        cover=cover,
        step=2,  # Nothing that dates from step 0 is tabu.
        left_at=ints(cover.customers_of.count + 1),
        moved_at=ints(cover.slots),
        listed_at=ints(cover.slots),
        movers=ints(cover.slots),
    )


@routine(inline=True)
def _consider(search: Weighting, slot: int) -> None:
    """List a slot among the movers, unless it is listed or has just moved."""
    if search.listed_at[slot] != search.step and search.moved_at[slot] < search.step - 1:
        search.listed_at[slot], search.movers[search.count] = search.step, slot
        search.count += 1


@routine
def _list_movers(search: Weighting, customer: int, stream: Stream) -> None:
    """The slots around a customer, and the one that is missed least; not the one that just moved."""
    cover, search.count = search.cover, 0
    sites, customers = cover.sites_of, cover.customers_of
    for _ in range(_PROBES):
        choices = sites.start[customer + 1] - sites.start[customer]
        site = sites.linked[sites.start[customer] + random_below(stream, choices)]
        for k in range(customers.start[site], customers.start[site + 1]):
            if cover.covers[customers.linked[k]] == 1:
                _consider(search, cover.slot_sum[customers.linked[k]])
        cover.meter.work += 20 + 2 * (customers.start[site + 1] - customers.start[site])
    slot, idlest, least = random_below(stream, cover.slots), -1, math.inf
    for _ in range(min(cover.slots, _WINDOW)):
        slot = slot + 1 if slot + 1 < cover.slots else 0
        if cover.loss[slot] < least and search.moved_at[slot] < search.step - 1:
            idlest, least = slot, cover.loss[slot]
    if idlest >= 0:
        _consider(search, idlest)
    cover.meter.work += min(cover.slots, _WINDOW)


@routine
def _best_swap(search: Weighting, customer: int) -> tuple[int, int]:
    """The slot, or -1, and its new site. Of equal swaps, the one that undoes the oldest wins."""
    cover, sites = search.cover, search.cover.sites_of
    best, greatest, oldest = (-1, -1), -math.inf, 0
    for position in range(search.count):
        slot = search.movers[position]
        row, loss = row_of(cover, slot), cover.loss[slot]
        for k in range(sites.start[customer], sites.start[customer + 1]):
            site = sites.linked[k]
            gained = cover.gain[site] + cover.kept[row + site] - loss
            if gained >= greatest and search.left_at[site] < search.step - 1:
                gained = checked(cover, slot, site, gained)
                latest = search.left_at[site] + search.moved_at[slot]
                if gained > greatest or (gained == greatest and latest < oldest):
                    best, greatest, oldest = (slot, site), gained, latest
    cover.meter.work += search.count * (20 + sites.start[customer + 1] - sites.start[customer])
    return best


@routine
def _raise_weights(cover: Cover, stream: Stream) -> None:
    sites, first = cover.sites_of, random_below(stream, cover.missing)
    for position in range(first, first + min(cover.missing, _MOST_RAISED)):
        customer = cover.uncovered[position - cover.missing * (position >= cover.missing)]
        cover.weight[customer] += 1.0
        for k in range(sites.start[customer], sites.start[customer + 1]):
            cover.gain[sites.linked[k]] += 1.0
        cover.meter.work += 10 + sites.start[customer + 1] - sites.start[customer]


@kernel
def seek_cover(search: Weighting, stream: Stream, until: int) -> bool:
    """Go on searching, and say whether everyone is covered."""
    cover = search.cover
    while cover.missing and cover.meter.work < until:
        search.step += 1
        customer, missing = cover.uncovered[random_below(stream, cover.missing)], cover.missing
        _list_movers(search, customer, stream)
        slot, site = _best_swap(search, customer)
        if slot >= 0:
            search.left_at[cover.chosen[slot]] = search.moved_at[slot] = search.step
            relocate(cover, slot, site)
        if cover.missing >= missing:
            _raise_weights(cover, stream)
    return not cover.missing
