"""Distances as the crow flies, whatever a problem's own costs are."""

import numpy as np

from ..kernels import Floats, to_points
from ..kernels.geometry.space import EARTH_RADIUS


def straight_distances(here: Floats, there: Floats, *, globe: bool) -> Floats:
    """Between locations, pair by pair; on the globe, in km."""
    chords = np.linalg.norm(to_points(here, globe=globe) - to_points(there, globe=globe), axis=1)
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1)) if globe else chords)
