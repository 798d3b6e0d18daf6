"""The most weight within a radius: annealing among the sites that a relaxation favours."""

import itertools
from functools import partial

import attrs
import numpy as np

from varignon import Budget, Metaheuristic, Run, Solution, parameter
from varignon.kernels import Floats, Ints

from ...combinators.regions import Pyramid
from ...combinators.scheduler import Scheduler
from ...tools.cooling import temperature_at
from ...tools.proofs import Found, take_over
from ...tools.rounds import Round, Task, rounds
from .annealing import anneal
from .candidates import places_in_slots, sampled_table
from .cover import new_cover
from .shortfall import FEATURES, CoverageProof, coverage_proof, needs_coverage
from .table import CoverTable, Tabulator, radius_limits

# From search to search: the sites per facility beside those in use, and how far the cooling has
# gone at the start. Hot searches move facilities between districts; cool ones stay near the best.
_CORES, _BEGINNINGS = (10, 40, 20), (0.0, 0.3, 0.15, 0.45)
_BOUND_SHARE = 0.1  # of the budget of a large problem
_LONGEST_COOLING = 2e6  # the work for each customer, in a large problem
_STAGES = 40  # of that cooling, each on a sample of its own
_STAGE_WORK_PER_PAIR = 30  # a stage should take longer than making its table does


@attrs.frozen(kw_only=True)
class CoverAnnealing(Metaheuristic):
    """For `coverage`: short runs of annealing over swaps, recombined region by region.

    `coverage_relaxation` picks the sites for each run. On sites it is a lower bound, which an exact
    step may close; the run stops at a proof. In the plane the sites are the places where most
    customers' discs overlap. A large problem gets one long run instead, among a changing sample of
    places. An iteration is one round of runs, or one sample.
    """

    hot: float = parameter(
        0.06,
        "The first temperature, as a share of the weight per facility.",
        low=1e-9,
        tune=(0.005, 0.1),
    )
    cold: float = parameter(
        0.0015,
        "The temperature falls to this value by the end, in the unit of `hot`.",
        low=1e-9,
        tune=(1e-4, 0.005),
    )
    effort: float = parameter(
        5, "The work of one run, in about µs for each customer.", low=0.01, tune=(3, 100)
    )
    searches: int = parameter(4, "Each round makes so many annealing runs.", low=1, tune=(2, 16))

    handles = FEATURES
    suits = staticmethod(needs_coverage)

    def search(self, solution: Solution, run: Run) -> None:
        tabulator = Tabulator(solution, radius_limits(solution), run)
        proof = coverage_proof(solution, tabulator, run)
        if isinstance(proof, CoverageProof):
            self._search_cores(solution, tabulator, proof, run)
            return
        if run.problem.is_discrete:
            Scheduler(proof, solution, run).give_turn(run.remaining.share(_BOUND_SHARE))
        self._search_samples(solution, tabulator, run)

    def _search_cores(
        self, solution: Solution, tabulator: Tabulator, proof: CoverageProof, run: Run
    ) -> None:
        def searches(round_: Round, budgets: list[Budget]) -> list[Task[Found]]:
            best, tasks = solution.copy(), list[Task[Found]]()
            # Each holds a table, so no more are made.
            for budget in budgets[: len(round_.budgets)]:
                turn = next(turns)
                core = proof.table.on_sites(proof.core_of_table(_CORES[turn % len(_CORES)]), run)
                start = tabulator.counterparts(best.places[best.movable], core, run)
                stage = _BEGINNINGS[turn % len(_BEGINNINGS)], 1.0
                tasks.append((partial(self._annealed, best, core, start, stage), budget))
            return tasks

        def use(found: Found) -> None:
            if take_over(found, candidate):
                pyramid.add(candidate.snapshot())

        candidate, pyramid = solution.copy(), Pyramid(solution, None, run)
        scheduler, turns = Scheduler(proof, solution, run), itertools.count()
        for round_ in rounds(run, solution, self.effort, self.searches):
            scheduler.side_by_side(round_, partial(searches, round_), use)

    def _search_samples(self, solution: Solution, tabulator: Tabulator, run: Run) -> None:
        def use(places: Floats) -> None:
            solution.reset(places)
            run.offer(solution)

        length = _LONGEST_COOLING * run.problem.n
        began, first = run.work, min(run.progress, 0.99)
        for _ in run.iterate():
            table = sampled_table(solution, tabulator, run)
            start = tabulator.counterparts(solution.places[solution.movable], table, run)
            if run.is_over:
                return
            # The cooling ends with the budget, or else begins again after each `length` of work.
            done = max((run.progress - first) / (1 - first), (run.work - began) / length % 1)
            left = min(run.remaining.expected_work, (1 - done) * length)
            stages_left = 1 + _STAGES * (1 - done)
            work = min(left, max(left / stages_left, _STAGE_WORK_PER_PAIR * table.pairs))
            stage = done, done + (1 - done) * work / max(left, 1)
            task = partial(self._annealed, solution, table, start, stage)
            run.perform([(task, Budget(work=work))], use)

    def _annealed(
        self,
        solution: Solution,
        table: CoverTable,
        start: Ints,
        stage: tuple[float, float],
        run: Run,
    ) -> Floats:
        """The places after a stage of the cooling, which runs from 0 to 1, in all the run's work."""
        weights = solution.state.space.weight[table.customers]
        cover = new_cover(table, weights, start)
        run.charge(cover.meter)
        if table.pairs:
            unit = min(weights.sum() / len(start), float(np.max(table.matrix @ weights)))
            hot, cold = (temperature_at(each, self.hot, self.cold, unit=unit) for each in stage)
            anneal(cover, hot, cold, run.remaining.expected_work, run)
        return places_in_slots(table, cover.chosen, solution)
