"""What a case may be: the model's options, the circumstances of its data, and its size."""

import itertools
import math

import attrs
import numpy as np

# The sweep goes through every combination of these that `RULES` allows. The first value is the plain one.
OPTIONS = {
    "space": ["plane", "customers", "candidates", "matrix", "flows", "flows on sites"],
    "objective": ["median", "centre", "weighted centre", "coverage", "fewest", "stranger"],
    "count": ["given", "free"],
    "opening_costs": [False, True],
    "rate": [False, True],
    "max_distance": [False, True],
    "capacities": [None, "whole", "split"],
    "fixed": [False, True],
}

RULES = [
    lambda o: o["objective"] == "median" or not (o["opening_costs"] or o["rate"]),
    lambda o: o["objective"] in ("median", "fewest") or not o["capacities"],
    lambda o: o["objective"] != "coverage" or not o["max_distance"],
    lambda o: o["objective"] != "fewest" or o["max_distance"] or o["capacities"],
    lambda o: o["opening_costs"] or (o["count"] == "free") == (o["objective"] == "fewest"),
]

# Each case draws one value of each. A value that is listed twice is twice as likely.
CIRCUMSTANCES = {
    "layout": ["uniform", "towns", "towns", "grid", "addresses", "islands"],
    "weights": ["equal", "heavy", "heavy", "real", "with zeros"],
    "metric": [*["euclidean", "great_circle"] * 3, "manhattan", "sqeuclidean", "lp"],
    "rounding": ["none", "none", "none", "nearest", "ceil"],
    "sites_at_one_place": [1, 1, 3],
    "sites_differ": [False, True],
    "is_sparse": [False, True],
    "terms": [None],  # Some families pin their names, or how many are drawn.
    "further": [None],  # Likewise the objectives that take the place of the option's.
    "demands": ["weights", "weights", "weights", "own"],
    # Drawn for this fullness, or those that an answer keeps, times `capacity_slack`.
    "fullness": [None, None, None, 0.7, 0.9, 0.97],
    "capacity_slack": [1, 1.02, 1.2, 1.2, 3, 1000],
    # A limit is one that an answer keeps, times `limit_slack`. At the edge it is the p-centre's.
    "is_at_edge": [False, True],
    "limit_slack": [1, 1, 1.05, 1.3],
}

COMBINATIONS = [
    options
    for values in itertools.product(*OPTIONS.values())
    if (options := dict(zip(OPTIONS, values, strict=True))) and all(rule(options) for rule in RULES)
]


@attrs.frozen
class Family:
    """Cases of one size. Each seed has the next of the combinations that agree with `pinned`."""

    customers: tuple[int, int]
    facilities: tuple[int, int]
    sites: tuple[int, int]  # where they are not the customers
    effort: float = 1.0  # the share of the default budget; only whole ones are judged by quality
    pinned: dict = attrs.Factory(dict)  # a value for an option or a circumstance, or a list of them
    has_relatives: bool = True  # whether other solvers and looser models are tried too
    is_timed: bool = False

    @property
    def combinations(self):
        """In an order in which neighbouring seeds differ in everything."""
        allowed = [
            each for each in COMBINATIONS if all(each[k] in self._choices(k, each) for k in each)
        ]
        return [allowed[k] for k in np.random.default_rng(0).permutation(len(allowed))]

    def draw(self, seed, random):
        combinations = self.combinations
        drawn = dict(combinations[seed % len(combinations)])
        for name, values in CIRCUMSTANCES.items():
            choices = _listed(self.pinned.get(name, values))
            drawn[name] = choices[random.integers(len(choices))]
        n = _log_uniform(*self.customers, random)
        sites = _log_uniform(*self.sites, random)
        most = min(self.facilities[1], n // 3, sites // 2)
        p = _log_uniform(min(self.facilities[0], most), most, random)
        return drawn | {"seed": seed, "n": n, "p": p, "sites": sites}

    def _choices(self, name, options):
        return _listed(self.pinned.get(name, options[name]))


def _listed(values):
    return values if isinstance(values, list) else [values]


def _log_uniform(low, high, random):
    return round(math.exp(random.uniform(math.log(low), math.log(high))))
