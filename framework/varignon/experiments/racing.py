"""Candidates that race over the cases, so that poor ones cost few runs.

This is successive halving. The runs of a candidate are cut into stages, each as long as all those
before it. After a stage, Optuna drops a candidate that is in the worse half of all that came so far.
"""

import math
import random
from collections.abc import Sequence
from statistics import fmean
from typing import Any

import attrs

from .cases import Case
from .folder import Folder
from .jobs import Job, Record, Solver
from .pools import Pool

_LEAST_COST = 1e-300  # stands in for 0, which has no logarithm
_LARGEST_EXPONENT = 700.0  # that a float can take; costs on both sides of 0 differ by more


@attrs.define(kw_only=True, eq=False)
class Candidate:
    solver: Solver
    trial: Any  # Optuna's
    choices: dict[str, str | float]  # what was drawn for each blank
    scores: list[float] = attrs.Factory(list)  # of its runs so far: the logarithms of their costs

    @property
    def score(self) -> float:
        """Infinite if a run has failed."""
        return fmean(self.scores)

    @property
    def sort_key(self) -> tuple[bool, int, float]:
        """The less the better: first by how far it came, and then by its score."""
        return self.score == math.inf, -len(self.scores), self.score

    def excess_over(self, other: Candidate) -> float | None:
        """Its costs in per cent above the other's, over the runs that it has made."""
        if self.score == math.inf:
            return None
        difference = self.score - fmean(other.scores[: len(self.scores)])
        return 100 * math.expm1(min(difference, _LARGEST_EXPONENT))


class Race:
    def __init__(
        self,
        cases: Sequence[Case],
        seeds: Sequence[int],
        budget: Record,
        folder: Folder,
        pool: Pool,
    ) -> None:
        # Cases come sorted by file and p, and the first stages should not all be of one sort.
        shuffled = random.Random(0).sample(cases, len(cases))
        self._runs = [(case, seed) for seed in seeds for case in shuffled]
        self._budget, self._folder, self._pool = budget, folder, pool

    def has_finished(self, candidate: Candidate) -> bool:
        return len(candidate.scores) == len(self._runs)

    def run(self, batch: Sequence[Candidate]) -> None:
        """Run some candidates side by side. None is judged by those that follow it in the batch."""
        while batch:
            self._advance(batch)
            batch = [each for each in batch if self._goes_on(each)]

    def _goes_on(self, candidate: Candidate) -> bool:
        if candidate.score == math.inf or self.has_finished(candidate):
            return False
        candidate.trial.report(candidate.score, len(candidate.scores))
        return not candidate.trial.should_prune()

    def winner(self, candidates: Sequence[Candidate]) -> Candidate:
        """One that was dropped goes on for as long as it is ahead of the leader on its own runs."""
        while True:
            leader = min(candidates, key=lambda each: each.sort_key)
            if leader.score == math.inf:
                return leader
            ahead = [
                each
                for each in candidates
                if not self.has_finished(each)
                and (each is leader or (each.excess_over(leader) or 0) < 0)
            ]
            if not ahead:
                return leader
            self._advance(ahead)

    def _advance(self, candidates: Sequence[Candidate]) -> None:
        """Run the next stage of each."""
        stages = {each: self._next_stage(each) for each in candidates}
        self._folder.complete([job for jobs in stages.values() for job in jobs], self._pool)
        for candidate, jobs in stages.items():
            candidate.scores += map(self._score, jobs)

    def _next_stage(self, candidate: Candidate) -> list[Job]:
        done = len(candidate.scores)
        return [
            Job(case=case, solver=candidate.solver, seed=seed, budget=self._budget)
            for case, seed in self._runs[done : max(1, 2 * done)]
        ]

    def _score(self, job: Job) -> float:
        """Under coverage it is the weight covered that counts, as a case with next to nothing
        uncovered would outweigh all others.
        """
        cost = (self._folder.load(self._folder.key_of(job)) or {}).get("objective")
        if cost is None:
            return math.inf
        whole = job.case.weight_to_cover
        return -_logarithm(whole - cost) if whole else _logarithm(cost)


def _logarithm(amount: float) -> float:
    """Of its size, with its sign, and counted from 0, so that it rises across the whole line."""
    return math.copysign(math.log(abs(amount) + _LEAST_COST) - math.log(_LEAST_COST), amount)
