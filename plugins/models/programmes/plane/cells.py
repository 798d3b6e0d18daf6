"""A lower bound for inbound costs and unserved demand where facilities go anywhere.

The map is cut into cells. A distance is convex, so within a cell it is at least its tangent at the
centre. With tangents for distances, a facility's cost is linear, and least at a corner of its cell.
So the corners are the sites of a problem whose Lagrangian bound holds for the plane too. The cells
that this relaxation values most are then cut again, and the error falls with their area.
"""

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from varignon import Instance, Run
from varignon.kernels import Floats, Ints, Metric

from ....costs import EARTH_RADIUS, form_of
from ...networks.costs import Handling, Unserved
from ...networks.inbound import Inbound
from ...problems import demands_of, is_rule
from ..dual import Dual
from ..network import PAIR_WORK, Network, network_of
from ..site_rules import SiteRules, rules_of

_CONVEX = (Metric.EUCLIDEAN, Metric.MANHATTAN, Metric.LP, Metric.GREAT_CIRCLE)
_FIRST_CELLS, _FIRST_CELLS_PER_FACILITY = 100, 4
_MOST_PAIRS, _MOST_CELLS = 4_000_000, 5000
_CUT_SHARE = 0.15  # of the cells, which are cut in four at each level
_PASSES, _STEPS, _LEAST_STEP, _HEADROOM, _WEIGHT = 3, 80, 0.05, 0.4, 0.08  # of each level's ascent
_CORNERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # Reversed, they are the opposite ones.
_QUARTER_OF_THE_GLOBE = EARTH_RADIUS * math.pi / 2  # beyond which a distance is not convex


@attrs.frozen(eq=False)
class _Cells:
    """Rectangles of coordinates."""

    centres: Floats
    halves: Floats  # of their widths
    costs: Floats = attrs.Factory(lambda: np.empty(0))  # by cell, corner and customer, once known

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def corners(self) -> Floats:
        return np.asarray(self.centres[:, None] + self.halves[:, None] * _CORNERS)

    def cut(self, urgency: Floats, share: float = _CUT_SHARE) -> _Cells:
        """With the most urgent ones replaced by their quarters, which come last."""
        order: Ints = np.argsort(-urgency, kind="stable")
        cut, kept = np.split(order, [math.ceil(share * len(self))])
        quarters = (self.centres[cut, None] + self.corners[cut]).reshape(-1, 2) / 2
        halves = np.repeat(self.halves[cut] / 2, len(_CORNERS), axis=0)
        return _Cells(
            np.vstack([self.centres[kept], quarters]),
            np.vstack([self.halves[kept], halves]),
            self.costs[kept] if len(self.costs) else self.costs,
        )

    def priced(self, problem: Instance, run: Run) -> _Cells:
        """With the costs of the cells that are new."""
        new = _Cells(self.centres[len(self.costs) :], self.halves[len(self.costs) :])
        costs = _costs(problem, lambda origins: _tangents(problem, new, origins))
        run.charge(2 * PAIR_WORK * costs.size)
        known = self.costs.reshape(-1, len(_CORNERS), problem.n)
        return attrs.evolve(self, costs=np.vstack([known, costs.reshape(-1, *known.shape[1:])]))


def cell_bounds(run: Run) -> Iterator[None]:
    """Prove ever better bounds, with a yield after each pass, until the cells are too many.

    The run must have a solution. Rules are left out, which only lowers the bound.
    """
    problem, multipliers = run.problem, None
    if not _is_boundable(problem):
        return
    assert run.best is not None
    facilities = run.best.locations[run.best.places[:, 3] != problem.parking_site]
    cells = _first_cells(problem, _FIRST_CELLS + _FIRST_CELLS_PER_FACILITY * len(facilities))
    while len(cells) <= min(_MOST_CELLS, _MOST_PAIRS / (len(_CORNERS) * problem.n)):
        cells = cells.priced(problem, run)
        network, rules = _on_corners(problem, cells, run)
        yield
        corners = cells.corners.reshape(-1, 2)
        nearest = problem.distances_between(facilities[:, None], corners).argmin(axis=1)
        dual = Dual(network, rules, len(problem.fixed) + nearest, run)
        if multipliers is None:
            dual.scale_multipliers()
        else:
            dual.take_multipliers(multipliers)
        dual.value(1.0)
        for _ in range(_PASSES):
            yield
            dual.ascent.step = max(dual.ascent.step, _LEAST_STEP)
            cutoff = run.best.cost - network.constant if run.best else math.inf
            run.prove(dual.improve(cutoff, _STEPS, _HEADROOM, _WEIGHT) + network.constant)
        multipliers = dual.multipliers
        values = dual.ascent.value[len(problem.fixed) :].reshape(len(cells), len(_CORNERS))
        cells = cells.cut(values.max(axis=1))


