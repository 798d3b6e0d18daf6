"""Near customers in groups, so that a network of few rows can stand for very many."""

import attrs
import numpy as np

from varignon import Programme, Run
from varignon.kernels import Floats, Ints

from ...combinators.grouping import compact_groups

_LEAST_MASS = 1e-3  # of a customer, in mean weights, since one without any would get no group


@attrs.frozen(kw_only=True, eq=False)
class Groups:
    """Each group is priced by one or more *representatives*, each of which stands for some members."""

    representatives: Ints  # customers, in the order of their groups
    first: Ints  # where each group's representatives begin
    stand_in: Ints  # for each customer, the position of its representative
    factors: Floats  # by which each representative's weight falls short of its members'
    demands: Floats  # of each representative's members

    def __len__(self) -> int:
        return len(self.first)

    @property
    def is_exact(self) -> bool:
        """Whether each customer is a group by itself."""
        return len(self) == len(self.stand_in)

    def totals(self, values: Floats) -> Floats:
        """From a value for each customer to its sum over each group."""
        return self.joined(np.bincount(self.stand_in, values).astype(float))

    def joined(self, table: Floats) -> Floats:
        """From a column for each representative to one for each group."""
        if len(self) == len(self.representatives):
            return table
        return np.asarray(np.add.reduceat(table, self.first, axis=-1))

    def priced(
        self, programme: Programme, positions: Ints, places: Ints, distances: Floats
    ) -> tuple[Floats, list[Floats]]:
        """For pairs of representatives and places, their members' costs and amounts in each row."""
        customers = self.representatives[positions]
        costs = programme.pair_costs(customers, places, distances)
        amounts = [
            np.where(costs < np.inf, row.amounts(customers, places, distances), 0.0)
            for row in programme.pair_rows
        ]
        if self.is_exact:
            return costs, amounts
        # Unit costs go by the members' demand, and all else by their weight.
        factors = self.factors[positions]
        further_demand = self.demands[positions] - factors * programme.demands[customers]
        unit_costs = np.nan_to_num(programme.unit_costs[places], posinf=0.0)
        return factors * costs + further_demand * unit_costs, [factors * each for each in amounts]


def single_customers(programme: Programme) -> Groups:
    """Each customer is a group by itself."""
    everyone = np.arange(programme.problem.n)
    return _grouped(programme, everyone, everyone, everyone)


def near_customers(programme: Programme, count: int, run: Run, representatives: int = 1) -> Groups:
    """About so many groups, each with about so many representatives. It needs coordinates."""
    problem = programme.problem
    if problem.n <= count:
        return single_customers(programme)
    weighted = problem.relaxed(problem.weights + _LEAST_MASS * (problem.weights.mean() or 1.0))
    stand_in, central = compact_groups(weighted, count * representatives, run)
    group = np.arange(len(central))
    if representatives > 1:
        group = compact_groups(weighted, count, run)[0][central]
    # A customer without weight has no costs that a factor could turn into those of the others.
    heaviest = np.lexsort((problem.weights, stand_in))[np.cumsum(np.bincount(stand_in)) - 1]
    central = np.where(problem.weights[central] > 0, central, heaviest)
    order = np.argsort(group, kind="stable")
    first = np.unique(group[order], return_index=True)[1]
    if len(first) == problem.n:
        return single_customers(programme)
    return _grouped(programme, central[order], first, np.argsort(order)[stand_in])


def sampled_customers(programme: Programme, count: int) -> Groups:
    """At most so many groups of consecutive customers, each represented by a draw by weight."""
    weights = programme.problem.weights
    totals = np.cumsum(weights if weights.any() else weights + 1.0)
    drawn = np.unique(np.searchsorted(totals, totals[-1] * (np.arange(count) + 0.5) / count))
    stand_in = np.minimum(np.searchsorted(drawn, np.arange(len(weights))), len(drawn) - 1)
    return _grouped(programme, drawn, np.arange(len(drawn)), stand_in)


def _grouped(programme: Programme, representatives: Ints, first: Ints, stand_in: Ints) -> Groups:
    weights = programme.problem.weights
    own = weights[representatives]
    return Groups(
        representatives=representatives,
        first=first,
        stand_in=stand_in,
        factors=np.divide(
            np.bincount(stand_in, weights), own, out=np.ones(len(own)), where=own > 0
        ),
        demands=np.bincount(stand_in, programme.demands).astype(float),
    )
