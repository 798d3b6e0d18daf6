"""How far it is from a customer to a place, for every kind of cost.

A place is (x, y, z, site): a point of the plane with z = 0, a unit vector on the globe, or, for a
matrix, the site's row of it in x. Each customer has an anchor, its point or the middle of its flow,
and `reach` turns a distance into a straight one from that anchor. That is all that pruning
assumes, so it stays exact for rounded distances, which break the triangle inequality.
"""

import enum
import math

import numpy as np

from ..runtime import Floats, Ints, Struct, kernel, routine
from ..runtime.foreign import call_foreign
from .pairs import Pairs, cost_of_pair
from .tree import Tree

Place = tuple[float, float, float, int]

ROUNDINGS = ("none", "floor", "nearest", "ceil")
EARTH_RADIUS = 6371.0088  # km, the mean radius
OFF_THE_MAP = 16.0  # the least z of a parking site; no real place has one above 1


class Metric(enum.IntEnum):
    """The costs that kernels compute themselves. A cost that equals one names it as its `form`."""

    EUCLIDEAN = 0
    """The straight distance."""
    SQUARED = 1
    """Its square."""
    GREAT_CIRCLE = 2
    """The distance on the globe, in km, between latitudes and longitudes."""
    MANHATTAN = 3
    """The sum of the distances along the two axes."""
    LP = 4
    """The lp norm, whose p is the cost's field `exponent`."""


EUCLIDEAN, SQUARED, GREAT_CIRCLE, MANHATTAN, LP = map(int, Metric)
FOREIGN, MATRIX, SPARSE = 5, 6, 7  # a stranger's cost, a dense matrix, and lists of pairs


class Sites(Struct, frozen=True):
    """The sites, in the order of the input. `at_site` gives the place of one."""

    count: int
    """How many there are."""
    x: Floats
    """Each site's place, with `y` and `z`."""
    y: Floats
    """See `x`."""
    z: Floats
    """See `x`."""


class Space(Struct, frozen=True):
    """A problem's geometry. Kernels number the customers so that near ones are neighbours."""

    customers: int
    """How many customers there are."""
    row: Ints
    """Each customer's number outside the kernels: its row in the input."""
    number: Ints
    """The inverse of `row`: for each row of the input, the kernels' number."""
    weight: Floats
    """Each customer's weight."""
    x: Floats
    """Each customer's point, or the middle of its flow, with `y` and `z`. All 0 for a matrix."""
    y: Floats
    """See `x`."""
    z: Floats
    """See `x`."""
    home: Ints
    """Each customer's nearest site."""
    sites: Sites
    """The problem's sites."""
    discrete: bool
    """Whether facilities must stand on them."""
    globe: bool
    """Whether places are unit vectors."""
    extent: float
    """The width of the sites, in the units of x, y and z; never 0."""
    effort: int
    """The work of computing one distance."""
    metric: int
    exponent: float
    rounding: int  # an index into ROUNDINGS
    flows: bool
    radial: bool
    """Whether a distance rises with the straight one, and depends on nothing else."""
    scale: float  # reach per unit of distance; infinite where nothing can be pruned
    slack: float  # by how much a distance may fall short of its reach, as by rounding
    far: float  # more than any distance from within the customers' and sites' bounding box
    unreachable: float  # a matrix gives `far` for a pair that has no route; else infinite
    tree: Tree
    ends: Floats  # six numbers for each flow: its origin, then its destination
    base: Floats  # a flow's squared distance from its own middle
    matrix: Floats  # a dense one, with a row for each site
    by_row: Pairs  # a sparse one: the customers that each row reaches,
    by_customer: Pairs  # the rows that reach each customer,
    site_of_row: Ints  # and the site that has each row, or -1
    foreign_distance: int  # addresses of a stranger's code, or 0
    foreign_locate: int
    foreign_row: Ints  # each customer's number as that code knows it


@routine(inline=True)
def at_site(sites: Sites, site: int) -> Place:
    """The place of a site."""
    return sites.x[site], sites.y[site], sites.z[site], site


@routine(inline=True)
def arc(chord: float) -> float:
    """The angle under a chord of the unit sphere. Beyond the sphere it grows with the chord."""
    if chord > 0.125:
        return 2.0 * math.asin(min(1.0, 0.5 * chord)) if chord < 3.0 else 2.0 * chord
    # The series of asin, exact to the last bit up to 800 km and several times faster.
    s = 0.25 * chord * chord
    tail = 5 / 112 + s * (35 / 1152 + s * (63 / 2816 + s * 231 / 13312))
    return chord * (1.0 + s * (1 / 6 + s * (3 / 40 + s * tail)))


