"""Which sets of sites may open: the fixed ones, their number, and the programme's rows over sites."""

import math

import numpy as np

from varignon import Instance, Programme
from varignon.kernels import CAPACITY_TOLERANCE, Floats, Ints, Struct, floats, ints

from .network import Network

Row = tuple[Ints, Ints, Floats, Floats]  # a block: its entries' rows, sites and values, and limits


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
    blocks: list[Row] = []
    for rows, sites, values, limits in binding_rows(programme):
        kept = number[sites] >= 0
        blocks.append((rows[kept], number[sites[kept]], values[kept], limits))

    def dense(values: Floats, limit: float) -> Row:
        return ints(count), np.arange(count), values, np.array([limit])

    if problem.has_parking:
        blocks.append(dense(floats(count, -1.0), -1.0))
    if (
        network is not None
    ):  # Its loads imply two more rows, which spare the search many hopeless sets.
        needed = float(network.demand[network.unserved == math.inf].sum())
        if network.most.min() < needed:
            blocks.append(dense(-network.most, -needed))
        if network.least.any():
            blocks.append(dense(network.least, network.total_demand))

    firsts = np.cumsum([0, *(len(block[3]) for block in blocks)])
    rows = np.concatenate(
        [ints(0), *(b[0] + first for b, first in zip(blocks, firsts, strict=False))]
    )
    sites = np.concatenate([ints(0), *(block[1] for block in blocks)])
    values = np.concatenate([floats(0), *(block[2] for block in blocks)])
    limits = np.concatenate([floats(0), *(block[3] for block in blocks)])
    units = floats(len(limits))
    np.maximum.at(units, rows, np.abs(values))
    units[units == 0] = 1.0
    order = np.argsort(sites, kind="stable")
    return SiteRules(
        rows=len(limits),
        start=np.searchsorted(sites[order], np.arange(count + 1)),
        site=sites[order],
        row=rows[order],
        coefficient=(values / units[rows])[order],
        limits=(limits + CAPACITY_TOLERANCE * np.abs(limits) * (limits % 1 != 0)) / units,
        is_fixed=np.isin(places, np.array(fixed)).astype(np.int64),
        p=0 if problem.has_parking else problem.p,
    )


def binding_rows(programme: Programme) -> list[Row]:
    """The sides of the programme's rows over sites that some set of sites would break."""
    blocks = []
    for block in programme.site_rows:
        for sign, limits in ((1.0, block.most), (-1.0, -block.least)):
            values = sign * block.coefficients
            can_bind = np.bincount(block.rows, np.maximum(values, 0), len(limits)) > limits
            if can_bind.any():
                kept, number = can_bind[block.rows], np.cumsum(can_bind) - 1
                entries = number[block.rows[kept]], block.places[kept], values[kept]
                blocks.append((*entries, limits[can_bind]))
    return blocks
