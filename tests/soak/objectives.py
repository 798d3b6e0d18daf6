"""The further objectives: how each is drawn, and its formula in plain numpy."""

import numpy as np

from varignon import plugins

_JUST_BEYOND = 1 + 1e-8  # a radius

SUMS = ["times", "gradual", "expected_coverage", "reliable", "capture"]
OTHERS = ["neighbour", "centdian"]
ON_SITES = ["obnoxious", "dispersion"]


def draw_objective(name, map_, usual, random):
    """With distances near the usual one. A matrix has no place for rivals."""
    if name == "capture" and map_.costs is None:
        rivals = map_.points[random.integers(len(map_.points), size=3)]
        return plugins.Capture(rivals=rivals, least_distance=usual / 100)
    return {
        "times": plugins.Coverage(radius=1.5 * usual, times=2),
        "gradual": plugins.Gradual(full=usual / 2, none=2 * usual),
        "reliable": plugins.Reliable(failure=0.2, levels=3, penalty=5 * usual),
        "neighbour": plugins.Centre(neighbour=2),
        "centdian": plugins.Centdian(share=0.3),
        "obnoxious": plugins.Obnoxious(),
        "dispersion": plugins.Dispersion(),
    }.get(name, plugins.ExpectedCoverage(radius=usual, busy=0.3))


def ranked(answer):
    """Each customer's distances from all the facilities, nearest first."""
    customers = np.arange(len(answer.map.weights))[:, None]
    return np.sort(answer.map.distances(customers, answer.places), axis=1)


def _within(answer, radius):
    return (ranked(answer) <= radius * _JUST_BEYOND).sum(axis=1)


def _multiple_coverage(own, answer):
    return _within(answer, own.radius) < own.times


def _gradual(own, answer):
    return np.clip((ranked(answer)[:, 0] - own.full) / (own.none - own.full), 0, 1)


def _expected_coverage(own, answer):
    return own.busy ** _within(answer, own.radius)


def _reliable(own, answer):
    used = ranked(answer)[:, : own.levels]
    chances = own.failure ** np.arange(used.shape[1] + 1)
    return (1 - own.failure) * used @ chances[:-1] + chances[-1] * own.penalty


def _capture(own, answer):
    to_rivals = answer.map.to_locations(np.arange(len(answer.map.weights))[:, None], own.rivals)
    ours, theirs = (
        (np.maximum(distances, own.least_distance) ** -2.0).sum(axis=1)
        for distances in (ranked(answer), to_rivals)
    )
    return theirs / (theirs + ours)


def _neighbour(own, answer):
    return ranked(answer)[answer.map.weights > 0, own.neighbour - 1].max()


def _centdian(own, answer):
    nearest, weights = ranked(answer)[:, 0], answer.map.weights
    mean = np.average(nearest, weights=weights)
    return own.share * nearest[weights > 0].max() + (1 - own.share) * mean


def _dispersion(_, answer):
    locations = answer.map.locations_of(answer.places)
    return -answer.map.between(locations[:, None], locations)[
        np.triu_indices(len(locations), 1)
    ].min()


# What each customer pays, and whole values, by the names that `aim_of` gives.
PAYMENTS = {
    "MultipleCoverage": _multiple_coverage,
    "Gradual": _gradual,
    "ExpectedCoverage": _expected_coverage,
    "Reliable": _reliable,
    "Capture": _capture,
    "Obnoxious": lambda _, answer: -ranked(answer)[:, 0],
}
VALUES = {"NeighbourCentre": _neighbour, "Centdian": _centdian, "Dispersion": _dispersion}
