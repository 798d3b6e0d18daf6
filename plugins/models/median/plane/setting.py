"""A problem as the programme sees it. All nodes share this."""

import math

import numpy as np

from varignon import Solution
from varignon.kernels import (
    Floats,
    Ints,
    Space,
    Stream,
    distance,
    floats,
    kernel,
    new_catchment,
    to_points,
)

from ....costs import EARTH_RADIUS
from .master import Columns, new_columns, place_of_column
from .subsets import new_subset
from .tangents import new_terrain

_BLUR = 1e-14 * EARTH_RADIUS  # km: well above what rounding a unit vector does to a distance
_LEAST_SIZE = 0.05  # of a multiplier, as a share of the mean for its weight


class Setting:
    """Arrays are by the kernels' numbers. Those of rows have the count of facilities last.

    Only new facilities have clusters. A customer may go to a fixed one instead, so its multiplier
    never exceeds what it would pay there.
    """

    def __init__(self, solution: Solution, random: np.random.Generator) -> None:
        problem, self.state = solution.problem, solution.copy().state
        space, n, fixed = self.state.space, problem.n, len(problem.fixed)
        self.meter, self.rate = self.state.meter, self.state.tariff.rate
        self.random = random
        self.stream = Stream(state=int(self.random.integers(2**63)))
        self.mark = self.random.integers(1, 2**40, n)
        self.terrain, self.subset = new_terrain(problem, space), new_subset(n, self.meter)
        self.catchment = new_catchment(space, self.meter)
        self.paying = np.flatnonzero(self.rate > 0)
        assert problem.sites is not None
        self.homes = to_points(problem.sites[space.row], globe=bool(space.globe))
        self.least = self.rate * self.terrain.shortest
        self._least_total_size = 1e-3 * float(solution.customer_costs.sum() or solution.cost)
        self.blur = _BLUR * float(self.rate.sum()) * space.globe
        """What a bound allows for the rounding of places."""

        each = 0.0 if problem.opening_costs is None else float(problem.opening_costs[0])
        self.is_free = problem.has_parking
        self.opening = each if self.is_free else 0.0
        """What a cluster costs beside its customers."""
        self.constant = 0.0 if self.is_free else each * (problem.p - fixed)
        """What every solution pays beside its clusters."""
        if problem.fixed_opening_costs is not None:
            self.constant += float(problem.fixed_opening_costs.sum())
        is_open = solution.sites[fixed:] != problem.parking_site
        self.facilities = max(1, int(is_open.sum()))
        """About how many new ones there are."""
        self.most_facilities = problem.p - fixed
        """No optimal solution needs more."""
        if self.is_free:
            affordable = (solution.cost - self.constant) / each if each else math.inf
            self.most_facilities = int(min(n, affordable + 1))

        at_fixed = floats(n, math.inf)
        if fixed:
            nearest = np.array(problem.fixed)[Solution(problem).assignment[space.row]]
            at_fixed = problem.pair_costs(space.row, nearest)
        self.demand = np.append(self.rate > 0, 0.0 if self.is_free else self.most_facilities)
        self.low = np.where(self.demand > 0, -math.inf, 0.0)
        self.high = floats(n + 1)
        self.high[self.paying] = self.rate[self.paying] * at_fixed[self.paying]

    def sizes(self, multipliers: Floats) -> Floats:
        """How far it is natural for each customer's multiplier to move."""
        sizes = np.abs(multipliers - self.least)
        usual = (sizes.sum() + self._least_total_size) / self.rate.sum()
        return np.asarray(sizes + _LEAST_SIZE * usual * self.rate)

    def gains(self, multipliers: Floats, columns: Columns) -> Floats:
        """What each customer gains in the programme's solution, and a little so that none is 0."""
        gains = floats(len(multipliers))
        _add_gains(self.state.space, self.rate, multipliers, columns, gains)
        self.meter.work += int(columns.start[columns.count]) * self.state.space.effort
        return gains + 1e-3 * self.sizes(multipliers)

    def beginning(self, solution: Solution) -> tuple[Floats, Columns]:
        """A solution's clusters, and multipliers at which they are all worth about 0."""
        space, fixed = self.state.space, len(solution.problem.fixed)
        own, first = solution.assignment[space.row], solution.customer_costs[space.row]
        farthest = float((first[self.paying] / self.rate[self.paying]).max())
        second = solution.second_choices()[1][space.row]
        most = np.minimum(4 * farthest * self.rate, solution.cost) if farthest else solution.cost
        extra = np.clip(second - first, 0.0, most) * (own >= fixed) * (self.rate > 0)
        losses = np.bincount(own, extra, len(solution))
        price = self.opening
        if not self.is_free:
            # Among evenly spread customers, one more facility saves half of what one costs.
            usual = (first - self.least).sum() / (2 * len(solution))
            price = losses[0] if len(solution) == 1 else min(usual, np.median(losses[fixed:]))
        shares = np.minimum(price / np.maximum(losses, 1e-200), 1.0)
        multipliers = np.append(first + extra * shares[own], self.opening - price)
        return multipliers, self._clusters(solution, own, first)

    def _clusters(self, solution: Solution, own: Ints, paid: Floats) -> Columns:
        members = self.paying[own[self.paying] >= len(solution.problem.fixed)]
        members = members[np.argsort(own[members], kind="stable")]
        facilities, sizes = np.unique(own[members], return_counts=True)
        columns = new_columns(len(sizes), len(members))
        columns.count, columns.rows, columns.size, columns.usage[:] = len(sizes), members, sizes, 1
        columns.start[1:] = np.cumsum(sizes)
        columns.cost[:] = np.bincount(own, paid)[facilities] + self.opening
        columns.places = solution.places[facilities, :3].ravel()
        return columns


@kernel
def _add_gains(
    space: Space, rate: Floats, multipliers: Floats, columns: Columns, gains: Floats
) -> None:
    for column in range(columns.count):
        place = place_of_column(columns, column)
        for k in range(columns.start[column], columns.start[column] + columns.size[column]):
            customer = columns.rows[k]
            gain = multipliers[customer] - rate[customer] * distance(space, customer, place)
            gains[customer] += columns.usage[column] * max(gain, 0.0)
