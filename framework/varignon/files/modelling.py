"""From a draft and the options of the model to a problem under that model."""

from typing import Any

import attrs

from ..composer.rescaling import distance_unit, rescaled
from ..errors import InputError, warn
from ..kernels import Form
from ..model.objective import Objective, form_of, has_payments
from ..problems import signs
from ..problems.constructors import Problem
from ..problems.models import Model, part_of_kind, terms_of, with_model
from ..results.units import PER_MILE
from ..tables.options import Options
from .amounts import AMOUNTS, Lookup
from .declared import declared_columns, with_frames_read
from .drafts import Draft


def _objective_of(given: object) -> Objective | None:
    return None if given is None else part_of_kind(given, Objective, "objective")


@attrs.frozen(kw_only=True)
class ModelOptions:
    """Those that name no column. With `miles`, the rate and the distances count miles."""

    objective: Objective | None = attrs.field(default=None, converter=_objective_of)
    terms: list[Any] = attrs.field(default=None, converter=terms_of)
    rate: float | None = None
    max_distance: float | None = None
    split: bool = False
    miles: bool = False

    @property
    def components(self) -> list[Any]:
        """Those that may declare columns and tables."""
        return [*filter(None, [self.objective]), *self.terms]

    @property
    def allows_no_route(self) -> bool:
        """Whether the objective has a price for customers that no site reaches."""
        return form_of(self.objective) is Form.UNCOVERED or has_payments(self.objective)

    def keywords(self, unit: str) -> dict[str, Any]:
        """For `with_model`, which counts the problem's own unit."""
        given: dict[str, Any] = {
            "objective": self.objective,
            "terms": self.terms,
            "rate": self.rate,
            "max_distance": self.max_distance,
            "split": self.split,
        }
        if self.miles:
            mile = PER_MILE[unit]
            given |= {
                "objective": self.objective and rescaled(self.objective, mile),
                "terms": [rescaled(term, mile) for term in self.terms],
                "rate": self.rate and self.rate / mile,
                "max_distance": self.max_distance and self.max_distance * mile,
            }
        return {name: value for name, value in given.items() if value is not None}


def modelled(draft: Draft, model: ModelOptions, options: Options) -> Problem:
    """The problem under the model. Its p is not checked."""
    problem = draft.problem
    unit = distance_unit(problem) or ""
    if model.miles and unit not in PER_MILE:
        raise InputError(_why_no_miles(problem))
    lookup = Lookup(draft, options)
    keywords = model.keywords(unit)
    for amount in AMOUNTS:
        keywords |= lookup.for_facilities(amount)
    implied = draft.implied.get("demand") if "capacities" in keywords else None
    if demand := draft.demand or options.demand or implied:
        keywords["demands"] = lookup.demands(demand)
    if model.miles and model.rate is None and "opening_costs" in keywords and unit != "miles":
        length = unit.removesuffix("s")
        warn(
            f"without --rate, a unit of weight costs 1 for each {length}; --rate 1 makes it 1 a mile"
        )
    keywords["terms"] = [with_frames_read(term, lookup) for term in keywords["terms"]]
    if "objective" in keywords:
        keywords["objective"] = with_frames_read(keywords["objective"], lookup)
    columns = declared_columns(model.components, lookup)
    problem = attrs.evolve(problem, columns=columns, notes=(*problem.notes, *lookup.notes))
    problem = with_model(problem, Model(**keywords))  # type: ignore[typeddict-item]
    signs.check_limit(problem, unit, miles=model.miles)
    return problem


def _why_no_miles(problem: Problem) -> str:
    if not problem.has_matrix:
        return "--miles needs latitudes and longitudes; x and y have the unit of the input"
    if problem.unit or problem.quantity in ("money", "time"):
        measure = f"in {problem.unit}" if problem.unit else problem.quantity
        return f"--miles converts distances, and these costs are {measure}"
    return "--miles needs the unit of the costs; name it in their heading, as in distance_km"
