"""Signs that a problem is not the one that was meant. Each draws a warning that names the remedy."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import warn
from ..kernels import to_points
from ..kernels.geometry.space import EARTH_RADIUS, EUCLIDEAN, GREAT_CIRCLE, MANHATTAN
from ..kernels.runtime import Floats
from ..model.cost import metric_of
from ..model.instance import Instance
from ..model.matrices import DenseMatrix, Matrix
from ..results.result import Result
from ..results.units import PER_MILE
from ..tables.degrees import fit_the_globe
from ..tables.matching import some

# What routing programs write for "no route": the largest 32-bit and 64-bit numbers, in some unit.
_LARGEST_NUMBERS = (2.0**31 - 1, 2.0**32 - 1, 2.0**63, 2.0**64, 3.4028234663852886e38)
_NO_ROUTE = np.outer(_LARGEST_NUMBERS, (1, 1 / 10, 1 / 100, 1 / 1000, 1 / 60_000)).ravel()
_ENOUGH_ROWS = 5  # for a pattern among costs to be no accident
_FIRST_COLUMNS = 8  # among which ids and ranks are looked for
_SAMPLE = 1000  # rows
# Longer numbers are codes, as of census tracts.
_DECIMAL = re.compile(r"-?(0|[1-9]\d{0,4})\.\d*[1-9]\d*")
_FAR_FROM_ORIGIN = 10  # degrees; made-up points lie nearer
# Times the greatest distance. A limit may be generous, and a table may list only the near pairs.
_BEYOND_MAP, _BEYOND_COSTS = 5, 20
_NEAR, _FAR = 1, 3  # times the size of the box around the customers


def check_costs(problem: Instance) -> None:
    assert problem.stored_matrix is not None
    _check_no_route(problem.stored_matrix)
    if isinstance(problem.stored_matrix, DenseMatrix):
        _check_counts(problem.stored_matrix.block(slice(_SAMPLE)), problem.site_ids)
    for what, ids in (("customers", problem.customer_ids), ("sites", problem.site_ids)):
        decimals = [label for label in (ids or ())[:_SAMPLE] if _DECIMAL.fullmatch(label)]
        if 2 * len(decimals) > len((ids or ())[:_SAMPLE]):
            warn(
                f"the ids of the {what} are decimals, such as {some(decimals[:3])}. If these are costs, "
                "see --no-header, --customer-column and --cost-column"
            )


def _check_no_route(matrix: Matrix) -> None:
    dearest = matrix.greatest
    is_nines = re.fullmatch(r"9{5,}", f"{dearest:.0f}") and matrix.least.max() == dearest
    if is_nines or np.isclose(dearest, _NO_ROUTE, rtol=1e-7).any():
        warn(
            f'{(matrix.stored == dearest).sum():,} of the costs are {dearest:.10g}, which looks like "no route" '
            "but is added to the total like any cost. Write inf for a pair that is unreachable"
        )


def _check_counts(matrix: Floats, sites: Sequence[str] | None) -> None:
    """Costs that are ranks or row numbers."""
    customers, count = matrix.shape
    if customers < _ENOUGH_ROWS or count < 2:
        return
    ranks = np.arange(1, count + 1)
    if count > 2 and all(np.array_equal(np.sort(row), ranks) for row in matrix):
        warn(
            f"each customer's costs are the ranks 1 to {count}. If distances were meant, see --cost-column"
        )
    first = matrix[:, :_FIRST_COLUMNS]
    are_whole = (first == np.floor(first)).all(axis=0)
    for site in np.flatnonzero(are_whole & ~are_whole.all()).tolist():
        values = np.unique(first[:, site])
        if (
            len(values) > 1
            and values[0] <= 1
            and np.array_equal(values, values[0] + np.arange(len(values)))
        ):
            warn(
                f"the costs of {f'the site {sites[site]}' if sites else f'column {site}'} are the whole "
                f"numbers {values[0]:.0f} to {values[-1]:.0f}, as ids or ranks would be. If it is no "
                "site, leave it out; if this is a long table, see --layout"
            )
            return


def check_graph(edges: Floats, nodes: int, *, is_count_given: bool) -> None:
    """`edges` has a row (from, to, length) for each edge."""
    absent = np.setdiff1d(np.arange(nodes), edges[:, :2])
    if absent.size and not is_count_given:
        warn(
            f"no edge touches these nodes, and each needs a facility of its own: {some(map(str, absent))}. "
            f"Number the nodes from 0 without gaps, or give nodes={nodes} if this is meant"
        )
    # A multigraph's keys count the edges between two nodes from 0.
    ordered = edges[np.lexsort(edges.T[::-1])]
    is_parallel = (ordered[1:, :2] == ordered[:-1, :2]).all(axis=1)
    if not ordered[0, 2] and np.array_equal(
        ordered[1:, 2], np.where(is_parallel, ordered[:-1, 2] + 1, 0)
    ):
        warn(
            "the edges' lengths look like a multigraph's keys, which makes every path free. "
            'Give (from, to, length), as graph.edges(data="length") does'
        )


def check_plane(points: Floats) -> None:
    """Columns headed x and y often hold longitudes and latitudes."""
    low, high = points.min(axis=0), points.max(axis=0)
    from_origin = np.maximum(low, -high)
    is_apart = (from_origin > np.maximum((high - low) / 2, _FAR_FROM_ORIGIN)).any()
    sample = points[:_SAMPLE]
    is_precise = (sample != sample.round(1)).mean() > 0.5
    if len(points) > 2 and fit_the_globe(points) and is_apart and is_precise:
        warn(
            "x and y look like degrees, but are taken for a flat plane. If they are longitude and "
            "latitude, give --metric great_circle; if not, --metric euclidean"
        )


def check_places(problem: Instance, places: Floats, what: str) -> None:
    """Facilities or candidates that are far from the customers, and would be near if swapped."""
    if problem.points is None:
        return
    points = (
        problem.points
        if problem.destinations is None
        else np.vstack([problem.points, problem.destinations])
    )
    low, high = points.min(axis=0), points.max(axis=0)
    size = (high - low).max()

    def outside(locations: Floats) -> Floats:
        return np.asarray(np.maximum(low - locations, locations - high).max(axis=1))

    swapped = (outside(places) > _FAR * size) & (outside(places[:, ::-1]) <= _NEAR * size)
    if size and swapped.any():
        first, second = places[swapped.argmax()]
        warn(
            f"the coordinates of {swapped.sum():,} of the {what} look swapped: ({first:g}, {second:g}) is "
            f"far from every customer, and ({second:g}, {first:g}) is near them. Check their order"
        )


def check_limit(problem: Instance, unit: str, *, miles: bool) -> None:
    """A greatest distance, or a radius, that is far beyond the map is in the wrong unit."""
    factor = _BEYOND_COSTS if problem.has_matrix else _BEYOND_MAP
    if problem.radius == np.inf or not 0 < (width := _width(problem)) < problem.radius / factor:
        return
    what = "the radius" if problem.max_distance is None else "--max-distance"
    unit, size = ("miles", PER_MILE[unit]) if miles else (unit, 1.0)
    limit = problem.radius / size
    advice = "Is it in another unit, such as metres for km or seconds for minutes?"
    if unit in ("km", "miles"):
        advice = f"If it is in metres, give {limit / 1000 / (PER_MILE['km'] if miles else 1):,.6g}"
    warn(
        f"{what} is {f'{limit:,.10g} {unit}'.strip()}, but no distance here is above "
        f"{width / size:,.4g}, so it limits nothing. {advice}"
    )


def _width(problem: Instance) -> float:
    """A bound on every distance; 0 where nothing is known of the metric."""
    if problem.stored_matrix is not None:
        return problem.stored_matrix.greatest
    assert problem.metric is not None and problem.sites is not None
    places = np.vstack([*problem.ends, problem.sites])
    sides = np.ptp(to_points(places, globe=problem.geographic), axis=0)
    diagonal = float(np.linalg.norm(sides))
    by_metric = {
        GREAT_CIRCLE: 2 * EARTH_RADIUS * float(np.arcsin(min(diagonal / 2, 1))),
        EUCLIDEAN: diagonal,
        MANHATTAN: float(sides.sum()),
    }
    legs = len(problem.ends)  # A flow has two.
    return legs * problem.circuity * by_metric.get(metric_of(problem.metric), 0.0)


def check_site_numbers(problem: Instance, numbers: Sequence[int]) -> None:
    """Numbers of sites that are also the labels of other sites."""
    labels = problem.site_ids
    if labels and set(map(str, numbers)) <= set(labels):
        for number in numbers:
            if labels[number] != str(number):
                warn(
                    f"a number counts sites from 0, so {number} is the site labelled {labels[number]!r}. "
                    f"For the site labelled {number}, give the text {str(number)!r}"
                )
                return


def check_given_facilities(result: Result, count: int) -> None:
    """A facility that the user placed, and that serves nobody. Those are the first so many."""
    if not count:
        return
    customers = np.bincount(result.links.facility, minlength=count)[:count]
    names = result.site_names or [""] * count
    idle = [f"#{k + 1} {names[k]}".strip() for k in np.flatnonzero(customers == 0).tolist()]
    if idle:
        warn(f"these given facilities serve nobody: {some(idle)}. Check their coordinates or ids")
