"""Annealing a cover, so that it covers the most weight.

A step takes a facility and a customer, and draws how much weight may be lost: −T ln u, for a uniform
u. The facility then goes to any of the customer's sites at which it loses less. That is slice
sampling (Neal, 2003), and looks at a site in a nanosecond or two.
"""

import math

from varignon import Run
from varignon.kernels import Ints, Stream, Struct, ints, kernel, random_below, routine, uniform

from ...tools.cooling import draw_allowance
from .cover import Cover, checked, relocate, row_of

_JUMPS = 0.2  # the share of steps that take an uncovered customer, not one of the facility's own
_CONTESTANTS = 4  # of so many facilities, the one that is missed least jumps
_STEPS = 50  # at one temperature


class _Cooling(Struct):
    hot: float
    cold: float
    length: float  # in work
    done: int
    allowed: Ints  # scratch: the sites that a step may go to


def anneal(cover: Cover, hot: float, cold: float, work: float, run: Run) -> None:
    """Cool geometrically between two temperatures, which are weights, in so much work."""
    cooling = _Cooling(hot=hot, cold=cold, length=work, allowed=ints(cover.customers_of.count + 1))
    run.complete(cover.meter, _cool, cover, cooling, run.stream)


@routine
def _draw(cover: Cover, stream: Stream) -> tuple[int, int]:
    """A slot, and the customer that it must cover after the step."""
    slot, links = random_below(stream, cover.slots), cover.customers_of
    begin, end = links.start[cover.chosen[slot]], links.start[cover.chosen[slot] + 1]
    if begin < end and uniform(stream) >= _JUMPS:
        return slot, links.linked[begin + random_below(stream, end - begin)]
    for _ in range(_CONTESTANTS - 1):
        other = random_below(stream, cover.slots)
        slot = other if cover.loss[other] < cover.loss[slot] else slot
    return slot, cover.uncovered[random_below(stream, cover.missing)]


@routine
def _step(cover: Cover, allowed: Ints, temperature: float, stream: Stream) -> None:
    slot, customer = _draw(cover, stream)
    links, row, count = cover.sites_of, row_of(cover, slot), 0
    least = -draw_allowance(stream, temperature)
    needed = cover.loss[slot] + least
    for k in range(links.start[customer], links.start[customer + 1]):
        site = allowed[count] = links.linked[k]
        count += cover.gain[site] + cover.kept[row + site] >= needed
    cover.meter.work += 50 + links.start[customer + 1] - links.start[customer]
    if count:
        site = allowed[random_below(stream, count)]
        if site != cover.chosen[slot] and checked(cover, slot, site, least) >= least:
            relocate(cover, slot, site)


@kernel
def _cool(cover: Cover, cooling: _Cooling, stream: Stream, until: int) -> bool:
    while cover.missing and cooling.done < cooling.length:
        before = cover.meter.work
        if before >= until:
            return False
        fall = math.log(cooling.cold / cooling.hot) * cooling.done / cooling.length
        temperature = cooling.hot * math.exp(fall)
        for _ in range(_STEPS):
            if cover.missing:
                _step(cover, cooling.allowed, temperature, stream)
        cooling.done += cover.meter.work - before
    return True
