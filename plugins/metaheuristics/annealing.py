"""Simulated annealing and threshold accepting: one loop, with either rule of acceptance."""

import attrs

from varignon import LocalSearch, Metaheuristic, Neighbourhood, Run, Solution, parameter

from ..tools.cooling import temperature_at
from .acceptance import Acceptance, is_accepted


@attrs.frozen(kw_only=True)
class Annealing(Metaheuristic):
    """Shake by a random k and search locally; move there if it is better, or if the rule accepts.

    From bischoff2007. The temperature is a share of the present cost, and falls geometrically over
    the budget, be that time or a count. An iteration is one shake.
    """

    neighbourhood: Neighbourhood = parameter(
        "interchange", "Random moves are drawn from this neighbourhood.", uses="shake"
    )
    local_search: LocalSearch | None = parameter(
        "alt", "This search improves the solution after each random move."
    )
    acceptance: Acceptance = parameter("metropolis", "The rule for worse solutions.")
    k_max: int = parameter(2, "k is drawn from 1 to this.", low=1, tune=(1, 8))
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
        run.improve(self.local_search, solution)
        for _ in run.iterate():
            temperature = temperature_at(run.progress, self.hot, self.cold)
            before, best = solution.cost, run.best
            with solution.trial() as trial:
                run.shake(self.neighbourhood, solution, 1 + int(run.random.random() * self.k_max))
                run.improve(self.local_search, solution)
                if is_accepted(self.acceptance, trial.change, before, temperature, run):
                    trial.keep()
            run.end_cycle(improved=run.best is not best)
