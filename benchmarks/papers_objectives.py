"""Objectives from the literature, each as a stranger would write it, with its instances."""

import math

import attrs
import numpy as np

import varignon
from varignon import Problem


@attrs.frozen
class SecondCentre:
    """The greatest distance to the second nearest facility, among the nodes that have none."""

    nearest = 2
    total = "greatest"

    def payment(self, distances, sites, customer):
        return 0.0 if sites[0] == customer else distances[1]


@attrs.frozen(eq=False)
class Logit:
    """Minus the demand that is captured under a multinomial logit choice."""

    rival: np.ndarray
    beta: float

    def attraction(self, distance, site, customer):
        return math.exp(-self.beta * distance)

    def payment_at(self, attraction, customer):
        return -attraction / (attraction + self.rival[customer])


@attrs.frozen(eq=False)
class LimitedChoice:
    """Minus the demand that is captured, where each customer looks at a few of our stores only."""

    rival: np.ndarray
    looks_at: np.ndarray
    nearest: int

    def payment(self, distances, sites, customer):
        ours = 0.0
        for rank in range(self.looks_at[customer]):
            ours += 1 / distances[rank] ** 2
        return self.rival[customer] / (self.rival[customer] + ours) - 1


@attrs.frozen
class Repulsion:
    """The obnoxious p-median."""

    def payment(self, distances, sites, customer):
        return -distances[0]


@attrs.frozen
class Trimmed:
    """The middle half of the sorted distances."""

    def value(self, distances, weights):
        n = len(distances)
        return np.sort(distances)[n // 4 : n // 4 + n // 2].sum()


@attrs.frozen
class Range:
    def value(self, distances, weights):
        return distances.max() - distances.min()


@attrs.frozen
class MedianPayment:
    rises = True

    def payment(self, distances, sites, customer):
        return distances[0]


@attrs.frozen
class CentrePayment(MedianPayment):
    total = "greatest"


@attrs.frozen
class CoveragePayment:
    radius: float

    rises = True

    def payment(self, distances, sites, customer):
        return 1.0 if distances[0] > self.radius else 0.0


def second_centre(path, p, _):
    return varignon.read(path, p, objective=SecondCentre())


def logit(path, p, settings):
    table, beta, alpha = np.loadtxt(path), float(settings["beta"]), float(settings["alpha"])
    objective = Logit(np.exp(-alpha * beta * table[:, 1]), beta)
    return Problem.from_costs(table[:, 2:], p, weights=table[:, 0], objective=objective)


def limited_choice(path, _, __):
    numbers = np.array(path.read_text(encoding="utf-8").split(), float)
    n, m = numbers[:2].astype(int)
    customers, places = numbers[4 : 4 + 5 * n].reshape(n, 5), numbers[4 + 5 * n :].reshape(-1, 2)
    weights, points, (ours, theirs) = (
        customers[:, 0],
        customers[:, 1:3],
        customers[:, 3:].T.astype(int),
    )
    pulls = np.sort(((points[:, None] - places[m:]) ** 2).sum(axis=2), axis=1) ** -1.0
    rival = pulls.cumsum(axis=1)[np.arange(n), theirs - 1]
    objective = LimitedChoice(rival, ours, int(ours.max()))
    return Problem.discrete(
        points,
        candidates=places[:m],
        weights=weights,
        opening_costs=numbers[3],
        objective=objective,
    )


def obnoxious(path, p, _):
    return Problem.from_costs(np.loadtxt(path), p, objective=Repulsion())


def ordered(objective):
    def make(path, p, _):
        costs = varignon.read(path, p).matrix
        half = len(costs) // 2
        return Problem.from_costs(costs[:half, half:], p, objective=objective)

    return make


def dispersion(path, p, settings):
    return varignon.read(path, p, discrete=True, objective="dispersion", **settings)
