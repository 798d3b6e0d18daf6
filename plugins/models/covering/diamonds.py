"""The only places that a cover needs under the Manhattan distance.

Each customer is covered from within a diamond, which along the axes u = x + y and v = x − y is a
square. Where squares overlap they make a rectangle, whose right side lies on that of one of them.
"""

import numpy as np

from varignon.kernels import Floats, Ints


def overlap_points(centres: Floats, radii: Floats, pairs: Ints) -> Floats:
    """An (x, y) in each greatest overlap of diamonds, of which only these pairs may meet.

    Follow each square's right side upwards: it is in most of the others between entering one and
    leaving one.
    """
    u, v = centres[:, 0] + centres[:, 1], centres[:, 0] - centres[:, 1]
    left, right, bottom, top = u - radii, u + radii, v - radii, v + radii
    own, other = np.vstack([pairs, pairs[:, ::-1]]).T
    enters, leaves = np.maximum(bottom[own], bottom[other]), np.minimum(top[own], top[other])
    is_met = (left[other] <= right[own]) & (right[own] <= right[other]) & (enters <= leaves)
    is_met &= radii[own] < np.inf
    side, heights = np.tile(own[is_met], 2), np.append(enters[is_met], leaves[is_met])
    is_leaving = np.arange(len(side)) >= is_met.sum()
    order = np.lexsort((is_leaving, heights, side))
    side, heights, is_leaving = side[order], heights[order], is_leaving[order]
    last_entries = np.flatnonzero(~is_leaving[:-1] & is_leaving[1:])
    u, v = right[side[last_entries]], (heights[last_entries] + heights[last_entries + 1]) / 2
    return np.unique(np.column_stack([u + v, u - v]) / 2, axis=0)
