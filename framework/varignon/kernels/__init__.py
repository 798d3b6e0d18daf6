"""The compiled layer that all components share. The names in `__all__` are the public ones.

docs/kernels.md explains them, and docs/architecture.md what lies behind them.
"""

from .basics.meter import Meter
from .basics.selection import select
from .basics.stream import Stream, random_below, uniform
from .basics.tolerance import is_better
from .geometry.catchment import Catchment, gather, new_catchment, set_limit
from .geometry.coordinates import to_locations, to_points
from .geometry.facilities import place_of
from .geometry.space import Metric, Place, Space, at_site, distance
from .geometry.tariff import CAPACITY_TOLERANCE, Form, Tariff, overload_cost, payment
from .locating.alternate import alternate, locate
from .locating.cluster import best_place
from .rules.ranks import Payments, count_from, payment_with, reweigh
from .runtime import Floats, Ints, Struct, floats, ints, kernel, routine
from .solution.drawing import open_random_sites, random_vacant_site
from .solution.journal import begin, keep, undo
from .solution.loads import capacity_of, load_of
from .solution.moves import assign, close, move, reassign
from .solution.queries import nearest_facilities
from .solution.state import State
from .solution.writes import is_vacant, remember_best, total_cost
from .swaps.floors import price_floors, review_floors
from .swaps.index import swap, two_nearest
from .swaps.prices import best_swap, freeze, price_closing, price_opening, price_swap

__all__ = [
    "CAPACITY_TOLERANCE",
    "Catchment",
    "Floats",
    "Form",
    "Ints",
    "Meter",
    "Metric",
    "Payments",
    "Place",
    "Space",
    "State",
    "Stream",
    "Struct",
    "Tariff",
    "alternate",
    "assign",
    "at_site",
    "begin",
    "best_place",
    "best_swap",
    "capacity_of",
    "close",
    "count_from",
    "distance",
    "floats",
    "freeze",
    "gather",
    "ints",
    "is_better",
    "is_vacant",
    "keep",
    "kernel",
    "load_of",
    "locate",
    "move",
    "nearest_facilities",
    "new_catchment",
    "open_random_sites",
    "overload_cost",
    "payment",
    "payment_with",
    "place_of",
    "price_closing",
    "price_floors",
    "price_opening",
    "price_swap",
    "random_below",
    "random_vacant_site",
    "reassign",
    "remember_best",
    "review_floors",
    "reweigh",
    "routine",
    "select",
    "set_limit",
    "swap",
    "to_locations",
    "to_points",
    "total_cost",
    "two_nearest",
    "undo",
    "uniform",
]
