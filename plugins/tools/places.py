"""Places in a flat array, as `solution.places.ravel()` gives them: x, y, z and site for each."""

from varignon.kernels import Floats, Place, routine

SAME_PLACE = 1e-6  # of the problem's width, since a Weber point differs in its last digits


@routine(inline=True)
def place_at(places: Floats, index: int) -> Place:
    at = 4 * index
    return places[at], places[at + 1], places[at + 2], int(places[at + 3])


@routine(inline=True)
def put_place(places: Floats, index: int, place: Place) -> None:
    at = 4 * index
    places[at], places[at + 1], places[at + 2], places[at + 3] = place
