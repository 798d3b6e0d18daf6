"""Reasons that several components give for not suiting a problem."""

from varignon import Instance

_MAX_PAIRS = 50_000_000

# The features that an objective without a `form` may bring.
FORMS = frozenset({"other_objective", "payments", "coverage", "times", "centre", "neighbour"})


def needs_plane(problem: Instance) -> str | None:
    if not problem.is_discrete:
        return None
    return "it moves facilities freely, and here they stand on sites"


def needs_sites(problem: Instance) -> str | None:
    return None if problem.is_discrete else "its bound holds only where facilities stand on sites"


def needs_coordinates(problem: Instance) -> str | None:
    return "it needs coordinates, and here costs are a matrix" if problem.has_matrix else None


def needs_all_pairs(problem: Instance) -> str | None:
    if problem.n * problem.p <= _MAX_PAIRS:
        return None
    return f"it works on all n × p pairs, and takes at most {_MAX_PAIRS:,} of them"


def needs_known_objective(problem: Instance) -> str | None:
    """A part must be a fair picture of its whole if it has only some of the facilities."""
    if problem.form is not None or problem.is_median_on_payments:
        return None
    if problem.has_payments:
        return "it solves parts, and under this objective their customers count on other facilities too"
    return "it solves parts, and nothing says what this objective means for some of the customers"


def needs_customers_apart(problem: Instance) -> str | None:
    """The objective must say what each customer counts by itself."""
    return None if problem.has_payments else needs_known_objective(problem)


def needs_capacities(problem: Instance) -> str | None:
    if problem.capacities is not None:
        return None
    return "it is a search for capacities, and here there are none"


def needs_single_source(problem: Instance) -> str | None:
    return "it needs one facility for each customer" if problem.split else needs_capacities(problem)
