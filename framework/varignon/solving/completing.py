"""The last resort where p is free: open facilities for whomever the search has left unserved."""

import numpy as np

from ..kernels import Floats, Ints
from ..model.instance import Instance
from ..model.places import as_rows
from ..model.solution import Solution
from .given import capacities_of, share_distances

_DUST = 1e-12  # the share of a split customer's demand that may be left over, as rounding
_MOST_SITES, _MOST_SITES_IF_SPLIT = 20_000, 2000  # beyond which opening all would take minutes


def completed(solution: Solution) -> Solution:
    """A feasible solution with these facilities and more, if one is found; else the same one.

    It may belong to the same problem with more slots.
    """
    for attempt in (_greedily, _on_every_site):
        if (whole := attempt(solution)) is not None and whole.is_feasible:
            return whole
    return solution


def _greedily(solution: Solution) -> Solution | None:
    problem, repair = solution.problem, _Repair(solution)
    waiting = np.flatnonzero(repair.is_waiting)
    if not all(map(repair.serve, waiting[np.argsort(-repair.unserved[waiting], kind="stable")])):
        return None
    whole = _with_places(problem, np.array(repair.places)[len(problem.fixed) :])
    if problem.is_single_source:
        whole.assign(np.arange(problem.n), repair.assignment)
        whole.reassign()
    return whole


def _on_every_site(solution: Solution) -> Solution | None:
    """Greed can fill the only site that a later customer has. Idle facilities are closed later."""
    problem = solution.problem
    if problem.site_count > (_MOST_SITES_IF_SPLIT if problem.split else _MOST_SITES):
        return None
    sites = np.setdiff1d(np.arange(problem.site_count - 1), solution.sites[: len(problem.fixed)])
    return _with_places(problem, as_rows(problem, sites))


def _with_places(problem: Instance, movable: Floats) -> Solution:
    spare = problem.p - len(problem.fixed) - len(movable)
    if spare < 0:
        return Solution(problem.on_same_map(p=problem.p - spare), movable)
    parked = as_rows(problem, [problem.site_count - 1] * spare)
    return Solution(problem, np.vstack([movable, parked]))


class _Repair:
    """The open facilities, with those of their customers that they reach and hold, nearest first."""

    def __init__(self, solution: Solution) -> None:
        self.problem = problem = solution.problem
        self.parking = solution.state.tariff.parking
        is_open = solution.sites != self.parking
        self.places: list[Floats] = list(solution.places[is_open])
        self._sites: Ints = solution.sites[is_open]
        self._locations = None if problem.is_discrete else solution.locations[is_open]
        self._room = capacities_of(solution)[is_open]
        self._demands = np.zeros(problem.n) if problem.demands is None else problem.demands
        self.assignment = np.zeros(problem.n, np.int64)
        self.unserved = np.zeros(problem.n)
        self.is_waiting = np.zeros(problem.n, bool)

        customers, facilities, shares = solution.shares
        distances = share_distances(solution)
        is_reached = is_open[facilities] & self._reaches(distances)
        facilities = (np.cumsum(is_open) - 1)[facilities]
        for piece in np.argsort(distances, kind="stable").tolist():
            customer, facility = customers[piece], facilities[piece]
            amount = shares[piece] * self._demands[customer]
            if is_reached[piece] and amount <= self._room[facility]:
                self._room[facility] -= amount
                self.assignment[customer] = facility
            else:
                self.unserved[customer] += amount
                self.is_waiting[customer] = True

    def serve(self, customer: int) -> bool:
        """From the nearest facility with room, or else a new one; say whether that was possible."""
        while True:
            facility = self._nearest_with_room(customer)
            if facility < 0 and (facility := self._open_for(customer)) < 0:
                return False
            taken = min(self.unserved[customer], self._room[facility])
            self._room[facility] -= taken
            self.unserved[customer] -= taken
            self.assignment[customer] = facility
            if self.unserved[customer] <= _DUST * self._demands[customer]:
                return True

    def _nearest_with_room(self, customer: int) -> int:
        if self._locations is None:
            distances = self.problem.site_costs(customer, self._sites)
        else:
            rows = np.full(len(self._locations), customer)
            distances = self.problem.pair_costs(rows, self._locations)
        return self._nearest(distances, self._holds(self._room, customer))

    def _open_for(self, customer: int) -> int:
        """A facility on the nearest vacant site that will do; in the plane, at the customer."""
        problem = self.problem
        room = np.full(self.parking, np.inf) if problem.capacities is None else problem.capacities
        is_of_use = self._holds(room[: self.parking], customer)
        if self._locations is None:
            is_of_use[self._sites] = False
            site = self._nearest(problem.site_costs(customer, np.arange(self.parking)), is_of_use)
        else:
            assert problem.sites is not None
            site = customer if is_of_use[customer] else -1
            self._locations = np.vstack([self._locations, problem.sites[customer]])
        if site < 0:
            return -1
        self.places.append(as_rows(problem, [site])[0])
        self._sites = np.append(self._sites, site)
        self._room = np.append(self._room, room[site])
        return len(self.places) - 1

    def _holds(self, room: Floats, customer: int) -> np.ndarray:
        """Whether so much room takes all that the customer still needs or, if split, any of it."""
        return np.asarray((room >= self.unserved[customer]) | (self.problem.split & (room > 0)))

    def _nearest(self, distances: Floats, is_allowed: np.ndarray) -> int:
        allowed = np.flatnonzero(is_allowed & self._reaches(distances))
        return int(allowed[distances[allowed].argmin()]) if len(allowed) else -1

    def _reaches(self, distances: Floats) -> np.ndarray:
        return np.asarray((distances <= self.problem.radius) & (distances < np.inf))
