"""Who does each job for which the framework needs a component, since it names none itself."""

from .costs import Euclidean, GreatCircle
from .models.capacities.model import Capacity
from .models.covering.model import MaxDistance
from .models.median.model import Median, OpeningCost

ROLES = {
    # What a problem has where it says nothing else.
    "solver": "varignon.auto",
    "median": Median,
    "plane": Euclidean,
    "globe": GreatCircle,
    # The terms that the model's keywords stand for.
    "opening_costs": OpeningCost,
    "capacities": Capacity,
    "max_distance": MaxDistance,
    # (programme, the open places, the present shares) -> (customers, facilities, sizes, work).
    "allocator": None,
}
