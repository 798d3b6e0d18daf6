"""The families of cases: those that take any model, and those that aim at a rare branch."""

from .objectives import ON_SITES, OTHERS, SUMS
from .options import Family

_WITH_TERMS = {"terms": [1, 2, 3]}
_FURTHER = {"capacities": None, "layout": ["uniform", "towns", "grid", "addresses"]}
_SITES = ["customers", "candidates"]
_SUMS = _FURTHER | {"objective": "median", "further": SUMS}
_OTHERS = _FURTHER | {"objective": "stranger", "further": OTHERS}
_REPELLING = _OTHERS | {"further": ON_SITES, "space": _SITES, "rounding": "none"}

GENERAL = {
    "tiny": Family((6, 40), (1, 8), (4, 25), effort=0.03),
    "small": Family((10, 200), (1, 40), (6, 100)),
    "ordinary": Family((200, 3000), (2, 120), (20, 600)),
    "tiny-terms": Family((6, 30), (1, 5), (4, 15), effort=0.03, pinned=_WITH_TERMS),
    "small-terms": Family((10, 150), (1, 12), (6, 50), pinned=_WITH_TERMS),
    "sums": Family((10, 400), (2, 30), (6, 100), pinned=_SUMS),
    "values": Family((10, 300), (2, 20), (6, 100), pinned=_OTHERS),
    "repelling": Family((10, 200), (2, 20), (6, 100), pinned=_REPELLING),
    "timed": Family((200, 5000), (2, 150), (50, 600), has_relatives=False, is_timed=True),
}

_PLAIN = {"objective": "median", "capacities": None, "max_distance": False, "count": "given"}
_APART = {"layout": ["uniform", "towns"], "metric": "euclidean", "rounding": "none"}
_WHOLE = _PLAIN | {"capacities": "whole", "fullness": 0.9, "sites_differ": False}
_SPLIT = _WHOLE | {"capacities": "split"}
_LIMITED = _PLAIN | {"max_distance": True, "is_at_edge": True, "limit_slack": 1}
_FREE = {"count": "free", "space": "customers", "weights": "equal", "layout": "uniform"}
_KEPT = {"capacities": "whole", "fullness": None, "capacity_slack": 1, "sites_differ": False}
_FEWEST = {"objective": "fewest", "count": "free"}
_COST_AND_RULE = ("inbound", "min_load")


def _aimed(customers, facilities, sites, effort, pinned):
    """Of exactly this size, with customers that are not merged."""
    sizes = ((each, each) for each in (customers, facilities, sites or customers))
    return Family(*sizes, effort=effort, pinned=_APART | pinned, has_relatives=False)


def _further(name, space, customers=80, facilities=5, effort=0.05, **options):
    pinned = _PLAIN | {"further": name, "space": space, "opening_costs": False, "rate": False}
    return _aimed(customers, facilities, 40, effort, pinned | options)


