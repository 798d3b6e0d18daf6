"""The keywords that each option adds to a model."""

import numpy as np
from models import WorstThree

import varignon

from .arithmetic import Answer
from .maps import draw_amounts
from .objectives import draw_objective

_SAMPLE = 200  # customers, from whom the usual distance is judged
_JUST_ABOVE = 1 + 1e-12  # A limit in real numbers must not hang on the last digit of a distance.
_ABOVE_A_CENTRE = 1 + 1e-8  # Nor on the last digits to which a centre in the plane is found.


def _objective(case, map_, random):
    if case["further"]:
        usual = _usual_distance(case, map_, random)
        return {"objective": draw_objective(case["further"], map_, usual, random)}
    if case["objective"] == "stranger":
        return {"objective": WorstThree()}
    radius = _usual_distance(case, map_, random) * random.uniform(0.7, 1.5)
    specs = {"weighted centre": "centre(weighted=True)", "coverage": f"coverage(radius={radius})"}
    return {"objective": varignon.compose(specs.get(case["objective"], case["objective"]))}


def _opening_costs(case, map_, random):
    """Such that about p facilities pay."""
    is_in_distances = case["further"] in (None, "reliable")
    payment = _usual_distance(case, map_, random) if is_in_distances else 0.3
    usual = payment * map_.weights.sum() / case["p"] / 2
    if not (map_.is_discrete and case["sites_differ"]):
        return {"opening_costs": float(np.ceil(usual))}
    return {"opening_costs": np.ceil(usual * random.uniform(0.5, 1.5, len(map_.sites)))}


def _rate(case, map_, random):
    return {"rate": float(random.choice([0.4, 2.0]))}


# Each is called if its option is set.
TERMS = {
    "objective": _objective,
    "opening_costs": _opening_costs,
    "rate": _rate,
}


def _usual_distance(case, map_, random):
    """From the nearest of p random sites, less what no site can avoid."""
    customers = random.integers(len(map_.weights), size=(_SAMPLE, 1))
    sites = random.choice(len(map_.sites), min(case["p"], len(map_.sites)), replace=False)
    nearest = map_.distances(customers, map_.places_of(sites)).min(axis=1)
    return float(nearest[nearest < np.inf].sum() / _SAMPLE) or 1.0


def kept_limit(case, answer, random):
    farthest = answer.distances.max()
    is_exact = answer.map.costs is not None or answer.map.rounding != "none"
    above = 1 if is_exact else _JUST_ABOVE if answer.map.is_discrete else _ABOVE_A_CENTRE
    return {"max_distance": farthest * case["limit_slack"] * above + 1e-9}


def kept_capacities(case, answer, random):
    map_ = answer.map
    demands = _demands(case, map_, random)
    loads = answer.loads(demands) * case["capacity_slack"] * _JUST_ABOVE
    capacities = loads.max()
    if map_.is_discrete and case["sites_differ"]:
        capacities = capacities * _sizes(map_)
        capacities[answer.places] = np.maximum(capacities[answer.places], loads)
    return {"capacities": capacities, "demands": demands, "split": case["capacities"] == "split"}


def tight_capacities(case, map_, random):
    """The p largest are about as full as the case says, unless one customer needs more."""
    demands, is_split = _demands(case, map_, random), case["capacities"] == "split"
    if not is_split:  # Else one giant would make all the others roomy.
        demands = np.minimum(demands, np.ceil(demands.sum() / case["p"] / 2))
    sizes = _sizes(map_) if map_.is_discrete and case["sites_differ"] else np.ones(len(map_.sites))
    unit = demands.sum() / case["fullness"] / sizes[_largest(sizes, map_, case["p"])].sum()
    capacities = np.ceil(sizes * max(unit, 0 if is_split else demands.max() / sizes.max()))
    return {
        "capacities": capacities if map_.is_discrete else capacities[0],
        "demands": demands,
        "split": is_split,
    }


def packed(map_, model, p):
    """An answer that ignores distances: each customer, by falling demand, goes where most room is."""
    demands = model["demands"]
    capacities = np.broadcast_to(model["capacities"], len(map_.sites))
    sites = _largest(capacities, map_, p)
    room, facilities = capacities[sites].copy(), np.zeros(len(demands), int)
    for customer in np.argsort(-demands):
        facilities[customer] = room.argmax()
        room[facilities[customer]] -= demands[customer]
    customers = np.arange(len(demands))
    return Answer(map_, map_.places_of(sites), customers, facilities, np.ones(len(demands)))


def _demands(case, map_, random):
    if case["demands"] == "weights":
        return map_.weights
    return draw_amounts(case["weights"], len(map_.weights), random)


def _sizes(map_):
    return np.resize([0.5, 1.0, 2.0], len(map_.sites))


def _largest(capacities, map_, p):
    """The fixed sites, and then the largest."""
    order = np.argsort(-capacities, kind="stable")
    return np.append(map_.fixed, order[~np.isin(order, map_.fixed)])[:p]
