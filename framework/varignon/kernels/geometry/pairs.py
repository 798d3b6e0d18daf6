"""The reachable pairs of a sparse matrix."""

import math

from ..runtime import Floats, Ints, Struct, floats, ints, routine


class Pairs(Struct, frozen=True):
    """For each item of one side, a stretch of `partners` and `costs`, up to the next one's `start`."""

    start: Ints
    partners: Ints  # rising within each stretch
    costs: Floats


NO_PAIRS = Pairs(start=ints(0), partners=ints(0), costs=floats(0))


@routine
def cost_of_pair(pairs: Pairs, item: int, partner: int) -> float:
    """By bisection. It is infinite if the pair is not listed."""
    first, size = pairs.start[item], pairs.start[item + 1] - pairs.start[item]
    while size > 1:
        half = size >> 1
        first += half if pairs.partners[first + half] <= partner else 0
        size -= half
    return float(pairs.costs[first]) if size and pairs.partners[first] == partner else math.inf
