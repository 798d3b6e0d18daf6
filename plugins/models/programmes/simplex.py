"""The dual simplex method for a linear programme of many choices and few rows.

Each *group* shares a whole among its *options*. An option e has a cost c_e and a sparse column a_e,
and the columns, times the shares, must add up to 0. With a price y_r for each row, the dual is

    F(y) = Σ_groups min_e (c_e + a_e·y),

which is a lower bound for any y. Each group has a *key*, one of its cheapest options, and the basis
holds only as many further options as there are rows, each tied with its key (generalised upper
bounding: Dantzig and Van Slyke, JCSS 1, 1967). A step goes on for as long as F rises, and changes
the keys that it passes, so it may move thousands of customers. It can begin from any prices.
"""

import math

from varignon.kernels import Floats, Ints, Meter, Struct, floats, ints, kernel, routine

HELD = -1  # in the basis: no option yet, but the row's price is held where it began
_FEASIBLE = 1e-11  # by which a share may be below 0
_PIVOT = 1e-9  # the least slope that counts, as a share of the direction's greatest entry
_STEPS_PER_ROW = 60  # after so many, only rounding can be keeping it going


class Simplex(Struct):
    """Write the groups, options and `price`; then call `begin` and `solve`."""

    groups: int
    rows: int
    first: Ints  # where each group's options begin
    group: Ints
    cost: Floats
    column: Ints  # where each option's entries begin
    row: Ints
    amount: Floats
    price: Floats
    value: float  # F
    reduced: Floats  # c + a·y, for each option
    key: Ints
    basis: Ints  # an option for each row, or HELD
    share: Floats  # of those options; a key has what they leave

    ties: Ints  # for each group, how many of its options are in the basis
    is_basic: Ints
    inverse: Floats  # of the basis, whose columns are those of its options less their keys'
    norm: Floats  # the squared length of each row of that
    residual: Floats  # what the columns add up to, until `share` has made up for it
    row_start: Ints  # the entries again, by row
    row_option: Ints
    row_amount: Floats
    steps_left: int  # -1 until the entries have been listed by row
    slope: Floats  # scratch, from here on: a·direction, for each option
    touched: Ints  # the groups with a slope
    is_touched: Ints
    taken: Floats  # by group
    lengths: Floats  # with the next, a heap of the steps at which options overtake their keys
    rivals: Ints
    entering: Floats  # by row
    meter: Meter


def new_simplex(groups: int, options: int, entries: int, rows: int, meter: Meter) -> Simplex:
    """With room for so many of each."""
    return Simplex(
        first=ints(groups + 1),
        group=ints(options + 1),
        cost=floats(options),
        column=ints(options + 1),
        row=ints(entries),
        amount=floats(entries),
        price=floats(rows),
        reduced=floats(options),
        key=ints(groups + 1),
        basis=ints(rows + 2),
        share=floats(rows),
        ties=ints(groups + 1),
        is_basic=ints(options + 1),
        inverse=floats(rows * rows),
        norm=floats(rows),
        residual=floats(rows),
        row_start=ints(rows + 2),
        row_option=ints(entries),
        row_amount=floats(entries),
        slope=floats(options),
        touched=ints(groups + 1),
        is_touched=ints(groups + 1),
        taken=floats(groups),
        lengths=floats(groups),
        rivals=ints(groups + 1),
        entering=floats(rows),
        meter=meter,
    )


@routine(inline=True)
def _add_column(simplex: Simplex, option: int, factor: float) -> None:
    for k in range(simplex.column[option], simplex.column[option + 1]):
        simplex.residual[simplex.row[k]] += factor * simplex.amount[k]


@kernel
def begin(simplex: Simplex) -> None:
    """Find the keys and F at the given prices."""
    simplex.value, simplex.steps_left = 0.0, -1
    for group in range(simplex.groups):
        key, least = 0, math.inf
        for option in range(simplex.first[group], simplex.first[group + 1]):
            reduced = simplex.cost[option]
            for k in range(simplex.column[option], simplex.column[option + 1]):
                reduced += simplex.amount[k] * simplex.price[simplex.row[k]]
            simplex.reduced[option], simplex.is_basic[option] = reduced, False
            if reduced < least:
                key, least = option, reduced
        simplex.key[group], simplex.ties[group] = key, 0
        simplex.value += least
    for row in range(simplex.rows):
        simplex.basis[row], simplex.share[row] = HELD, 0.0
    simplex.meter.work += 3 * simplex.column[simplex.first[simplex.groups]] + 5 * simplex.groups