@routine(inline=True)
def _rounded(space: Space, length: float) -> float:
    # The codes are positions in ROUNDINGS: none, floor, nearest, ceil.
    if space.rounding == 0:
        return length
    floor = float(np.floor(length + (0.5 if space.rounding == 2 else 0.0)))  # int() overflows.
    return floor + 1.0 if space.rounding == 3 and floor < length else floor


@routine(inline=True)
def _radial_length(space: Space, squared: float) -> float:
    if space.metric == EUCLIDEAN:
        return math.sqrt(squared)
    if space.metric == SQUARED:
        return squared
    return EARTH_RADIUS * arc(math.sqrt(squared))


@routine(inline=True)
def radial_distance(space: Space, customer: int, squared: float) -> float:
    """The distance at a squared straight one from the anchor, where the space is radial."""
    if space.flows:
        return float(2.0 * squared + space.base[customer])
    return _rounded(space, _radial_length(space, squared))


@routine
def _leg(
    space: Space, customer: int, ax: float, ay: float, az: float, x: float, y: float, z: float
) -> float:
    # The rounded cost from a to a place: all of a customer's way, or half of a flow's.
    dx, dy, dz = abs(ax - x), abs(ay - y), abs(az - z)
    if space.metric == MANHATTAN:
        length = dx + dy
    elif space.metric == LP:
        longer, power = max(dx, dy, 1e-300), space.exponent
        length = max(dx, dy) * (1.0 + (min(dx, dy) / longer) ** power) ** (1.0 / power)
    elif space.metric == FOREIGN:
        length = call_foreign(space.foreign_distance, (ax, ay, x, y, space.foreign_row[customer]))
    else:
        length = _radial_length(space, dx * dx + dy * dy + dz * dz)
    return _rounded(space, length)


@kernel
def _general_distance(space: Space, customer: int, x: float, y: float, z: float) -> float:
    if z >= OFF_THE_MAP:
        return space.far
    if space.metric == SPARSE:
        return min(cost_of_pair(space.by_customer, customer, int(x)), space.far)
    if not space.flows:
        return _leg(space, customer, space.x[customer], space.y[customer], 0.0, x, y, z)
    ends, at = space.ends, 6 * customer
    inbound = _leg(space, customer, ends[at], ends[at + 1], ends[at + 2], x, y, z)
    return inbound + _leg(space, customer, x, y, z, ends[at + 3], ends[at + 4], ends[at + 5])


@routine(inline=True)
def distance(space: Space, customer: int, place: Place) -> float:
    """The problem's own cost of serving one unit of a customer's weight from a place."""
    x, y, z, _ = place
    if space.radial:
        dx, dy, dz = space.x[customer] - x, space.y[customer] - y, space.z[customer] - z
        return radial_distance(space, customer, dx * dx + dy * dy + dz * dz)
    if space.metric == MATRIX:
        return min(float(space.matrix[int(x) * space.customers + customer]), space.far)
    return _general_distance(space, customer, x, y, z)


@routine(inline=True)
def reach(space: Space, customer: int, limit: float) -> float:
    """A squared straight distance from the anchor beyond which every place exceeds `limit`."""
    if space.scale == math.inf:
        return math.inf
    limit = (limit + space.slack) * (1.0 + 1e-12)  # The margin is for the rounding below.
    if space.metric != SQUARED:
        return (limit * space.scale) ** 2
    return 0.5 * (limit - space.base[customer]) if space.flows else limit


@kernel
def pair_distances(space: Space, customers: Ints, points: Floats, distances: Floats) -> None:
    """Write each of the customers' distance from its own point; `points` has three numbers each."""
    for k in range(len(customers)):
        place = points[3 * k], points[3 * k + 1], points[3 * k + 2], -1
        distances[k] = distance(space, customers[k], place)


@kernel
def leg_distances(space: Space, origins: Floats, points: Floats, distances: Floats) -> None:
    """Write the distance from each origin to its point; each has three numbers."""
    for k in range(len(distances)):
        ax, ay, az = origins[3 * k], origins[3 * k + 1], origins[3 * k + 2]
        x, y, z = points[3 * k], points[3 * k + 1], points[3 * k + 2]
        distances[k] = _leg(space, 0, ax, ay, az, x, y, z)
