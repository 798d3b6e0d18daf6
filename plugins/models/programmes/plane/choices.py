"""One of several trial places for each facility, such that the programme's rows still hold."""

import math

import numpy as np

from varignon import Programme
from varignon.kernels import Floats, Ints

from ..site_rules import binding_rows

_ROUNDING = 1e-12  # of a row's limit


def choose_places(programme: Programme, costs: Floats, amounts: Floats) -> Ints:
    """Each facility's trial, of which the first is where it stands.

    `costs` has a row for each trial and a column for each facility, and the programme's places run
    in that order. `amounts` has such a table for each row over pairs. Moves are taken by their gain.
    One that a row forbids may go together with another facility's move, which makes room for it.
    """
    count = costs.shape[1]
    owner = np.arange(costs.size) % count
    with np.errstate(invalid="ignore"):
        gains = np.nan_to_num(costs[0] - costs, nan=0.0, neginf=-math.inf).ravel()
    changes, slack = _rows(programme, amounts, owner)
    if not len(slack):
        return np.asarray(gains.reshape(costs.shape).argmax(axis=0))
    if (is_broken := slack < 0).any():  # Then mending comes before any cost.
        fine = 1.0 + np.abs(gains).sum(where=np.isfinite(gains))
        excess = np.maximum(0.0, changes[is_broken] - slack[is_broken, None])
        gains = gains + fine * (1 + excess / slack[is_broken, None]).sum(axis=0)
        slack = np.maximum(slack, 0.0)

    chosen = np.arange(count)
    for place in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]:
        if chosen[owner[place]] >= count:
            continue
        left, moves = slack - changes[:, place], [place]
        if (left < 0).any():
            is_free = (chosen[owner] < count) & (owner != owner[place]) & (gains > -gains[place])
            is_free &= (changes[left < 0] <= left[left < 0, None]).all(axis=0)
            partners = np.flatnonzero(is_free)
            partners = partners[(changes[:, partners] <= left[:, None]).all(axis=0)]
            if not len(partners):
                continue
            moves.append(partners[gains[partners].argmax()])
        chosen[owner[moves]] = moves
        slack = slack - changes[:, moves].sum(axis=1)
    return np.asarray(chosen // count)


def _rows(programme: Programme, amounts: Floats, owner: Ints) -> tuple[Floats, Floats]:
    """For each row that a move can break, what each move adds to it; and each row's slack."""
    count = amounts.shape[2]
    tables, limits = [np.empty((0, len(owner)))], []
    for table, row in zip(amounts, programme.pair_rows, strict=True):
        for sign, limit in ((1.0, row.most), (-1.0, -row.least)):
            tables.append(sign * table.reshape(1, -1))
            limits.append(limit + _ROUNDING * abs(limit))
    for rows, places, values, own_limits in binding_rows(programme):
        # Most rows are about two trials of one facility, which are never taken together.
        is_shared = np.zeros(len(own_limits), bool)
        one_owner = np.zeros(len(own_limits), np.int64)
        one_owner[rows] = owner[places]
        is_shared[rows[(owner[places] != one_owner[rows]) | (values > own_limits[rows])]] = True
        table, kept = np.zeros((is_shared.sum(), len(owner))), is_shared[rows]
        table[np.cumsum(is_shared)[rows[kept]] - 1, places[kept]] = values[kept]
        tables.append(table)
        limits.extend(own_limits[is_shared])
    table, most = np.vstack(tables), np.array(limits)
    table, most = table[most < math.inf], most[most < math.inf]
    return table - table[:, owner], most - table[:, :count].sum(axis=1)
