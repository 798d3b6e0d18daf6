"""The rules of a solution under terms, which kernels call back into."""

import ctypes
import math

import numpy as np

from ...kernels import Floats, Ints, State, ints
from ...kernels.rules.capacitated import Capacitated, capacitated_rules, shared_fields
from ...kernels.rules.planned import settle_assignment
from ...kernels.solution.moves import assign_nearest
from ...kernels.solution.state import FRAME
from ..guard import address
from ..instance import Instance
from ..places import rows_of
from ..terms.plan import Shares
from .allocating import allocate
from .locating import locate
from .pricer import Pricer

_REASSIGNING = 100_000  # the work of the Python around it


class PlanRules:
    """Each customer's facility is in the state. Shares that say more are kept here, under its key."""

    def __init__(self, state: State, problem: Instance) -> None:
        self._state, self._problem = state, problem.base
        self._kept: dict[int, tuple[Shares, Ints]] = {}  # with the assignment that went with them
        self._last_key = 0
        self._by_trial = Capacitated(**shared_fields(state))
        guard = problem.pricing.guard
        assert guard is not None
        self._callbacks = {
            "value": guard.callback(lambda _: self.cost(), ctypes.c_void_p, least=-math.inf),
            "reassign": guard.callback(self._reassign, ctypes.c_void_p),
            "locate": guard.callback(self._locate, ctypes.c_void_p, ctypes.c_int64),
        }
        state.rules = capacitated_rules(self._by_trial)
        for name, callback in self._callbacks.items():
            setattr(state.rules, name, address(callback))

    @property
    def shares(self) -> Shares:
        """A customer that has been assigned by hand since they were kept counts in full."""
        state = self._state
        assignment = self._assignment()
        if not state.shares:
            return Shares.of(assignment)
        shares, then = self._kept[state.shares]
        has_changed = assignment != then
        has_changed[shares.customers[shares.facilities >= state.places.count]] = True
        if not has_changed.any():
            return shares
        anew = Shares.of(np.where(has_changed, assignment, -1))
        return shares.where(~has_changed[shares.customers]).joined(anew)

    def take(self, shares: Shares, otherwise: Ints, unfinished: Ints | None = None) -> None:
        """Adopt shares. In the state, an unserved customer has the facility that `otherwise` gives."""
        state, main = self._state, shares.main_facilities(self._problem.n)
        assignment = np.where(main < 0, otherwise, main)
        settle_assignment(state, assignment, ints(0) if unfinished is None else unfinished)
        is_whole = len(shares.sizes) == len(main) and shares.sizes.min() == 1
        state.shares, state.is_valued = 0 if is_whole else self._keep(shares, assignment), False

    def take_remembered(self, key: int) -> None:
        self._state.shares, self._state.is_valued = key, False

    def objective(self) -> float:
        pricer = self._pricer()
        return pricer.objective(pricer.from_slots(self.shares))

    def cost(self) -> float:
        state, pricer = self._state, self._pricer()
        shares = pricer.from_slots(self.shares)
        cost = pricer.cost(shares, None if state.shares else self._distances(shares))
        state.meter.work += 2 * pricer.work
        return cost

    def _keep(self, shares: Shares, assignment: Ints) -> int:
        """Return their key, and forget those that no trial or best solution can bring back."""
        state = self._state
        of_trials = state.journal.frames[FRAME - 1 : FRAME * state.journal.depth : FRAME]
        wanted = {*of_trials.tolist(), state.best_shares}
        self._kept = {key: value for key, value in self._kept.items() if key in wanted}
        self._last_key += 1
        self._kept[self._last_key] = shares, assignment
        return self._last_key

    def _pricer(self) -> Pricer:
        return Pricer(self._problem, rows_of(self._state.places))

    def _assignment(self) -> Ints:
        return self._state.assigned[self._state.space.number]

    def _distances(self, shares: Shares) -> Floats:
        space = self._state.space
        distances = self._state.distance[space.number[shares.customers]]
        return np.where(distances < space.unreachable, distances, math.inf)

    def _reassign(self, _: int) -> float:
        state = self._state
        pending = [each.items[: each.size] for each in (state.moved, state.mixed)]
        if not sum(map(len, pending)):
            return 0.0
        pricer = self._pricer()
        if not len(pricer.slots):
            if state.places.count:
                assign_nearest(state)
            state.shares = 0
            return 0.0
        disturbed = np.flatnonzero(np.isin(pricer.slots, np.concatenate(pending)))
        present = pricer.from_slots(self.shares)
        shares, nearest, unfinished = allocate(state, pricer, present, disturbed)
        self.take(pricer.to_slots(shares), pricer.slots[nearest], pricer.slots[unfinished])
        state.meter.work += 2 * pricer.work + _REASSIGNING
        return 0.0

    def _locate(self, _: int, facility: int) -> float:
        locate(self._state, self._problem, facility, self.cost)
        return 0.0
