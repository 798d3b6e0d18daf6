"""What an answer costs under a model, and which of its rules it breaks, in plain numpy.

A model is a dict of the keywords of `Problem`, with `p`.
"""

import attrs
import numpy as np

from .maps import Map
from .objectives import PAYMENTS, VALUES
from .term_arithmetic import COSTS, RULES

ROUNDING = 1e-8  # as a share
_SAMPLE = 300  # customers, for whom it is checked that no facility is nearer


@attrs.frozen(eq=False)
class Answer:
    """Facilities, fixed ones first, and an entry for each customer at each that serves it."""

    map: Map
    places: np.ndarray
    customers: np.ndarray
    facilities: np.ndarray
    shares: np.ndarray

    @classmethod
    def of(cls, result, map_):
        split = np.array(result.shares, float).reshape(-1, 3)
        owners, holders = split[:, :2].T.astype(int)
        whole = np.setdiff1d(np.flatnonzero(result.assignment >= 0), owners)
        return cls(
            map_,
            result.sites if map_.is_discrete else result.locations,
            np.append(whole, owners),
            np.append(result.assignment[whole], holders),
            np.append(np.ones(len(whole)), split[:, 2]),
        )

    def in_the_plane(self, plane):
        return attrs.evolve(self, map=plane, places=self.map.sites[self.places])

    @property
    def distances(self):
        return self.map.distances(self.customers, self.places[self.facilities])

    def loads(self, demands):
        return np.bincount(self.facilities, self.shares * demands[self.customers], len(self.places))

    def for_facilities(self, values):
        """From one number, or one for each site."""
        return values[self.places] if np.ndim(values) else np.full(len(self.places), values)


def _median(answer, model):
    weights = answer.map.weights[answer.customers]
    transport = model.get("rate", 1) * np.sum(weights * answer.shares * answer.distances)
    opening = answer.for_facilities(model.get("opening_costs", 0.0)).sum()
    return opening + (0.0 if _has(model, "Lanes") else transport)


def _centre(answer, model):
    weights = answer.map.weights[answer.customers]
    return np.max(answer.distances * (weights if model["objective"].weighted else weights > 0))


def _coverage(answer, model):
    is_covered = answer.distances <= model["objective"].radius * (1 + ROUNDING)
    return answer.map.weights[answer.customers][~is_covered].sum()


def _worst_three(answer, _):
    return np.sort(answer.map.weights[answer.customers] * answer.distances)[-3:].sum()


def _sum_of_payments(answer, model):
    payments = PAYMENTS[aim_of(model)](model["objective"], answer)
    opening = answer.for_facilities(model.get("opening_costs", 0.0)).sum()
    return opening + model.get("rate", 1) * answer.map.weights @ payments


def _value(answer, model):
    return VALUES[aim_of(model)](model["objective"], answer)


# By the name of the objective's class.
OBJECTIVES = {
    "Median": _median,
    "Centre": _centre,
    "Coverage": _coverage,
    "Fewest": lambda answer, _: len(answer.places),
    "WorstThree": _worst_three,
    **dict.fromkeys(PAYMENTS, _sum_of_payments),
    **dict.fromkeys(VALUES, _value),
}


def aim_of(model):
    objective = model["objective"]
    if getattr(objective, "times", 1) > 1:
        return "MultipleCoverage"
    return "NeighbourCentre" if getattr(objective, "neighbour", 1) > 1 else type(objective).__name__


def price(answer, model):
    prices = (cost(term, answer, demands_of(answer, model)) for term, cost in _of(model, COSTS))
    return float(OBJECTIVES[aim_of(model)](answer, model) + sum(prices))


def demands_of(answer, model):
    return model.get("demands", answer.map.weights)


def _of(model, functions):
    """Each of its terms that has one of these functions, with that."""
    named = ((term, type(term).__name__) for term in model.get("terms", ()))
    return [(term, functions[name]) for term, name in named if name in functions]


def _has(model, name):
    return bool(_of(model, {name: None}))


def _has_count(answer, model, _):
    return model["p"] in (None, len(answer.places))


def _has_fixed(answer, _, __):
    fixed = answer.map.places_of(answer.map.fixed)
    return np.allclose(answer.places[: len(fixed)], fixed, rtol=0, atol=1e-7)


def _has_distinct_sites(answer, _, __):
    return not answer.map.is_discrete or len(set(answer.places)) == len(answer.places)


def _serves_everyone(answer, model, _):
    served = np.bincount(answer.customers, answer.shares, len(answer.map.weights))
    is_whole = len(set(answer.customers)) == len(answer.customers) and (answer.shares == 1).all()
    is_served = (
        (served <= 1 + ROUNDING).all()
        if _has(model, "Unserved")
        else np.allclose(served, 1, rtol=ROUNDING, atol=0)
    )
    return is_served and (answer.shares > 0).all() and (is_whole or model.get("split"))


def _reaches_everyone(answer, model, leeway):
    farthest = answer.distances.max(initial=0)
    is_within = farthest < np.inf and farthest <= model.get("max_distance", np.inf) * (1 + leeway)
    return is_within or aim_of(model) == "Coverage"


def _keeps_capacities(answer, model, leeway):
    if "capacities" not in model:
        return True
    capacities = answer.for_facilities(model["capacities"])
    return (answer.loads(model["demands"]) <= capacities * (1 + leeway)).all()


CONSTRAINTS = [
    _has_count,
    _has_fixed,
    _has_distinct_sites,
    _serves_everyone,
    _reaches_everyone,
    _keeps_capacities,
]


def broken(answer, model, leeway=ROUNDING):
    """The names of the constraints that it does not keep."""
    names = [each.__name__[1:] for each in CONSTRAINTS if not each(answer, model, leeway)]
    return names + [
        holds.__name__[1:]
        for term, holds in _of(model, RULES)
        if not holds(term, answer, demands_of(answer, model), leeway)
    ]


def uses_the_nearest(answer):
    rows = np.arange(0, len(answer.customers), 1 + len(answer.customers) // _SAMPLE)
    nearest = answer.map.distances(answer.customers[rows, None], answer.places).min(axis=1)
    return np.allclose(answer.distances[rows], nearest, rtol=ROUNDING, atol=1e-6)
