"""The one state that all components share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import kernels
from ..kernels import Floats, Ints
from ..kernels.locating.alternate import locate_facilities
from ..kernels.solution.moves import assign_all, close, match, unassign_all
from .instance import Instance
from .move import Move
from .origin import Origin
from .parts import cut_out
from .places import AnyPlace, AnyPlaces, as_numbers, as_place, as_rows, rows_of
from .planned.surroundings import Surroundings
from .queries import SolutionQueries
from .slots import searchable
from .snapshot import Snapshot
from .terms.plan import Shares
from .trial import Trial, Verdict

_SHARE_TOLERANCE = 1e-9


class Solution(SolutionQueries):
    """Facilities, an assignment of customers to them, and its cost.

    A place is a site's number or, in a continuous problem, a pair of coordinates. Fixed facilities
    come first and cannot be moved or closed. `len(solution)` is the number of facilities, which may
    differ from p in mid-move. Each operation costs only what it disturbs.
    """

    origin: Origin | None = None  # of a part

    def __init__(self, problem: Instance, places: AnyPlaces = ()) -> None:
        """The fixed facilities and then one at each place, each serving those it is cheapest for."""
        super().__init__(searchable(problem))
        self.reset(places)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} facilities, cost {self.cost:.10g}>"

    def move(self, facility: int, place: AnyPlace) -> None:
        """Move a facility. It keeps its customers until `reassign`."""
        kernels.move(self.state, self._movable(facility), as_place(self.problem, place))

    def open(self, place: AnyPlace) -> int:
        """Add a facility and return its number. It has no customers until `reassign`."""
        facility = len(self)
        if facility >= self._room - 1:
            raise ValueError(f"a solution of this problem holds at most {facility} facilities")
        kernels.move(self.state, facility, as_place(self.problem, place))
        if not facility:
            self.reassign()
        return facility

    def close(self, facility: int) -> None:
        """Remove a facility and reassign. The last facility takes its number."""
        close(self.state, self._movable(facility))
        self.reassign()

    def assign(self, customers: int | ArrayLike, facilities: int | ArrayLike) -> None:
        """Give one customer, or several, to a facility each, whether or not it is their cheapest."""
        numbers = np.atleast_1d(self.state.space.number[np.asarray(customers)])
        chosen = self._all_checked(np.full(numbers.shape, facilities, np.int64))
        assign_all(self.state, numbers, chosen)

    def reassign(self) -> None:
        """Give every customer its cheapest facility or, with capacities, the best that is found.

        That is exact where demand is split, and else never worse than the present assignment.
        """
        kernels.reassign(self.state)

    def locate(self, facility: int | None = None) -> None:
        """Move a facility, or each, to the best place for its customers. Fixed ones stay."""
        locate_facilities(self.state, -1 if facility is None else self._checked(facility))

    def apply(self, move: Move) -> None:
        """Make a move."""
        for facility, place in move.relocations:
            self.move(facility, place)
        if move.relocations:
            self.reassign()
        concerned = set()
        for customer, facility in move.reallocations:
            concerned |= {self.facility_of(customer), facility}
            self.assign(customer, facility)
        for facility in sorted(concerned):
            self.locate(facility)

    def reset(
        self,
        places: AnyPlaces = (),
        *,
        shares: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    ) -> None:
        """Replace the movable facilities by one at each place, and reassign.

        Given `shares`, like the property of that name, the customers are served so instead. Without
        terms, only each customer's largest share counts, and split demand is solved anew.
        """
        problem = self.problem
        rows = as_rows(problem, places)
        if len(rows) + self._fixed >= self._room:
            raise ValueError(f"{len(rows)} facilities are too many for this problem")
        rows = np.vstack([as_rows(problem, problem.fixed), rows]) if self._fixed else rows
        if shares is not None:
            given = _checked_shares(shares, problem, len(rows))
            main = np.maximum(given.main_facilities(problem.n), 0)
            self._take_places(rows, main[self.state.space.row], given)
            return
        if problem.keeps_assignment:
            unassign_all(self.state)
        self._take_places(rows)

    @cached_property
    def verdict(self) -> Verdict:
        """That of the latest trial. Private."""
        return Verdict()

    def trial(self) -> Trial:
        """A `with` block that is undone unless it is kept. Trials can be nested."""
        return Trial(self.state, self._read_cost, self.verdict)

    def restore(self, snapshot: Snapshot) -> None:
        """Become the solution that a snapshot records."""
        if snapshot.problem is not self.problem.base:
            raise ValueError("this snapshot belongs to another problem")
        self._take_places(snapshot.places, snapshot.assigned, snapshot.shares)

    def copy(self) -> Solution:
        """An independent solution with the same facilities and assignment."""
        twin = Solution(self.problem)
        twin.origin = self.origin
        twin.restore(self.snapshot())
        return twin

    def __deepcopy__(self, _: object) -> Solution:
        return self.copy()  # A copy field by field would still point to this one's state.

    def part(
        self,
        facilities: ArrayLike | None = None,
        *,
        sites: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Solution:
        """This solution on a smaller problem of its own, for `run.solve` and then `put_back`.

        It has only these `facilities`, in rising order, with their customers. On sites it has only
        these `sites`, in rising order, and those in use; by default, the ones near its customers.
        Where demand is split, it has those customers' shares at these facilities.
        `groups` has a number from 0 for each customer: those that share one are merged at their
        centre, and -1 leaves one out.
        """
        chosen = None if facilities is None else np.unique(self._all_checked(facilities))
        part = Solution.__new__(Solution)
        problem, part.origin = cut_out(self, chosen, sites, groups)
        SolutionQueries.__init__(
            part, problem
        )  # Its state is made on first use, by a task's own thread.
        return part

    def put_back(self, part: Solution) -> None:
        """Move the facilities that a part took to where they stand in it, and reassign.

        With capacities, its customers first go where they are in it.
        """
        origin = part.origin
        if origin is None or origin.whole is not self.problem.base:
            raise ValueError("this is no part of a solution of this problem; see `Solution.part`")
        if len(part) != len(origin.facilities):
            raise ValueError(f"the part took {len(origin.facilities)} facilities, not {len(part)}")
        if surroundings := part.problem.inherited.surroundings:
            self._put_back_planned(part, surroundings.within(self))
            return
        places = self.places
        places[self._all_checked(origin.facilities)] = origin.lifted(part.places)
        match(self.state, places.ravel())
        if self.problem.keeps_assignment:
            self.assign(origin.customers, origin.facilities[part.assignment[origin.rows]])
        self.reassign()

    def _put_back_planned(self, part: Solution, surroundings: Surroundings) -> None:
        places, shares = surroundings.completed(part.places, Shares(*part.shares))
        self._take_places(places, self.state.assigned.copy(), shares)

    @contextmanager
    def as_remembered(self) -> Iterator[None]:
        """Within the block, the facilities stand where `kernels.remember_best` saw them. Private."""
        with self.trial():
            best = self.state.best_assigned if self.problem.keeps_assignment else None
            self._take_places(rows_of(self.state.best), best)
            if self.problem.is_planned:
                self._planned.take_remembered(self.state.best_shares)
            yield

    def _take_first_places(self) -> None:
        if self.origin:
            assigned = self.origin.assignment
            assigned = None if assigned is None else assigned[self.state.space.row]
            self._take_places(
                as_rows(self.problem, self.origin.places), assigned, self.origin.shares
            )

    def _take_places(
        self, places: Floats, assigned: Ints | None = None, shares: Shares | None = None
    ) -> None:
        """Take up these places and any assignment, which is by the kernels' numbers."""
        match(self.state, places.ravel())
        if self.problem.is_planned and assigned is not None and len(places):
            assignment = assigned[self.state.space.number]
            self._planned.take(Shares.of(assignment) if shares is None else shares, assignment)
            return
        if assigned is None or not len(places) or self.problem.split:
            self.reassign()
            return
        if not self.problem.keeps_assignment:  # There it would be a search, and all in vain.
            self.reassign()
        assign_all(self.state, np.arange(self.problem.n), assigned)

    def _movable(self, facility: int) -> int:
        if self._checked(facility) < self._fixed:
            raise ValueError(f"facility {facility} is fixed; choose among `solution.movable`")
        return int(facility)


def _checked_shares(given: Iterable[ArrayLike], problem: Instance, count: int) -> Shares:
    customers, facilities, sizes = given
    shares = Shares(
        as_numbers(customers, "customers"),
        as_numbers(facilities, "facilities"),
        np.array(sizes, float),
    )
    if not shares.customers.shape == shares.facilities.shape == shares.sizes.shape:
        raise ValueError("shares are three arrays of one length: customers, facilities and sizes")
    for numbers, end, what in ((shares[0], problem.n, "customer"), (shares[1], count, "facility")):
        if len(wrong := numbers[(numbers < 0) | (numbers >= end)]):
            raise IndexError(f"there is no {what} {wrong[0]}; there are {end}, from 0")
    shares = shares.tidied()
    served = np.bincount(shares.customers, shares.sizes, problem.n)
    if served.max() > 1 + _SHARE_TOLERANCE or not (problem.split or (shares.sizes == 1).all()):
        raise ValueError(
            "a customer has one share of size 1 or, if split, shares of at most 1 in all"
        )
    if not problem.is_planned and served.min() == 0:
        raise ValueError(f"customer {served.argmin()} has no share")
    return shares