@routine
def _set_up(simplex: Simplex) -> None:
    """List the entries by row, and begin with every price held."""
    rows, start, options = simplex.rows, simplex.row_start, simplex.first[simplex.groups]
    for row in range(rows + 2):
        start[row] = 0
    for k in range(simplex.column[options]):
        start[simplex.row[k] + 2] += 1
    for row in range(rows):
        start[row + 2] += start[row + 1]
    for option in range(options):
        for k in range(simplex.column[option], simplex.column[option + 1]):
            at = start[simplex.row[k] + 1]
            simplex.row_option[at], simplex.row_amount[at] = option, simplex.amount[k]
            start[simplex.row[k] + 1] = at + 1
    for k in range(rows * rows):
        simplex.inverse[k] = 0.0
    for row in range(rows):
        simplex.inverse[row * rows + row], simplex.norm[row] = 1.0, 1.0
    simplex.steps_left = 100 + _STEPS_PER_ROW * rows
    simplex.meter.work += 4 * simplex.column[options] + rows * rows


@routine
def _absorb_residual(simplex: Simplex) -> None:
    rows = simplex.rows
    for row in range(rows):
        residual = simplex.residual[row]
        if residual:
            for position in range(rows):
                simplex.share[position] -= simplex.inverse[position * rows + row] * residual
            simplex.residual[row] = 0.0
            simplex.meter.work += rows


@routine
def _refresh_shares(simplex: Simplex) -> None:
    """Add up the columns afresh, which also removes what rounding has gathered."""
    for row in range(simplex.rows):
        simplex.residual[row] = simplex.share[row] if simplex.basis[row] == HELD else 0.0
    for group in range(simplex.groups):
        _add_column(simplex, simplex.key[group], 1.0)
    for position in range(simplex.rows):
        option = simplex.basis[position]
        if option != HELD:
            _add_column(simplex, option, simplex.share[position])
            _add_column(simplex, simplex.key[simplex.group[option]], -simplex.share[position])
    simplex.meter.work += 5 * simplex.groups
    _absorb_residual(simplex)


@routine(reorder=True)
def _add_to_row(simplex: Simplex, target: int, kept: float, source: int, factor: float) -> None:
    """A row of the inverse, and its share, become `kept` times itself and `factor` times another."""
    rows, inverse, norm = simplex.rows, simplex.inverse, 0.0
    for k in range(rows):
        entry = kept * inverse[target * rows + k] + factor * inverse[source * rows + k]
        inverse[target * rows + k] = entry
        norm += entry * entry
    simplex.norm[target] = norm
    simplex.share[target] = kept * simplex.share[target] + factor * simplex.share[source]
    simplex.meter.work += 10 + rows


@routine
def _leaving(simplex: Simplex) -> int:
    """The position whose share is furthest off, by the steepest edge; -1 if none is."""
    basis, share, taken = simplex.basis, simplex.share, simplex.taken
    for position in range(simplex.rows):
        if basis[position] != HELD:
            taken[simplex.group[basis[position]]] = 0.0
    for position in range(simplex.rows):
        if basis[position] != HELD:
            taken[simplex.group[basis[position]]] += share[position]
    chosen, steepest = -1, 0.0
    for position in range(simplex.rows):
        off = abs(share[position])
        if basis[position] != HELD:
            off = max(-share[position], taken[simplex.group[basis[position]]] - 1.0)
        if off > _FEASIBLE and off * off > steepest * simplex.norm[position]:
            chosen, steepest = position, off * off / simplex.norm[position]
    simplex.meter.work += 8 * simplex.rows
    if chosen >= 0 and basis[chosen] != HELD and share[chosen] >= -_FEASIBLE:
        _exchange_with_key(simplex, chosen)
    return chosen


@routine
def _exchange_with_key(simplex: Simplex, position: int) -> None:
    """It is the key whose share is below 0, so it takes this place in the basis, to leave it."""
    option = simplex.basis[position]
    group = simplex.group[option]
    _add_to_row(simplex, position, -1.0, position, 0.0)
    for other in range(simplex.rows):
        tied = simplex.basis[other]
        if other != position and tied != HELD and simplex.group[tied] == group:
            _add_to_row(simplex, position, 1.0, other, -1.0)
    simplex.share[position] += 1.0
    simplex.basis[position], simplex.key[group] = simplex.key[group], option
    simplex.is_basic[option] = False


@routine
def _find_slopes(simplex: Simplex, position: int, sign: float) -> tuple[int, float]:
    """Along a row of the inverse. Return how many groups are touched, and the least slope that counts."""
    rows, count, greatest = simplex.rows, 0, 0.0
    for row in range(rows):
        greatest = max(greatest, abs(simplex.inverse[position * rows + row]))
    for row in range(rows):
        direction = sign * simplex.inverse[position * rows + row]
        if abs(direction) > 1e-14 * greatest:
            for k in range(simplex.row_start[row], simplex.row_start[row + 1]):
                option = simplex.row_option[k]
                group = simplex.group[option]
                simplex.slope[option] += direction * simplex.row_amount[k]
                simplex.touched[count] = group
                count += 1 - simplex.is_touched[group]
                simplex.is_touched[group] = 1
            simplex.meter.work += 3 * (simplex.row_start[row + 1] - simplex.row_start[row])
    return count, _PIVOT * greatest


