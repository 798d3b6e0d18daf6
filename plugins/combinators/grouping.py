"""Dividing the customers into compact groups."""

import math

import numpy as np

from varignon import Instance, Run
from varignon.kernels import Floats, Ints, Struct, floats, ints, kernel, routine, to_points


class _Grouping(Struct):
    """Each group is a range of rows, which are reordered as groups are split."""

    dimensions: int
    rows: Floats  # each is the coordinates, the weight, and the number of the point
    count: int
    begin: Ints
    end: Ints
    centre: Floats  # laid out like `rows`
    spread: Floats  # about what it costs to move each group's points to their centre
    axis: Ints  # along which each group is widest


def compact_groups(problem: Instance, wanted: int, run: Run) -> tuple[Ints, Ints]:
    """Each customer's group, or -1 if it has no weight; and each group's most central customer.

    The loosest groups are split first, until there are as many as wanted or the run stops.
    """
    axes = 3 if problem.geographic else 2
    ends = [to_points(end, globe=problem.geographic)[:, :axes] for end in problem.ends]
    rows = np.column_stack([*ends, problem.weights, np.arange(problem.n)])[problem.weights > 0]
    dimensions, wanted = axes * len(ends), min(wanted, len(rows))
    grouping = _Grouping(
        dimensions=dimensions,
        rows=rows.ravel(),
        begin=ints(wanted),
        end=ints(wanted, len(rows)),
        centre=floats(wanted * (dimensions + 2)),
        spread=floats(wanted),
        axis=ints(wanted),
    )
    _split(grouping, ints(0))  # It splits none, but measures the first group, which holds all.
    while grouping.count < wanted and (spread := grouping.spread[: grouping.count]).any():
        loose = np.flatnonzero(spread > spread.max() / 2)
        _split(grouping, loose[: wanted - grouping.count])
        run.charge(30 * int((grouping.end - grouping.begin)[loose].sum()))
        if run.stopped:
            break
    return _labelled(grouping, rows, problem.n)


def _labelled(grouping: _Grouping, rows: Floats, n: int) -> tuple[Ints, Ints]:
    """What `compact_groups` returns, given the rows as the splits have ordered them."""
    dimensions = grouping.dimensions
    order = np.argsort(grouping.begin[: grouping.count])
    begins, centres = grouping.begin[order], grouping.centre.reshape(-1, dimensions + 2)[order]
    group = np.repeat(np.arange(len(order)), grouping.end[order] - begins)
    offsets = sum((rows[:, axis] - centres[group, axis]) ** 2 for axis in range(dimensions))
    central = np.flatnonzero(offsets == np.minimum.reduceat(offsets, begins)[group])
    central = central[np.searchsorted(group[central], np.arange(len(order)))]  # the first of ties
    customers, groups = rows[:, -1].astype(np.int64), ints(n, -1)
    groups[customers] = group
    return groups, customers[central]


@routine
def _measure(grouping: _Grouping, group: int) -> None:
    """Write a group's centre, spread and widest axis."""
    rows, centre, dimensions = grouping.rows, grouping.centre, grouping.dimensions
    width, total, widest = dimensions + 2, 0.0, -1.0
    first, last, own = grouping.begin[group] * width, grouping.end[group] * width, group * width
    for axis in range(dimensions):
        weight = mean = squares = 0.0
        for row in range(first, last, width):
            offset = rows[row + axis] - rows[first + axis]
            weight += rows[row + dimensions]
            mean += rows[row + dimensions] * offset
            squares += rows[row + dimensions] * offset * offset
        centre[own + axis], centre[own + dimensions] = rows[first + axis] + mean / weight, weight
        squares = max(0.0, squares - mean * mean / weight)
        total += squares
        if squares > widest:
            grouping.axis[group], widest = axis, squares
    grouping.spread[group] = math.sqrt(total * centre[own + dimensions])


@kernel
def _split(grouping: _Grouping, groups: Ints) -> None:
    """Split each of these groups at its centre, across its widest axis."""
    rows, width = grouping.rows, grouping.dimensions + 2
    if not grouping.count:
        grouping.count = 1
        _measure(grouping, 0)
    for group in groups:
        axis, middle = grouping.axis[group], grouping.begin[group]
        for row in range(grouping.begin[group], grouping.end[group]):
            if rows[row * width + axis] < grouping.centre[group * width + axis]:
                for k in range(width):
                    a, b = row * width + k, middle * width + k
                    rows[a], rows[b] = rows[b], rows[a]
                middle += 1
        grouping.spread[group] = 0.0
        if grouping.begin[group] < middle < grouping.end[group]:
            new, grouping.count = grouping.count, grouping.count + 1
            grouping.begin[new] = middle
            grouping.end[new] = grouping.end[group]
            grouping.end[group] = middle
            _measure(grouping, group)
            _measure(grouping, new)
