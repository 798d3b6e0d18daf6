"""The neighbourhood that hands customers to other facilities."""

import itertools
from collections.abc import Iterator

import attrs

from varignon import Move, Restriction, Run, Solution, parameter
from varignon.kernels import Ints, State, Stream, assign, ints, kernel, random_below

from .transfers import best_transfer


@attrs.frozen(kw_only=True)
class Reallocation:
    """Hand k customers to other facilities, which are then located anew.

    Love and Juel's k-exchange, in brimberg2000 and bischoff2007.
    """

    together: bool = parameter(
        False, "List only the moves that take all k to one facility.", matters="larger_moves"
    )

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        _reallocate(solution.state, run.stream, k, ints(run.problem.n))
        solution.locate()

    def moves(self, solution: Solution, k: int, run: Run) -> Iterator[Move]:
        present, facilities = solution.assignment.tolist(), range(len(solution))
        for customers in itertools.combinations(range(run.problem.n), k):
            others = [[f for f in facilities if f != present[customer]] for customer in customers]
            if self.together:
                choices = iter([(f,) * k for f in others[0] if all(f in each for each in others)])
            else:
                choices = itertools.product(*others)
            for targets in choices:
                yield Move(reallocations=tuple(zip(customers, targets, strict=True)))

    def best_move(self, solution: Solution, restriction: Restriction, run: Run) -> Move | None:
        return best_transfer(solution, restriction, run)


@kernel
def _reallocate(state: State, stream: Stream, k: int, is_drawn: Ints) -> None:
    """Hand k different customers to other facilities, all at random."""
    customers, count = state.space.customers, state.places.count
    if count < 2:
        return
    # Floyd's sampling, which never draws twice.
    for last in range(customers - min(k, customers), customers):
        customer = random_below(stream, last + 1)
        customer = last if is_drawn[customer] else customer
        is_drawn[customer] = 1
        assign(
            state,
            customer,
            (state.assigned[customer] + 1 + random_below(stream, count - 1)) % count,
        )