@routine(inline=True)
def _next_rival(simplex: Simplex, group: int, least_slope: float) -> tuple[float, int]:
    """The length of step at which an option first overtakes the key, and that option or -1."""
    key, length, rival = simplex.key[group], math.inf, -1
    for option in range(simplex.first[group], simplex.first[group + 1]):
        gain = simplex.slope[key] - simplex.slope[option]
        behind = simplex.reduced[option] - simplex.reduced[key]
        if gain > least_slope and behind < length * gain and not simplex.is_basic[option]:
            length, rival = behind / gain, option
    return length, rival


@routine
def _sink(simplex: Simplex, at: int, size: int) -> None:
    lengths, rivals = simplex.lengths, simplex.rivals
    length, rival = lengths[at], rivals[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and lengths[child + 1] < lengths[child]:
            child += 1
        if lengths[child] >= length:
            break
        lengths[at], rivals[at], at = lengths[child], rivals[child], child
    lengths[at], rivals[at] = length, rival


@routine
def _go_along(simplex: Simplex, touched: int, least_slope: float, rise: float) -> tuple[float, int]:
    """Pass rivals while F rises. Return the length of the step, and the option that ends it or -1."""
    size, length = 0, 0.0
    for k in range(touched):
        group = simplex.touched[k]
        simplex.lengths[size], simplex.rivals[size] = _next_rival(simplex, group, least_slope)
        size += simplex.rivals[size] >= 0
    for at in range(size // 2 - 1, -1, -1):
        _sink(simplex, at, size)
    while size and simplex.rivals[0] >= 0:
        rival, reached = simplex.rivals[0], max(length, simplex.lengths[0])
        group = simplex.group[rival]
        simplex.value += rise * (reached - length)
        length = reached
        rise -= simplex.slope[simplex.key[group]] - simplex.slope[rival]
        if rise <= _FEASIBLE or simplex.ties[group]:
            return length, rival
        _add_column(simplex, simplex.key[group], -1.0)
        _add_column(simplex, rival, 1.0)
        simplex.key[group] = rival
        simplex.lengths[0], simplex.rivals[0] = _next_rival(simplex, group, least_slope)
        _sink(simplex, 0, size)
        simplex.meter.work += 100
    return length, -1


@routine
def _enter(simplex: Simplex, option: int, position: int) -> None:
    rows, group, entering = simplex.rows, simplex.group[option], simplex.entering
    for other in range(rows):
        entering[other] = 0.0
    for each, sign in ((option, 1.0), (simplex.key[group], -1.0)):
        for k in range(simplex.column[each], simplex.column[each + 1]):
            for other in range(rows):
                entry = simplex.inverse[other * rows + simplex.row[k]]
                entering[other] += sign * simplex.amount[k] * entry
    _add_to_row(simplex, position, 1.0 / entering[position], position, 0.0)
    for other in range(rows):
        if other != position and entering[other]:
            _add_to_row(simplex, other, 1.0, position, -entering[other])
    simplex.basis[position], simplex.is_basic[option] = option, True
    simplex.ties[group] += 1


@routine
def _step(simplex: Simplex, position: int) -> None:
    rows, leaving, share = simplex.rows, simplex.basis[position], simplex.share[position]
    if leaving != HELD:
        simplex.is_basic[leaving] = False
        simplex.ties[simplex.group[leaving]] -= 1
    sign = 1.0 if share < 0.0 else -1.0
    touched, least_slope = _find_slopes(simplex, position, sign)
    length, rival = _go_along(simplex, touched, least_slope, abs(share))
    for row in range(rows):
        simplex.price[row] += length * sign * simplex.inverse[position * rows + row]
    for k in range(touched):
        group = simplex.touched[k]
        simplex.is_touched[group] = 0
        for option in range(simplex.first[group], simplex.first[group + 1]):
            simplex.reduced[option] += length * simplex.slope[option]
            simplex.slope[option] = 0.0
        simplex.meter.work += 20 + 5 * (simplex.first[group + 1] - simplex.first[group])
    _absorb_residual(simplex)
    if rival >= 0:
        _enter(simplex, rival, position)
    simplex.steps_left = simplex.steps_left - 1 if rival >= 0 else 0


@kernel
def solve(simplex: Simplex, cutoff: float, until: int) -> bool:
    """Raise F to its greatest, or to the cutoff. False if the work reaches `until` first."""
    if simplex.value >= cutoff:
        return True
    if simplex.steps_left < 0:
        _set_up(simplex)
    is_fresh = False
    position = -1
    while simplex.steps_left and simplex.value < cutoff:
        if position >= 0:
            _step(simplex, position)
            if simplex.meter.work >= until:
                return False
        elif is_fresh:  # No share is off, even when they are added up afresh.
            break
        else:
            _refresh_shares(simplex)
        is_fresh = position < 0
        position = _leaving(simplex)
    return True
