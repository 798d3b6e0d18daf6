"""Today's facilities with the customers that they really serve, which need not be the best choice."""

from collections import Counter
from collections.abc import Sequence

import attrs
import numpy as np

from ..composer.syntax import suggestion
from ..errors import InputError, warn
from ..kernels import Ints
from ..model.terms.plan import Plan, Shares
from ..problems.constructors import Problem
from ..problems.given_facilities import resolve_places
from ..results.result import Result
from ..tables.guesses import as_flags
from ..tables.matching import as_number, some
from ..tables.table import Table
from .outcome import result_of_plan

Labels = Sequence[str]  # what one column calls each facility of a result; empty for nothing


def as_served(problem: Problem, best: Result, own: list[Labels]) -> tuple[Result, list[str]]:
    """The facilities of `best` under `problem.served_by`, and remarks on what they then break.

    `best` has them with their best assignment, and `own` is what their table calls them.
    """
    assert problem.served_by is not None
    assignment, remarks = _assignment(problem.served_by, best, own), []
    if (blank := np.flatnonzero(assignment < 0)).size and not best.may_leave_out:
        assignment[blank] = best.assignment[blank]
        remarks.append(
            "--served-by names no facility for these customers, so today's figures have them at "
            f"their best one: {problem.customers_in_words(blank, 5)}"
        )
    problem, places = resolve_places(problem, best, "given")
    problem = problem.on_same_map(p=len(places))
    sites, locations = (np.array(places), None) if problem.is_discrete else (None, np.array(places))
    plan = Plan(problem, sites, locations, Shares.of(assignment))
    stranded = plan.shares[0][plan.share_distances == np.inf]
    if stranded.size and not problem.allows_no_route:
        raise InputError(
            "these customers have no route to the facility that --served-by names: "
            + problem.customers_in_words(stranded)
        )
    for rule in problem.account.rules:
        if rule.violation(plan):
            words = f" ({rule.call('describe', plan)})" if rule.has("describe") else ""
            remarks.append(
                f"today's assignment breaks {rule.name}{words}, and is priced all the same"
            )
    result = result_of_plan(plan, best.nearest_distances, stop="evaluated", notes=best.notes)
    return attrs.evolve(result, reassigned=best.objective), remarks


def warn_of_unused(customers: Table, best: Result, own: list[Labels]) -> None:
    """Of a column that names several of the facilities, in words, and nothing else."""
    directories = _directories(best, own)
    for column in customers.others([]):
        if customers.is_numeric(column) or len(labels := set(customers.texts(column))) == len(
            customers
        ):
            continue
        named = set(map(_key, labels)) - {""}
        if len(named) > 1 and any(named <= each.keys() for each in directories):
            flag = as_flags({"served_by": customers.reference(column)})
            warn(
                f"{customers.label} has a column {customers.headings[column]}, which names today's "
                f"facilities and is ignored: each customer has its best one. {flag} prices them as "
                "they are served; --served-by none says that this is meant"
            )
            return


def _key(label: str) -> str:
    return as_number(" ".join(label.split()).casefold())


def _of_sites(best: Result) -> list[Labels]:
    return [labels for labels in (best.site_names, best.site_ids) if labels]


def _directories(best: Result, own: list[Labels]) -> list[dict[str, int]]:
    """For each way to call the facilities, their numbers by label. A label that two share is -1.

    The ways are never mixed, since the depot 3 need not be the site 3. Only fixed facilities, which
    the table need not list, always go by their sites too.
    """

    def directory(labels: Labels) -> dict[str, int]:
        keys = list(map(_key, labels))
        counts = Counter(keys)
        return {key: k if counts[key] == 1 else -1 for k, key in enumerate(keys) if key}

    of_sites = _of_sites(best)
    of_fixed: dict[str, int] = {}
    for labels in of_sites:
        of_fixed |= directory(labels[: best.problem["fixed"]])
    return [of_fixed | directory(labels) for labels in (*own, *of_sites)]


def _assignment(served_by: Labels, best: Result, own: list[Labels]) -> Ints:
    """Each customer's facility, or -1 where its cell is empty."""
    keys = {label: _key(label) for label in dict.fromkeys(served_by) if label.strip()}
    if not keys:
        raise InputError("the column of --served-by is empty")
    directories = _directories(best, own) or [{}]
    numbers = max(directories, key=lambda each: sum(key in each for key in keys.values()))
    if not numbers:
        raise InputError("--served-by needs today's facilities to have ids or names in their table")
    if unknown := [label for label, key in keys.items() if key not in numbers]:
        spelt = {_key(label): label for each in (*own, *_of_sites(best)) for label in each}
        known = [spelt[key] for key in numbers]
        raise InputError(
            f"--served-by names facilities that are not among today's: {some(unknown)}."
            f"{suggestion(unknown[0], known)} Today's are {some(known)}"
        )
    if shared := [label for label, key in keys.items() if numbers[key] < 0]:
        raise InputError(f"several of today's facilities are called {shared[0]!r}; give them ids")
    return np.array([numbers[keys[label]] if label in keys else -1 for label in served_by])
