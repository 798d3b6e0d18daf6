"""The bound for objectives of the attraction form, and the exact model for those that count."""

import math

import attrs
import numpy as np

from varignon import Instance, Run, Solution
from varignon.kernels import Floats

from ...exact.highs import Model, can_afford, solve_model
from ...tools.proofs import Found, Proof, ProofState
from ...tools.rounds import Round
from ...tools.slots import is_in_use
from ...tools.suitability import FORMS, needs_sites
from .tangents import Attractions, Tangents

_MOST_PAIRS = 20_000_000
_MOST_ENTRIES = 200_000  # of the exact model
_GAIN = 0.005  # the share of the gap below which a step gains too little,
_STALLS = 40  # so many times in a row


@attrs.frozen
class TangentRelaxation:
    """For the attraction form, on sites: each payment is replaced by a line below it.

    That needs a payment that `is_convex`, or attractions of 0 and 1. For the latter, HiGHS then
    closes the gap if the problem is small enough.
    """

    handles = FORMS | {"rate", "opening_costs", "free_p", "max_distance"}

    def suits(self, problem: Instance) -> str | None:
        if not (problem.has_payments and problem.evaluator.shape == "attraction"):
            return "it is for objectives of the attraction form"
        if reason := needs_sites(problem):
            return reason
        if problem.n * problem.site_count > _MOST_PAIRS:
            return f"it takes at most {_MOST_PAIRS:,} pairs of a customer and a site"
        if not (problem.evaluator.is_convex or _seems_to_count(problem)):
            return "the objective does not say that it `is_convex`"
        return None

    def begin_proof(self, solution: Solution, run: Run) -> Proof:
        return _Proof(run.problem)


def _seems_to_count(problem: Instance) -> bool:
    """By the first site's attractions. The proof itself looks at all."""
    attractions = problem.evaluator.attractions(problem.costs_from(0), 0, np.arange(problem.n))
    return bool(np.isin(attractions, (0, 1)).all())


class _Proof(Proof):
    """It lists the attractions, takes steps until they stall, and then turns to any exact model."""

    def __init__(self, problem: Instance) -> None:
        self._pairs = Attractions(problem)
        self._by_count: Floats | None = None
        self._tangents: Tangents | None = None
        self._bound, self._stalls = -math.inf, 0
        self._model: Model | None = None
        self._exact_work = 0.0  # that the last attempt had

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        if self._model is None:
            return 1
        return can_afford(self._model, run) and run.remaining.expected_work > 2 * self._exact_work

    def advance(self, best: Solution, run: Run) -> Found:
        if self._model:
            return self._solve_exactly(self._model, best, run)
        if self._tangents:
            self._climb(self._tangents, best, run)
        elif self._pairs.extend(run):
            self._by_count = self._pairs.payments_by_count()
            if self._by_count is None and not run.problem.evaluator.is_convex:
                self.state = ProofState.FINISHED
                return None
            run.imported("scipy.optimize")
            self._tangents = Tangents(self._pairs, self._by_count, best.sites[is_in_use(best)])
        return None

    def _climb(self, tangents: Tangents, best: Solution, run: Run) -> None:
        with np.errstate(invalid="ignore", over="ignore"):  # A payment may be infinite.
            bound = tangents.step(run)
        self._stalls += 1
        if self._bound < bound < math.inf:
            if bound - self._bound > _GAIN * (best.cost - bound):
                self._stalls = 0
            self._bound = bound
            run.prove(bound)
        if self._stalls == _STALLS:
            self._model = None if self._by_count is None else _model(self._pairs, self._by_count)
            self.state = ProofState.SHARING if self._model else ProofState.FINISHED

    def _solve_exactly(self, model: Model, best: Solution, run: Run) -> Found:
        self._exact_work = run.remaining.expected_work
        if best.is_feasible:
            model = attrs.evolve(model, cutoff=best.cost, margin=run.margin(best.cost))
        found, bound = solve_model(model, run)
        run.prove(bound)
        return np.flatnonzero(found[: self._pairs.site_count] > 0.5) if len(found) else None


def _model(pairs: Attractions, by_count: Floats) -> Model | None:
    """Site j opens if y_j is 1, and z_it is 1 only if customer i has t facilities or more.

    None if it would be too large, or if some payment rises with the count.
    """
    from scipy.sparse import block_array, coo_array, eye_array

    problem, m = pairs.problem, pairs.site_count
    savings = -np.diff(by_count) * pairs.rates[:, None]
    customers, levels = np.nonzero(savings[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    if savings.min() < 0 or not len(levels) or len(pairs.sites) + len(levels) > _MOST_ENTRIES:
        return None
    count, fixed = len(levels), np.array(problem.fixed, np.int64)
    is_convex = (np.diff(savings) <= 1e-12 * savings.max()).all()  # The levels then fill in order.
    later = np.flatnonzero((levels > 0) & ~is_convex)
    of_sites, of_levels = eye_array(m, format="csr"), eye_array(count, format="csr")
    reached = coo_array((pairs.amounts, (pairs.customers, pairs.sites)), (problem.n, m))
    claimed = coo_array((np.ones(count), (customers, np.arange(count))), (problem.n, count))
    matrix = block_array(
        [
            [reached, -claimed],
            [None, of_levels[later - 1] - of_levels[later]],
            [of_sites[fixed], None],
            [coo_array(np.ones((1, m))), None],
        ],
        format="coo",
    )
    least, most = (1, m) if problem.has_parking else (problem.p, problem.p)
    opening = np.zeros(m) if problem.opening_costs is None else problem.opening_costs[:m]
    return Model(
        costs=np.append(opening, -savings[customers, levels]),
        offset=float(pairs.rates @ by_count[:, 0]),
        binaries=m if is_convex else m + count,
        entries=(matrix.row, matrix.col, matrix.data),
        low=np.concatenate([np.zeros(problem.n + len(later)), np.ones(len(fixed)), [least]]),
        high=np.append(np.full(matrix.shape[0] - 1, math.inf), most),
    )
