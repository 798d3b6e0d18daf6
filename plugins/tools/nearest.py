"""Straight distances between points."""

import numpy as np

from varignon import Run
from varignon.kernels import Floats


def distances_to_nearest(points: Floats, run: Run) -> Floats:
    """From each row to the nearest other."""
    tree = run.imported("scipy.spatial").KDTree(points)
    return np.asarray(tree.query(points, k=2)[0][:, 1])
