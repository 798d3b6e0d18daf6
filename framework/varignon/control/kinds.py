"""The kinds of component. Drivers see the others only through these Protocols."""

from typing import Any, Protocol, runtime_checkable

from ..model.cost import Cost
from ..model.objective import Objective
from ..model.solution import Solution
from ..model.terms.term import Term
from .run import Run


@runtime_checkable
class Start(Protocol):
    """Builds a first solution."""

    def construct(self, solution: Solution, run: Run) -> None:
        """Open facilities until there are p. The solution arrives with only the fixed ones."""


@runtime_checkable
class Neighbourhood(Protocol):
    """Says which solutions are close to a given one.

    Optional members, for which the run otherwise samples shakes:

    - `moves(solution, k, run) -> Iterable[Move]`: every move of size k.
    - `best_move(solution, restriction, run) -> Move | None`: the best allowed move of size 1,
      even if it is a change for the worse.
    """

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        """Change the solution at random, the more the greater k is, leaving p facilities."""


@runtime_checkable
class LocalSearch(Protocol):
    """Improves a solution in place."""

    def improve(self, solution: Solution, run: Run) -> None:
        """Lower the cost or leave it. A long loop should end when `run.stopped`."""


@runtime_checkable
class Driver(Protocol):
    """A metaheuristic. It has a parameter `iterations`, and usually `start`.

    With a finite budget it can stand wherever a local search or a start can. One that ends by
    itself says so with a true `finite`.
    """

    def search(self, solution: Solution, run: Run) -> None:
        """Search from the solution until `run.iterate()` ends. The run remembers the best."""


@runtime_checkable
class Bound(Protocol):
    """Proves that no solution is cheaper than some value. It needs only one of the two methods.

    `with_bound` runs it beside any driver. Beyond the plain problem it must say what it `handles`.
    """

    def lower_bound(self, solution: Solution, run: Run) -> float | None:
        """A bound on the objective of `run.problem`, or None. The solution is the best so far."""

    def begin_proof(self, solution: Solution, run: Run) -> Any:
        """For a bound that works in steps: a new object, which holds its state for this run.

        That has `advance(best, run)`, which takes a step, tells `run.prove` its bound, and may
        return a solution or its sites. It is called again while its turn lasts. It may also have:

        - `state`: "finished" once it has no more to give; "leading" while the search should wait
          for it; otherwise "sharing".
        - `core(best, size, run)`: the sites that it favours, with about `size` spare ones for each
          facility; or None.
        - `worth(best, round, run)`: how many searches' work its next step deserves; 0 for no step.
        """


KINDS: dict[str, type] = {
    "cost": Cost,
    "objective": Objective,
    "term": Term,
    "start": Start,
    "neighbourhood": Neighbourhood,
    "local_search": LocalSearch,
    "driver": Driver,
    "bound": Bound,
}


def is_finite(driver: object) -> bool:
    """Whether a driver ends without the run's budget: it has `iterations`, or a true `finite`."""
    return getattr(driver, "iterations", None) is not None or getattr(driver, "finite", False)
