"""Checking what a caller says of the model: the objective, costs, limits and capacities."""

import math
from collections.abc import Iterable
from typing import Any, TypedDict

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.build import build, fits
from ..composer.declaration import name_of, parameters_of
from ..composer.syntax import Formula, suggestion
from ..errors import InputError
from ..kernels import Floats, Form
from ..model.instance import Instance
from ..model.objective import Objective, has_payments
from ..model.terms.term import Term
from ..results.units import warn_of_money
from ..tables.cells import LARGEST
from ..tables.vocabulary import UNLIMITED
from . import arrays
from .feasibility import refuse_stranded
from .graphs import complete_up_to
from .terms import Posing


class Model(TypedDict, total=False):
    """The keywords of `Problem.with_model`, which every constructor takes too."""

    objective: str | Objective
    terms: Iterable[object] | None
    opening_costs: ArrayLike | None
    rate: float
    max_distance: float | None
    capacities: ArrayLike | None
    demands: ArrayLike | None
    split: bool
    fixed_opening_costs: ArrayLike | None
    fixed_capacities: ArrayLike | None


def part_of_kind(given: object, kind: type, what: str) -> Any:
    """The cost, objective or term that a spec or an instance stands for."""
    part = build(given, kind) if isinstance(given, str) else given
    if isinstance(part, type) or not (fits(type(part), kind) and attrs.has(type(part))):
        article = "an" if kind is Objective else "a"
        raise InputError(
            f"the {what} must be a name or an instance of {article} {name_of(kind)}, not {given!r}"
        )
    if any(isinstance(getattr(part, name), Formula) for name in parameters_of(type(part))):
        raise InputError(f"the {what}'s parameters cannot depend on n or p")
    return part


def with_model[Own: Instance](problem: Own, model: Model, sites: int | None = None) -> Own:
    """The problem under this model. Values for each site are for the first so many, or all."""
    if unknown := model.keys() - Model.__annotations__.keys():
        hint = suggestion(min(unknown), list(Model.__annotations__))
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}.{hint}")
    objective = model.get("objective")
    objective = None if objective is None else part_of_kind(objective, Objective, "objective")
    limit, posing = distance_limit(model), Posing(problem, sites)
    fields: dict[str, Any] = {
        "objective": posing.posed(objective),
        "terms": tuple(map(posing.posed, terms_of(model.get("terms")))),
        "columns": posing.columns,
        "rate": _number(model.get("rate", 1.0), "the rate", above_zero=True),
        "max_distance": None if limit == math.inf else limit,
        "split": bool(model.get("split", False)),
    }
    for name in ("opening_costs", "capacities"):
        given = model.get(name), model.get(f"fixed_{name}")
        fields[name], fields[f"fixed_{name}"] = _for_facilities(problem, name, *given, sites)
    fields["demands"] = _demands(problem, model.get("demands"), fields)
    # Payments may look beyond the nearest facility, and so beyond the limit.
    matrix = complete_up_to(problem.stored_matrix, math.inf if has_payments(objective) else limit)
    modelled = attrs.evolve(problem, matrix=matrix, **fields)
    _refuse_combinations(modelled, fields)
    if modelled.quantity == "money" and modelled.radius < math.inf:
        warn_of_money("max_distance" if limit < math.inf else "the radius")
    if not modelled.is_planned:
        refuse_stranded(modelled)
    return modelled


def model_of(problem: Instance, changes: dict[str, Any]) -> Model:
    """The keywords that pose the problem's own model, but for these changes."""
    model: Any = {name: getattr(problem, name) for name in Model.__annotations__}
    for name in ("opening_costs", "capacities"):
        if model[name] is not None and not problem.is_discrete:
            # Facilities that go anywhere share one number, as do fixed ones without their own.
            model[name], of_fixed = model[name][0], model[f"fixed_{name}"]
            model[f"fixed_{name}"] = np.where(of_fixed == model[name], np.nan, of_fixed)
        if (model | changes)[name] is None:
            model[f"fixed_{name}"] = None
    if problem.demands is problem.weights:
        model["demands"] = None
    return model | changes  # type: ignore[no-any-return]


def terms_of(given: Any) -> list[Any]:
    """The terms that specs or instances stand for. One by itself needs no list."""
    is_single = isinstance(given, str) or not isinstance(given, Iterable | None)
    return [part_of_kind(each, Term, "term") for each in ([given] if is_single else given or ())]


def distance_limit(model: Model) -> float:
    """Its `max_distance`, or infinity."""
    limit = model.get("max_distance")
    return math.inf if limit is None or limit == math.inf else _number(limit, "max_distance")


def _number(value: object, what: str, *, above_zero: bool = False) -> float:
    if isinstance(value, int | float | np.number) and not isinstance(value, bool):
        number = float(value)
        if (number > 0 or (number == 0 and not above_zero)) and number <= LARGEST:
            return number
    least = "above 0" if above_zero else "of at least 0"
    raise InputError(f"{what} must be a finite number {least}, not {value!r}")


