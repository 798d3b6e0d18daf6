"""Random changes to a set of open sites, mended so that they keep the rules over sites."""

import numpy as np

from varignon.kernels import (
    Floats,
    Ints,
    Meter,
    Stream,
    Struct,
    floats,
    ints,
    kernel,
    random_below,
    routine,
    uniform,
)

from .allocation import MOST_ADDED
from .site_rules import SiteRules

_NEAR, _FAR, _OPEN = 0.6, 0.7, 0.85  # the chances of the kinds of step, added up; the rest close
_SECOND_STEP = 0.35  # its chance, since loads and budgets may forbid each step by itself
_NEARBY_SECOND, _NEARBY_MENDING = 0.8, 0.5  # the chances that these steps stay near the first
_MENDING, _ATTEMPTS, _DRAWS = 12, 30, 20  # tries: to mend a move, at a move, and to draw a site
_REPAIR, _MOST_REPAIR = 200, 10_000  # steps of a repair: for each facility, and in all
_DRIFT = 0.05  # the chance that a repair lets a blameless facility move
ROUNDING = 1e-9  # a smaller violation is none


class OpenSites(Struct):
    rules: SiteRules
    site_count: int
    most: int  # that may be open
    count: int
    sites: Ints  # the open ones
    position: Ints  # of each site among them, or -1
    sums: Floats  # of the rules' rows
    violation: float  # their excess, in all
    codes: Ints  # a random number for each site,
    code: int  # and the exclusive or of the open ones', which is a hash of the set
    width: int
    neighbours: Ints  # so many for each site, the nearest first
    chance: Floats  # that a closed site is taken, once it is drawn
    changes: Ints  # the sites that the latest move has opened or closed
    changed: int
    meter: Meter


def rank_of(state: OpenSites, cost: float) -> tuple[float, float]:
    """A key by which the set that is nearest to keeping the rules comes first, and then the cheapest."""
    return state.violation if state.violation > ROUNDING else 0.0, cost


def new_open_sites(
    rules: SiteRules, neighbours: Ints, most: int, random: np.random.Generator, meter: Meter
) -> OpenSites:
    """None is open yet."""
    count = len(neighbours)
    return OpenSites(
        rules=rules,
        site_count=count,
        most=most,
        sites=ints(count),
        position=ints(count, -1),
        sums=floats(rules.rows),
        codes=random.integers(2**62, size=count),
        width=neighbours.shape[1],
        neighbours=neighbours.ravel(),
        chance=floats(count, 1.0),
        changes=ints(2 * MOST_ADDED),
        meter=meter,
    )


@kernel
def _toggle(state: OpenSites, site: int) -> None:
    rules, position, sign = state.rules, state.position[site], 1.0
    if position < 0:
        state.sites[state.count], state.position[site] = site, state.count
        state.count += 1
    else:
        state.count -= 1
        last, sign = state.sites[state.count], -1.0
        state.sites[position], state.position[last] = last, position
        state.position[site] = -1
    for k in range(rules.start[site], rules.start[site + 1]):
        row = rules.row[k]
        state.violation -= max(0.0, state.sums[row] - rules.limits[row])
        state.sums[row] += sign * rules.coefficient[k]
        state.violation += max(0.0, state.sums[row] - rules.limits[row])
    state.violation = state.violation if state.violation > 0.1 * ROUNDING else 0.0
    state.code ^= state.codes[site]
    state.meter.work += 30 + 4 * (rules.start[site + 1] - rules.start[site])


@kernel
def open_in_order(state: OpenSites, order: Ints, wanted: int, heeds_rows: bool) -> None:
    """Open only the fixed sites, and then others until there are so many.

    If it `heeds_rows`, it passes over those that would break one, unless a given p needs them.
    """
    rules = state.rules
    while state.count:
        _toggle(state, state.sites[0])
    state.violation, state.changed = 0.0, 0
    for row in range(rules.rows):
        state.sums[row] = 0.0
        state.violation += max(0.0, -rules.limits[row])
    for site in range(state.site_count):
        if rules.is_fixed[site]:
            _toggle(state, site)
    for site in order:
        if state.count < wanted and state.position[site] < 0:
            _toggle(state, site)
            if heeds_rows and _breaks_a_row(state, site):
                _toggle(state, site)
    for site in order:
        if state.count < max(1, rules.p) and state.position[site] < 0:
            _toggle(state, site)


