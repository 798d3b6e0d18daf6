"""Who does each job for which the framework needs a component, since it names none itself."""

from varignon.kernels import Form

from .compiling import BY_MODEL, likely_needed
from .costs import Euclidean, GreatCircle
from .groups import group_of
from .models.capacities.model import Capacity
from .models.covering.model import Coverage, MaxDistance
from .models.median.model import Median, OpeningCost
from .models.programmes.allocation import allocate

# For given facilities with capacities.
_ASSIGNER = "varignon.by_packing(lumpy=varignon.cluster_cover, fluid=varignon.relax_and_round)"

ROLES = {
    # What a problem has where it says nothing else.
    "solver": "varignon.auto",
    "median": Median,
    "lenient_objective": Coverage(radius=0),  # any that needs no route to a customer
    "plane": Euclidean,
    "globe": GreatCircle,
    # Searches that the framework runs by itself.
    "polisher": "varignon.chain([varignon.alt, varignon.fast_interchange], repeat=True)",
    "assigner": _ASSIGNER,
    "proving_assigner": f"varignon.branch_and_bound(solver={_ASSIGNER})",
    "trial_of_a_cost": "varignon.multistart(local_search=varignon.alt)",
    "trial_of_a_model": "varignon.multistart(local_search=varignon.chain([varignon.alt, varignon.fast_interchange]))",
    # The objectives under which `testing.check` tries other components, by their `form`.
    "trial_objectives": {
        Form.GREATEST: "varignon.centre",
        Form.UNCOVERED: "varignon.coverage(radius=9)",
        Form.COUNT: "varignon.fewest",
        None: (
            "varignon.centre(neighbour=2)",
            "varignon.expected_coverage(radius=9, busy=0.3)",
            "varignon.centdian(share=0.5)",
            "varignon.dispersion",
        ),
    },
    # Those whose best move is the best of their moves, which `testing.check` holds a model to.
    "exact_neighbourhoods": ("varignon.interchange", "varignon.reallocation"),
    # A model's name -> the packages of its kernels; and a problem -> those that it will soon need.
    "kernels_by_model": BY_MODEL,
    "kernels_ahead": likely_needed,
    # A driver's class -> the rank and the words of its group, for `varignon list`.
    "group": group_of,
    # The terms that the model's keywords stand for.
    "opening_costs": OpeningCost,
    "capacities": Capacity,
    "max_distance": MaxDistance,
    # (programme, the open places, the present shares) -> (customers, facilities, sizes, work).
    "allocator": allocate,
}
