"""What several models ask of a problem, or make of it."""

from typing import Any

from varignon import Instance, Programme, Term
from varignon.kernels import Floats


def demands_of(problem: Instance) -> Floats:
    """The customers' demands where they are given, and else their weights."""
    return problem.weights if problem.demands is None else problem.demands


def is_rule(term: Term) -> bool:
    """Whether a term has no price, so that leaving it out changes no plan's cost."""
    return getattr(type(term), "price", Term.price) is Term.price


def any_programme(problem: Instance) -> Programme:
    """One that shows what kinds of cost and rule there are. In the plane its places are arbitrary."""
    if problem.is_discrete:
        return problem.programme
    assert problem.sites is not None
    return problem.programme_at([*problem.fixed, problem.sites[0]])


def may_leave_out(problem: Instance) -> bool:
    """Whether a term, or the objective, lets customers go unserved."""
    return any_programme(problem).unserved_costs is not None


def on_matrix(problem: Instance, costs: Floats, weights: Floats, **model: Any) -> Instance:
    """A problem with the same sites, p and fixed facilities, and these costs for a unit of weight."""
    p: Any = None if problem.has_parking else problem.p
    return Instance(
        p=p, weights=weights, is_discrete=True, matrix=costs, fixed=problem.fixed, **model
    )
