"""Gradients of distances by central differences, so that every cost has them."""

import math

from varignon.kernels import Space, distance, kernel, routine

_STEP = 1e-7  # of the map's width: near the square root of the precision
_LEAST_STEP = 1e-13  # of the coordinates, so that rounding cannot swallow it far from the origin


@routine
def on_the_map(space: Space, x: float, y: float, z: float) -> tuple[float, float, float, int]:
    """The place that a vector stands for, which on the globe is its direction."""
    length = math.sqrt(x * x + y * y + z * z) if space.globe else 1.0
    return x / length, y / length, z / length, -1


@routine
def distance_at(space: Space, customer: int, x: float, y: float, z: float) -> float:
    return distance(space, customer, on_the_map(space, x, y, z))


@kernel
def slope(space: Space, customer: int, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The gradient of a customer's distance at a point."""
    h = _STEP * space.extent + _LEAST_STEP * (1.0 + abs(x) + abs(y))
    dx = distance_at(space, customer, x + h, y, z) - distance_at(space, customer, x - h, y, z)
    dy = distance_at(space, customer, x, y + h, z) - distance_at(space, customer, x, y - h, z)
    dz = 0.0
    if space.globe:
        dz = distance_at(space, customer, x, y, z + h) - distance_at(space, customer, x, y, z - h)
    return dx / (2.0 * h), dy / (2.0 * h), dz / (2.0 * h)
