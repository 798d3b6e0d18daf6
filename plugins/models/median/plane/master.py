"""The linear programme: use clusters, each in part, so that every customer is served once.

A column is a cluster, with a place and a cost, and has a 1 in each of its rows:

- row i < n, if it holds customer i;
- row n, which counts the facilities;
- the row of a cut, which names two or three customers, if it holds at least two of them.

The programme is solved by the method of multipliers, one column at a time. Unlike the simplex
method, that moves the multipliers no further than it must, so few new columns are needed to hold
them in place. Nothing here has to be exact, since `cells.py` makes a proof of any multipliers.
"""

import numpy as np

from varignon.kernels import Floats, Ints, Meter, Place, Struct, floats, ints, kernel, routine

WIDTH = 3  # customers in a cut; one of two has -1 for the third
_WAKE = 4  # sweeps, of which one looks at the columns that are not in use
_SLOTS = 8  # in the table of known clusters, for each column


class Rows(Struct):
    """Each row asks that the usage of its columns add up to its demand."""

    customers: int
    count: int
    demand: Floats
    multiplier: Floats
    low: Floats  # limits on the multiplier: 0 here makes the row "at least",
    high: Floats  # and here "at most"
    stiffness: Floats  # how far a unit of unmet demand moves the multiplier
    first_cut: Ints  # for each customer, where its stretch of `cuts` begins
    cuts: Ints  # rows
    tally: Ints  # scratch, for each row; all 0 between uses
    mark: Ints  # a random number for each customer, whose sum is a cluster's hash


class Columns(Struct):
    """A stretch of `rows` for each cluster, from its `start` to the next one's; customers first."""

    count: int
    room: int
    entry_room: int
    start: Ints
    size: Ints  # how many customers it has
    rows: Ints
    cost: Floats
    places: Floats  # x, y and z for each
    usage: Floats
    idle: Ints  # rounds since it was last in use
    known: Ints  # hashes; one that is overwritten only lets a cluster in twice


def new_columns(room: int, entry_room: int) -> Columns:
    return Columns(
        room=room,
        entry_room=entry_room,
        start=ints(room + 1),
        size=ints(room),
        rows=np.empty(entry_room, np.int64),
        cost=floats(room),
        places=floats(3 * room),
        usage=floats(room),
        idle=ints(room),
        known=ints(_SLOTS * room + 1),
    )


@routine(inline=True)
def place_of_column(columns: Columns, column: int) -> Place:
    places = columns.places
    return places[3 * column], places[3 * column + 1], places[3 * column + 2], -1


@routine
def look_up(rows: Rows, columns: Columns, customers: Ints, size: int) -> tuple[int, int]:
    """A cluster's hash, and its slot in `known`."""
    key = 0
    for k in range(size):
        key += rows.mark[customers[k]]
    return key, key % (_SLOTS * columns.room + 1)


@routine
def add_column(
    rows: Rows, columns: Columns, customers: Ints, size: int, place: Place, cost: float
) -> bool:
    """Add a cluster if it is new and there is room; say whether it was added."""
    key, slot = look_up(rows, columns, customers, size)
    column, entries, tally = columns.count, columns.rows, rows.tally
    end = columns.start[column]
    if columns.known[slot] == key or column == columns.room:
        return False
    if end + size + rows.count - rows.customers > columns.entry_room:
        return False
    entries[end + size], last = rows.customers, end + size + 1
    for k in range(size):
        entries[end + k] = customers[k]
        for at in range(rows.first_cut[customers[k]], rows.first_cut[customers[k] + 1]):
            tally[rows.cuts[at]] += 1
            if tally[rows.cuts[at]] == 2:
                entries[last] = rows.cuts[at]
                last += 1
    for k in range(size):
        for at in range(rows.first_cut[customers[k]], rows.first_cut[customers[k] + 1]):
            tally[rows.cuts[at]] = 0
    columns.places[3 * column], columns.places[3 * column + 1] = place[0], place[1]
    columns.places[3 * column + 2], columns.known[slot] = place[2], key
    columns.size[column], columns.cost[column] = size, cost
    columns.start[column + 1], columns.count = last, column + 1
    return True


