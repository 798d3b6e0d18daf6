"""Costs that a caller hands in: an array, or a data frame in any layout that a file may have."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..model.matrices import DenseMatrix, Matrix
from ..model.memory import require_memory
from ..tables.costs.gaps import without_gaps
from ..tables.costs.reading import read_costs
from ..tables.costs.values import Costs
from ..tables.frames import counts_from_zero, frame_table, is_frame
from ..tables.options import Options
from . import arrays
from .arrays import Labels


def resolve_costs(
    given: Any, weights: Any, ids: Labels, site_ids: Labels, *, strict: bool = False
) -> dict[str, Any]:
    """The checked fields of a problem. `ids` and `site_ids` take the place of a frame's own."""
    arrays.refuse_misalignment(getattr(given, "index", None), weights)
    sites = None if site_ids is None else list(site_ids)
    if isinstance(given, Matrix):
        costs = Costs(label="the matrix", matrix=given)
    elif is_frame(given) and not _is_bare(given, sites):
        costs = _of_frame(given, weighted=weights is None, strict=strict)
        arrays.refuse_misalignment(costs.customers, weights)
    else:
        costs = _of_array(given)
    rows, columns = costs.matrix.shape
    costs = attrs.evolve(
        costs,
        customers=list(arrays.labels(ids, rows, "ids") or costs.customers or ()) or None,
        sites=list(arrays.labels(sites, columns, "site ids") or costs.sites or ()) or None,
    )
    costs = _checked(costs)
    return {
        "matrix": costs.matrix,
        "weights": arrays.weights(costs.weights if weights is None else weights, rows),
        "is_discrete": True,
        "customer_ids": None if costs.customers is None else tuple(costs.customers),
        "site_ids": None if costs.sites is None else tuple(costs.sites),
        "notes": costs.notes,
        "unit": costs.unit,
        "quantity": costs.quantity,
    }


def _is_bare(frame: Any, sites: list[object] | None) -> bool:
    """Whether a frame is an array in all but name: of numbers, and with every column a site."""
    if sites is not None and len(sites) == len(frame.columns):
        return True
    is_unheaded = hasattr(frame, "iloc") and counts_from_zero(frame.columns)
    return (
        is_unheaded
        and frame.index.nlevels == 1
        and all(each.kind in "iuf" for each in frame.dtypes)
    )


def _of_frame(frame: Any, *, weighted: bool, strict: bool) -> Costs:
    try:
        table = frame_table(frame)
        costs = read_costs(table, Options(guesses=table.guesses), weighted=weighted)
        if strict:
            table.guesses.refuse_any()
    except InputError as error:
        if " --" not in str(error):
            raise
        raise InputError(
            f"{error}. In Python, these options are keywords of varignon.read(costs=frame, p=...)"
        ) from None
    return costs


def _of_array(given: Any) -> Costs:
    if len(shape := list(getattr(given, "shape", ()))) == 2:
        require_memory(f"a matrix of {shape[0]:,} by {shape[1]:,}", pairs=shape[0] * shape[1])
    matrix = given.to_numpy() if hasattr(given, "iloc") else given
    if not (type(matrix) is np.ndarray and matrix.dtype.kind in "iuf"):  # Those need no copy yet.
        matrix = arrays.numbers(given, "costs")
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(f"costs must have the shape (customers, sites), not {matrix.shape}")
    has_index = hasattr(given, "iloc") and not counts_from_zero(given.index)
    return Costs(
        label="the matrix",
        matrix=matrix,
        customers=list(map(str, given.index)) if has_index else None,
    )


def _checked(costs: Costs) -> Costs:
    """Without gaps, and with the numbers in a store of the problem's own."""
    given = costs.matrix
    matrix = given if isinstance(given, Matrix) else DenseMatrix.of(given)
    if matrix.least.min() >= 0:  # It is NaN if any cost is.
        return attrs.evolve(costs, matrix=matrix)
    array = given.block(slice(None)) if isinstance(given, Matrix) else given
    del matrix  # Its memory is needed.
    arrays.refuse_rows(array < 0, array, "costs", "at least 0, or inf if unreachable")
    costs = attrs.evolve(costs, matrix=array, no_routes=int(np.isnan(array).sum()))
    return _checked(without_gaps(costs, Options()))
