"""A result beside today's facilities: which stay, move, open or close, and who changes facility."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats, Ints
from ..model.straight import straight_distances
from .figure import Figure
from .figures import figures_of
from .findings import Findings
from .plain_text import listed, percent
from .tables import labels_of, mean_distance, own_names
from .units import Units

# Of the mean distance. A facility that goes anywhere and shifts by less is said to stay. This is
# far above a solver's rounding, since today's coordinates are typed with few digits.
_NEGLIGIBLE_MOVE = 1e-4
_KEPT_LOAD = 0.5  # the share of the smaller load that a facility must keep, to count as moved
_FAR_ON_THE_GLOBE = 100  # km, beyond which a move is far however large the map
_NOBODY = -1


@attrs.frozen(eq=False)
class Comparison:
    new: Findings
    today: Findings
    predecessors: Ints  # for each new facility, which of today's it is, or -1
    stays: np.ndarray  # for each new facility
    tells_sizes: bool = True

    @property
    def saving(self) -> float:
        return self.today.objective - self.new.objective

    @property
    def savings_by_cause(self) -> dict[str, float]:
        """The two parts of the saving, if today's assignment is the real one."""
        if (reassigned := self.today.reassigned) is None:
            return {}
        return {
            "saving_from_reassigning": self.today.objective - reassigned,
            "saving_from_moving": reassigned - self.new.objective,
        }

    @property
    def closed(self) -> Ints:
        return np.setdiff1d(np.arange(self.today.problem["p"]), self.predecessors)

    @property
    def switched_demand(self) -> float:
        """The weight that changes facility. Following one that moves is no change."""
        now, then, count = self.new.links, self.today.links, self.today.problem["p"] + 1
        # One number for each pair of a customer and one of today's facilities, or none of them.
        _, here, there = np.intersect1d(
            now.customer * count + self.predecessors[now.facility] + 1,
            then.customer * count + then.facility + 1,
            return_indices=True,
        )
        n, shared = len(self.new.assignment), np.minimum(now.share[here], then.share[there])
        kept = np.bincount(now.customer[here], shared, n) + np.minimum(
            self.new.left_out, self.today.left_out
        )
        kept[np.isinf(self.new.distances) & np.isinf(self.today.distances)] = 1
        return float(self.new.customers.weights @ (1 - kept).round(12))

    @property
    def changes(self) -> list[str]:
        """For each new facility, and then for each that closes."""
        new = np.where(self.stays, "stays", np.where(self.predecessors < 0, "opens", "moves"))
        if self.tells_sizes:
            new = np.where(self.stays & self._differs_in_size(), "resizes", new)
        return [*new.tolist(), *["closes"] * len(self.closed)]

    def _differs_in_size(self) -> np.ndarray:
        """For each new facility, from its predecessor."""
        new, today = self.new, self.today
        if new.capacities is not None and today.capacities is not None:
            return ~np.isclose(new.capacities, today.capacities[self.predecessors], atol=0)
        if new.capacities is None or new.sites is None or today.sites is None:
            return np.zeros(len(self.stays), bool)
        # Today's capacities were left aside, but another site on the same place is another size.
        before = today.sites[self.predecessors]
        return np.asarray((before != new.sites) & (before < new.problem["sites"]))

    def figures(self, units: Units, within: Sequence[float]) -> list[tuple[Figure, Figure]]:
        """Today's and the new one, for each figure that both have."""
        old, new = (
            {"Facilities": Figure("Facilities", each.problem["p"], is_count=True)}
            | {figure.label: figure for figure in figures_of(each, units, within)}
            for each in (self.today, self.new)
        )
        return [(old[key], new[key]) for key in new if key in old and not new[key].is_bound]

    def in_words(self) -> str:
        counts = Counter(self.changes)
        parts = [
            f"{count:,} {change if count == 1 else change.removesuffix('s')}"
            for change in ("stays", "resizes", "moves", "opens", "closes")
            if (count := counts[change])
        ]
        share = percent(self.switched_demand / float(self.new.customers.weights.sum()))
        or_none = ", or gains or loses one" * bool((self.new.left_out != self.today.left_out).any())
        return f"Of the facilities, {listed(parts)}; {share} of demand changes facility{or_none}."

    def table(self) -> dict[str, Any]:
        """A row for each new facility, and then one for each that closes."""
        count, closed = self.new.problem["p"], self.closed.tolist()
        before = [*self.predecessors.tolist(), *closed]
        names, old_names, old_loads = labels_of(self.new), labels_of(self.today), self.today.loads
        moved = [
            float(length) if change == "moves" and np.isfinite(length) else None
            for change, length in zip(self.changes, self._lengths(), strict=False)
        ]
        return {
            "change": self.changes,
            "facility": [*range(1, count + 1), *[None] * len(closed)],
            "name": [*names, *[None] * len(closed)],
            "today_facility": [None if old < 0 else old + 1 for old in before],
            "today_name": [None if old < 0 else old_names[old] for old in before],
            "moved": [*moved, *[None] * len(closed)],
            "load": [*self.new.loads.tolist(), *[None] * len(closed)],
            "today_load": [None if old < 0 else float(old_loads[old]) for old in before],
        }

    def _lengths(self) -> Floats:
        if self.new.locations is None or self.today.locations is None:
            return np.full(len(self.stays), np.nan)
        return _apart(self.new, self.new.locations, self.today.locations[self.predecessors])


