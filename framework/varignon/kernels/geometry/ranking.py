"""The two nearest facilities for a batch of customers."""

import math

from ..basics.meter import Meter
from ..runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from ..runtime.vectors import LANES, boxes_within, nearest_two, unpack
from .catchment import STACK
from .facilities import Cells, Places
from .space import SPARSE, Space, distance, radial_distance, reach
from .tree import squared_diagonal

_FEW = 12  # facilities that are cheaper to try than to sift
_WIDENING = 6.0  # of the squared radius, from one search to the next


class Ranking(Struct):
    """A batch of customers and, position by position, their two nearest facilities."""

    customers: Ints
    first: Ints
    first_distance: Floats
    second: Ints
    second_distance: Floats
    x: Floats  # the customers' anchors
    y: Floats
    z: Floats
    box: Floats  # around the batch: least x, y, z, then greatest
    near: Ints  # the facilities around the box
    near_place: Floats
    space: Space
    places: Places
    cells: Cells
    meter: Meter
    stack: Ints


def new_ranking(space: Space, places: Places, cells: Cells, meter: Meter) -> Ranking:
    size, room = space.customers + LANES, len(places.site)
    return Ranking(
        customers=ints(size),
        first=ints(size),
        first_distance=floats(size),
        second=ints(size),
        second_distance=floats(size),
        x=floats(size),
        y=floats(size),
        z=floats(size),
        box=floats(6),
        near=ints(room + LANES),
        near_place=floats(3 * room),
        space=space,
        places=places,
        cells=cells,
        meter=meter,
        stack=ints(STACK),
    )


@routine
def _enclose(space: Space, ranking: Ranking, size: int) -> float:
    """Put a box around the batch and return its squared diagonal."""
    low_x = low_y = low_z = math.inf
    high_x = high_y = high_z = -math.inf
    for k in range(size):
        customer = ranking.customers[k]
        x, y, z = space.x[customer], space.y[customer], space.z[customer]
        low_x, low_y, low_z = min(low_x, x), min(low_y, y), min(low_z, z)
        high_x, high_y, high_z = max(high_x, x), max(high_y, y), max(high_z, z)
        ranking.x[k], ranking.y[k], ranking.z[k] = x, y, z
    box = ranking.box
    box[0], box[1], box[2], box[3], box[4], box[5] = low_x, low_y, low_z, high_x, high_y, high_z
    return (high_x - low_x) ** 2 + (high_y - low_y) ** 2 + (high_z - low_z) ** 2


@routine
def _collect(ranking: Ranking, radius: float) -> int:
    """List the facilities within a squared radius of the box."""
    tree, places, cells = ranking.space.tree, ranking.places, ranking.cells
    box, stack, near = ranking.box, ranking.stack, ranking.near
    margin = math.sqrt(radius)
    stack[0], height, found, work = 1, 1, 0, 30
    if not cells.levels:
        low, high, height = (box[0], box[1], box[2]), (box[3], box[4], box[5]), 0
        for start in range(0, places.count, LANES):
            mask = boxes_within(start, low, high, (places.x, places.y, places.z), radius)
            found = unpack(mask & ((1 << min(LANES, places.count - start)) - 1), start, near, found)
            work += 10
    while height:
        height -= 1
        node = stack[height]
        if node >> cells.levels:
            facility = cells.filed.first[node]
            while facility >= 0:
                x, y, z = places.x[facility], places.y[facility], places.z[facility]
                dx = x - min(max(x, box[0]), box[3])
                dy = y - min(max(y, box[1]), box[4])
                dz = z - min(max(z, box[2]), box[5])
                near[found] = facility
                found += dx * dx + dy * dy + dz * dz <= radius
                facility = cells.filed.following[facility]
                work += 5
        else:
            stack[height] = 2 * node
            height += box[tree.axis[node]] - margin <= tree.split[node]
            stack[height] = 2 * node + 1
            height += box[tree.axis[node] + 3] + margin >= tree.split[node]
    place = ranking.near_place
    for j in range(found):
        facility = near[j]
        place[3 * j], place[3 * j + 1] = places.x[facility], places.y[facility]
        place[3 * j + 2] = places.z[facility]
    ranking.meter.work += work
    return found


@routine
def _compare_generally(space: Space, ranking: Ranking, size: int, found: int) -> None:
    """As `nearest_two`, with distances in place of squares. A matrix is read along its rows."""
    first, least, point = ranking.first, ranking.first_distance, ranking.near_place
    second, runner_up = ranking.second, ranking.second_distance
    for k in range(size):
        first[k], least[k], second[k], runner_up[k] = -1, math.inf, -1, math.inf
    for j in range(found):
        place = point[3 * j], point[3 * j + 1], point[3 * j + 2], -1
        for k in range(size):
            away = distance(space, ranking.customers[k], place)
            if away < least[k]:
                first[k], least[k], second[k], runner_up[k] = j, away, first[k], least[k]
            elif away < runner_up[k]:
                second[k], runner_up[k] = j, away


