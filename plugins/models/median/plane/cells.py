"""The proof: a search of the whole plane, or globe, that leaves no place worth more than a ceiling.

With tangents in the place of distances, each cluster's worth is linear in a cell, so the best of
the four corners bounds the cell. A cell whose bound is too high is halved, and the error falls with
the square of its size. Where a place is truly worth too much, its customers' multipliers are
lowered. That makes no place worth more, so the cells that are done stay so.
"""

import math

from varignon.kernels import Floats, Ints, Struct, floats, ints, kernel, routine

from .peaks import Pricing, climb
from .subsets import choose
from .tangents import Point, Terrain, span, tangent

_DEEPEST = 250  # cells that may be waiting
_CENTRE = 4  # follows the four corners


class Survey(Struct):
    """A depth-first search of cells."""

    terrain: Terrain
    pricing: Pricing  # whose customers' multipliers it lowers
    tolerance: float  # the worth that it lets pass
    ceiling: float  # no place in a finished cell is worth more
    waiting: int
    boxes: Floats  # for each waiting cell: left, right, bottom and top,
    faces: Ints  # its face of the cube,
    counts: Ints  # and how many of `near` might gain in it
    near: Ints  # customers
    gains: Floats  # for each of those, at the four corners and the centre of the present cell
    steps: Floats
    sums: Floats  # at those five: all that could be gained, were there no cuts to pay for


def new_survey(terrain: Terrain, pricing: Pricing, customers: Ints, tolerance: float) -> Survey:
    roots, boxes = len(terrain.roots) // 4, floats(4 * _DEEPEST)
    boxes[: 4 * roots] = terrain.roots
    faces = ints(_DEEPEST)
    faces[:roots] = range(roots)
    return Survey(
        terrain=terrain,
        pricing=pricing,
        tolerance=tolerance,
        waiting=roots,
        boxes=boxes,
        faces=faces,
        counts=ints(_DEEPEST, len(customers)),
        near=customers.copy(),
        gains=floats(5 * len(customers)),
        steps=floats(12),
        sums=floats(5),
    )


@routine
def _weigh(survey: Survey, centre: Point, count: int) -> tuple[int, float]:
    """Bring those who might gain in a cell to the front of `near`, and write their gains.

    Return their number, and all that they would gain if each had a facility at its best place.
    """
    terrain, pricing, near, steps = survey.terrain, survey.pricing, survey.near, survey.steps
    gains, sums, kept, utmost = survey.gains, survey.sums, 0, 0.0
    for point in range(5):
        sums[point] = 0.0
    for k in range(count):
        customer, height, sx, sy, sz = near[k], 0.0, 0.0, 0.0, 0.0
        for end in range(terrain.legs * customer, terrain.legs * (customer + 1)):
            leg = tangent(terrain, end, centre)
            height, sx, sy, sz = height + leg[0], sx + leg[1], sy + leg[2], sz + leg[3]
        rate, multiplier = pricing.state.tariff.rate[customer], pricing.rows.multiplier[customer]
        bonus, most = pricing.subset.bonus[customer], -math.inf
        for corner in range(4):
            rise = sx * steps[3 * corner] + sy * steps[3 * corner + 1] + sz * steps[3 * corner + 2]
            gain = gains[5 * kept + corner] = multiplier - rate * (height + rise)
            most = max(most, gain)
        most = min(most, multiplier - rate * terrain.shortest[customer]) + bonus
        if most > 0.0:
            gains[5 * kept + _CENTRE] = multiplier - rate * height
            for point in range(5):
                sums[point] += max(0.0, gains[5 * kept + point] + bonus)
            near[k], near[kept] = near[kept], customer
            kept, utmost = kept + 1, utmost + most
    pricing.state.meter.work += 60 + count * (8 + 2 * pricing.state.space.effort)
    return kept, utmost


