"""The best place for one facility's customers, under terms of which only the value is known."""

import math
from collections.abc import Callable

import numpy as np

from ... import kernels
from ...kernels import Floats, Place, State, is_better, to_locations
from ...kernels.rules.planned import place_for_cluster, plain_cost
from ..instance import Instance
from ..places import as_place

_DIRECTIONS = 6  # that are tried from each point
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # Turning by it, directions never repeat.
_FIRST_STEP, _LAST_STEP = 0.1, 1e-6  # as shares of the problem's width, over the root of p
_MOST_TRIES = 200
_NEARBY_SITES, _SAMPLE = 6, 16  # that are tried, and the customers that choose them
_DISTANCE_WORK = 30
_UNCHANGED = 1e-9  # the share of the cost within which terms count as indifferent to a move


def locate(state: State, problem: Instance, facility: int, cost_now: Callable[[], float]) -> None:
    """Take the best place without terms if that pays, and search on if they mind the move."""
    search = _Search(state, problem, facility, cost_now)
    search.visit(place_for_cluster(state, facility))
    if problem.is_discrete:
        search.try_nearby_sites()
    else:
        search.explore()
    if search.has_moved:
        kernels.move(state, facility, search.place)


class _Search:
    def __init__(
        self, state: State, problem: Instance, facility: int, cost_now: Callable[[], float]
    ) -> None:
        self._state, self._problem, self._facility = state, problem, facility
        self._cost_now, self._cost = cost_now, cost_now()
        self._of_terms = self._cost - plain_cost(state)
        self._do_terms_mind, self._tries = self._cost >= problem.pricing.penalty, 0
        places = state.places
        x, y, z = (axis.item(facility) for axis in (places.x, places.y, places.z))
        self.place: Place = x, y, z, places.site.item(facility)
        self.has_moved = False

    def visit(self, place: Place) -> bool:
        """Price a place, and take it if it is the best so far."""
        if place == self.place:
            return False
        self._tries += 1
        kernels.begin(self._state)
        try:
            kernels.move(self._state, self._facility, place)
            cost, plain = self._cost_now(), plain_cost(self._state)
        finally:
            kernels.undo(self._state)
        self._do_terms_mind |= abs(cost - plain - self._of_terms) > _UNCHANGED * abs(cost)
        if not is_better(cost, self._cost):
            return False
        self.place, self._cost, self.has_moved = place, cost, True
        return True

    def try_nearby_sites(self) -> None:
        """The vacant sites that would serve a sample of the cluster best."""
        if not self._do_terms_mind:
            return
        state, problem = self._state, self._problem
        size = state.cluster.size
        customers = state.space.row[np.sort(state.cluster.customers[:size])[:: 1 + size // _SAMPLE]]
        vacant = np.flatnonzero(state.tenants[: problem.site_count - problem.has_parking] == 0)
        distances = np.minimum(problem.site_costs(customers[:, None], vacant), state.space.far)
        state.meter.work += _DISTANCE_WORK * distances.size
        costs = problem.weights[customers] @ distances
        for site in vacant[np.argsort(costs, kind="stable")[:_NEARBY_SITES]].tolist():
            self.visit(as_place(problem, site))

    def explore(self) -> None:
        """A pattern search, whose step doubles after a success and halves after a round of failures."""
        problem = self._problem
        width = self._state.space.extent
        width = math.degrees(width) if problem.geographic else width
        unit = width / math.sqrt(problem.expected_p or problem.p)
        if not self._do_terms_mind:
            self._step(_LAST_STEP**0.5 * unit, _GOLDEN_ANGLE)
        step, angle = _FIRST_STEP * unit, 0.0
        if self._cost >= problem.pricing.penalty:
            step = self._escape(step, width)
        while self._do_terms_mind and step > _LAST_STEP * unit and self._tries < _MOST_TRIES:
            if (found := self._any_direction(step, angle)) is None:
                step, angle = step / 2, angle + _GOLDEN_ANGLE
            else:
                step, angle = 2 * step, found

    def _escape(self, step: float, width: float) -> float:
        """A broken rule may be flat all around, so look ever further. Return the step to go on with."""
        while step < 2 * width:
            if self._any_direction(step, 0.0) is not None:
                return step
            step *= 2
        return 0.0

    def _any_direction(self, step: float, first: float) -> float | None:
        angles = first + np.arange(_DIRECTIONS) * math.tau / _DIRECTIONS
        return next((angle for angle in angles.tolist() if self._step(step, angle)), None)

    def _step(self, length: float, angle: float) -> bool:
        globe = self._problem.geographic
        location: Floats = to_locations(np.array([self.place[:3]]), globe=globe)[0]
        location = location + length * np.array([math.cos(angle), math.sin(angle)])
        if globe and abs(location[0]) > 90:
            return False
        return self.visit(as_place(self._problem, location))
