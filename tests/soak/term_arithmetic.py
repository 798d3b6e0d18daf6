"""What each built-in term costs, and whether it holds, in plain numpy. They go by the class's name."""

from collections import Counter

import numpy as np
from scipy.optimize import linprog


def _handling(term, answer, demands):
    return answer.loads(demands) @ answer.for_facilities(term.cost)


def _inbound(term, answer, demands):
    sources, loads, map_ = term.sources, answer.loads(demands), answer.map
    if sources.to_sites is None:
        distances = map_.between(sources.locations[:, None], map_.locations_of(answer.places))
    else:
        distances = sources.to_sites[:, answer.places]
    if term.supply is None:
        return term.rate * loads @ distances.min(axis=0)
    sent = np.kron(np.eye(len(distances)), np.ones(len(loads)))
    received = np.tile(np.eye(len(loads)), len(distances))
    return term.rate * linprog(distances.ravel(), sent, term.supply, received, loads).fun


def _lanes(term, answer, _):
    costs = term.cost[answer.customers, answer.places[answer.facilities]]
    return np.sum(answer.map.weights[answer.customers] * answer.shares * costs)


def _closing(term, answer, _):
    return term.cost.sum() - term.cost[answer.places].sum()


def _unserved(term, answer, _):
    weights = answer.map.weights
    return weights * term.cost @ (1 - np.bincount(answer.customers, answer.shares, len(weights)))


def _min_load(term, answer, demands, leeway):
    return (answer.loads(demands) >= answer.for_facilities(term.amount) * (1 - leeway)).all()


def deviation(answer, demands):
    """Of the loads from their mean, as a share of that."""
    return np.abs(answer.loads(demands) * len(answer.places) / demands.sum() - 1).max()


def _balance(term, answer, demands, leeway):
    return deviation(answer, demands) <= term.tolerance + leeway * (1 + term.tolerance)


def share_within(answer, distance):
    weights = answer.map.weights
    return (
        weights[answer.customers] * answer.shares @ (answer.distances <= distance) / weights.sum()
    )


def _service(term, answer, _, leeway):
    return share_within(answer, term.within * (1 + leeway)) >= term.share * (1 - leeway)


def _budget(term, answer, _, leeway):
    return answer.for_facilities(term.cost).sum() <= term.limit * (1 + leeway)


def _choose(term, answer, _, __):
    counts = Counter(term.by[answer.places])
    return all(term.least <= counts[group] <= term.most for group in set(term.by))


def least_separation(answer):
    locations = answer.map.locations_of(answer.places)
    first, second = np.triu_indices(len(locations), 1)
    return answer.map.between(locations[first], locations[second]).min(initial=np.inf)


def _apart(term, answer, _, leeway):
    return least_separation(answer) >= term.distance * (1 - leeway)


def _same(term, answer, _, __):
    return (term.by[0][answer.customers] == term.by[1][answer.places[answer.facilities]]).all()


COSTS = {
    "Handling": _handling,
    "Inbound": _inbound,
    "Lanes": _lanes,
    "Closing": _closing,
    "Unserved": _unserved,
}
RULES = {
    "MinLoad": _min_load,
    "Balance": _balance,
    "Service": _service,
    "Budget": _budget,
    "Choose": _choose,
    "Apart": _apart,
    "Same": _same,
}
