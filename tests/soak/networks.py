"""The built-in terms: costs of a size that matters, and rules that an answer only just keeps.

Each function gives a term's parameters, or None where the term does not go with the case.
"""

import numpy as np

import varignon
from varignon.plugins import varignon_terms

from .arithmetic import aim_of, demands_of
from .term_arithmetic import deviation, least_separation, share_within

_JUST_BELOW = 1 - 1e-7
_SOURCES = 3


def kept_terms(case, answer, model, random):
    """Those that the case names, or so many of those that go with it."""
    names, count = case["terms"], None
    if isinstance(names, int):  # Each term comes first in its turn.
        first = NAMES[case["seed"] % len(NAMES)]
        others = random.permutation([name for name in NAMES if name != first])
        names, count = [first, *others], names
    allowed = _UNDER.get(aim_of(model), _ON_FACILITIES)
    names = [name for name in names if name in allowed]
    if not answer.map.is_discrete:
        names = [name for name in names if name not in _ONLY_ON_SITES]
    classes = {cls.__name__.lower(): cls for cls in varignon_terms()}
    drawn = ((name, _DRAW[name](answer, model, random)) for name in names)
    return [classes[name.replace("_", "")](**given) for name, given in drawn if given][:count]


def _usual_distance(answer):
    return float(np.mean(answer.distances[answer.distances < np.inf])) or 1.0


def _for_sites(answer, random, size):
    """In the plane, one number."""
    return size * random.uniform(
        0.5, 1.5, len(answer.map.sites) if answer.map.is_discrete else None
    )


def _handling(answer, _, random):
    return {"cost": _for_sites(answer, random, _usual_distance(answer))}


def _inbound(answer, model, random):
    map_ = answer.map
    locations = map_.points[random.integers(len(map_.points), size=_SOURCES)]
    table, supply = {"locations": locations}, None
    if map_.costs is not None or map_.rounding != "none":
        table = {"to_sites": map_.between(locations[:, None], map_.sites)}
    if map_.is_discrete and random.random() < 0.3:
        supply = np.full(_SOURCES, 0.4 * demands_of(answer, model).sum())
    return {"sources": varignon.Table(ids=("a", "b", "c"), **table), "rate": 0.3, "supply": supply}


def _lanes(answer, _, random):
    shape = len(answer.map.weights), len(answer.map.sites)
    distances = answer.map.distances(np.arange(shape[0])[:, None], np.arange(shape[1]))
    return {"cost": distances * random.uniform(0.5, 1.5, shape)}


def _closing(answer, _, random):
    usual = _usual_distance(answer) * answer.map.weights.sum() / len(answer.places)
    return {
        "cost": _for_sites(answer, random, usual) * (random.random(len(answer.map.sites)) < 0.3)
    }


def _unserved(answer, _, random):
    return {"cost": _usual_distance(answer) * random.uniform(1, 3, len(answer.map.weights))}


def _min_load(answer, model, _):
    return {"amount": answer.loads(demands_of(answer, model)).min() * _JUST_BELOW}


def _balance(answer, model, _):
    tolerance = deviation(answer, demands_of(answer, model)) / _JUST_BELOW + 1e-9
    return None if model["p"] is None else {"tolerance": tolerance}


def _service(answer, _, random):
    within = _usual_distance(answer) * random.uniform(0.7, 1.5)
    return {"share": share_within(answer, within) * _JUST_BELOW, "within": within}


def _budget(answer, _, random):
    costs = np.ceil(_for_sites(answer, random, 100))
    return {"cost": costs, "limit": float(answer.for_facilities(costs).sum())}


def _choose(answer, _, random):
    groups = np.arange(len(answer.map.sites)) % random.integers(2, 6)
    counts = np.bincount(groups[answer.places], minlength=groups.max() + 1)
    return {"by": groups, "least": int(counts.min()), "most": int(counts.max())}


def _apart(answer, _, __):
    is_by_metric = answer.map.costs is None and answer.map.rounding == "none"
    least = least_separation(answer)
    return {"distance": least * _JUST_BELOW} if is_by_metric and least < np.inf else None


def _same(answer, _, random):
    of_sites = random.integers(2, size=len(answer.map.sites))
    of_customers = np.zeros(len(answer.map.weights), int)
    of_customers[answer.customers] = own = of_sites[answer.places[answer.facilities]]
    is_kept = (of_customers[answer.customers] == own).all()  # A split customer may have both.
    return {"by": (of_customers, of_sites)} if is_kept else None


_COSTS = (_handling, _inbound, _lanes, _closing, _unserved)
_RULES = (_min_load, _balance, _service, _budget, _choose, _apart, _same)
_DRAW = {draw.__name__[1:]: draw for draw in (*_COSTS, *_RULES)}
NAMES = list(_DRAW)

_ONLY_ON_SITES = {"lanes", "closing", "choose", "same"}
_ON_FACILITIES = {"budget", "choose", "apart"}  # These go with any objective.
_UNDER = {"Median": NAMES} | dict.fromkeys(("Coverage", "Fewest"), NAMES[len(_COSTS) :])
