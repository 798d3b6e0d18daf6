"""Facilities on the sites of a table, with what every swap would gain kept up to date.

Moving the facility in slot f to site s covers this much more weight:

    gain[s] + kept[f, s] − loss[f],

as in the fast interchange of Resende and Werneck. A move costs a pass over the sites of only those
customers that the old site and the new do not share.
"""

import math

import numpy as np

from varignon.kernels import Floats, Ints, Meter, Struct, floats, ints, kernel, routine

from .table import CoverTable, Links

# Beyond so many slots, several share a row of `kept`, which then only bounds their own from above.
_ROWS = 128


class Cover(Struct):
    customers_of: Links
    sites_of: Links
    weight: Floats  # of each customer
    slots: int
    chosen: Ints  # the site of each slot; one that is not in use has the table's empty site
    covers: Ints  # for each customer, how many slots cover it,
    slot_sum: Ints  # and the sum of their numbers, which names the slot if there is one
    gain: Floats  # for each site, the uncovered weight that it covers
    loss: Floats  # for each slot, the weight that it alone covers; infinite if it is closed
    kept: Floats  # for each slot and site, how much of that loss the site covers
    uncovered: Ints
    missing: int  # how many those are
    position: Ints  # of each customer in `uncovered`
    is_leaving: Ints  # scratch, for each customer
    meter: Meter


def new_cover(table: CoverTable, weights: Floats, sites: Ints) -> Cover:
    """With a slot on each of these sites. The weights are those of the table's customers."""
    count, n = len(table.places), len(table.customers)
    cover = Cover(
        customers_of=table.customers_of,
        sites_of=table.sites_of,
        weight=weights,
        slots=len(sites),
        chosen=ints(len(sites), count),
        covers=ints(n),
        slot_sum=ints(n),
        gain=np.asarray(table.matrix @ weights, float),
        loss=floats(len(sites)),
        kept=floats(min(len(sites), _ROWS) * count),
        uncovered=np.arange(n),
        missing=n,
        position=np.arange(n),
        is_leaving=ints(n),
        meter=Meter(work=4 * table.pairs + len(sites) * 1000),
    )
    # Slots that share a row should be far apart, so they are dealt out in the order of the sites.
    for slot, site in enumerate(np.sort(sites).tolist()):
        relocate(cover, slot, site)
    return cover


def close_slots(cover: Cover, count: int) -> None:
    """Give up for good, one after another, the slots that are missed least."""
    for _ in range(count):
        slot = int(cover.loss.argmin())
        relocate(cover, slot, cover.customers_of.count)
        cover.loss[slot] = math.inf
        cover.meter.work += 2000 + cover.slots // 4


@routine(inline=True)
def row_of(cover: Cover, slot: int) -> int:
    """Where a slot's entries of `kept` begin."""
    return (slot & (_ROWS - 1)) * cover.customers_of.count


@routine
def checked(cover: Cover, slot: int, site: int, estimate: float) -> float:
    """The weight that a swap adds to the cover, given what the formula says."""
    if cover.slots <= _ROWS:
        return estimate
    links, gained = cover.customers_of, -cover.loss[slot]
    for k in range(links.start[site], links.start[site + 1]):
        customer = links.linked[k]
        is_own = (cover.covers[customer] == 1) & (cover.slot_sum[customer] == slot)
        gained += cover.weight[customer] * (is_own | (cover.covers[customer] == 0))
    cover.meter.work += 10 + 2 * (links.start[site + 1] - links.start[site])
    return float(gained)


@routine
def _count(cover: Cover, customer: int, slot: int, sign: int) -> None:
    """Note that a slot now covers a customer (1), or no longer does (-1)."""
    links, weight = cover.sites_of, sign * cover.weight[customer]
    begin, end = links.start[customer], links.start[customer + 1]
    others = cover.covers[customer] - (sign < 0)
    if others == 0:
        row = row_of(cover, slot)
        cover.loss[slot] += weight
        for k in range(begin, end):
            cover.gain[links.linked[k]] -= weight
            cover.kept[row + links.linked[k]] += weight
        cover.missing -= sign
        moved = cover.uncovered[cover.missing] if sign > 0 else customer
        position = cover.position[customer] if sign > 0 else cover.missing - 1
        cover.uncovered[position], cover.position[moved] = moved, position
    elif others == 1:
        other = cover.slot_sum[customer] - slot * (sign < 0)
        row = row_of(cover, other)
        cover.loss[other] -= weight
        for k in range(begin, end):
            cover.kept[row + links.linked[k]] -= weight
    cover.covers[customer] += sign
    cover.slot_sum[customer] += sign * slot
    cover.meter.work += 15 + (end - begin) * (others < 2)


@kernel
def relocate(cover: Cover, slot: int, site: int) -> None:
    """Move a slot to a site."""
    links, old, is_leaving = cover.customers_of, cover.chosen[slot], cover.is_leaving
    for k in range(links.start[old], links.start[old + 1]):
        is_leaving[links.linked[k]] = 1
    for k in range(links.start[site], links.start[site + 1]):
        if not is_leaving[links.linked[k]]:
            _count(cover, links.linked[k], slot, 1)
        is_leaving[links.linked[k]] = 0
    for k in range(links.start[old], links.start[old + 1]):
        if is_leaving[links.linked[k]]:
            _count(cover, links.linked[k], slot, -1)
        is_leaving[links.linked[k]] = 0
    cover.chosen[slot] = site
    cover.meter.work += 20 + 3 * (links.start[site + 1] - links.start[site])
