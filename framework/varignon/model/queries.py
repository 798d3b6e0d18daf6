"""A solution's state in the kernels, and the questions that can be asked of it."""

import math
import weakref
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..kernels import Floats, Form, Ints, State, best_swap, floats, ints, is_vacant
from ..kernels.geometry.space import Sites
from ..kernels.rules.ranks import Payments
from ..kernels.rules.split import Split, list_shares
from ..kernels.solution.queries import list_members, sum_distances, sum_surcharges
from ..kernels.solution.state import new_state
from ..kernels.solution.writes import ruled_cost, serve_nobody
from ..kernels.swaps.index import list_second_choices
from ..kernels.swaps.prices import list_closings, list_swaps
from ..kernels.transport.following import follow
from .instance import Instance
from .places import AnyPlace, AnyPlaces, as_numbers, as_place, as_rows, rows_of
from .planned.pricer import Pricer
from .planned.rules import PlanRules
from .snapshot import Snapshot, payments_at
from .tariffs import install_rules
from .terms.plan import Plan, Shares

_SPARE = 100  # with split demand, facilities beyond twice p; its table grows with their square


class SolutionQueries:
    """The half of `Solution` that changes nothing."""

    def __init__(self, problem: Instance) -> None:
        self.problem = problem
        """The problem that this solves."""
        self._fixed = len(problem.fixed)
        self._room = max(2 * problem.p, problem.base.site_count) + 2  # for facilities
        if problem.split:
            self._room = min(self._room, 2 * problem.p + _SPARE)
        self._added = Instance.added_places  # the latest that the state's sites have held

    @cached_property
    def state(self) -> State:
        """The solution as [kernels](kernels.md) take it."""
        problem = self.problem
        space, tariff = problem.layout.space, problem.pricing.tariff
        state = vars(self)["state"] = new_state(space, tariff, problem.p, self._fixed, self._room)
        if problem.is_planned:  # The rules see the state through a proxy, lest they form a cycle.
            self._rule_memory: Any = PlanRules(weakref.proxy(state), problem)
            vars(state)["_kept_alive"] = self._rule_memory
        else:
            self._rule_memory = install_rules(state, problem, problem.layout, problem.pricing)
        serve_nobody(state)
        self.use_sites_of(problem)
        self._take_first_places()
        return state

    def _take_first_places(self) -> None:
        """Called once there is a state, so that a part can take up its first places."""

    def use_sites_of(self, problem: Instance) -> None:
        """Become a solution of the same problem with other added sites. Private."""
        self.problem, state, added = problem, self.state, problem.added_places
        own, swaps = state.space.sites, state.swaps
        if len(added) and added is not self._added:
            # The prices of those that were added last time too are still known.
            common = min(len(added), len(self._added))
            is_same = np.array_equal(added[:common], self._added[:common])
            swaps.remembered = min(swaps.remembered, own.count + common * is_same)
            self._added, count = added, own.count + len(added)
            if len(state.sites.x) < count:
                arrays = own.x, own.y, own.z, swaps.gain, swaps.near_price
                x, y, z, swaps.gain, swaps.near_price = (np.resize(a, 2 * count) for a in arrays)
                state.sites = Sites(x=x, y=y, z=z)
            for axis, values in enumerate((state.sites.x, state.sites.y, state.sites.z)):
                values[own.count : count] = added[:, axis]
        if state.sites is not own:
            state.sites.count = own.count + len(added)

    def __len__(self) -> int:
        return self.state.places.count

    @cached_property
    def _read_cost(self) -> Callable[[], float]:
        state = self.state
        if self.problem.is_planned or self.problem.has_payments:
            return partial(_checked_cost, state, self.problem)
        if state.rules.value:
            return lambda: ruled_cost(state)
        rounded, error = state.total.rounded.data, state.total.error.data

        def total() -> float:
            cost: float = rounded[0] + error[0]
            return cost if cost > 0.0 else 0.0

        return total

    @property
    def cost(self) -> float:
        """The number to lower: the objective, with penalties while infeasible and a small tie-break."""
        return self._read_cost()

    @property
    def objective(self) -> float:
        """The cost without its tie-break, which only `coverage` and `fewest` have."""
        problem = self.problem
        if not (problem.pricing.tie_rate and self.is_feasible):
            return self.cost
        if problem.is_planned:
            return self._planned.objective()
        if problem.form is Form.UNCOVERED:
            return sum_surcharges(self.state)
        return float(np.count_nonzero(self.sites != self.state.tariff.parking))

    @property
    def is_feasible(self) -> bool:
        """Whether the cost is free of penalties."""
        return self.cost < self.problem.pricing.penalty

    @property
    def movable(self) -> range:
        """The facilities that are not fixed."""
        return range(self._fixed, len(self))

    @property
    def places(self) -> Floats:
        """A row for each facility, with the kernels' x, y, z and site. Any such row is a place."""
        return rows_of(self.state.places)

    @property
    def locations(self) -> Floats:
        """The facilities' coordinates."""
        return Snapshot(self.problem.base, math.inf, self.places).locations

    @property
    def sites(self) -> Ints:
        """The site of each facility, or -1 for one that stands on none."""
        return self.state.places.site[: len(self)].copy()

    @property
    def assignment(self) -> Ints:
        """Each customer's facility; where demand is split, that of its largest share."""
        return self.state.assigned[self.state.space.number]

    @property
    def shares(self) -> tuple[Ints, Ints, Floats]:
        """Three arrays with an entry for each share: its customer, its facility and its size.

        Customers come in rising order. Unless demand is split or a term leaves some unserved, each
        has one share, of size 1.
        """
        if self.problem.is_planned:
            return self._planned.shares
        if not self.problem.split:
            return np.arange(self.problem.n), self.assignment, np.ones(self.problem.n)
        room = self._split.transport.flow.room
        customers, facilities, shares = ints(room), ints(room), floats(room)
        size = list_shares(self._split, customers, facilities, shares)
        return customers[:size], facilities[:size], shares[:size]

    @property
    def tolls(self) -> Floats:
        """Where demand is split, what a unit more of each facility's capacity would save; else 0."""
        if self.problem.is_planned or not (self.problem.split and self.is_feasible):
            return floats(len(self))
        follow(self._split.transport)
        return self._split.transport.flow.toll[: len(self)].copy()

    @property
    def plan(self) -> Plan:
        """The solution as a term sees it. Under terms, that of a part is the plan of its whole."""
        pricer = Pricer(self.problem, self.places)
        return pricer.plan(pricer.from_slots(Shares(*self.shares)))

    @property
    def payments(self) -> Payments:
        """Under an objective of the nearest form, and no terms: what each customer pays, for kernels."""
        self._read_cost()  # That makes the memory, and brings it up to date.
        if not isinstance(memory := self._rule_memory, Payments):
            raise ValueError("only an objective of the nearest form, without terms, keeps payments")
        return memory

    @property
    def _planned(self) -> PlanRules:
        assert self.state.rules.reassign  # Asking for the state has made the memory.
        rules: PlanRules = self._rule_memory
        return rules

    @property
    def _split(self) -> Split:
        assert self.state.rules.reassign  # Asking for the state has made the memory.
        memory: Split = self._rule_memory
        return memory

    @property
    def customer_costs(self) -> Floats:
        """Each customer's share of the cost, weight included."""
        return payments_at(self.problem, self.state.distance)

    def facility_of(self, customer: int) -> int:
        """The facility that serves a customer."""
        return int(self.state.assigned[self.state.space.number[customer]])

    def members(self, facility: int) -> Ints:
        """The customers of a facility, in no particular order."""
        rows = self.state.served.hits
        return rows[: list_members(self.state, self._checked(facility), rows)].copy()

    def is_vacant(self, site: int) -> bool:
        """Whether no facility stands on a site."""
        return is_vacant(self.state, site)

    def home_of(self, customer: int) -> int:
        """The site from which a customer is served most cheaply."""
        return int(self.state.space.home[self.state.space.number[customer]])

    def second_choices(self) -> tuple[Ints, Floats]:
        """Each customer's cheapest facility but its own, and its cost there; else -1 and infinity."""
        facilities, costs = ints(self.problem.n), floats(self.problem.n)
        list_second_choices(self.state, facilities, costs)
        return facilities, costs

    def neighbours(self, facility: int) -> Ints:
        """The other facilities, beginning with the one that is nearest to this one's customers."""
        customers, sums = self.members(facility), floats(len(self))
        if not len(customers):
            place = self.sites[facility] if self.problem.is_discrete else self.locations[facility]
            customers = self.problem.costs_from(place).argmin(axis=0, keepdims=True)
        sum_distances(self.state, self.state.space.number[customers], sums)
        order = np.argsort(sums, kind="stable")
        return np.asarray(order[order != facility])

    @property
    def penalty(self) -> float:
        """No infeasible solution costs less, and no feasible one as much."""
        return self.problem.pricing.penalty

    def closing_costs(self) -> Floats:
        """For each facility, what closing it would add if everyone went to their cheapest."""
        prices = floats(len(self))
        list_closings(self.state, prices)
        return prices

    def price_openings(self, places: AnyPlaces) -> Floats:
        """For each place, the change in cost from one more facility there."""
        return self._prices(places, ints(1, -1))[:, 0]

    def price_swaps(self, places: AnyPlaces, facilities: ArrayLike) -> Floats:
        """The change in cost from moving each of the facilities (columns) to each place (rows)."""
        return self._prices(places, self._all_checked(facilities))

    def price_swap(self, place: AnyPlace) -> tuple[int, float]:
        """The best facility to move to a place, or -1 if none may move, and the change in cost."""
        return best_swap(self.state, as_place(self.problem, place), -1)

    def snapshot(self) -> Snapshot:
        """An unchanging record of this solution, far lighter than a copy."""
        assigned, distances = self.state.assigned.copy(), self.state.distance.copy()
        shares = self._planned.shares if self.state.shares else None
        return Snapshot(
            self.problem.base, self.cost, self.places, assigned, distances, self.objective, shares
        )

    def _prices(self, places: AnyPlaces, facilities: Ints) -> Floats:
        rows = as_rows(self.problem, places)
        prices = floats(len(rows) * len(facilities))
        list_swaps(self.state, rows.ravel(), facilities, prices)
        return prices.reshape(len(rows), len(facilities))

    def _checked(self, facility: int) -> int:
        if not 0 <= facility < len(self):
            raise IndexError(f"there is no facility {facility}; there are {len(self)}, from 0")
        return int(facility)

    def _all_checked(self, facilities: ArrayLike) -> Ints:
        numbers = as_numbers(facilities, "facilities").ravel()
        if numbers.size:
            self._checked(int(numbers.min()))
            self._checked(int(numbers.max()))
        return numbers


def _checked_cost(state: State, problem: Instance) -> float:
    """What a term has raised within a kernel is raised here, and its stand-in for a cost dropped."""
    cost = ruled_cost(state)
    try:
        problem.check()
    except BaseException:
        state.is_valued = False
        raise
    return cost
