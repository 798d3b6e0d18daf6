"""Which kernels each model needs, so that they can be compiled before they are called."""

from varignon import Instance
from varignon.kernels import Form

_KERNELS, _PLUGINS = "varignon.kernels", "varignon.plugins"
_MODELS = f"{_PLUGINS}.models"

# The packages of each model. `median` has those that the others need too.
BY_MODEL = {
    "median": (
        *(f"{_KERNELS}.{name}" for name in ("geometry", "solution", "swaps", "locating")),
        "varignon.problems",
        "varignon.solving",
        *(
            f"{_PLUGINS}.{name}"
            for name in ("tools", "starts", "neighbourhoods", "localsearch", "metaheuristics")
        ),
        f"{_PLUGINS}.combinators",
        f"{_MODELS}.median",
    ),
    "covering": (f"{_KERNELS}.rules", f"{_MODELS}.covering"),
    "capacities": (f"{_KERNELS}.transport", f"{_KERNELS}.rules", f"{_MODELS}.capacities"),
    "objectives": (f"{_KERNELS}.rules", f"{_MODELS}.objectives", f"{_MODELS}.covering"),
    "terms": (f"{_KERNELS}.rules", f"{_MODELS}.programmes", f"{_MODELS}.terms"),
}

# What `auto` needs for the plain median once it has a first solution, in the order in which it does.
_ON_SITES = (
    f"{_PLUGINS}.metaheuristics.walks.walk_by_swaps",
    f"{_PLUGINS}.localsearch.fast_interchange._descend_eagerly",
    f"{_MODELS}.median.branching",
    f"{_PLUGINS}.combinators.regions",
    f"{_MODELS}.median.lists",
    f"{_MODELS}.median.volume",
)
_IN_THE_PLANE = (
    f"{_PLUGINS}.localsearch.alt",
    f"{_PLUGINS}.metaheuristics.walks.walk_by_relocations",
    f"{_PLUGINS}.combinators.regions",
    f"{_MODELS}.median.plane.master",
    f"{_MODELS}.median.plane.subsets",
    f"{_MODELS}.median.plane.rounding",
    f"{_MODELS}.median.plane.peaks",
    f"{_MODELS}.median.plane.cells",
)


def likely_needed(problem: Instance) -> tuple[str, ...]:
    """The kernels, modules and packages that a second process should compile for a problem."""
    if problem.terms:
        return (f"{_MODELS}.programmes",)
    if problem.capacities is not None:
        return (f"{_MODELS}.capacities.bound",) * problem.is_discrete + (
            f"{_MODELS}.capacities.packing",
        )
    if problem.form is Form.SUM:
        return _ON_SITES if problem.is_discrete else _IN_THE_PLANE
    return (f"{_MODELS}.objectives" if problem.form is None else f"{_MODELS}.covering",)