@routine(inline=True)
def _compare(space: Space, ranking: Ranking, size: int, found: int, both: bool) -> float:
    """Rank the listed facilities; return the squared radius within which a better one could lie."""
    keys, needed = ranking.second_distance if both else ranking.first_distance, 0.0
    if space.radial:
        outputs = ranking.first, ranking.first_distance, ranking.second, ranking.second_distance
        for start in range(0, size, LANES):
            nearest_two(
                start, (ranking.x, ranking.y, ranking.z), ranking.near_place, found, outputs
            )
    else:
        _compare_generally(space, ranking, size, found)
    for k in range(size):
        needed = max(
            needed, keys[k] if space.radial else reach(space, ranking.customers[k], keys[k])
        )
    return needed


@routine(inline=True)
def _spell_out(space: Space, ranking: Ranking, k: int, both: bool) -> None:
    """Turn a customer's positions in `near` into facilities, and its keys into distances."""
    customer, first, second = ranking.customers[k], ranking.first[k], ranking.second[k]
    least, runner_up = ranking.first_distance[k], ranking.second_distance[k]
    if first < 0:
        least = space.far
    else:
        ranking.first[k] = ranking.near[first]
        least = radial_distance(space, customer, least) if space.radial else least
    if second < 0 or not both:
        ranking.second[k], runner_up = -1, max(space.far, least)
    else:
        ranking.second[k] = ranking.near[second]
        runner_up = radial_distance(space, customer, runner_up) if space.radial else runner_up
    ranking.first_distance[k], ranking.second_distance[k] = least, runner_up


@routine
def _rank_by_pairs(ranking: Ranking, size: int, both: bool) -> None:
    """Look for facilities on the sites that reach each customer. Any others are all `far`."""
    space, filed, count = ranking.space, ranking.cells.filed, ranking.places.count
    pairs = space.by_customer
    for k in range(size):
        first, least, second, runner_up = -1, space.far, -1, space.far
        begin, end = pairs.start[ranking.customers[k]], pairs.start[ranking.customers[k] + 1]
        for entry in range(begin, end):
            facility = filed.first[pairs.partners[entry]]
            while facility >= 0:
                away = pairs.costs[entry]
                if away < least:
                    first, least, second, runner_up = facility, away, first, least
                elif away < runner_up:
                    second, runner_up = facility, away
                facility = filed.following[facility]
        ranking.first[k], ranking.first_distance[k] = max(first, min(0, count - 1)), least
        ranking.second[k] = second if both else -1
        ranking.second_distance[k] = runner_up if both else space.far
        ranking.meter.work += 50 + 2 * (end - begin)


@kernel
def rank(ranking: Ranking, size: int, both: bool, hint: float) -> None:
    """Find the nearest facility, or the two nearest, for the first `size` of the batch.

    The search starts within a squared radius of at most `hint`, and widens until it is exact.
    Where there are too few facilities, the missing ones are -1, at the distance `space.far`.
    """
    space, places, tree = ranking.space, ranking.places, ranking.space.tree
    if space.metric == SPARSE:
        _rank_by_pairs(ranking, size, both)
        return
    # Any first radius gives the same answer. About the size of the batch, or of a leaf, is quickest.
    leaf = squared_diagonal(tree, tree.leaf[ranking.customers[0]])
    radius = min(hint, max(0.5 * _enclose(space, ranking, size), 0.25 * leaf))
    if places.count <= _FEW or space.scale == math.inf:
        radius = math.inf
    while True:
        found = _collect(ranking, radius)
        needed = _compare(space, ranking, size, found, both)
        ranking.meter.work += size * (10 + found * (1 if space.radial else space.effort))
        if needed <= radius or found == places.count or radius == math.inf:
            break
        wider = min(needed, max(_WIDENING * radius, 1e-9 * squared_diagonal(tree, 1)))
        # Whatever the costs are, even if they are no numbers, the radius grows until it is infinite.
        radius = wider if wider > radius else math.inf
    for k in range(size):
        _spell_out(space, ranking, k, both)


@routine
def batch_level(space: Space, count: int) -> int:
    """The level of the tree whose nodes make good batches: about half a cluster each."""
    level = 0
    while level < space.tree.depth and 1 << level < 2 * count:
        level += 1
    return level


@routine
def rank_node(ranking: Ranking, node: int, both: bool) -> int:
    """Rank all the customers below a node of the tree, and return their number."""
    tree = ranking.space.tree
    begin, size = tree.begin[node], tree.end[node] - tree.begin[node]
    for k in range(size):
        ranking.customers[k] = begin + k
    rank(ranking, size, both, math.inf)
    return int(size)