AIMED = {
    "exact-step": _aimed(400, 60, None, 1, _PLAIN | {"space": "customers", "layout": "grid"}),
    "many-in-the-plane": _aimed(16_000, 400, None, 0.05, _PLAIN | {"space": "plane"}),
    "few-in-the-plane": _aimed(16_000, 20, None, 0.05, _PLAIN | {"space": "plane"}),
    "many-on-sites": _aimed(200_100, 3400, 8000, 0.02, _PLAIN | {"space": "candidates"}),
    "tiny-clusters": _aimed(200_100, 50_000, None, 0.15, _PLAIN | {"space": "customers"}),
    "plants": _aimed(250, 40, 250, 0.3, _PLAIN | {"space": "matrix", "count": "free"}),
    "few-plants": _aimed(80, 8, 30, 0.1, _PLAIN | {"space": "matrix", "count": "free"}),
    "outliers": _aimed(300, 5, None, 0.3, {"objective": "centre", "space": "plane"}),
    "shortlist": _aimed(80, 15, 30, 1, _WHOLE | {"space": "candidates", "count": "free"}),
    "few-on-sites": _aimed(16_000, 4, None, 0.05, _PLAIN | {"space": "customers"}),
    "large-matrix": _aimed(1200, 20, 200, 0.1, _PLAIN | {"space": "matrix"}),
    "large-lumpy": _aimed(10_100, 200, 600, 0.1, _WHOLE | {"space": ["plane", *_SITES]}),
    "fluid": _aimed(600, 5, 400, 0.1, _WHOLE | {"space": ["plane", *_SITES]}),
    "fluid-matrix": _aimed(600, 5, 400, 0.1, _WHOLE | {"space": "matrix"}),
    "large-fluid": _aimed(4500, 50, 150, 0.1, _WHOLE | {"space": ["plane", *_SITES]}),
    "large-fluid-matrix": _aimed(4500, 50, 150, 0.1, _WHOLE | {"space": "matrix"}),
    "split": _aimed(1000, 40, 150, 0.2, _SPLIT | {"space": "candidates", "count": "free"}),
    "split-matrix": _aimed(500, 40, 400, 0.1, _SPLIT | {"space": "matrix"}),
    "tree": _aimed(60, 5, 15, 1, _WHOLE | {"space": "candidates", "fullness": 0.97}),
    "sizes": _aimed(200, 20, 90, 0.3, _WHOLE | {"space": "candidates", "sites_differ": True}),
    "lumpy": _aimed(150, 12, None, 0.3, _WHOLE | {"space": "plane", "weights": "heavy"}),
    "roomy": _aimed(300, 10, 100, 0.3, _PLAIN | _KEPT | {"capacity_slack": 3}),
    "thinning": _aimed(200, 20, 100, 0.3, _WHOLE | _FEWEST | {"space": "candidates"}),
    "hurried": _aimed(2000, 80, None, 0.001, _LIMITED | _FEWEST | _KEPT | {"space": "customers"}),
    "edge": _aimed(800, 40, None, 0.3, _LIMITED | {"space": "customers"}),
    "small-matrix": _aimed(200, 20, 100, 0.3, _PLAIN | {"space": "matrix"}),
    "weak-bound": _aimed(1000, 60, None, 1, _LIMITED | _FREE),
    "sampled-bound": _aimed(13_000, 3, None, 1, _PLAIN | {"space": "customers"}),
    "plane": _aimed(300, 30, None, 1, _LIMITED | {"space": "plane", "limit_slack": 1.05}),
    "addresses": _aimed(1000, 10, 100, 0.1, _PLAIN | {"space": "plane", "layout": "addresses"}),
    "covers": _aimed(300, 15, None, 0.5, _LIMITED | _FEWEST | {"space": "customers"}),
    "discs": _aimed(200, 10, None, 0.5, {"objective": "centre", "space": "plane"}),
    "terms": _aimed(100, 5, 30, 0.3, _WHOLE | {"space": "candidates", "terms": ("handling",)}),
    "rules": _aimed(60, 4, 15, 0.1, _PLAIN | {"space": "candidates", "terms": _COST_AND_RULE}),
    "terms-in-the-plane": _aimed(
        30, 3, None, 0.03, _PLAIN | {"space": "plane", "terms": _COST_AND_RULE}
    ),
    "cover-with-a-rule": _aimed(
        30,
        3,
        None,
        0.1,
        _PLAIN | {"objective": "coverage", "space": "plane", "terms": ("min_load",)},
    ),
    "stranger": _aimed(100, 5, 50, 0.1, {"objective": "stranger"}),
    **{name: _further(name, "candidates") for name in [*SUMS, *OTHERS, *ON_SITES]},
    "dispersed-in-reach": _further("dispersion", "candidates", max_distance=True),
    "many-stores": _further("capture", "candidates", facilities=16),
    "stores-in-the-plane": _further("capture", "plane"),
    "many-stores-in-the-plane": _further("capture", "plane", facilities=16),
    "many-shoppers": _further("expected_coverage", "plane", customers=15_100, effort=0.02),
    "vehicles": _further("expected_coverage", "matrix"),
    "many-vehicles": _further("expected_coverage", "matrix", facilities=16),
    "large-coverage": _aimed(9000, 4, None, 0.1, {"objective": "coverage", "space": "customers"}),
}

FAMILIES = GENERAL | AIMED
