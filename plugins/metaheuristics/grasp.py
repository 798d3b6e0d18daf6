"""GRASP with path relinking."""

import itertools
from collections.abc import Iterator

import attrs

from varignon import LocalSearch, Metaheuristic, Run, Snapshot, Solution, Start, parameter
from varignon.kernels import is_better

from .relinking import Pool, relink


@attrs.frozen(kw_only=True)
class Grasp(Metaheuristic):
    """Build solutions greedily at random, search locally, and relink them with a pool of good ones.

    After Resende and Werneck (2004). The outcome of each search is relinked with one member of the
    pool. Then all pairs of members are relinked for a new pool, for as long as its best member
    improves. That ends a cycle. The next begins afresh, and the best solution so far joins its pool
    only for the pairs. An iteration is one local search.
    """

    start: Start = parameter("sample_greedy", "This start builds a new solution in each iteration.")
    local_search: LocalSearch | None = parameter(
        "nearby_swaps", "Improves each start, and the outcome of each path."
    )
    searches: int = parameter(32, "Searches from new starts, in each cycle.", low=1, tune=(8, 64))
    pool: int = parameter(10, "The size of the pool; 0 is without relinking.", low=0, tune=(2, 12))

    def search(self, solution: Solution, run: Run) -> None:
        proposals = self._proposals(solution, run)
        for _ in run.iterate():
            next(proposals)
            run.improve(self.local_search, solution)

    def _proposals(self, solution: Solution, run: Run) -> Iterator[None]:
        """At each `yield` the solution is one to search from; after it, a local optimum."""
        champion: Snapshot | None = None
        while True:
            pool = Pool(self.pool, solution.state.space.extent)
            for number in range(self.searches):
                if number or champion:
                    run.construct(self.start, solution)
                yield
                optimum = solution.snapshot()
                if partner := pool.partner(optimum, run):
                    better, worse = sorted([optimum, partner], key=_cost)
                    relink(solution, better, worse, run)
                    yield
                    pool.offer(solution.snapshot(), run)
                pool.offer(optimum, run)
            if champion:
                pool.offer(champion, run)
            yield from self._evolve(pool, solution, run)
            run.end_cycle(improved=run.best is not champion)
            champion = run.best

    def _evolve(self, pool: Pool, solution: Solution, run: Run) -> Iterator[None]:
        """Relink all pairs, generation after generation. It yields as `_proposals` does."""
        while len(pool.members) > 1:
            parents, pool = sorted(pool.members, key=_cost), attrs.evolve(pool, members=[])
            for better, worse in itertools.combinations(parents, 2):
                relink(solution, worse, better, run)
                yield
                pool.offer(solution.snapshot(), run)
            if not is_better(min(map(_cost, pool.members)), parents[0].cost):
                return


def _cost(snapshot: Snapshot) -> float:
    return snapshot.cost
