"""The genetic algorithm of brimberg2000 and the evolutionary algorithm of bischoff2007."""

import itertools
from collections.abc import Iterator
from operator import attrgetter

import attrs

from varignon import LocalSearch, Metaheuristic, Neighbourhood, Run, Snapshot, Solution, parameter
from varignon.kernels import is_better

from .breeding import Crossover, Selection
from .overrun import overrun_parameter

_CHILD_WORK = 30_000  # of the Python that makes, records and ranks one child
_cost = attrgetter("cost")


@attrs.frozen(kw_only=True)
class Genetic(Metaheuristic):
    """Keep a population of local optima, and breed new ones by selection, crossover and mutation.

    An iteration is one generation.
    """

    local_search: LocalSearch | None = parameter("alt", "Improves each founder and each child.")
    crossover: Crossover = parameter("mix_locations", "Makes children from two parents.")
    selection: Selection = parameter("squared_rank", "This rule chooses the parents of each child.")
    neighbourhood: Neighbourhood = parameter(
        "interchange", "A mutation is a shake of this.", uses="shake"
    )
    mutation: float = parameter(
        1,
        "The mean size k of that shake, which is binomial over the customers.",
        low=0,
        tune=(0, 5),
    )
    founders: int = parameter(15, "The size of the first population.", low=1, tune=(4, 30))
    capacity: int = parameter(30, "The size above which the worst are culled.", low=1, tune=(4, 60))
    children: int = parameter(1, "Each generation breeds so many children.", low=1, tune=(1, 10))
    replace: int | None = parameter(
        None,
        "So many of the best children replace the worst, better or not; None adds them all.",
        low=0,
    )
    patience: int | None = parameter(
        None, "End after so many generations without a new best.", low=1
    )
    uniformity: float | None = parameter(
        None, "End when this share of the population has the best cost.", low=0, high=1
    )
    overrun: float = overrun_parameter()

    @property
    def finite(self) -> bool:
        return self.patience is not None

    def search(self, solution: Solution, run: Run) -> None:
        population: list[Snapshot] = []
        while len(population) < self.founders and not run.stopped:
            if population:
                run.construct(self.start, solution)
            run.improve(self.local_search, solution, overrun=self.overrun)
            population.append(solution.snapshot())
        population.sort(key=_cost)
        fruitless = 0
        for _ in run.iterate():
            best = run.best
            brood = sorted(
                itertools.islice(self._breed(population, solution, run), self.children), key=_cost
            )
            if self.replace is not None:
                brood = brood[: min(self.replace, len(population))]
                del population[len(population) - len(brood) :]
            population = sorted(population + brood, key=_cost)[: self.capacity]
            run.end_cycle(improved=run.best is not best)
            fruitless = fruitless + 1 if run.best is best else 0
            if fruitless == self.patience or self._is_uniform(population):
                return

    def _breed(
        self, population: list[Snapshot], solution: Solution, run: Run
    ) -> Iterator[Snapshot]:
        n = run.problem.n
        while not run.stopped:
            first, second = (
                population[rank] for rank in run.call(self.selection.parents, len(population), run)
            )
            for child in run.call(self.crossover.children, first, second, solution, run):
                if k := run.random.binomial(n, min(1.0, self.mutation / n)):
                    run.shake(self.neighbourhood, child, int(k))
                run.improve(self.local_search, child, overrun=self.overrun)
                run.charge(_CHILD_WORK)
                yield child.snapshot()

    def _is_uniform(self, population: list[Snapshot]) -> bool:
        alike = sum(not is_better(population[0].cost, member.cost) for member in population)
        return self.uniformity is not None and alike >= self.uniformity * len(population)
