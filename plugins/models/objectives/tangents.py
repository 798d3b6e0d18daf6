"""A lower bound for an objective of the attraction form, from the convexity of its payment.

Let g be a customer's payment, and V any total. Let h follow g beyond V, and g's tangent before it.
Then h is convex and nowhere above g, so what several facilities save together is at most the sum of
what each saves alone:

    g(Σ a_j) ≥ h(0) − Σ (h(0) − h(a_j)).

The right side is linear in the open sites, and the p that save most give a bound. The Frank–Wolfe
method chooses each V. Where attractions only count facilities, g need not be convex: its convex
envelope stands in.
"""

import math

import numpy as np

from varignon import Instance, Run
from varignon.kernels import Floats, Ints, floats

from ...tools.slots import real_site_count

_PAIRS_AT_ONCE = 100_000
_PAIR_WORK, _ENTRY_WORK = 60, 25  # of listing a pair, and of an entry in a step
_NUDGE = 1e-5  # the share of a total across which the slope is taken
_ROUNDING = 1e-10  # as a share of the payments' sizes
_HUGE = 1e300  # stands for an infinite attraction


class Attractions:
    """The pairs of a customer with weight and a site that attracts it, listed a few sites at a time."""

    customers: Ints
    sites: Ints
    amounts: Floats

    def __init__(self, problem: Instance) -> None:
        self.problem = problem
        self.site_count = real_site_count(problem)
        self.rates = problem.rate * problem.weights
        self.counted = np.flatnonzero(self.rates)
        self._blocks: list[tuple[Ints, Ints, Floats]] = []
        self._listed = 0

    def extend(self, run: Run) -> bool:
        """List some more, and say whether the list is complete."""
        problem, counted = self.problem, self.counted
        end = min(self.site_count, self._listed + 1 + _PAIRS_AT_ONCE // len(counted))
        sites = np.arange(self._listed, end)[:, None]
        self._listed = end
        table = problem.evaluator.attractions(problem.site_costs(counted, sites), sites, counted)
        rows, columns = np.nonzero(table)
        self._blocks.append(
            (counted[columns], sites[rows, 0], table[rows, columns].clip(max=_HUGE))
        )
        run.charge(_PAIR_WORK * table.size)
        if end == self.site_count:
            self.customers, self.sites, self.amounts = map(
                np.concatenate, zip(*self._blocks, strict=True)
            )
            self._blocks.clear()
        return end == self.site_count

    def payments_by_count(self) -> Floats | None:
        """Each customer's payment with 0, 1, 2 … facilities, level beyond the most that it can have.

        None unless every attraction is 0 or 1, and every such payment is finite.
        """
        problem, counted = self.problem, self.counted
        if (self.amounts != 1).any():
            return None
        most = np.bincount(self.customers, minlength=problem.n)
        most = most if problem.has_parking else np.minimum(most, problem.p)
        counts = np.minimum(np.arange(most.max() + 2), most[:, None])
        table = np.zeros(counts.shape)
        table[counted] = problem.evaluator.payments_at(counts[counted], counted[:, None])
        return table if np.isfinite(table).all() else None


class Tangents:
    def __init__(self, attractions: Attractions, by_count: Floats | None, sites: Ints) -> None:
        """It begins around some open sites. Counts come with their `payments_by_count`."""
        self._pairs, self._problem = attractions, attractions.problem
        self._envelope = None if by_count is None else _convex_envelopes(by_count)
        self._alone = self._payments(attractions.amounts, attractions.customers)
        self._usage = floats(attractions.site_count, 0.5 * len(sites) / attractions.site_count)
        self._usage[sites] += 0.5
        self._totals = floats(self._problem.n, math.inf)
        self._steps = 0

    def step(self, run: Run) -> float:
        """Move the usage of the sites towards those that save most, and return the bound on the way."""
        pairs, problem = self._pairs, self._problem
        totals = self._next_totals()
        intercepts, slopes, error = self._lines(totals)
        saved = np.where(
            pairs.amounts > totals[pairs.customers],
            intercepts[pairs.customers] - self._alone,
            -slopes[pairs.customers] * pairs.amounts,
        )
        saved *= pairs.rates[pairs.customers]
        savings = np.bincount(pairs.sites, saved, pairs.site_count).astype(float)
        if problem.opening_costs is not None:
            savings -= problem.opening_costs[: pairs.site_count]
        chosen = self._best_sites(savings)
        self._steps += 1
        share = 2 / (self._steps + 4)
        self._usage *= 1 - share
        self._usage[chosen] += share
        run.charge(200_000 + _ENTRY_WORK * len(saved) + 200 * problem.n)
        return float(pairs.rates @ (intercepts - error) - savings[chosen].sum())

    def _next_totals(self) -> Floats:
        """The best V for the usage solves V = Σ usage × min(attraction, V). It is neared from above."""
        pairs, totals = self._pairs, 2 * self._totals
        totals[totals == 0] = math.inf
        usage = self._usage[pairs.sites]
        for _ in range(3):
            capped = np.minimum(pairs.amounts, totals[pairs.customers])
            totals = np.bincount(pairs.customers, usage * capped, len(totals)).astype(float)
        self._totals = totals
        return totals

    def _lines(self, totals: Floats) -> tuple[Floats, Floats, Floats]:
        """Each tangent's value at 0 and its slope, and by how much it may lie above the payment."""
        steps, counted = _NUDGE * totals, self._pairs.counted
        nudged = totals + np.array([[-1], [0], [1]]) * steps
        paid = np.zeros(nudged.shape)
        paid[:, counted] = self._payments(nudged[:, counted], counted)
        before, at, after = paid
        slopes = np.divide(at - before, steps, out=floats(len(totals)), where=steps > 0)
        error = np.abs(after - 2 * at + before) + _ROUNDING * np.abs(at)
        return at - slopes * totals, slopes, error

    def _payments(self, totals: Floats, customers: Ints) -> Floats:
        if self._envelope is None:
            return self._problem.evaluator.payments_at(totals, customers)
        whole = np.minimum(totals.astype(np.int64), self._envelope.shape[1] - 2)
        below, above = self._envelope[customers, whole], self._envelope[customers, whole + 1]
        return np.asarray(below + (totals - whole) * (above - below))

    def _best_sites(self, savings: Floats) -> Ints:
        problem, ranked = self._problem, savings.copy()
        ranked[np.array(problem.fixed, np.int64)] = math.inf
        if problem.has_parking:
            return np.flatnonzero(ranked > 0)
        return np.argsort(-ranked, kind="stable")[: problem.p]


def _convex_envelopes(table: Floats) -> Floats:
    """The greatest convex function below each row, whose steps are the row's in isotonic regression."""
    from scipy.optimize import isotonic_regression

    rows, row_of = np.unique(table, axis=0, return_inverse=True)
    steps = np.array([isotonic_regression(each).x for each in np.diff(rows)])
    return np.asarray(np.column_stack([rows[:, 0], steps]).cumsum(axis=1)[row_of])
