"""Where the facilities stand."""

from ..basics.containers import Groups, join, leave, new_groups
from ..runtime import Floats, Ints, Struct, floats, ints, routine
from ..runtime.vectors import LANES
from .space import SPARSE, Place, Space
from .tree import descend

_MANY = 1000  # facilities from which on it pays to file them in cells
_PER_CELL = 8  # facilities, or up to twice as many


class Places(Struct):
    """Where the facilities stand. `place_of` gives the place of one."""

    count: int
    """How many there are."""
    x: Floats
    y: Floats
    z: Floats
    site: Ints  # -1 away from the sites


def new_places(room: int) -> Places:
    x, y, z = floats(3 * (room + LANES)).reshape(3, -1)
    return Places(x=x, y=y, z=z, site=ints(room))


@routine(inline=True)
def place_of(places: Places, facility: int) -> Place:
    """Where a facility stands, as in `place_of(state.places, facility)`."""
    return places.x[facility], places.y[facility], places.z[facility], places.site[facility]


@routine(inline=True)
def set_place(places: Places, facility: int, place: Place) -> None:
    places.x[facility], places.y[facility], places.z[facility], places.site[facility] = place


@routine(inline=True)
def stands_at(places: Places, facility: int, place: Place) -> bool:
    x, y, z, site = place_of(places, facility)
    return (site == place[3]) & (x == place[0]) & (y == place[1]) & (z == place[2])


class Cells(Struct):
    """Many facilities are filed by the node of the customers' tree whose cell holds them.

    Under a sparse matrix, any number of them are filed by their sites' rows.
    """

    are_used: bool
    levels: int  # how far below the root the cells lie
    cell: Ints
    filed: Groups


def new_cells(space: Space, p: int, room: int) -> Cells:
    levels = min(space.tree.depth, (p // _PER_CELL).bit_length() - 1) if p > _MANY else 0
    is_sparse = space.metric == SPARSE
    filed = new_groups(len(space.site_of_row) if is_sparse else 2 << levels, room)
    return Cells(are_used=is_sparse or levels > 0, levels=levels, cell=ints(room), filed=filed)


@routine(inline=True)
def file_facility(space: Space, cells: Cells, facility: int, place: Place) -> None:
    if cells.are_used:
        x, y, z, _ = place
        cells.cell[facility] = (
            descend(space.tree, cells.levels, x, y, z) if cells.levels else int(x)
        )
        join(cells.filed, cells.cell[facility], facility)


@routine(inline=True)
def unfile_facility(cells: Cells, facility: int) -> None:
    if cells.are_used:
        leave(cells.filed, cells.cell[facility], facility)
