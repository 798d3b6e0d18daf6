"""A lower bound on a greatest payment, from covering some of the customers several times.

The payment rises with each distance. So it is at least what it would be if the first k − 1 facilities
stood on the customer's nearest sites, and only the k-th where it does. To pay at most some amount, a
customer thus needs k facilities among certain sites, and HiGHS says whether p facilities can do that.
"""

import math

import attrs
import numpy as np

from varignon import Instance, Run, Solution
from varignon.kernels import Floats, Ints

from ...exact.highs import Model, can_afford, solve_model
from ...tools.proofs import Found, Proof, ProofState
from ...tools.rounds import Round
from ...tools.slots import in_slots
from ...tools.suitability import FORMS, needs_sites

_NEW_CUSTOMERS = 60  # at a time,
_PAIRS_AT_ONCE = 200_000  # unless their pairs would be more than this
_MOST_PAIRS = 4_000_000
_PAIR_WORK = 150


@attrs.frozen
class MulticoverRelaxation:
    """For a greatest payment that `rises`, on sites: a sample of the customers must be covered k times.

    Bisection finds the least payment at which that is possible. A cover that fails other customers
    adds them to the sample.
    """

    handles = FORMS | {"max_distance"}

    def suits(self, problem: Instance) -> str | None:
        if not (problem.has_payments and problem.evaluator.is_greatest):
            return "it is for a greatest payment"
        if not problem.evaluator.rises:
            return "the objective does not say that it `rises`"
        if problem.evaluator.nearest > problem.p:
            return "a customer looks at more facilities than there are"
        return needs_sites(problem)

    def begin_proof(self, solution: Solution, run: Run) -> Proof:
        return _Proof(run.problem)


class _Proof(Proof):
    def __init__(self, problem: Instance) -> None:
        self._is_left_out = problem.weights > 0
        # The least payment with each site as the k-th.
        self._table = np.empty((0, problem.site_count))
        self._low = -math.inf  # is proven
        self._high = math.inf  # From here on, HiGHS has found a cover or has given up.
        self._model: Model | None = None
        self._goal = math.nan

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        if not len(self._table):
            return 1
        amounts = np.unique(self._table[(self._table >= self._low) & (self._table < best.cost)])
        run.charge(20 * self._table.size)
        if not len(amounts):
            return 0
        if amounts[0] >= self._high:
            self._high = math.inf
        amounts = amounts[amounts < self._high]
        self._goal = amounts[len(amounts) * 3 // 4]  # A proof near the top spares many below it.
        self._model = _model(self._table <= self._goal, run.problem)
        return can_afford(self._model, run)

    def advance(self, best: Solution, run: Run) -> Found:
        if self._model is None:
            self._add_worst_off(best, run)
            return None
        found, bound = solve_model(self._model, run, 0.5 * run.remaining.expected_work)
        if bound > run.problem.p + 0.25:
            next_amount = self._table.min(where=self._table > self._goal, initial=math.inf)
            self._raise(float(next_amount), run)
            return None
        if not len(found):
            self._high = self._goal
            return None
        cover = Solution(run.problem, in_slots(np.argsort(-found, kind="stable"), best))
        if cover.cost <= self._goal or not self._add_worst_off(cover, run):
            self._high = self._goal
        return cover

    def _add_worst_off(self, solution: Solution, run: Run) -> bool:
        """Say whether there was room for any."""
        problem, others = run.problem, np.flatnonzero(self._is_left_out)
        if not len(others) or self._table.size > _MOST_PAIRS:
            return False
        paid = solution.payments.paid[solution.state.space.number[others]]
        count = int(np.clip(_PAIRS_AT_ONCE // problem.site_count, 1, _NEW_CUSTOMERS))
        # The very worst are mostly neighbours, so the sample is drawn from some more.
        worst = others[np.argsort(-paid, kind="stable")[: max(count, len(others) // 10)]]
        customers = worst[:: max(1, len(worst) // count)][:count]
        self._is_left_out[customers] = False
        rows = _least_payments(problem, customers)
        nth = problem.evaluator.nearest - 1
        self._table = np.vstack([self._table, rows])
        run.charge(_PAIR_WORK * rows.size)
        self._raise(float(np.partition(rows, nth)[:, nth].max()), run)
        return True

    def _raise(self, bound: float, run: Run) -> None:
        if bound == math.inf:  # There is no solution, which the result's own check will say.
            self.state = ProofState.FINISHED
        elif bound > self._low:
            self._low = bound
            run.prove(bound)


def _least_payments(problem: Instance, customers: Ints) -> Floats:
    distances = problem.site_costs(customers[:, None], np.arange(problem.site_count))
    nearest = np.sort(distances)[:, None, : problem.evaluator.nearest]
    lists = np.repeat(nearest, problem.site_count, axis=1)
    lists[..., -1] = np.maximum(lists[..., -1], distances)
    return problem.evaluator.payments(lists, np.where(lists < math.inf, 0, -1), customers[:, None])


def _model(covers: np.ndarray, problem: Instance) -> Model:
    """The fewest sites that cover each row k times, if p will do."""
    fixed, (rows, sites) = np.array(problem.fixed, np.int64), np.nonzero(covers)
    rows, sites = np.append(rows, len(covers) + np.arange(len(fixed))), np.append(sites, fixed)
    low = np.append(np.full(len(covers), problem.evaluator.nearest), np.ones(len(fixed)))
    return Model(
        costs=np.ones(problem.site_count),
        binaries=problem.site_count,
        entries=(rows, sites, np.ones(len(rows))),
        low=low,
        high=np.full(len(low), math.inf),
        cutoff=problem.p + 0.5,
    )
