"""From a solution to a result: every figure is computed afresh from the facilities."""

from typing import Any

import numpy as np

from ..composer.writing import to_spec
from ..errors import UnreachableError
from ..kernels.runtime import Floats, Ints
from ..model.instance import Instance
from ..model.solution import Solution
from ..results.result import Customers, Result
from ..version import VERSION


def result_of(solution: Solution, **record: Any) -> Result:
    """The result of a solution, with each customer at its cheapest facility."""
    problem = solution.problem
    solution.reassign()
    sites = solution.sites if problem.is_discrete else None
    locations = None if problem.sites is None else solution.locations
    if problem.matrix is not None:
        assignment, distances = _from_matrix(problem, problem.matrix[:, solution.sites])
    else:
        assert locations is not None
        assignment = solution.assignment
        distances = problem.pair_costs(np.arange(problem.n), locations[assignment])
    record.setdefault("notes", problem.notes)
    labels = problem.site_ids
    return Result(
        objective=float(np.sum(problem.weights * distances)),
        locations=locations,
        sites=sites,
        site_ids=None
        if sites is None
        else tuple(labels[s] if labels else str(s + 1) for s in sites),
        site_names=_names(problem, sites, locations),
        assignment=assignment,
        distances=distances,
        problem=describe(problem),
        version=VERSION,
        customers=Customers(
            weights=problem.weights,
            points=problem.points,
            destinations=problem.destinations,
            ids=problem.customer_ids,
            names=problem.names,
        ),
        **record,
    )


def _names(
    problem: Instance, sites: Ints | None, locations: Floats | None
) -> tuple[str, ...] | None:
    """What the user calls each facility's site or, failing that, its location."""
    names = [""] * problem.p
    if sites is not None and problem.site_names:
        names = [problem.site_names[site] for site in sites]
    if locations is not None and problem.landmarks:
        keys = map(tuple, locations.round(9).tolist())
        names = [
            own or problem.landmarks.get(key, "") for own, key in zip(names, keys, strict=True)
        ]
    return tuple(names) if problem.site_names or any(names) else None


def _from_matrix(problem: Instance, columns: Floats) -> tuple[Ints, Floats]:
    distances = columns.min(axis=1)
    if (stranded := np.flatnonzero(np.isinf(distances))).size:
        ids = problem.customer_ids
        shown = ", ".join(ids[row] if ids else f"row {row}" for row in stranded[:5])
        raise UnreachableError(
            f"no solution found serves every customer: with p={columns.shape[1]}, the best leaves "
            f"{stranded.size} unreached ({shown}{', ...' if stranded.size > 5 else ''}). "
            "More facilities may be needed, or a longer search"
        )
    return columns.argmin(axis=1), distances


def describe(problem: Instance) -> dict[str, Any]:
    """The `problem` field of a result."""
    return {
        "kind": "discrete" if problem.is_discrete else "continuous",
        "n": problem.n,
        "p": problem.p,
        "sites": problem.site_count if problem.is_discrete else None,
        "fixed": len(problem.fixed),
        "flows": problem.destinations is not None,
        "geographic": problem.geographic,
        "metric": "matrix" if problem.metric is None else to_spec(problem.metric),
        "rounding": problem.rounding,
    }
