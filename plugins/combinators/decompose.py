"""Improving a large solution one region at a time."""

from functools import partial

import attrs
import numpy as np

from varignon import Driver, LocalSearch, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Ints, is_better

from ..tools.rounds import end_round, share_out, work_per_customer
from ..tools.slots import is_in_use
from ..tools.suitability import needs_known_objective

_THINNEST = 0.1  # the least share of its effort that a region gets from a small budget
_BATCH = 16  # regions that are solved side by side, before their results are used


@attrs.frozen(kw_only=True)
class Decompose(Metaheuristic):
    """Cut the solution into regions of neighbouring facilities, and solve each as a problem of its own.

    A region is its facilities with their customers, and its solver starts from them. The cuts are
    random and change from round to round. Neighbours are found through shared customers, so this
    needs no coordinates. In the solver's formulas, n and p are the region's. Its iterations are
    this driver's.
    """

    solver: Driver = parameter(
        "local_annealing", "The solver that is run on each region.", on=lambda problem: problem
    )
    size: int = parameter(30, "Facilities in a region, on average.", low=2, tune=(5, 200))
    effort: float = parameter(
        20, "The work on a region, in about µs for each of its customers.", low=0.01, tune=(3, 300)
    )
    local_search: LocalSearch | None = parameter("alt", "Run on the whole, before each round.")

    suits = staticmethod(needs_known_objective)

    def search(self, solution: Solution, run: Run) -> None:
        n = run.problem.n
        while not run.stopped:
            run.refine(self.local_search, solution)
            spent = (run.iterations, run.local_searches)
            in_use = np.flatnonzero(is_in_use(solution))
            regions = _regions(solution, in_use, self.size, run)
            full = work_per_customer(self.effort, solution)
            effort = max(_THINNEST * full, min(full, run.remaining.expected_work / n))
            work_per_region = effort * n * self.size / max(1, len(in_use))
            while regions and not run.stopped:
                tasks = []
                for budget in share_out(run, work_per_region, _BATCH)[: len(regions)]:
                    part = solution.part(regions.pop())
                    work = min(2 * budget.work, effort * part.problem.n)
                    tasks.append((partial(self._improved, part), attrs.evolve(budget, work=work)))
                run.perform(tasks, lambda part: None if part is None else solution.put_back(part))
                run.offer(solution)
            end_round(run, *spent)

    def _improved(self, part: Solution, run: Run) -> Solution | None:
        before = part.cost
        run.solve(self.solver, part)
        return part if is_better(part.cost, before) else None


def _regions(solution: Solution, in_use: Ints, size: int, run: Run) -> list[Ints]:
    """Regions grow from random facilities, to those that are second cheapest for their customers.

    None grows from a parked facility, which has neither customers nor sites around it.
    """
    p = len(solution)
    count = max(1, round(len(in_use) / size))
    if count == 1:
        return [np.arange(p)]
    pairs = np.unique(solution.assignment * p + np.maximum(solution.second_choices()[0], 0))
    tails, heads = np.append(pairs // p, pairs % p), np.append(pairs % p, pairs // p)
    region = np.full(p, -1)
    region[run.random.choice(in_use, count, replace=False)] = np.arange(count)
    while (frontier := (region[tails] >= 0) & (region[heads] < 0)).any():
        region[heads[frontier]] = region[tails[frontier]]
    region[region < 0] = run.random.integers(count, size=(region < 0).sum())
    run.charge(100 * run.problem.n)
    order = np.argsort(region, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(region[order])) + 1)
