"""Leaving out of a table what makes no difference to the best cover."""

import numpy as np

from varignon import Run
from varignon.kernels import Ints, Meter, Struct, ints, kernel, routine

from ...tools.pacing import complete_unless_over
from .table import CoverTable, Links

_SHRINKING = 0.8  # a pass that leaves more than this share of the pairs is the last
_STRIDE = 7  # neighbours in a list are alike, so a difference shows sooner in strides


def without_lesser_sites(table: CoverTable, run: Run) -> CoverTable:
    """Without each site whose customers another site covers too."""
    kept = _survivors(table.customers_of, len(table.customers), run, keeps_greater=True)
    # In the order of their first customers, sites that are neighbours are close in memory too.
    first = table.customers_of.linked[table.customers_of.start[kept]]
    return table.on_sites(kept[np.argsort(first, kind="stable")], run)


def reduced(table: CoverTable, run: Run) -> CoverTable:
    """Also without each customer that is covered whenever another one is."""
    while table.pairs and not run.is_over:
        before = table.pairs
        kept = _survivors(table.sites_of, len(table.places), run, keeps_greater=False)
        table = without_lesser_sites(table.for_customers(kept, run), run)
        if table.pairs > _SHRINKING * before:
            break
    return table


class _Nesting(Struct):
    """Each set is filed under its rarest member, where every set that contains it will look."""

    sets: Links
    keeps_greater: bool
    is_dropped: Ints
    frequency: Ints  # of each member
    first: Ints  # the first set that is filed under each member, or -1
    following: Ints  # and the next after each set
    holder: Ints  # for each member, the latest set that was found to have it
    done: int
    meter: Meter


def _survivors(sets: Links, members: int, run: Run, *, keeps_greater: bool) -> Ints:
    """The sets that remain if, of each two that are nested, only one is kept."""
    nesting = _Nesting(
        sets=sets,
        keeps_greater=keeps_greater,
        is_dropped=(np.diff(sets.start[:-1]) == 0).astype(np.int64),
        frequency=np.bincount(sets.linked, minlength=members),
        first=ints(members, -1),
        following=ints(sets.count),
        holder=ints(members, -1),
        meter=Meter(),
    )
    complete_unless_over(run, nesting.meter, _drop_nested, nesting)
    return np.flatnonzero(nesting.is_dropped == 0)


@routine
def _file_sets(nesting: _Nesting) -> None:
    sets = nesting.sets
    for item in range(sets.count):
        rarest, least = -1, sets.count + 1
        for k in range(sets.start[item], sets.start[item + 1]):
            if nesting.frequency[sets.linked[k]] < least:
                rarest, least = sets.linked[k], nesting.frequency[sets.linked[k]]
        if rarest >= 0:
            nesting.following[item], nesting.first[rarest] = nesting.first[rarest], item
    nesting.meter.work += 5 * sets.start[sets.count]


@routine(inline=True)
def _is_within(nesting: _Nesting, lesser: int, greater: int) -> bool:
    """Whether one set lies within another, whose members `holder` has just marked."""
    sets = nesting.sets
    begin, end = sets.start[lesser], sets.start[lesser + 1]
    if end - begin > sets.start[greater + 1] - sets.start[greater]:
        return False
    for offset in range(_STRIDE):
        k = end - 1 - offset
        while k >= begin:
            nesting.meter.work += 2
            if nesting.holder[sets.linked[k]] != greater:
                return False
            k -= _STRIDE
    return True


@routine
def _compare(nesting: _Nesting, item: int) -> None:
    """Drop the sets that this one contains, or itself if it contains any."""
    sets = nesting.sets
    for k in range(sets.start[item], sets.start[item + 1]):
        nesting.holder[sets.linked[k]] = item
    for k in range(sets.start[item], sets.start[item + 1]):
        member, before = sets.linked[k], -1
        other = nesting.first[member]
        while other >= 0:
            nesting.meter.work += 8
            if not nesting.is_dropped[other]:
                before = other
                if other != item and _is_within(nesting, other, item):
                    nesting.is_dropped[other if nesting.keeps_greater else item] = 1
                    if not nesting.keeps_greater:
                        return
            elif before < 0:  # Unfile it, so that nobody looks at it again.
                nesting.first[member] = nesting.following[other]
            else:
                nesting.following[before] = nesting.following[other]
            other = nesting.following[other]


@kernel
def _drop_nested(nesting: _Nesting, until: int) -> bool:
    if not nesting.done:
        _file_sets(nesting)
    while nesting.done < nesting.sets.count:
        if not nesting.is_dropped[nesting.done]:
            _compare(nesting, nesting.done)
        nesting.done += 1
        if nesting.meter.work >= until:
            return False
    return True
