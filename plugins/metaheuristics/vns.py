"""Variable neighbourhood search."""

import attrs

from varignon import LocalSearch, Metaheuristic, Neighbourhood, Run, Solution, parameter

from ..tools.parts import as_tuple
from .acceptance import Acceptance, is_accepted
from .neighbours import adopt_best
from .overrun import overrun_parameter


@attrs.frozen(kw_only=True)
class Vns(Metaheuristic):
    """Shake by k and search locally; move there and reset k if that is better, else raise k.

    From hansen1997 and brimberg2000. Given a list of neighbourhoods, it tries each before it raises
    k, and returns to the first when k is reset. An iteration is one value of k in one neighbourhood,
    and a cycle ends when k is reset. With `k_min` equal to `k_max` this is fixed neighbourhood search.
    """

    neighbourhood: Neighbourhood | tuple[Neighbourhood, ...] = parameter(
        "interchange",
        "Random moves are drawn from this neighbourhood, or from each of these in turn.",
        uses="shake",
    )
    local_search: LocalSearch | None = parameter(
        "alt", "This search improves the solution after each random move."
    )
    k_min: int = parameter(1, "The smallest shake makes so many changes.", low=1, tune=(1, 3))
    k_step: int = parameter(
        1, "By how much k grows.", low=1, tune=(1, 3), matters=lambda vns, _: vns.k_max > vns.k_min
    )
    k_max: int = parameter(4, "The last k, unless `k_min` is greater.", low=1, tune=(1, 30))
    samples: int = parameter(
        1, "Shakes for each k, of which the best counts (b).", low=1, tune=(1, 4)
    )
    sideways: bool = parameter(
        True,
        "With one sample, move also to a solution of equal cost; k still grows.",
        matters=lambda vns, _: vns.samples == 1 or vns.acceptance is not None,
    )
    patience: int | None = parameter(None, "End after so many fruitless cycles in a row.", low=1)
    polish: LocalSearch | None = parameter(
        None, "Run on a copy of each new incumbent, for the result only."
    )
    acceptance: Acceptance | None = parameter(
        None, "A rule by which it also moves to a worse solution; k still grows."
    )
    temperature: float = parameter(
        "0.005 / p",
        "That rule's temperature, as a share of the cost.",
        low=1e-15,
        tune=(1e-6, 1e-2),
        matters=lambda vns, _: vns.acceptance is not None,
    )
    overrun: float = overrun_parameter()

    @property
    def finite(self) -> bool:
        return self.patience is not None

    def search(self, solution: Solution, run: Run) -> None:
        run.improve(self.local_search, solution, overrun=self.overrun)
        self._polish(solution, run)
        neighbourhoods = as_tuple(self.neighbourhood)
        k, turn, fruitless = self.k_min, 0, 0
        for _ in run.iterate():
            best, improved = run.best, self._try(solution, neighbourhoods[turn], k, run)
            turn = 0 if improved else (turn + 1) % len(neighbourhoods)
            if turn:
                continue
            k += self.k_step
            if improved:
                self._polish(solution, run)
            if improved or k > self.k_max:
                run.end_cycle(improved=improved)
                # After a move uphill, only a new best counts, or patience might never run out.
                has_gained = improved if self.acceptance is None else run.best is not best
                k, fruitless = self.k_min, 0 if has_gained else fruitless + 1
                if fruitless == self.patience:
                    return

    def _try(self, solution: Solution, neighbourhood: Neighbourhood, k: int, run: Run) -> bool:
        def shake_and_search() -> None:
            run.shake(neighbourhood, solution, k)
            run.improve(self.local_search, solution, overrun=self.overrun)

        if self.samples > 1 and self.acceptance is None:
            return adopt_best(solution, [shake_and_search] * self.samples, run)
        before = solution.cost
        with solution.trial() as trial:
            if self.samples > 1:
                adopt_best(solution, [shake_and_search] * self.samples, run, or_worse=True)
            else:
                shake_and_search()
            improved = trial.improved
            if improved or self._accepts(trial.change, before, run):
                trial.keep()
        return improved

    def _accepts(self, change: float, cost: float, run: Run) -> bool:
        if change <= 0 or self.acceptance is None:
            return self.sideways and change == 0
        return is_accepted(self.acceptance, change, cost, self.temperature, run)

    def _polish(self, solution: Solution, run: Run) -> None:
        if self.polish is not None:
            with solution.trial():
                run.improve(self.polish, solution, overrun=self.overrun)
