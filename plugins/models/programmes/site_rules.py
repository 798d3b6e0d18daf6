"""Which sets of sites may open: the fixed ones, their number, and the programme's rows over sites."""

import math
from typing import NamedTuple

import numpy as np

from varignon import Instance, Programme
from varignon.kernels import CAPACITY_TOLERANCE, Floats, Ints, Struct, floats, ints

from .network import Network


class Block(NamedTuple):
    """Rows of the form Σ ≤ limit, which it numbers from 0."""

    rows: Ints  # This and the next two are by entry.
    sites: Ints
    values: Floats
    limits: Floats


class SiteRules(Struct):
    """Rows of the form Σ coefficient × (whether the site is open) ≤ limit, listed by site.

    No coefficient is greater than 1 in size.
    """

    rows: int
    start: Ints  # where each site's entries begin
    site: Ints
    row: Ints
    coefficient: Floats
    limits: Floats
    is_fixed: Ints
    p: int  # how many sites open, or 0 if that is free


def rules_of(
    problem: Instance, programme: Programme, network: Network | None, places: Ints
) -> SiteRules:
    """For a network on these places of a programme of the problem, which include the fixed ones."""
    count = len(places)
    fixed = problem.fixed if problem.is_discrete else range(len(problem.fixed))
    number = ints(len(programme), -1)
    number[places] = np.arange(count)
    blocks: list[Block] = []
    for rows, sites, values, limits in binding_rows(programme):
        kept = number[sites] >= 0
        blocks.append(Block(rows[kept], number[sites[kept]], values[kept], limits))

    def dense(values: Floats, limit: float) -> Block:
        return Block(ints(count), np.arange(count), values, np.array([limit]))

    if problem.has_parking:  # At least one facility opens.
        blocks.append(dense(floats(count, -1.0), -1.0))
    # The loads imply two more rows, which spare the search many sets that cannot hold the demand.
    if network is not None:
        needed = float(network.demand[network.unserved == math.inf].sum())
        if network.most.min() < needed:
            blocks.append(dense(-network.most, -needed))
        if network.least.any():
            blocks.append(dense(network.least, network.total_demand))

    rows, sites, values, limits = _stacked(blocks)
    units = floats(len(limits))
    np.maximum.at(units, rows, np.abs(values))
    units[units == 0] = 1.0
    order = np.argsort(sites, kind="stable")
    # A whole limit is mostly a count, which needs no allowance for rounding.
    slack = CAPACITY_TOLERANCE * np.abs(limits) * (limits % 1 != 0)
    return SiteRules(
        rows=len(limits),
        start=np.searchsorted(sites[order], np.arange(count + 1)),
        site=sites[order],
        row=rows[order],
        coefficient=(values / units[rows])[order],
        limits=(limits + slack) / units,
        is_fixed=np.isin(places, np.array(fixed)).astype(np.int64),
        p=0 if problem.has_parking else problem.p,
    )


def _stacked(blocks: list[Block]) -> Block:
    firsts = np.cumsum([0, *(len(block.limits) for block in blocks)])
    rows = [block.rows + first for block, first in zip(blocks, firsts[:-1], strict=True)]
    return Block(
        rows=np.concatenate([ints(0), *rows]),
        sites=np.concatenate([ints(0), *(block.sites for block in blocks)]),
        values=np.concatenate([floats(0), *(block.values for block in blocks)]),
        limits=np.concatenate([floats(0), *(block.limits for block in blocks)]),
    )


def binding_rows(programme: Programme) -> list[Block]:
    """The sides of the programme's rows over sites that some set of sites would break."""
    blocks = []
    for block in programme.site_rows:
        for sign, limits in ((1.0, block.most), (-1.0, -block.least)):
            values = sign * block.coefficients
            can_bind = np.bincount(block.rows, np.maximum(values, 0), len(limits)) > limits
            if can_bind.any():
                kept, number = can_bind[block.rows], np.cumsum(can_bind) - 1
                entries = number[block.rows[kept]], block.places[kept], values[kept]
                blocks.append(Block(*entries, limits[can_bind]))
    return blocks