@routine
def _value_at(survey: Survey, point: int, count: int, floor: float) -> float:
    """A bound on the best cluster's value at a corner or the centre; it is loose below `floor`."""
    rows, subset = survey.pricing.rows, survey.pricing.subset
    if survey.sums[point] <= floor or rows.count == rows.customers + 1:
        return float(survey.sums[point])
    for k in range(count):
        subset.offered[k] = survey.near[k]
        subset.gain[survey.near[k]] = survey.gains[5 * k + point]
    return choose(rows, subset, count, floor)


@routine
def _flatten(survey: Survey, centre: Point, excess: float) -> bool:
    """Climb from a place that is worth too much, and take the peak's worth from its customers."""
    rows, subset = survey.pricing.rows, survey.pricing.subset
    worth = max(excess, climb(survey.pricing, (centre[0], centre[1], centre[2], -1), True))
    total = 0.0
    for k in range(subset.size):
        total += max(subset.gain[subset.chosen[k]], 1e-9 * worth)
    for k in range(subset.size):
        share = max(subset.gain[subset.chosen[k]], 1e-9 * worth) / total
        rows.multiplier[subset.chosen[k]] -= share * worth
    return subset.size > 0


@routine
def _where_to_cut(survey: Survey, cell: int, count: int) -> tuple[int, float]:
    """An axis, and a coordinate on it: the middle of the longer side, or the crease nearest to it.

    A tangent's error across a crease falls only with the cell's size, and not with its square.
    """
    terrain, boxes, at = survey.terrain, survey.boxes, 4 * cell
    longer = int(boxes[at + 3] - boxes[at + 2] > boxes[at + 1] - boxes[at])
    middle = 0.5 * (boxes[at + 2 * longer] + boxes[at + 2 * longer + 1])
    if not terrain.is_creased:
        return longer, middle
    for axis in (longer, 1 - longer):
        best = math.inf
        low, high = boxes[at + 2 * axis], boxes[at + 2 * axis + 1]
        for k in range(count):
            for end in range(terrain.legs * survey.near[k], terrain.legs * (survey.near[k] + 1)):
                crease = terrain.ends[3 * end + axis]
                is_nearer = abs(2 * crease - low - high) < abs(2 * best - low - high)
                if low < crease < high and is_nearer:
                    best = crease
        if best < math.inf:
            return axis, best
    return longer, middle


@routine
def _halve(survey: Survey, cell: int, count: int) -> bool:
    """Replace the last waiting cell by its two parts, unless it is too small for that."""
    boxes, at = survey.boxes, 4 * cell
    axis, middle = _where_to_cut(survey, cell, count)
    if cell + 1 == _DEEPEST or not boxes[at + 2 * axis] < middle < boxes[at + 2 * axis + 1]:
        return False
    for side in range(4):
        boxes[at + 4 + side] = boxes[at + side]
    boxes[at + 2 * axis + 1] = boxes[at + 4 + 2 * axis] = middle
    survey.faces[cell + 1] = survey.faces[cell]
    survey.counts[cell] = survey.counts[cell + 1] = count
    survey.waiting += 1
    return True


@kernel
def search_cells(survey: Survey, until: int) -> bool:
    """Go on with the search; say whether it is complete."""
    pricing, boxes = survey.pricing, survey.boxes
    price = pricing.opening - pricing.rows.multiplier[pricing.rows.customers]
    allowed, suspect = price + survey.tolerance, price + 0.5 * survey.tolerance
    while survey.waiting and pricing.state.meter.work < until:
        cell = survey.waiting - 1
        box = boxes[4 * cell], boxes[4 * cell + 1], boxes[4 * cell + 2], boxes[4 * cell + 3]
        centre = span(survey.terrain, survey.faces[cell], box, survey.steps)
        count, value = _weigh(survey, centre, survey.counts[cell])
        corner = 0 if value > allowed else 4
        while corner < 4 and _value_at(survey, corner, count, allowed) <= allowed:
            corner += 1
        if corner < 4:
            at_centre = _value_at(survey, _CENTRE, count, suspect)
            if at_centre > suspect and _flatten(survey, centre, at_centre - price):
                continue
            if _halve(survey, cell, count):
                continue
        survey.ceiling = max(survey.ceiling, value - price if corner < 4 else survey.tolerance)
        survey.waiting -= 1
    return not survey.waiting