def _amounts(
    values: Any, what: str, count: int, each: str, *, gaps: bool = False, unlimited: bool = False
) -> Floats:
    """One number for all, or one for each of so many; with `gaps`, NaN where there is none.

    What may be `unlimited` may be given as inf.
    """
    array = arrays.numbers(_with_inf(values) if unlimited else values, what)
    if array.size != 1 and array.shape not in ((count,), (count, 1)):
        raise InputError(
            f"{what} must be one number, or {count}, one for each {each}; not of the shape {array.shape}"
        )
    if array.ndim == 0 and not (gaps or array >= 0):
        raise InputError(f"{what} must be numbers of at least 0, not {array:g}")
    array = np.broadcast_to(array.ravel(), count).copy()
    largest = math.inf if unlimited else LARGEST
    is_bad = ~((array >= 0) & (array <= largest)) & ~(np.isnan(array) & gaps)
    arrays.refuse_rows(is_bad, array, what, "numbers of at least 0")
    return np.minimum(array, LARGEST)


def _with_inf(values: Any) -> Any:
    """In place of the word unlimited."""
    cells = np.asarray(values)
    if cells.dtype.kind not in "OU":
        return values
    plain = [math.inf if UNLIMITED.fullmatch(str(cell).strip()) else cell for cell in cells.flat]
    return np.array(plain, object).reshape(cells.shape)


def _for_facilities(
    problem: Instance, name: str, values: Any, of_fixed: Any, sites: int | None
) -> tuple[Floats | None, Floats | None]:
    """The opening costs or capacities of the sites and, in the plane, of the fixed facilities."""
    what, fixed, count = name.replace("_", " "), problem.fixed, problem.site_count
    if values is None:
        if of_fixed is not None:
            raise InputError(f"fixed_{name} needs {name} too")
        return None, None
    # A list of one, for one site, is that site's value, and not that of sites which `fixed` adds.
    is_uniform = np.size(values) == 1 and (np.ndim(values) == 0 or (sites or count) != 1)
    if not (is_uniform or problem.is_discrete):
        raise InputError(
            f"facilities that go anywhere share one number as their {what}; "
            "for one at each site, make the problem discrete"
        )
    unlimited = name == "capacities"
    given = _amounts(
        values, what, count if is_uniform else sites or count, "site", unlimited=unlimited
    )
    given = np.append(given, np.full(count - len(given), np.nan))  # for those that `fixed` added
    own = given[np.array(fixed, np.int64)] if problem.is_discrete else np.full(len(fixed), given[0])
    if of_fixed is not None:
        stated = _amounts(
            of_fixed, f"fixed {what}", len(fixed), "fixed facility", gaps=True, unlimited=unlimited
        )
        own = np.where(np.isnan(stated), own, stated)
    if name == "capacities" and np.isnan(own).any():
        raise InputError(
            f"fixed facility {int(np.isnan(own).argmax()) + 1} is on no site and has no capacity; "
            "give it one in its file, or in fixed_capacities"
        )
    own = np.nan_to_num(own)
    if problem.is_discrete:
        given[np.array(fixed, np.int64)] = own
    return arrays.numbers(given, what), None if problem.is_discrete else arrays.numbers(own, what)


def _demands(problem: Instance, demands: Any, fields: dict[str, Any]) -> Floats | None:
    if demands is None:
        return None if fields["capacities"] is None else problem.weights
    if fields["capacities"] is None and not fields["terms"]:
        raise InputError(
            "demands are what customers take of a capacity or a load, so they need capacities or a "
            "term; what makes a customer's distance count is its weight"
        )
    return arrays.numbers(_amounts(demands, "demands", problem.n, "customer"), "demands")


def _refuse_combinations(problem: Instance, fields: dict[str, Any]) -> None:
    form, objective = problem.form, problem.objective
    is_sum = problem.has_payments and not problem.evaluator.is_greatest
    name = "median" if objective is None else name_of(type(objective))
    has = {key: fields[key] is not None for key in ("opening_costs", "capacities")}
    reasons = [
        (
            fields["split"] and not (has["capacities"] or fields["terms"]),
            "only capacities or terms make it worth while to split a customer's demand",
        ),
        (
            fields["split"] and form not in (Form.SUM, Form.COUNT, Form.UNCOVERED),
            f"{name} serves each customer from the nearest facility, so it splits none",
        ),
        (
            has["opening_costs"] and not (is_sum or form in (Form.SUM, Form.UNCOVERED)),
            f"opening costs are money, and {name} is not; they go with sums, such as median and coverage",
        ),
        (
            fields["rate"] != 1 and not (is_sum or form is Form.SUM or has["opening_costs"]),
            f"a rate turns distance into money, and {name} is none; it goes with median",
        ),
        (
            has["capacities"] and form not in (Form.SUM, Form.COUNT, Form.UNCOVERED),
            f"capacities go with median, coverage with times=1, and fewest; {name} as given here "
            "serves each customer from the nearest",
        ),
    ]
    for applies, reason in reasons:
        if applies:
            raise InputError(reason)


def may_choose_count(problem: Instance) -> bool:
    """Whether the model finds the number of facilities, if none is given."""
    is_limited = any(getattr(term, "limits_count", False) for term in problem.terms)
    return problem.opening_costs is not None or problem.form is Form.COUNT or is_limited
