"""Which terms are to blame, once it is proven that a problem has no solution."""

import math

import numpy as np

from varignon import Instance, Run, Term, UnreachableError, to_spec

from .network import network_of
from .site_rules import rules_of
from .strong_model import solve_exactly, solve_site_rules

_WORK = 1e9  # for each attempt to do without a term
_KEYWORDS = {"capacities": "the capacities", "max_distance": "max_distance"}


def refusal(problem: Instance, run: Run) -> UnreachableError:
    """Terms are left out one by one, for as long as the rest still provably have no solution.

    That is the deletion filter (Chinneck and Dravnieks, ORSA Journal on Computing 3, 1991).
    """
    # Costs stay, since one of them may be all that lets a customer go unserved.
    kept = list(problem.terms)
    for term in filter(_can_be_broken, problem.terms):
        others = [each for each in kept if each is not term]
        if _is_infeasible(problem.with_only(others), run):
            kept = others
    names = [to_spec(term) for term in kept if _can_be_broken(term)]
    plan = f"plan with {_listed(given)}" if (given := _given(problem)) else "plan"
    if not names:
        return UnreachableError(f"It is proven that no {plan} reaches everyone")
    rules = f"{_listed(names)} together" if len(names) > 1 else names[0]
    return UnreachableError(f"It is proven that no {plan} keeps to {rules}")


def _can_be_broken(term: Term) -> bool:
    return getattr(type(term), "violation", Term.violation) is not Term.violation


def _given(problem: Instance) -> list[str]:
    """The parts of the model that are never left out, in words."""
    given = [] if problem.has_parking else [f"p={problem.p}"]
    if problem.fixed:
        given.append("the fixed facilities")
    return given + [words for keyword, words in _KEYWORDS.items() if keyword in problem.features]


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _is_infeasible(problem: Instance, run: Run) -> bool:
    if run.is_over or not problem.is_discrete:
        return False
    places = np.arange(len(problem.programme))
    network = network_of(problem.programme, places)
    for costs in (network.costs, network.unserved, network.opening, network.shipping):
        costs[costs < math.inf] = 0.0  # Any solution will do.
    rules = rules_of(problem, problem.programme, network, places)
    if solve_site_rules(rules, run, _WORK)[1]:
        return True
    return solve_exactly(network, rules, run, work=_WORK)[1] == math.inf
