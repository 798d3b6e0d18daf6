"""Coastlines and borders, from Natural Earth. `make_world.py` derives their file."""

from functools import cache
from importlib import resources

import numpy as np

from ...kernels import Floats


@cache
def _lines(name: str) -> list[Floats]:
    with (
        resources.files(__package__).joinpath("world.npz").open("rb") as file,
        np.load(file) as world,
    ):
        points = np.cumsum(world[name], axis=1).T / world["steps"]
        return np.split(points, np.cumsum(world[f"{name}_lengths"])[:-1])


def lines_within(name: str, low: Floats, high: Floats) -> list[Floats]:
    """The rings of `land`, or the `borders`, near a box of longitudes and latitudes, which may pass 180°."""
    found = []
    for line in _lines(name):
        (west, south), (east, north) = line.min(axis=0), line.max(axis=0)
        if south <= high[1] and north >= low[1]:
            turns = range(int(np.ceil((low[0] - east) / 360)), int((high[0] - west) // 360) + 1)
            found += [line + np.array([360.0 * turn, 0.0]) for turn in turns]
    return found