@routine
def _breaks_a_row(state: OpenSites, site: int) -> bool:
    rules = state.rules
    for k in range(rules.start[site], rules.start[site + 1]):
        row = rules.row[k]
        if rules.coefficient[k] > 0.0 and state.sums[row] > rules.limits[row] + ROUNDING:
            return True
    return False


@kernel
def take_back(state: OpenSites, kept: int) -> None:
    """Undo the latest move, but for its first so many changes."""
    while state.changed > kept:
        state.changed -= 1
        _toggle(state, state.changes[state.changed])


@routine
def _draw(state: OpenSites, stream: Stream, near: int, is_open: bool) -> int:
    """An open site that may close, or a closed one; near another unless that is -1. Else -1."""
    for _ in range(_DRAWS):
        if near >= 0:
            site = state.neighbours[near * state.width + int(uniform(stream) ** 1.5 * state.width)]
        elif is_open:
            site = state.sites[random_below(stream, state.count)]
        else:
            site = random_below(stream, state.site_count)
        state.meter.work += 30
        is_new = (state.position[site] >= 0) == is_open and not state.rules.is_fixed[site]
        for k in range(state.changed):
            is_new &= state.changes[k] != site
        is_wanted = is_open or state.violation > ROUNDING or uniform(stream) < state.chance[site]
        if is_new and is_wanted:
            return int(site)
    return -1


@kernel
def _step(state: OpenSites, stream: Stream, near: int) -> None:
    """Relocate, open or close one facility, if that is possible."""
    kind = uniform(stream) * (_FAR if state.rules.p else 1.0)
    closed, opened = -1, -1
    if kind < _FAR:
        closed = _draw(state, stream, near, True)
        opened = _draw(state, stream, closed if kind < _NEAR else -1, False)
        if min(closed, opened) < 0:
            return
    elif kind < _OPEN and state.count < state.most:
        opened = _draw(state, stream, near, False)
    elif state.count > 1:
        closed = _draw(state, stream, near, True)
    for site in (opened, closed):
        if site >= 0:
            state.changes[state.changed] = site
            state.changed += 1
            _toggle(state, site)


def open_and_repair(state: OpenSites, order: Ints, count: int, stream: Stream) -> None:
    """Open the first so many of these sites that go together, and mend any row that is broken."""
    open_in_order(state, order, state.rules.p or min(max(1, count), state.most), True)
    if state.violation > ROUNDING:
        _repair(state, stream, min(_MOST_REPAIR, _REPAIR * state.count))


@kernel
def _repair(state: OpenSites, stream: Stream, steps: int) -> None:
    """Walk towards a set that keeps the rows, whatever it costs, for at most so many steps.

    A step that leaves the violation as it is mostly counts only if it moves a facility that is to
    blame, so that the others stay where they are.
    """
    for _ in range(steps):
        before, state.changed = state.violation, 0
        if before <= ROUNDING:
            return
        _step(state, stream, -1)
        if state.changed and state.violation > before - ROUNDING:
            is_level = state.violation <= before + ROUNDING
            last = state.changes[state.changed - 1]
            _toggle(state, last)
            was_to_blame = state.position[last] >= 0 and _breaks_a_row(state, last)
            _toggle(state, last)
            if not (is_level and (was_to_blame or uniform(stream) < _DRIFT)):
                take_back(state, 0)
    state.changed = 0


@kernel
def propose(state: OpenSites, stream: Stream) -> bool:
    """Make a move that does not add to the violation; false if none was found."""
    allowed, state.changed = state.violation + ROUNDING, 0
    for _ in range(_ATTEMPTS):
        _step(state, stream, -1)
        if not state.changed:
            continue
        first, steps = state.changes[0], 1
        if uniform(stream) < _SECOND_STEP:
            _step(state, stream, first if uniform(stream) < _NEARBY_SECOND else -1)
            steps += 1
        for _ in range(_MENDING):
            if state.violation <= allowed or steps == MOST_ADDED:
                break
            before, kept = state.violation, state.changed
            _step(state, stream, first if uniform(stream) < _NEARBY_MENDING else -1)
            if state.violation < before:
                steps += 1
            else:
                take_back(state, kept)
        if state.violation <= allowed:
            return True
        take_back(state, 0)
    return False
