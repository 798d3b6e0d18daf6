"""The check that every result passes, and what its terms say of it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import numpy as np

from ..composer.rescaling import quoted
from ..composer.writing import to_spec
from ..errors import InputError, UnreachableError
from ..kernels import Ints
from ..model.terms.plan import Plan
from ..model.terms.term import Clause

_NAMED = 5  # customers in a message
_MAY_CONFLICT = "The rules may conflict, or a longer search may be needed"


def refuse_broken(plan: Plan, *, is_given: bool) -> None:
    """An infeasible solution is never returned. The error says what fell short, and by how much."""
    problem, best = plan.problem, f"with p={len(plan)}, the best"
    if (stranded := _stranded(plan)).size:
        unreached = f"{stranded.size} unreached ({problem.customers_in_words(stranded, _NAMED)})"
        if is_given:
            raise UnreachableError(f"the given facilities leave {unreached}")
        raise UnreachableError(
            f"no solution found serves every customer: {best} leaves {unreached}. {_remedy(plan)}"
        )
    if (
        (problem.terms or problem.form is None)
        and plan.sites is not None
        and len(set(plan.sites.tolist())) < len(plan)
    ):
        raise UnreachableError("no solution found has each facility on a site of its own")
    violations = problem.account.violations(plan)
    if broken := [each for each in problem.account.rules if each.name in violations]:
        shortfalls = ". It also breaks ".join(
            _shortfall(each, violations[each.name], plan) for each in broken
        )
        if is_given and not (problem.keeps_assignment or problem.split):
            raise UnreachableError(f"the given facilities break {shortfalls}")
        if is_given:
            remedy = ". More capacity may be needed" if "capacity" in violations else ""
            remedy += ", or split demand" if remedy and not problem.split else ""
            raise UnreachableError(
                f"the best assignment found to the given facilities breaks {shortfalls}{remedy}"
            )
        raise UnreachableError(
            f"no solution found keeps to every rule: {best} breaks {shortfalls}. {_remedy(plan)}"
        )


def refuse_unpaid(plan: Plan, *, is_given: bool) -> NoReturn:
    """For a plan whose objective is infinite."""
    problem = plan.problem
    unpaid = np.flatnonzero(problem.evaluator.payments_in(plan) == math.inf)
    who = "the given facilities" if is_given else f"the best {len(plan)} facilities found"
    raise UnreachableError(
        f"{who} leave {unpaid.size} customers with an infinite payment under "
        f"{problem.evaluator.name} ({problem.customers_in_words(unpaid, _NAMED)}). "
        "They may have too few facilities within reach"
    )


@contextmanager
def knowing(conflict: UnreachableError | None) -> Iterator[None]:
    """If a search has proven that there is no solution, a refusal in the block says so."""
    try:
        yield
    except UnreachableError as shortfall:
        if conflict is None:
            raise
        words = str(shortfall).removesuffix(f". {_MAY_CONFLICT}")
        raise UnreachableError(f"{words}. {conflict}") from None


def _remedy(plan: Plan) -> str:
    problem = plan.problem
    if problem.terms:
        return _MAY_CONFLICT
    wanted = "sites" if "free_p" in problem.features else "facilities"
    capacity = "" if problem.capacities is None else " or capacity"
    split = ", or split demand" if problem.is_single_source else ""
    return f"More {wanted}{capacity} may be needed, or a longer search{split}"


def _stranded(plan: Plan) -> Ints:
    """The customers that have no route, or are left out though no term allows it."""
    is_stranded = plan.problem.account.left_out_wrongly(plan)
    if not plan.problem.allows_no_route:
        is_stranded[plan.shares[0][plan.share_distances == math.inf]] = True
    return np.flatnonzero(is_stranded)


def _shortfall(clause: Clause, violation: float, plan: Plan) -> str:
    words = f": {clause.call('describe', plan)}" if clause.has("describe") else ""
    if clause.is_keyword:
        return clause.name + words
    return f"{quoted(_as_given(clause, plan), plan.problem)} by {violation:,.6g}{words}"


def _as_given(clause: Clause, plan: Plan) -> object:
    given = [each for each in plan.problem.account.clauses if not each.is_keyword]
    return plan.problem.terms[given.index(clause)]


def of_terms(plan: Plan) -> dict[str, Any]:
    """The fields `terms`, `sources` and `shipments` of a result, which need no plugin to be shown."""
    terms, sources, shipments = [], [], []
    for clause in plan.problem.account.clauses:
        if clause.is_keyword:
            continue
        record = {
            "name": clause.name,
            "spec": to_spec(_as_given(clause, plan)),
            "is_rule": clause.has("violation"),
            "violation": clause.violation(plan),
        }
        figures = clause.call("figures", plan) if clause.has("figures") else {}
        text = str(clause.call("describe", plan)) if clause.has("describe") else ""
        terms.append(record | {"figures": _plain(figures, clause), "text": text})
        sources += _records(clause, "origins", plan, ["source"])
        shipments += _records(clause, "shipments", plan, ["source", "facility", "amount"])
    return {"terms": tuple(terms), "sources": tuple(sources), "shipments": tuple(shipments)}


def of_objective(plan: Plan) -> dict[str, Any]:
    """The fields `figures` and `rivals` of a result."""
    problem = plan.problem
    if problem.form is not None:
        return {}
    clause = Clause(problem.evaluator.name, problem.account.objective, kind="objective")
    figures, rivals = [], []
    for label, given in (clause.call("figures", plan) if clause.has("figures") else {}).items():
        value, unit = given if isinstance(given, tuple) else (given, None)
        if np.shape(value) not in ((), (len(plan),)) or unit not in (None, "distance", "share"):
            raise InputError(
                f"the objective {clause.name} must give {label!r} as a number or one for each "
                "facility, perhaps paired with 'distance' or 'share'"
            )
        figures.append(_plain({"label": label, "value": value, "unit": unit}, clause))
    if clause.has("rivals_in") and (table := clause.call("rivals_in", plan)).locations is not None:
        for label, name, location in zip(
            table.ids, table.names or [None] * len(table), table.locations.tolist(), strict=True
        ):
            rivals.append({"id": label, "name": name, "location": location})
    return {"figures": tuple(figures), "rivals": tuple(rivals)}


def _records(clause: Clause, member: str, plan: Plan, needed: list[str]) -> list[dict[str, Any]]:
    """What a term lists, checked now so that tables and maps can rely on it."""
    given = clause.call(member, plan) if clause.has(member) else []
    records = [{"term": clause.name} | _plain(each, clause) for each in given]
    for record in records:
        faults = [key for key in needed if record.get(key) is None]
        faults += [key for key, value in record.items() if not _is_fit(key, value, len(plan))]
        if faults:
            raise InputError(
                f"the term {clause.name} gave {member} with no valid {faults[0]}: {record}"
            )
    return records


def _is_fit(key: str, value: Any, facilities: int) -> bool:
    if value is None:
        return True
    if key == "facility":
        return isinstance(value, int) and 0 <= value < facilities
    if key == "source_location":
        return isinstance(value, list) and [_is_number(each) for each in value] == [True, True]
    if key == "source_name":
        return isinstance(value, str)
    return _is_number(value) or key not in ("amount", "distance", "cost", "supply")


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float)


def _plain(record: Any, clause: Clause) -> dict[str, Any]:
    """As JSON holds it: with lists for arrays, and None for a number that is not finite."""

    def plain(value: Any) -> Any:
        value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        if isinstance(value, list | tuple):
            return [plain(each) for each in value]
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        if isinstance(value, int | str | None):
            return value
        raise InputError(
            f"the {clause.kind} {clause.name} gave {value!r}, which is no number, text or list"
        )

    if not isinstance(record, dict):
        raise InputError(f"the term {clause.name} must give its figures as a dict, not {record!r}")
    return {str(name): plain(value) for name, value in record.items()}
