"""Which customers a search takes out, and which of them lie near each other."""

import math

import numpy as np

from varignon import Run, Solution, kernels
from varignon.kernels import Floats, Ints, State, floats, kernel

from ..advice import advice_of
from .plan import pay

_LANDMARKS = 12  # sites whose costs stand in for coordinates, where costs are a matrix


def on_borders(solution: Solution, count: int, run: Run) -> Ints:
    """So many customers that lose least at another facility, under the tolls of split demand."""
    problem, margins = solution.problem, floats(solution.problem.n)
    if (tolls := advice_of(run).tolls) is None:
        relaxed = Solution(problem.divisible(), solution.places[len(problem.fixed) :])
        tolls = relaxed.tolls
        run.charge(relaxed)
    _measure_margins(solution.state, tolls, margins)
    return np.sort(np.argsort(margins, kind="stable")[:count])


@kernel
def _measure_margins(state: State, tolls: Floats, margins: Floats) -> None:
    for customer in range(state.space.customers):
        own, other = 0.0, math.inf
        for facility in range(state.places.count):
            cost = pay(state, customer, kernels.place_of(state.places, facility))
            cost += tolls[facility] * state.tariff.demand[customer]
            if facility == state.assigned[customer]:
                own = cost
            else:
                other = min(other, cost)
        margins[customer] = other - own
    state.meter.work += state.space.customers * state.places.count * state.space.effort


def nearest_among(solution: Solution, customers: Ints, count: int, run: Run) -> Ints:
    """For each of these customers, a row with the nearest of them."""
    problem, space = solution.problem, solution.state.space
    if not problem.has_matrix:
        points = np.column_stack([space.x[customers], space.y[customers], space.z[customers]])
    else:
        homes = np.unique(space.home)
        sites = run.random.choice(homes, min(len(homes), _LANDMARKS), replace=False)
        points = np.column_stack([problem.costs_from(site)[space.row[customers]] for site in sites])
        points = np.minimum(points, 2 * points.max(where=points < math.inf, initial=1))
        # Costs may be those of whole demands, so only their proportions tell where a customer is.
        points /= points.sum(axis=1, keepdims=True) + 1e-300
    tree = run.imported("scipy.spatial").KDTree(points)
    run.charge(100 * count * len(customers))
    return np.asarray(customers[tree.query(points, k=range(1, count + 1))[1]])
