"""The contract of an objective, and how its form is told from its members."""

from typing import Any, Protocol, runtime_checkable

import attrs

from ..kernels import Floats, Form

# Each form's first member. Within one class the earlier wins, since a later may be a mere helper.
_FORMULAS = ("plan_value", "value", "formula_for", "payment", "payment_at")


@runtime_checkable
class Objective(Protocol):
    """What is minimised. It has `value`, or the members of another form in its place.

    - *Nearest:* `payment(distances, sites, customer)`, on the `nearest` facilities, by default 1. The
      objective is Σ weight × payment or, with `total = "greatest"`, the greatest payment.
    - *Attraction:* `attraction(distance, site, customer)`, and `payment_at(attraction, customer)` on
      the sum of those. The objective is Σ weight × payment.
    - *Plan:* `plan_value(plan)`, on what a term sees.
    - `formula_for(problem)`: returns an object of one of the first two forms, with data that it has
      worked out from the problem.

    Optional members for speed and bounds, which a subclass with its own formula does not inherit:

    - `rises: bool`: no greater distance lowers it, and `payment` ignores the sites.
    - `reach: float`: beyond this distance, the attraction is 0.
    - `is_convex: bool`: `payment_at` is convex, and no attraction is below 0.
    - `separates: bool`: `plan_value` goes by the least distance between two facilities alone, and
      falls as that grows.
    - `slopes(distances, weights) -> array`: how fast `value` rises with each distance.
    - `form: kernels.Form`: the objective equals this one of the kernels' own, which they then use.

    Optional members for people:

    - `suits(problem) -> str | None`: why it cannot go with a problem.
    - `label: str`: what it measures, as a heading; and `unit`, if that is a `"distance"`.
    - `is_maximised: bool`: it is the negative of what `label` names, which summaries then show.
    - `figures(plan) -> dict`: by heading, a number or one for each facility. Each may be paired with
      its unit, `"distance"` or `"share"`. Summaries lead with the first.
    - `rivals_in(plan) -> Table`: places of others, for the map.
    """

    @classmethod
    def __subclasshook__(cls, other: type) -> Any:
        return (cls is Objective and formula_in(other) is not None) or NotImplemented

    def value(self, distances: Floats, weights: Floats) -> float:
        """The objective when each customer is served from this far."""


def formula_in(cls: type) -> str | None:
    """The name of the member that defines an objective. A subclass's own comes before any other."""
    for base in cls.__mro__:
        for name in _FORMULAS:
            if callable(vars(base).get(name)) and base is not Objective:
                return name
    return None


def form_of(objective: Objective | None) -> Form | None:
    """None for a stranger's. A subclass may redefine the objective, so it inherits no form."""
    if objective is None:
        return Form.SUM
    form = objective.form if "form" in vars(type(objective)) else None  # type: ignore[attr-defined]
    return form if isinstance(form, Form) else None


def formula_of(objective: Objective | None) -> str | None:
    """As `formula_in`. A `value` that stands for a `form` gives way while that form is None."""
    if objective is None:
        return "value"
    name = formula_in(type(objective))
    owner = next(base for base in type(objective).__mro__ if name in vars(base))
    if {"form", "formula_for"} <= vars(owner).keys() and objective.form is None:  # type: ignore[attr-defined]
        return "formula_for"
    return name


def has_payments(objective: Objective | None) -> bool:
    """Whether it takes one of the two forms in which each customer pays for several facilities."""
    return formula_of(objective) not in ("value", "plan_value")


def later_parameters(component: object) -> list[str]:
    """Of the parameters that a built-in gained after its release, those that are not at their default.

    Only these are written in its spec, so that stored experiments keep their keys.
    """
    names = getattr(component, "_later_parameters", ())
    fields = attrs.fields_dict(type(component)) if names else {}  # type: ignore[arg-type]
    return [name for name in names if getattr(component, name) != fields[name].default]