def _is_boundable(problem: Instance) -> bool:
    """Where there are only rules, the problem without them has a better bound of its own."""
    if form_of(problem) not in _CONVEX or problem.rounding != "none":
        return False
    costs = {type(term) for term in problem.terms if not is_rule(term)}
    return problem.destinations is None and bool(costs) and costs <= {Inbound, Handling, Unserved}


def _sources(problem: Instance) -> list[tuple[float, Floats]]:
    """The rate and the sources' locations of each inbound term. Supplies are left out."""
    terms = [problem.with_data(term) for term in problem.terms if isinstance(term, Inbound)]
    return [(term.rate, np.asarray(term.sources.locations)) for term in terms]


def _first_cells(problem: Instance, count: int) -> _Cells:
    """At least so many, over the globe or the rectangle around the customers and the sources."""
    assert problem.points is not None
    points = np.vstack([problem.points, *(locations for _, locations in _sources(problem))])
    low, high = points.min(axis=0), points.max(axis=0)
    if problem.geographic:
        low, high = np.array([-90.0, -180.0]), np.array([90.0, 180.0])
    cells = _Cells(np.array([(low + high) / 2]), np.array([(high - low) / 2]))
    for _ in range(2):  # On the globe, a corner is the farthest point only of a narrow cell.
        cells = cells.cut(np.zeros(len(cells)), share=1)
    sample = points[:: 1 + len(points) // count]
    while len(cells) < count:
        away = problem.distances_between(cells.centres[:, None], sample).min(axis=1)
        radii = _radii(problem, cells)
        cells = cells.cut(radii - np.maximum(0.0, away - radii))  # the wide ones near the points
    return cells


def _radii(problem: Instance, cells: _Cells) -> Floats:
    return np.asarray(problem.distances_between(cells.centres[:, None], cells.corners).max(axis=1))


def _on_corners(problem: Instance, cells: _Cells, run: Run) -> tuple[Network, SiteRules]:
    """The problem on the fixed facilities and the cells' corners."""
    fixed = np.reshape(problem.fixed, (-1, 2))
    others = (term for term in problem.terms if isinstance(term, Handling | Unserved))
    relaxed = problem.with_only(others).uncapacitated()
    programme = relaxed.programme_at(np.vstack([fixed, cells.corners.reshape(-1, 2)]))
    of_fixed = _costs(problem, lambda origins: problem.distances_between(origins, fixed[:, None]))
    costs = np.vstack([of_fixed, cells.costs.reshape(-1, problem.n)])
    costs += programme.unit_costs[:, None] * demands_of(problem)
    places = np.arange(len(programme))
    network = network_of(programme, places, run, costs=costs)
    return network, rules_of(problem, programme, network, places)


def _costs(problem: Instance, distances: Callable[[Floats], Floats]) -> Floats:
    """Of transport and inbound goods. Both it and `distances` have a row for each place."""
    assert problem.points is not None
    costs = problem.rate * problem.weights * distances(problem.points)
    for rate, sources in _sources(problem):
        costs += rate * distances(sources).min(axis=1, keepdims=True) * demands_of(problem)
    return costs


def _tangents(problem: Instance, cells: _Cells, origins: Floats) -> Floats:
    """With a row for each corner, at most the value there of each origin's tangent.

    A tangent rises towards a corner by at least what the distance falls towards the opposite one.
    """
    central = problem.distances_between(origins, cells.centres[:, None, None])
    opposite = problem.distances_between(origins, cells.corners[:, ::-1, None])
    tangents, radii = 2 * central - opposite, _radii(problem, cells)[:, None, None]
    has_tangent = central > radii
    if problem.geographic:  # Straight lines of latitude and longitude bend by no more than this.
        tangents -= EARTH_RADIUS * np.radians(cells.halves).sum(axis=1)[:, None, None] ** 2
        has_tangent &= central + radii < _QUARTER_OF_THE_GLOBE
    # The least distance from any point of the cell is a linear function below the distance too.
    least = np.maximum(0.0, central - radii)
    has_tangent &= tangents.mean(axis=1, keepdims=True) > least
    has_tangent &= tangents.min(axis=1, keepdims=True) >= 0
    return np.where(has_tangent, tangents, least).reshape(-1, len(origins))