def comparison_of(result: Findings, *, far_moves: bool = False) -> Comparison | None:
    """Facilities on the same place are the same. Of the rest, those that share most demand are.

    To a reader, one that would move far closes and another opens. The stored comparison, which
    follows the demand, has `far_moves`. There one that changes size stays, as format 1 has it.
    """
    if (today := result.today) is None:
        return None
    predecessors = np.full(result.problem["p"], _NOBODY)
    vacant = set(range(today.problem["p"]))

    def join(pairs: list[tuple[int, int]]) -> None:
        for new, old in pairs:
            if predecessors[new] == _NOBODY and old in vacant:
                predecessors[new] = old
                vacant.remove(old)

    join(_on_same_place(result, today))
    stays = predecessors != _NOBODY
    pairs = _sharing_demand(result, today)
    join(pairs if far_moves else _short_moves(result, today, pairs))
    return Comparison(result, today, predecessors, stays, tells_sizes=not far_moves)


def with_today(result: Findings, today: Findings) -> dict[str, Any]:
    """The fields that change: a facility whose place has no name keeps the one that it has today.

    After a move, even a short one, the name of a customer beside it says better where it is.
    """
    comparison = comparison_of(attrs.evolve(result, today=today))
    assert comparison is not None
    names = list(result.site_names or [""] * result.problem["p"])
    own, has_place_names = own_names(result), any(result.customers.names or ())
    for facility, old in enumerate(comparison.predecessors):
        may_keep = comparison.stays[facility] or (old != _NOBODY and not has_place_names)
        if today.site_names and may_keep and not own[facility]:
            names[facility] = today.site_names[old]
    return {"today": today, "site_names": tuple(names) if any(names) else result.site_names}


def _on_same_place(new: Findings, today: Findings) -> list[tuple[int, int]]:
    if new.problem["metric"] == "matrix" and new.sites is not None:
        pairs = np.argwhere(new.sites[:, None] == today.sites).tolist()
        return [(facility, old) for facility, old in pairs]
    assert new.locations is not None
    assert today.locations is not None
    usual = mean_distance(new) ** (0.5 if new.problem["metric"] == "sqeuclidean" else 1)
    near = _NEGLIGIBLE_MOVE * usual if new.sites is None else 0.0
    return [
        (facility, old)
        for facility, location in enumerate(new.locations)
        for old in np.flatnonzero(_apart(new, location[None], today.locations) <= near).tolist()
    ]


def _sharing_demand(new: Findings, today: Findings) -> list[tuple[int, int]]:
    """The pairs that share enough, those with most first."""
    count, is_served = today.problem["p"], np.isfinite(new.distances + today.distances)
    of_customers = (new.assignment * count + today.assignment)[is_served]
    pairs, pair_of = np.unique(of_customers, return_inverse=True)
    shared = np.bincount(pair_of, new.customers.weights[is_served])
    now, then = np.divmod(pairs, count)
    enough = (shared > 0) & (shared >= _KEPT_LOAD * np.minimum(new.loads[now], today.loads[then]))
    order = np.argsort(-shared, kind="stable")
    return [(int(now[k]), int(then[k])) for k in order if enough[k]]


def _short_moves(
    new: Findings, today: Findings, pairs: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Those that are no longer than today's mean way from a customer to its facility."""
    points = today.customers.points
    if new.locations is None or today.locations is None or points is None:
        limit = mean_distance(today)
        return [pair for pair in pairs if _least_apart(new, today, *pair) <= limit]
    ways = _apart(today, points, today.locations[today.assignment])
    served = today.customers.weights * (1 - today.left_out)
    limit = float(ways @ served / (served.sum() or 1))
    if today.problem["geographic"]:
        limit = min(limit, _FAR_ON_THE_GLOBE)
    return [
        (facility, old)
        for facility, old in pairs
        if _apart(new, new.locations[[facility]], today.locations[[old]])[0] <= limit
    ]


def _least_apart(new: Findings, today: Findings, facility: int, old: int) -> float:
    """Without a map: two places are at least as far apart as any customer's distances to them."""
    shared = (new.assignment == facility) & (today.assignment == old)
    shared &= np.isfinite(new.distances + today.distances)
    return float(np.abs(new.distances[shared] - today.distances[shared]).max(initial=0.0))


def _apart(result: Findings, here: Floats, there: Floats) -> Floats:
    """As the crow flies, whatever the metric."""
    return straight_distances(here, there, globe=result.problem["geographic"])