@kernel
def copy_columns(rows: Rows, old: Columns, kept: Ints, new: Columns, scratch: Ints) -> None:
    """Add some old columns to the new ones, with their entries in the cuts as those are now."""
    for position in range(len(kept)):
        column = kept[position]
        for k in range(old.size[column]):
            scratch[k] = old.rows[old.start[column] + k]
        place = place_of_column(old, column)
        if add_column(rows, new, scratch, old.size[column], place, old.cost[column]):
            new.usage[new.count - 1], new.idle[new.count - 1] = old.usage[column], old.idle[column]


class _Sweeps(Struct):
    pressed: Floats  # for each row: its multiplier, plus its stiffness times its unmet demand
    curvature: Floats  # for each column: the stiffness of all its rows
    multiplier_sum: Floats
    usage_sum: Floats
    meter: Meter


def settle(rows: Rows, columns: Columns, steps: int, meter: Meter) -> float:
    """Take steps towards the programme's solution, and return an estimate of its cost.

    The steps circle around the solution, so usage and multipliers end as their means.
    """
    sweeps = _Sweeps(
        pressed=rows.multiplier + rows.stiffness * rows.demand,
        curvature=floats(columns.count),
        multiplier_sum=floats(rows.count),
        usage_sum=floats(columns.count),
        meter=meter,
    )
    return _settle(rows, columns, sweeps, steps)


@routine(reorder=True)
def _adjust(rows: Rows, columns: Columns, sweeps: _Sweeps, column: int) -> int:
    """Give a column the usage that is best while the others keep theirs; return the work."""
    entries, pressed, worth = columns.rows, sweeps.pressed, -columns.cost[column]
    begin, end = columns.start[column], columns.start[column + 1]
    for k in range(begin, end):
        row = entries[k]
        worth += min(max(pressed[row], rows.low[row]), rows.high[row])
    change = max(-columns.usage[column], worth / sweeps.curvature[column])
    if change:
        columns.usage[column] += change
        for k in range(begin, end):
            pressed[entries[k]] -= rows.stiffness[entries[k]] * change
    return int(10 + 2 * (end - begin))


@kernel
def _settle(rows: Rows, columns: Columns, sweeps: _Sweeps, steps: int) -> float:
    pressed, multiplier, usage, work = sweeps.pressed, rows.multiplier, columns.usage, 0
    for column in range(columns.count):
        for k in range(columns.start[column], columns.start[column + 1]):
            sweeps.curvature[column] += rows.stiffness[columns.rows[k]]
            pressed[columns.rows[k]] -= rows.stiffness[columns.rows[k]] * usage[column]
    for step in range(steps):
        # There and back: a sweep in one direction only can feed the circling.
        for turn in range(2 * columns.count):
            column = min(turn, 2 * columns.count - 1 - turn)
            if usage[column] > 0.0 or (step % _WAKE == 0 and column == turn):
                work += _adjust(rows, columns, sweeps, column)
        for row in range(rows.count):
            moved = min(max(pressed[row], rows.low[row]), rows.high[row])
            pressed[row] += moved - multiplier[row]
            multiplier[row] = moved
            sweeps.multiplier_sum[row] += moved
        for column in range(columns.count):
            sweeps.usage_sum[column] += usage[column]
    estimate = 0.0
    for row in range(rows.count):
        multiplier[row] = sweeps.multiplier_sum[row] / steps
        estimate += multiplier[row] * rows.demand[row]
    for column in range(columns.count):
        columns.idle[column] = 0 if usage[column] > 0.0 else columns.idle[column] + 1
        usage[column] = sweeps.usage_sum[column] / steps
        estimate += usage[column] * columns.cost[column]
        for k in range(columns.start[column], columns.start[column + 1]):
            estimate -= usage[column] * multiplier[columns.rows[k]]
    sweeps.meter.work += work + steps * (rows.count + 3 * columns.count)
    sweeps.meter.work += 3 * columns.start[columns.count]
    return estimate
