"""Adaptive large neighbourhood search."""

from collections.abc import Sequence

import attrs
import numpy as np

from varignon import LocalSearch, Metaheuristic, Run, Solution, SpecError, parameter
from varignon.kernels import is_better

from ..tools.cooling import temperature_at
from .acceptance import Acceptance, is_accepted
from .operators import DestroyOperator, RepairOperator

_NEW_BEST, _BETTER, _WORSE_BUT_ACCEPTED = 33.0, 9.0, 13.0  # Ropke and Pisinger's scores
_LEAST_WEIGHT = 0.5  # so that an operator which has long been useless is still tried


class Wheel[Operator]:
    """Draws operators in proportion to weights, which follow their scores."""

    def __init__(self, operators: Sequence[Operator], reaction: float) -> None:
        self._operators, self._reaction, self._latest = operators, reaction, 0
        self._weights = np.full(len(operators), _BETTER)

    def draw(self, run: Run) -> Operator:
        sums = self._weights.cumsum()
        self._latest = int(sums.searchsorted(run.random.random() * sums[-1]))
        return self._operators[self._latest]

    def reward(self, score: float) -> None:
        """Of the operator that was drawn last."""
        weight = self._weights[self._latest]
        self._weights[self._latest] = max(_LEAST_WEIGHT, weight + self._reaction * (score - weight))


@attrs.frozen(kw_only=True)
class Alns(Metaheuristic):
    """Close a few facilities by one operator, open as many by another, and learn which ones pay.

    After Ropke and Pisinger (2006). An operator scores 33 for a new best solution, 9 for a better
    one, 13 for a worse one that is accepted, and else 0. After each use its weight w becomes
    w + reaction × (score − w). The temperature is a share of the present cost, and falls
    geometrically over the budget. An iteration is one removal with its repair.
    """

    destroy: tuple[DestroyOperator, ...] = parameter(
        "[random_removal, related_removal, worst_removal]",
        "One of these operators closes some facilities in each iteration.",
    )
    repair: tuple[RepairOperator, ...] = parameter(
        "[greedy_insertion, sampled_insertion, needy_insertion]",
        "One of these operators then opens as many again.",
    )
    local_search: LocalSearch | None = parameter(
        "nearby_swaps", "This search improves the solution once facilities have been opened again."
    )
    acceptance: Acceptance = parameter("metropolis", "The rule for worse solutions.")
    k_max: int = parameter(3, "From 1 to so many facilities are closed.", low=1, tune=(2, 20))
    reaction: float = parameter(
        0.02,
        "How fast weights follow scores; 0 keeps them equal.",
        low=0,
        high=1,
        tune=(0, 0.2),
        matters=lambda alns, _: len(alns.destroy) > 1 or len(alns.repair) > 1,
    )
    hot: float = parameter(
        "0.015 / p",
        "The temperature falls from this value, at which worse solutions are taken most readily.",
        low=1e-15,
        tune=(1e-5, 1e-2),
    )
    cold: float = parameter(
        "0.002 / p", "The temperature falls to this value by the end.", low=1e-15, tune=(1e-7, 1e-4)
    )

    def search(self, solution: Solution, run: Run) -> None:
        removals, repairs = Wheel(self.destroy, self.reaction), Wheel(self.repair, self.reaction)
        run.improve(self.local_search, solution)
        for _ in run.iterate():
            best = run.best
            score = self._try(removals.draw(run), repairs.draw(run), solution, run)
            for wheel in (removals, repairs):
                wheel.reward(score if run.best is best else _NEW_BEST)
            run.end_cycle(improved=run.best is not best)

    def _try(
        self, removal: DestroyOperator, repair: RepairOperator, solution: Solution, run: Run
    ) -> float:
        """Move to a neighbour if it is accepted, and return the score."""
        before, temperature = solution.cost, temperature_at(run.progress, self.hot, self.cold)
        most = min(self.k_max, len(solution.movable))  # With capacities, all may be fixed.
        count = min(most, 1 + int(run.random.random() * most))
        with solution.trial() as trial:
            run.call(removal.destroy, solution, count, run)
            run.call(repair.repair, solution, run)
            if len(solution) != run.problem.p:
                name = type(repair).__name__
                raise SpecError(
                    f"{name} left {len(solution)} facilities instead of {run.problem.p}"
                )
            run.improve(self.local_search, solution)
            if not is_accepted(self.acceptance, trial.change, before, temperature, run):
                return 0.0
            trial.keep()
            if trial.improved:
                return _BETTER
            return _WORSE_BUT_ACCEPTED if is_better(before, solution.cost) else 0.0
