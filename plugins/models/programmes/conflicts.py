"""Which terms are to blame, once it is proven that a problem has no solution."""

import math

import numpy as np

from varignon import Instance, Run, UnreachableError, to_spec

from .network import network_of
from .site_rules import rules_of
from .strong_model import solve_exactly, solve_site_rules

_WORK = 1e9  # for each attempt to do without a term
_KEYWORDS = {"capacities": "the capacities", "max_distance": "max_distance"}


def refusal(problem: Instance, run: Run) -> UnreachableError:
    """Terms are left out one by one, for as long as the rest still provably have no solution.

    That is the deletion filter (Chinneck and Dravnieks, ORSA Journal on Computing 3, 1991).
    """
    blamed = list(problem.terms)
    for term in problem.terms:
        others = [each for each in blamed if each is not term]
        if not hasattr(term, "violation") or _is_infeasible(problem.with_only(others), run):
            blamed = others
    names = [to_spec(term) for term in blamed if hasattr(term, "violation")]
    setting = [f"p={problem.p}"] * (not problem.has_parking)
    setting += ["the fixed facilities"] * bool(problem.fixed)
    setting += [words for keyword, words in _KEYWORDS.items() if keyword in problem.features]
    what = (
        f"keeps to {_listed(names)}{' together' * (len(names) > 1)}"
        if names
        else "reaches everyone"
    )
    return UnreachableError(
        f"It is proven that no plan{' with ' * bool(setting)}{_listed(setting)} {what}"
    )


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
