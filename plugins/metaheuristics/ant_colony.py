"""The ant colony system of bischoff2007."""

import math
from typing import Literal

import attrs
import numpy as np

from varignon import LocalSearch, Metaheuristic, Run, Snapshot, Solution, parameter
from varignon.kernels import Floats, Ints, Stream, ints, is_better, kernel, uniform

from ..tools.suitability import needs_all_pairs


@attrs.frozen(kw_only=True)
class AntColony(Metaheuristic):
    """Ants assign customers along pheromone trails, which the best solution so far strengthens.

    An iteration is one walk of all the ants. In the first, every assignment is equally likely;
    after it, every trail is set to 1 / (`reinforcement` × the best cost). A facility attracts a
    customer by trail ^ α / cost ^ β, and the best solution's trails tend to 1 / its cost.
    """

    local_search: LocalSearch | None = parameter(
        "alt", "This search improves the solution that each ant has built."
    )
    ants: int = parameter(
        "min(p / 2, 10)", "So many ants build a solution in each iteration.", low=1, tune=(1, 20)
    )
    greed: float = parameter(
        0.1, "The chance of taking the most attractive facility (q0).", low=0, high=1
    )
    deposit: float = parameter(
        0.9, "How far the best solution's trails are renewed (ρ).", low=0, high=1
    )
    wear: float = parameter(
        0.1, "How far an ant wears its trails back to their start (ξ).", low=0, high=1
    )
    heuristic: float = parameter(
        0,
        "The exponent β of 1 / cost from the best solution's facilities.",
        low=0,
        high=10,
        tune=(0, 3),
    )
    patience: int | None = parameter(
        None, "End after so many iterations without a new best.", low=1
    )
    pheromone: float = parameter(1, "The exponent α of the trail.", low=0, high=10, tune=(0.5, 2))
    reinforcement: float = parameter(
        "n",
        "A renewed trail is about so many times its start. The higher, the more ants copy the best "
        "solution; below 1 they shun it.",
        low=0,
        tune=(1, 100),
    )
    deposit_on: Literal["optimum", "walk"] = parameter(
        "optimum",
        "Renew the best ant's assignment after its local search, or the one it walked.",
        matters=lambda colony, _: colony.local_search is not None,
    )

    suits = staticmethod(needs_all_pairs)

    @property
    def finite(self) -> bool:
        return self.patience is not None

    def search(self, solution: Solution, run: Run) -> None:
        n, p = run.problem.n, run.problem.p
        customers, assignment = np.arange(n), ints(n)
        trail, appeal = np.ones((n, p)), np.ones((n, p))  # Trails are in units of their start.
        best: Snapshot | None = None
        marked, fruitless = ints(n), 0  # `marked` is the assignment whose trails are renewed.
        first_cost = math.nan  # the best after the first iteration, which sets the start of a trail
        for iteration in run.iterate():
            fruitless += 1
            for _ in range(self.ants):
                _walk(
                    trail.ravel() ** self.pheromone,
                    appeal.ravel(),
                    self.greed if iteration else 0.0,
                    run.stream,
                    assignment,
                )
                run.charge(3 * n * p)
                trail[customers, assignment] += self.wear * (1 - trail[customers, assignment])
                solution.assign(customers, assignment)
                solution.locate()
                run.improve(self.local_search, solution)
                if best is None or is_better(solution.cost, best.cost):
                    best, fruitless = solution.snapshot(), 0
                    marked[:] = best.assignment if self.deposit_on == "optimum" else assignment
                if run.stopped:
                    return
            assert best is not None
            first_cost = first_cost if iteration else best.cost
            renewed = self.reinforcement * _times_better(best.cost, first_cost)
            trail[customers, marked] += self.deposit * (renewed - trail[customers, marked])
            if self.heuristic and not fruitless:
                appeal = _nearness(best) ** self.heuristic
            run.end_cycle(improved=not fruitless)
            if fruitless == self.patience:
                return


def _times_better(cost: float, earlier: float) -> float:
    """The earlier cost over this one, in a form that also holds for costs of 0 or below."""
    return 1 + (earlier - cost) / (abs(cost) or abs(earlier) or 1.0)


def _nearness(best: Snapshot) -> Floats:
    """1 / cost from each facility, scaled so that each customer's greatest is 1."""
    problem = best.problem
    places = best.sites if problem.is_discrete else best.locations
    costs = np.column_stack([problem.costs_from(place) for place in places]).clip(1e-100, 1e100)
    return np.asarray(costs.min(axis=1, keepdims=True) / costs)


@kernel
def _walk(trail: Floats, appeal: Floats, greed: float, stream: Stream, assignment: Ints) -> None:
    """Give each customer the most attractive facility with probability `greed`, else draw one.

    Attraction is trail times appeal; both have a row for each customer.
    """
    count = len(trail) // len(assignment)
    for customer in range(len(assignment)):
        row, total, best, strongest = customer * count, 0.0, 0, 0.0
        for facility in range(count):
            attraction = trail[row + facility] * appeal[row + facility]
            total += attraction
            if attraction > strongest:
                best, strongest = facility, attraction
        if uniform(stream) >= greed:
            left = uniform(stream) * total
            for facility in range(count):
                best = facility
                left -= trail[row + facility] * appeal[row + facility]
                if left < 0.0:
                    break
        assignment[customer] = best
