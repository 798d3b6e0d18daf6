"""Between users' locations, (x, y) or (latitude, longitude), and the kernels' points, (x, y, z)."""

import numpy as np

from ..runtime import Floats


def to_points(locations: Floats, *, globe: bool) -> Floats:
    """Rows of x, y and z from rows of a user's two coordinates."""
    points = np.zeros((3, len(locations)))
    if not globe:
        points[:2] = locations.T
        return points.T
    # One point has one vector: 180°E is 180°W, and a pole has no longitude.
    latitude, longitude = np.radians(locations[:, 0]), np.radians(locations[:, 1] % 360.0)
    parallel = np.where(np.abs(locations[:, 0]) == 90.0, 0.0, np.cos(latitude))
    points[0], points[1] = parallel * np.cos(longitude), parallel * np.sin(longitude)
    points[2] = np.sin(latitude)
    return points.T


def to_locations(points: Floats, *, globe: bool) -> Floats:
    """The inverse of `to_points`. The rows may be places."""
    if not globe:
        return points[:, :2].copy()
    x, y, z = points.T[:3]
    angles = np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    return np.asarray(np.degrees(angles).round(12))  # So that 9.19 comes back as 9.19.


def middles(origins: Floats, destinations: Floats, *, globe: bool) -> Floats:
    """The location halfway along each flow."""
    if not globe:
        return (origins + destinations) / 2
    return to_locations(
        to_points(origins, globe=True) + to_points(destinations, globe=True), globe=True
    )
