"""Successive shortest paths, on the graph of the facilities alone.

An arc from one facility to another stands for the customer that is cheapest to hand over. Tolls
make all arcs non-negative, so Dijkstra's method finds the paths (Ahuja, Magnanti and Orlin 1993).
"""

import math

from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from .pieces import Flow, hand_over, piece_at, renew_step

_FULL = 1e-11  # the share of a capacity within which a load counts as equal to it
# Paths in one solve, for each pair of a customer and a facility. Even where every customer is
# passed along a whole row of facilities, a solve takes fewer than one.
_MOST_PATHS = 4


class Paths(Struct):
    flow: Flow
    is_pushing: bool  # demand goes away from the origin; otherwise it is pulled towards it
    length: Floats  # by facility, like the next three: of the shortest path from the origin
    previous: Ints
    piece: Ints  # that moves on the last arc of that path
    is_final: Ints
    order: Ints  # the facilities whose lengths are final
    size: int
    left: int  # how many more paths this solve may take


def new_paths(flow: Flow) -> Paths:
    previous, piece, is_final, order = ints(4 * flow.width).reshape(4, -1)
    length = floats(flow.width)
    return Paths(
        flow=flow, length=length, previous=previous, piece=piece, is_final=is_final, order=order
    )


@routine(inline=True)
def _excess(flow: Flow, facility: int) -> float:
    """The load above the capacity, which is negative where there is room."""
    excess = float(flow.load[facility] - flow.capacity[facility])
    return excess if abs(excess) > _FULL * flow.capacity[facility] else 0.0


@routine(inline=True)
def _giver_and_taker(paths: Paths, near: int, far: int) -> tuple[int, int]:
    return (near, far) if paths.is_pushing else (far, near)


@routine(inline=True)
def _relax(paths: Paths, near: int, far: int) -> None:
    flow = paths.flow
    giver, taker = _giver_and_taker(paths, near, far)
    arc = flow.step[giver * flow.width + taker] + flow.toll[taker] - flow.toll[giver]
    length = paths.length[near] + max(0.0, arc)
    if length < paths.length[far]:
        paths.length[far], paths.previous[far] = length, near


@routine
def _nearest(paths: Paths, limit: float) -> int:
    """The next facility whose path is final and below a limit, or -1.

    Each further round renews an arc whose mover has left, and no arc needs that twice.
    """
    flow = paths.flow
    while True:
        nearest, least = -1, limit
        for facility in range(flow.places.count):
            if paths.length[facility] < least and not paths.is_final[facility]:
                nearest, least = facility, paths.length[facility]
        flow.state.meter.work += 2 * flow.places.count
        if nearest < 0:
            return -1
        giver, taker = _giver_and_taker(paths, paths.previous[nearest], nearest)
        paths.piece[nearest] = piece_at(flow, flow.mover[giver * flow.width + taker], giver)
        if paths.piece[nearest] >= 0:
            return nearest
        renew_step(flow, giver, taker)
        paths.length[nearest] = math.inf
        for k in range(paths.size):
            _relax(paths, paths.order[k], nearest)


@kernel
def _search(paths: Paths, origin: int) -> int:
    """Change the tolls until a path from the origin is free of cost, and return its end, or -1.

    A push ends at a facility with room. A pull ends at one whose toll has fallen to 0.
    """
    flow, latest, end, shortest = paths.flow, origin, -1, math.inf
    for facility in range(flow.places.count):
        paths.length[facility], paths.is_final[facility] = math.inf, 0
    paths.length[origin], paths.size = 0.0, 0
    while latest >= 0:
        paths.is_final[latest], paths.order[paths.size] = 1, latest
        paths.size += 1
        if paths.is_pushing and _excess(flow, latest) < 0.0:
            end, shortest = latest, paths.length[latest]
            break
        if not paths.is_pushing and paths.length[latest] + flow.toll[latest] < shortest:
            end, shortest = latest, paths.length[latest] + flow.toll[latest]
        for facility in range(flow.places.count):
            if not paths.is_final[facility]:  # Rounding must not lead a final path elsewhere.
                _relax(paths, latest, facility)
        latest = _nearest(paths, shortest)
    if end >= 0:
        for k in range(paths.size):
            facility = paths.order[k]
            change = shortest - paths.length[facility]
            flow.toll[facility] = max(
                0.0, flow.toll[facility] + (change if paths.is_pushing else -change)
            )
    if not paths.is_pushing:
        flow.toll[end] = 0.0
    return end


@routine
def _cut_detours(paths: Paths, origin: int, end: int) -> None:
    """Where a path moves one customer twice, let it go straight, which costs the same.

    Otherwise its piece at a facility on the way limits the amount, and is put back by the very
    path that takes it. If that piece is minute, the same path would be found almost without end.
    """
    flow, far = paths.flow, end
    while far != origin:
        customer, near = flow.customer[paths.piece[far]], paths.previous[far]
        while near != origin:
            if flow.customer[paths.piece[near]] == customer:
                paths.previous[far] = paths.previous[near]
                if paths.is_pushing:
                    paths.piece[far] = paths.piece[near]
            near = paths.previous[near]
        far = paths.previous[far]


@kernel
def _augment(paths: Paths, origin: int) -> bool:
    """Send what fits along a shortest path; say whether there was one."""
    if not paths.left:
        return False
    paths.left -= 1
    flow, end = paths.flow, _search(paths, origin)
    if end < 0 or flow.pieces + paths.size > flow.room:
        return False
    _cut_detours(paths, origin, end)
    amount, facility = abs(_excess(flow, origin)), end
    if paths.is_pushing:
        amount = min(amount, -_excess(flow, end))
    while facility != origin:
        piece = paths.piece[facility]
        amount = min(amount, flow.share[piece] * flow.demand[flow.customer[piece]])
        facility = paths.previous[facility]
    while end != origin:
        _, taker = _giver_and_taker(paths, paths.previous[end], end)
        hand_over(flow, paths.piece[end], taker, amount)
        end = paths.previous[end]
    return True


@routine
def balance(paths: Paths) -> None:
    """Push out every excess that can be, then fill each facility that has a toll or drop that.

    Should the paths run out, the flow is still priced as it is, with any overload that is left.
    """
    flow, count, least = paths.flow, paths.flow.places.count, math.inf
    paths.left = _MOST_PATHS * (flow.state.space.customers + count) * count
    paths.is_pushing = True
    for facility in range(count):
        while _excess(flow, facility) > 0.0 and _augment(paths, facility):
            pass
    paths.is_pushing = False
    for facility in range(count):
        while flow.toll[facility] and _excess(flow, facility) < 0.0 and _augment(paths, facility):
            pass
    # Where all are full, tolls could otherwise creep up together from one solve to the next.
    for facility in range(count):
        least = min(least, flow.toll[facility]) if flow.capacity[facility] else least
    for facility in range(count):
        flow.toll[facility] = max(0.0, flow.toll[facility] - least)
