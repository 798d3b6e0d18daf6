"""A small study, and its answers by brute force."""

import itertools
from pathlib import Path

import numpy as np
import pytest


class Towns:
    """Forty customers and nine sites, in the folder `data`."""

    def __init__(self):
        rng = np.random.default_rng(5)
        self.points, self.sites = rng.integers(0, 1000, (40, 2)), rng.integers(0, 1000, (9, 2))
        self.now = rng.integers(1, 20, 40)
        self.boom = np.where(self.points[:, 0] > 600, 9 * self.now, self.now)
        self.peak = np.where(self.points[:, 1] < 250, 20 * self.now, self.now)
        self.rents = rng.integers(2000, 9000, 9)
        self.distances = np.linalg.norm(self.points[:, None] - self.sites, axis=2)
        Path("data").mkdir()
        self.write("towns.csv", "x,y,now,boom,peak", *self.points.T, self.now, self.boom, self.peak)
        self.ids = [f"S{k}" for k in range(9)]
        self.write("sites.csv", "id,x,y,yearly", self.ids, *self.sites.T, self.rents)

    def write(self, name, heading, *columns):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        Path("data", name).write_text("\n".join([heading, *rows]))

    def study(self, text=""):
        head = 'input = "towns.csv"\ncandidates = "sites.csv"\nweight = "now"\n'
        Path("data/study.toml").write_text(head + text)
        return "data/study.toml"

    def nearest(self, sites):
        return self.distances[:, list(sites)].min(axis=1)

    def choices(self, *counts):
        return [each for p in counts for each in itertools.combinations(range(9), p)]

    def best(self, p, weights):
        return min(self.choices(p), key=lambda sites: weights @ self.nearest(sites))

    def least(self, p, weights):
        return weights @ self.nearest(self.best(p, weights))


@pytest.fixture
def towns():
    return Towns()
