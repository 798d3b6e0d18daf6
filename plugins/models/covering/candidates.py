"""The places from which a search may choose: all that matter or, if those are too many, a sample."""

import numpy as np

from varignon import Run, Solution
from varignon.kernels import Floats

from ...tools.slots import real_site_count
from .discs import best_faces, has_discs
from .table import MOST_PAIRS, CoverTable, Tabulator

_PER_FACILITY = 40  # places in a sample
_ANYWHERE = 0.25  # the share of them that are drawn from all the sites alike
_FEWEST_PER_FACILITY = 5  # for which a sample has room, however many pairs that takes
_MOST_RESCUES = 20  # of customers that a sample does not cover


def site_places(solution: Solution) -> Floats:
    """The place of each site, but for the parking site."""
    sites = solution.state.space.sites
    count = real_site_count(solution.problem)
    return np.column_stack([sites.x[:count], sites.y[:count], sites.z[:count], np.arange(count)])


def whole_table(solution: Solution, tabulator: Tabulator, run: Run) -> CoverTable | None:
    """A table that holds a best cover, if there is room for it."""
    places = site_places(solution)
    if tabulator.count_fitting(places, run) < len(places):
        return None
    if not solution.problem.is_discrete:
        faces = best_faces(solution, tabulator.limits, run) if has_discs(solution.problem) else None
        if faces is None:
            return None
        places = np.vstack([faces, places])
    table = tabulator.table(places, run, MOST_PAIRS)
    return table if len(table.places) == len(places) else None


def sampled_table(solution: Solution, tabulator: Tabulator, run: Run) -> CoverTable:
    """The solution's places, and others that are the denser the nearer they lie to those."""
    sites, own = site_places(solution), solution.places[solution.movable]
    own = own[own[:, 3] != solution.state.tariff.parking]
    count = _PER_FACILITY * max(1, len(own))
    if solution.problem.is_discrete and count >= len(sites):
        others = sites
    else:
        others = np.vstack(
            [
                _near_places(solution, sites, int((1 - _ANYWHERE) * count), run),
                sites[run.random.integers(len(sites), size=int(_ANYWHERE * count))],
            ]
        )
    places = np.vstack([own, run.random.permutation(others)])
    most = max(MOST_PAIRS, _FEWEST_PER_FACILITY * solution.problem.n)
    table = tabulator.table(places, run, most)
    # The homes of stranded customers go first, twice as many each time, for as long as that helps.
    for rescue in range(_MOST_RESCUES):
        homes = run.random.permutation(np.unique(solution.state.space.home[table.stranded]))
        if not len(homes) or run.is_over:
            break
        before, extra = len(table.stranded), sites[homes[: count << rescue]]
        table = tabulator.table(np.vstack([extra, table.places]), run, most + most // 2)
        if len(table.stranded) >= before:
            break
    return table


def _near_places(solution: Solution, sites: Floats, count: int, run: Run) -> Floats:
    """A facility's k-th nearest customer is drawn with a chance in proportion to 1 / k."""
    state, space, random = solution.state, solution.state.space, run.random
    facility = solution.assignment[space.row]
    order = np.argsort(state.distance[: space.customers])
    order = order[np.argsort(facility[order], kind="stable")]
    rank = np.arange(len(order)) - np.searchsorted(facility[order], facility[order])
    drawn = order[np.argsort((1 + rank) * random.random(len(order)))[:count]]
    run.charge(200 * len(order))
    if solution.problem.is_discrete:
        return np.asarray(sites[np.unique(space.home[drawn])])
    # In the plane the customer only says how far to go, in any direction.
    drawn = np.resize(drawn, count)
    targets = sites[space.home[drawn], :3]
    origins = solution.places[facility[drawn]]
    origins = np.where(origins[:, 3:] == state.tariff.parking, targets, origins[:, :3])
    lengths = np.linalg.norm(targets - origins, axis=1) * random.random(count)
    steps = random.normal(size=(count, 3)) * [1.0, 1.0, space.globe]
    points = origins + lengths[:, None] * steps
    if space.globe:
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    return np.column_stack([points, np.full(count, -1.0)])


def places_in_slots(table: CoverTable, sites: np.ndarray, solution: Solution) -> Floats:
    """Places for all the movable facilities: these of a table's sites, and spare ones for the rest."""
    places = table.places[np.unique(sites[sites < len(table.places)])]
    parking, spare = solution.state.tariff.parking, solution.places[solution.movable]
    if parking >= 0:
        spare[:, 3] = parking  # A place that names a site is that site.
    elif solution.problem.is_discrete:
        spare = spare[np.argsort(np.isin(spare[:, 3], places[:, 3]), kind="stable")]
    return np.vstack([places, spare])[: len(spare)]
