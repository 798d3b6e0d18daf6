"""Each customer's nearest site, found in slices of work so that Ctrl-C is heard."""

from ..basics.meter import SLICE, Meter
from ..runtime import kernel
from .catchment import Catchment, gather, new_catchment
from .facilities import file_facility, new_cells, new_places, set_place
from .ranking import Ranking, batch_level, new_ranking, rank_node
from .space import Space, at_site


def find_homes_on_map(space: Space) -> None:
    """Fill in `space.home`, by treating all the sites as facilities."""
    count = space.sites.count
    ranking = new_ranking(space, new_places(count), new_cells(space, count, count), Meter())
    _open_all(ranking)
    node = first = 1 << batch_level(space, count)
    while node < 2 * first:
        node = _rank_nodes(ranking, node, 2 * first)


@kernel
def _open_all(ranking: Ranking) -> None:
    space = ranking.space
    ranking.places.count = space.sites.count
    for site in range(space.sites.count):
        set_place(ranking.places, site, at_site(space.sites, site))
        file_facility(space, ranking.cells, site, at_site(space.sites, site))


@kernel
def _rank_nodes(ranking: Ranking, node: int, end: int) -> int:
    """Go on from a node of the tree; return the next."""
    ranking.meter.work = 0
    while node < end and ranking.meter.work < SLICE:
        for k in range(rank_node(ranking, node, False)):
            ranking.space.home[ranking.customers[k]] = ranking.first[k]
        node += 1
    return node


def find_homes_in_matrix(space: Space) -> None:
    """Fill in `space.home`, by letting each site attract those for whom it is the nearest so far."""
    nearest, site = new_catchment(space, Meter()), 0
    nearest.limit[:] = space.far
    while site < space.sites.count:
        site = _attract(nearest, site)


@kernel
def _attract(nearest: Catchment, site: int) -> int:
    """Go on from a site; return the next."""
    space, nearest.meter.work = nearest.space, 0
    while site < space.sites.count and nearest.meter.work < SLICE:
        for k in range(gather(nearest, at_site(space.sites, site))):
            customer, away = nearest.hits[k], nearest.hit_distance[k]
            if away < nearest.limit[customer]:
                nearest.limit[customer], space.home[customer] = away, site
        site += 1
    return site
