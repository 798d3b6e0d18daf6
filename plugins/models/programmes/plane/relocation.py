"""Better places for the facilities, while each keeps its customers.

A programme can only be asked what some places would cost, so this is a pattern search, for all the
facilities at once. Each tries a hexagon around itself, the least point of the quadratic through
those costs, and its nearest customer, since a sum of distances has kinks there.
"""

import math

import numpy as np

from varignon import Programme, Run
from varignon.kernels import Floats

from ..allocation import Shares
from ..groups import Groups
from ..network import PAIR_WORK
from .choices import choose_places

_CORNERS = 6
_BEYOND = _CORNERS + 2  # the trial that follows the centre, the corners and Newton's
_FARTHEST_NEWTON = 4.0  # radii of the hexagon
_OVERSHOOT = 1.8  # times Newton's step. Where loads are tied, the customers then follow sooner.
_OVERSHOOT_GAIN = 0.25  # of the best trial's gain, from which that longer step is preferred
_SHRINK, _GROW = 0.4, 2.0  # the limits on the change of a radius, from one step to the next
_LEAST_COSINE = 1e-3  # of a latitude, so that a step at a pole stays finite
_STEP_WORK = 2_000_000  # of the Python around a step


class Relocation:
    """Facilities are the rows of `locations`, with the fixed ones first."""

    def __init__(self, locations: Floats, radius: float, groups: Groups, run: Run) -> None:
        """Each group has one representative. `radius` is that of the first hexagons."""
        self.locations, self._groups, self._run = locations.copy(), groups, run
        self._fixed = len(run.problem.fixed)
        self.radii = np.full(len(locations), radius)
        self.radii[: self._fixed] = 0.0

    def step(self, shares: Shares, source_prices: Floats, *, overshoots: bool = False) -> None:
        """Move the facilities so that these shares cost less, and break no further rule."""
        run, count = self._run, len(self.locations)
        angles = run.random.uniform(0, math.tau) + np.arange(_CORNERS) * math.tau / _CORNERS
        stencil = np.vstack([[0.0, 0.0], np.column_stack([np.cos(angles), np.sin(angles)])])
        offsets = np.broadcast_to(stencil[:, None], (len(stencil), count, 2))
        near = self._displaced(offsets)
        costs, amounts = self._priced(run.problem.programme_at(near), 0, shares, source_prices)

        newton = _least_of_quadratic(stencil, costs)
        further = np.stack([newton, _OVERSHOOT * newton])
        trials = np.vstack([near, self._displaced(further), self._nearest_customers(shares)])
        programme = run.problem.programme_at(trials)
        more_costs, more_amounts = self._priced(programme, len(stencil), shares, source_prices)
        costs, amounts = np.vstack([costs, more_costs]), np.hstack([amounts, more_amounts])
        costs[1:, : self._fixed] = math.inf
        if overshoots:
            _prefer_overshoot(costs)

        chosen, facilities = choose_places(programme, costs, amounts), np.arange(count)
        self.locations = trials.reshape(-1, count, 2)[chosen, facilities]
        lengths = np.linalg.norm(np.vstack([offsets, further, offsets[:1]]), axis=2)
        self.radii *= np.clip(_GROW * lengths[chosen, facilities], _SHRINK, _GROW)
        run.charge(_STEP_WORK + PAIR_WORK * len(costs) * len(shares[0]))

    def _scales(self) -> Floats:
        """What a radius comes to in each coordinate of each facility."""
        scales = np.column_stack([self.radii, self.radii])
        if self._run.problem.geographic:
            scales[:, 1] /= np.maximum(np.cos(np.radians(self.locations[:, 0])), _LEAST_COSINE)
        return scales

    def _displaced(self, offsets: Floats) -> Floats:
        """Locations, trial by trial, from offsets in radii for each trial and facility."""
        moved = (self.locations + offsets * self._scales()).reshape(-1, 2)
        if self._run.problem.geographic:
            moved[:, 0] = np.clip(moved[:, 0], -90, 90)
            is_beyond = np.abs(moved[:, 1]) > 180
            moved[is_beyond, 1] = (moved[is_beyond, 1] + 180) % 360 - 180
        return moved

    def _nearest_customers(self, shares: Shares) -> Floats:
        """For each facility, the place of the nearest one that it serves, or else its own."""
        groups, facilities, _ = shares
        points = self._run.problem.sites
        assert points is not None
        points = points[self._groups.representatives[groups]]
        away = np.abs(points - self.locations[facilities]).sum(axis=1)
        least = np.full(len(self.locations), math.inf)
        np.minimum.at(least, facilities, away)
        is_nearest, nearest = away == least[facilities], self.locations.copy()
        nearest[facilities[is_nearest]] = points[is_nearest]
        return nearest

    def _priced(
        self, programme: Programme, first: int, shares: Shares, source_prices: Floats
    ) -> tuple[Floats, Floats]:
        """For the trials from `first` on, each facility's cost and its amount in each pair row."""
        (groups, facilities, sizes), count = shares, len(self.locations)
        starts = count * np.arange(first, len(programme) // count)
        places = starts[:, None] + facilities
        distances = programme.distances_to(self._groups.representatives[groups], places)
        costs, amounts = self._groups.priced(programme, groups, places, distances)
        for supply in programme.supplies:
            prices, source_prices = np.split(source_prices, [len(supply.amounts)])
            delivered = (supply.costs + prices[:, None]).min(axis=0)
            costs = costs + delivered[places] * self._groups.demands[groups]

        def by_place(table: Floats) -> Floats:
            sums = np.bincount(places.ravel(), (table * sizes).ravel(), len(programme))
            return sums.reshape(-1, count)[first:].astype(float)

        rows = np.reshape([by_place(each) for each in amounts], (-1, len(starts), count))
        return by_place(costs) + programme.opening_costs.reshape(-1, count)[first:], rows


def _least_of_quadratic(stencil: Floats, costs: Floats) -> Floats:
    """For each facility, the offset at which a fit to its costs is least; 0 where it has no least."""
    x, y = stencil[1:].T
    with np.errstate(invalid="ignore"):
        rises = np.nan_to_num(costs[1:] - costs[0], posinf=0.0, neginf=0.0)
    terms = np.linalg.pinv(np.column_stack([x, y, x * x / 2, x * y, y * y / 2]))
    along_x, along_y, xx, xy, yy = (terms[:, :, None] * rises).sum(axis=1)
    determinant = xx * yy - xy * xy
    is_convex = (xx > 0) & (determinant > 0)
    steps = np.column_stack([xy * along_y - yy * along_x, xy * along_x - xx * along_y])
    steps /= np.where(is_convex, determinant, math.inf)[:, None]
    lengths = np.linalg.norm(steps, axis=1, keepdims=True)
    return np.asarray(steps / np.maximum(1.0, lengths / _FARTHEST_NEWTON))


def _prefer_overshoot(costs: Floats) -> None:
    """Where the step beyond Newton's gains enough, rule out the trials that gain more."""
    with np.errstate(invalid="ignore"):
        gains = costs[0] - costs
        is_enough = gains[_BEYOND] > _OVERSHOOT_GAIN * gains.max(axis=0)
    costs[is_enough & (costs < costs[_BEYOND])] = math.inf
