"""A row or a column of a matrix that is far out of scale with the rest may hold something else."""

import numpy as np

from ...errors import warn
from ...kernels.runtime import Floats
from ...model.matrices import Matrix
from ..matching import some
from ..table import Table

_FAR = 3  # times; every number of the line is so far from the usual one of every other line
# So many lines may be demands, capacities or opening costs; more are a region of their own.
_MOST_ODD = 3
_FEWEST = 3  # other lines, and numbers in each, that make a scale
_SAMPLE = 200  # numbers of each line


def warn_of_scale(
    table: Table, ids: int | None, columns: list[int], costs: Floats | Matrix
) -> None:
    """`costs` has the table's rows, and these of its columns."""
    count, sites = costs.shape
    some_rows = np.arange(0, count, 1 + count // _SAMPLE)
    some_sites = np.arange(0, sites, 1 + sites // _SAMPLE)
    if odd := _odd_lines(_block(costs, np.arange(count), some_sites)):
        labels = [
            table.where(row) if ids is None else table.columns[ids][row].strip() for row in odd
        ]
        warn(
            f"{table.label}: the costs of {some(labels)} are far out of scale with those of the other "
            "customers. If that is no customer, delete it, or name it with --opening-cost or --capacity"
        )
    if odd := _odd_lines(_block(costs, some_rows, np.arange(sites)).T):
        warn(
            f"{table.label}: the costs of {some(table.title(columns[k]) for k in odd)} are far out of "
            "scale with those of the other sites. If that is no site, delete it, or name it with "
            "--weight or --demand"
        )


def _block(costs: Floats | Matrix, rows: np.ndarray, columns: np.ndarray) -> Floats:
    if isinstance(costs, Matrix):
        return costs.take(rows, columns).block(slice(None))
    return np.asarray(costs[np.ix_(rows, columns)])


def _odd_lines(lines: Floats) -> list[int]:
    """The few lines that lie wholly far above, or wholly far below, the medians of all the others."""
    # A cost of 0 is a place's own, and inf is no route: neither has a scale.
    ordered = np.sort(np.where((lines > 0) & (lines < np.inf), lines, np.inf), axis=1)
    counts = (ordered < np.inf).sum(axis=1)
    rows = np.flatnonzero(counts >= _FEWEST)
    least, median, greatest = (ordered[rows, at] for at in (0, counts[rows] // 2, counts[rows] - 1))
    order = np.argsort(median)
    for count in range(min(_MOST_ODD, len(rows) - _FEWEST, (len(rows) - 1) // 2), 0, -1):
        low, high = order[:count], order[-count:]
        if least[high].min() > _FAR * median[order[-count - 1]]:
            return sorted(rows[high].tolist())
        if _FAR * greatest[low].max() < median[order[count]]:
            return sorted(rows[low].tolist())
    return []
