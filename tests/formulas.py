"""The built-in objectives and some strangers', each beside its formula in plain numpy."""

import itertools

import attrs
import numpy as np

from varignon import Problem, plugins


@attrs.frozen(eq=False)
class BySite:
    """It looks at the sites, so ties matter, and it may fall with distance."""

    fees: np.ndarray
    nearest: int = 2

    def payment(self, distances, sites, customer):
        paid = 0.0
        for rank in range(self.nearest):
            if sites[rank] >= 0:
                paid += self.fees[customer] * (sites[rank] % 3 - 1) / (1 + rank + distances[rank])
        return paid


@attrs.frozen(eq=False)
class WorstBySite(BySite):
    total = "greatest"


@attrs.frozen
class Steep:
    """The nearest facility's attraction dwarfs all the others, and one at a customer is infinite."""

    def attraction(self, distance, site, customer):
        return distance**-40.0

    def payment_at(self, attraction, customer):
        return 1 / (1 + attraction**0.025) - 1


@attrs.frozen
class Range:
    def value(self, distances, weights):
        return distances.max() - distances.min()


@attrs.frozen
class OfThePlan:
    def plan_value(self, plan):
        return float(plan.problem.weights @ plan.distances) - len(plan)


@attrs.frozen(eq=False)
class Case:
    """Whole coordinates make ties and distances of 0, and some weights are 0."""

    points: np.ndarray
    sites: np.ndarray
    weights: np.ndarray
    rivals: np.ndarray
    sizes: np.ndarray

    @classmethod
    def drawn(cls, seed, n=14, m=8, width=9):
        random = np.random.default_rng(seed)
        points = random.integers(0, width, (n, 2)).astype(float)
        cells = random.choice(width * width, m, replace=False)
        sites = np.column_stack([cells // width, cells % width]).astype(float)
        points[0] = sites[0]
        weights = random.integers(0, 4, n) + (np.arange(n) < 2)
        return cls(
            points,
            sites,
            weights * 1.0,
            points[1:3] + np.array([[0, 0], [0.5, 1]]),
            random.integers(1, 4, m) * 1.0,
        )

    def objective(self, name, on_sites=True):
        fees = np.linspace(1, 2, len(self.points))
        return {
            "times": plugins.Coverage(radius=3, times=2),
            "neighbour": plugins.Centre(neighbour=2),
            "gradual": plugins.Gradual(full=1, none=4),
            "expected_coverage": plugins.ExpectedCoverage(radius=3, busy=0.4),
            "reliable": plugins.Reliable(failure=0.3, levels=3, penalty=20),
            "capture": plugins.Capture(
                rivals=self.rivals, size=self.sizes if on_sites else 2, rival_size=[1, 3]
            ),
            "logit": plugins.Capture(rivals=self.rivals, decay=0.7, exponential=True),
            "centdian": plugins.Centdian(share=0.3),
            "obnoxious": plugins.Obnoxious(),
            "dispersion": plugins.Dispersion(),
            "by_site": BySite(fees),
            "worst_by_site": WorstBySite(fees),
            "steep": Steep(),
            "range": Range(),
            "plan": OfThePlan(),
        }[name]

    def problem(self, name, p, **model):
        return Problem.discrete(
            self.points,
            p,
            candidates=self.sites,
            weights=self.weights,
            objective=self.objective(name),
            **model,
        )

    def value(self, name, sites=None, locations=None):
        """Of facilities on these sites, or else at these locations."""
        places = np.array(locations) if sites is None else self.sites[sorted(sites)]
        sizes = 2 if sites is None else self.sizes[sorted(sites)]
        numbers = np.zeros(len(places), int) if sites is None else np.sort(sites)
        table, w = between(self.points, places), self.weights
        d = np.sort(table, axis=1)
        match name:
            case "times":
                return w @ ((table <= 3).sum(axis=1) < 2)
            case "neighbour":
                return d[w > 0, 1].max() if len(places) > 1 else np.inf
            case "gradual":
                return w @ np.clip((d[:, 0] - 1) / 3, 0, 1)
            case "expected_coverage":
                return w @ 0.4 ** (table <= 3).sum(axis=1)
            case "reliable":
                k = min(3, len(places))
                return w @ (d[:, :k] @ (0.7 * 0.3 ** np.arange(k)) + 0.3**k * 20)
            case "capture" | "logit":
                theirs = between(self.points, self.rivals)
                least = theirs.min(axis=1).mean() / 1000
                ours, theirs = np.maximum(table, least), np.maximum(theirs, least)
                if name == "logit":
                    ours, theirs = (np.exp(-0.7 * each).sum(axis=1) for each in (ours, theirs))
                else:
                    ours, theirs = (sizes / ours**2).sum(axis=1), theirs**-2 @ [1, 3]
                return w @ (theirs / (theirs + ours))
            case "centdian":
                return 0.3 * d[w > 0, 0].max() + 0.7 * np.average(d[:, 0], weights=w)
            case "obnoxious":
                return -w @ d[:, 0]
            case "dispersion":
                return -between(places, places)[np.triu_indices(len(places), 1)].min()
            case "by_site" | "worst_by_site":
                kinds = numbers[np.argsort(table, axis=1, kind="stable")[:, :2]] % 3 - 1
                ranks = np.arange(kinds.shape[1])
                paid = np.linspace(1, 2, len(w)) * (kinds / (1 + ranks + d[:, :2])).sum(axis=1)
                return w @ paid if name == "by_site" else paid[w > 0].max()
            case "steep":
                with np.errstate(divide="ignore", over="ignore"):
                    return w @ (1 / (1 + (table**-40.0).sum(axis=1) ** 0.025) - 1)
            case "range":
                return np.ptp(d[:, 0])
        return w @ d[:, 0] - len(places)

    def optimum(self, name, counts, opening=0.0, is_allowed=lambda sites: True):
        return min(
            self.value(name, sites) + np.broadcast_to(opening, len(self.sites))[list(sites)].sum()
            for count in counts
            for sites in itertools.combinations(range(len(self.sites)), count)
            if is_allowed(list(sites))
        )


def between(a, b):
    return np.linalg.norm(a[:, None] - b, axis=2)


BOUNDED = ["times", "neighbour", "gradual", "expected_coverage", "capture", "logit"]
SUMS = [
    "times",
    "gradual",
    "expected_coverage",
    "reliable",
    "capture",
    "obnoxious",
    "by_site",
    "steep",
]
ALL = [
    *BOUNDED,
    "reliable",
    "centdian",
    "obnoxious",
    "dispersion",
    "by_site",
    "worst_by_site",
    "steep",
    "range",
    "plan",
]
