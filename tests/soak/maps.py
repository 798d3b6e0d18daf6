"""Customers and sites as real files have them, and the distances between them in plain numpy."""

from types import SimpleNamespace

import attrs
import numpy as np
from models import as_sparse
from plain import between

import varignon
from varignon import Problem

_WIDTH = 1000.0
_ISLANDS = 3


@attrs.frozen(eq=False)
class Map:
    points: np.ndarray
    destinations: np.ndarray | None
    weights: np.ndarray
    sites: np.ndarray  # In the plane, they serve for the fixed facilities and for comparison.
    costs: np.ndarray | None
    space: str
    metric: str
    rounding: str
    is_sparse: bool
    fixed: np.ndarray  # numbers of sites
    least_p: int  # with which everyone can be reached

    @property
    def is_discrete(self):
        return self.space not in ("plane", "flows")

    @property
    def most_p(self):
        """More facilities than distinct places would be refused."""
        if self.costs is not None:
            return len(self.sites)
        places = self.sites if self.is_discrete else self.points
        return max(len(np.unique(places, axis=0)), len(self.fixed))

    def on_sites(self):
        return attrs.evolve(self, space="flows on sites" if self.space == "flows" else "candidates")

    def problem(self, p=None, **model):
        given = {"weights": self.weights, **model}
        if len(self.fixed):
            given["fixed"] = self.fixed.tolist() if self.is_discrete else self.sites[self.fixed]
        if self.space == "matrix":
            costs = as_sparse(self.costs) if self.is_sparse else self.costs
            return Problem.from_costs(costs, p, **given)
        given["metric"] = self.metric
        if self.is_discrete:
            given["rounding"] = self.rounding
            given["candidates"] = None if self.space == "customers" else self.sites
        if self.destinations is not None:
            return Problem.flows(self.points, self.destinations, p, **given)
        return (Problem.discrete if self.is_discrete else Problem.continuous)(
            self.points, p, **given
        )

    def distances(self, customers, places):
        """From sites' numbers or, in the plane, from locations. The two arrays are broadcast."""
        if self.costs is not None:
            return self.costs[customers, places]
        return self.to_locations(customers, self.locations_of(places))

    def to_locations(self, customers, locations):
        rule = SimpleNamespace(metric=varignon.compose(self.metric), rounding=self.rounding)
        distances = between(rule, self.points[customers], locations)
        if self.destinations is not None:
            distances = distances + between(rule, locations, self.destinations[customers])
        return distances

    def between(self, origins, locations):
        """By the metric, without rounding. The two arrays are broadcast."""
        rule = SimpleNamespace(metric=varignon.compose(self.metric), rounding="none")
        return between(rule, origins, locations)

    def locations_of(self, places):
        return self.sites[places] if self.is_discrete else places

    def places_of(self, sites):
        return sites if self.is_discrete else self.sites[sites]


def draw_map(case, random):
    n, space, layout = case["n"], case["space"], case["layout"]
    stack = case["sites_at_one_place"]
    plots = -(-case["sites"] // stack)
    places, islands = _LAYOUTS[layout](2 * n + plots, random)
    if case["metric"] == "great_circle":  # across the date line
        latitudes, longitudes = (places / _WIDTH * 15 + [35, 172]).T
        places = np.column_stack([latitudes, (longitudes + 180) % 360 - 180])
    rows = np.arange(n) if space == "customers" else (2 * n + np.arange(plots)).repeat(stack)
    has_gaps = space == "matrix" and layout == "islands"
    if has_gaps:
        rows[:_ISLANDS] = np.arange(_ISLANDS)  # Each island has a site.
    fixed = min(1 + random.integers(3), case["p"], len(rows) // 4) * case["fixed"]
    drawn = Map(
        points=places[:n],
        destinations=places[n : 2 * n] if space.startswith("flows") else None,
        weights=draw_amounts(case["weights"], n, random),
        sites=places[rows],
        costs=None,
        space="candidates" if space == "matrix" else space,
        metric=case["metric"],
        rounding="none" if space in ("plane", "flows") else case["rounding"],
        is_sparse=case["is_sparse"],
        fixed=np.sort(random.choice(len(rows), fixed, replace=False)),
        least_p=min(len(rows), fixed + _ISLANDS * has_gaps),
    )
    if space != "matrix":
        return drawn
    costs = drawn.distances(np.arange(n)[:, None], np.arange(len(rows)))
    costs *= random.choice([1, 1, 1.25, 1.5], costs.shape)  # Roads are not straight.
    if has_gaps:
        costs[islands[:n, None] != islands[rows]] = np.inf
    return attrs.evolve(drawn, space=space, costs=costs)


def draw_amounts(kind, count, random):
    heavy = np.ceil(random.pareto(1.5, count) * 20 + 1)
    is_kept = (random.random(count) < 0.8) | (np.arange(count) < 2)
    return {
        "equal": np.ones(count),
        "heavy": heavy,
        "real": random.lognormal(0, 1, count),
        "with zeros": heavy * is_kept,
    }[kind]


# Each layout gives points, and the island of each.


def _uniform(count, random):
    return random.random((count, 2)) * _WIDTH, None


def _towns(count, random):
    """Town sizes follow Zipf's law, and a fifth of the points are in the country."""
    towns = 3 + count // 100
    sizes = 1 / np.arange(1, towns + 1)
    own = random.choice(towns, count, p=sizes / sizes.sum())
    points = random.random((towns, 2))[own] + random.normal(0, 0.02, (count, 2))
    is_rural = random.random(count) < 0.2
    return np.where(is_rural[:, None], random.random((count, 2)), points) * _WIDTH, None


def _grid(count, random):
    side = 2 + int(np.sqrt(count))
    return random.integers(side, size=(count, 2)) * (_WIDTH // side), None


def _addresses(count, random):
    """Many rows share an address, as order lines do."""
    addresses = _towns(4 + count // 8, random)[0].round()
    return addresses[random.integers(len(addresses), size=count)], None


def _islands(count, random):
    own = random.choice(_ISLANDS, count, p=[0.8, 0.17, 0.03])
    own[:_ISLANDS] = np.arange(_ISLANDS)
    corners, widths = np.array([[0, 0], [0.8, 0.1], [0.5, 0.95]]), np.array([0.4, 0.15, 0.03])
    return (corners[own] + widths[own, None] * random.random((count, 2))) * _WIDTH, own


_LAYOUTS = {
    "uniform": _uniform,
    "towns": _towns,
    "grid": _grid,
    "addresses": _addresses,
    "islands": _islands,
}
