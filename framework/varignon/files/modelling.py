"""From the options of the model, and the columns that they name, to a problem under that model."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..composer.declaration import parameters_of
from ..errors import InputError, warn
from ..kernels import Floats, Form
from ..model.objective import Objective, form_of
from ..problems.constructors import Problem
from ..problems.models import Model, part_of_kind, with_model
from ..results.summary import KM_PER_MILE
from ..tables import vocabulary as known
from ..tables.details import Details
from ..tables.options import Options, names_column
from ..tables.table import Table


@attrs.frozen(kw_only=True, eq=False)
class Draft:
    """A problem as its files have it, with the tables in which the model may look columns up."""

    problem: Problem
    customers: Sequence[Details] = ()
    sites: Sequence[Details] = ()
    # The number of sites, before fixed facilities added theirs.
    own_sites: int = attrs.Factory(lambda self: self.problem.site_count, takes_self=True)
    fixed: Table | None = None  # with a row for each fixed facility
    own_p: int | None = None
    implied: dict[str, str] = attrs.Factory(dict)  # the options that the file's format stands for


def _objective_of(given: object) -> Objective | None:
    return None if given is None else part_of_kind(given, Objective, "objective")


@attrs.frozen(kw_only=True)
class ModelOptions:
    """Those that name no column. With `miles`, the rate and the distances count miles."""

    objective: Objective | None = attrs.field(default=None, converter=_objective_of)
    rate: float | None = None
    max_distance: float | None = None
    split: bool = False
    miles: bool = False

    @property
    def coverage(self) -> Objective | None:
        """The objective, if it allows for customers that no site reaches."""
        return self.objective if form_of(self.objective) is Form.UNCOVERED else None

    def keywords(self) -> dict[str, Any]:
        """For `with_model`, which counts km."""
        objective: Any = self.objective
        rate, limit = self.rate, self.max_distance
        if self.miles:
            rate, limit = rate and rate / KM_PER_MILE, limit and limit * KM_PER_MILE
            if objective and "radius" in parameters_of(type(objective)) and objective.radius:
                objective = attrs.evolve(objective, radius=objective.radius * KM_PER_MILE)
        given = {"objective": objective, "rate": rate, "max_distance": limit, "split": self.split}
        return {name: value for name, value in given.items() if value is not None}


@attrs.frozen
class Amount:
    """What each facility has one of."""

    option: str  # in `Options`
    keyword: str  # of `with_model`
    role: known.Role

    @property
    def what(self) -> str:
        return self.option.replace("_", " ")

    @property
    def flag(self) -> str:
        return "--" + self.option.replace("_", "-")

    def columns(self, table: Table) -> list[int]:
        """Those that seem to hold it. Under `fixed`, ones and zeros mark facilities that exist."""
        return [
            k
            for k in table.find(self.role)
            if not known.REQUIRED.is_all_of(table.headings[k])
            or (table.is_numeric(k) and set(table.sample(k)) - {"0", "1"})
        ]


AMOUNTS = (
    Amount("opening_cost", "opening_costs", known.OPENING_COST),
    Amount("capacity", "capacities", known.CAPACITY),
)


def may_choose_count(problem: Problem) -> bool:
    """Whether the model finds the number of facilities, if none is given."""
    return problem.opening_costs is not None or problem.form is Form.COUNT


def modelled(draft: Draft, model: ModelOptions, options: Options) -> Problem:
    """The problem under the model. Its p is not checked."""
    problem = draft.problem
    if model.miles and not (problem.geographic and problem.matrix is None):
        raise InputError(
            "--miles needs latitudes and longitudes; other distances have the unit of the input"
        )
    lookup, keywords = _Lookup(draft, options), model.keywords()
    for amount in AMOUNTS:
        keywords |= lookup.for_facilities(amount)
    if demand := options.demand or ("capacities" in keywords and draft.implied.get("demand")):
        keywords["demands"] = lookup.column(draft.customers, demand, "--demand", "demand")
    if model.miles and model.rate is None and "opening_costs" in keywords:
        warn("without --rate, a unit of weight costs 1 for each km; --rate 1 makes it 1 a mile")
    problem = attrs.evolve(problem, notes=(*problem.notes, *lookup.notes))
    try:
        return with_model(problem, Model(**keywords), draft.own_sites)  # type: ignore[typeddict-item]
    except InputError as error:
        if model.miles and "within max_distance" in str(error):
            raise InputError(f"{error} (both in km)") from None
        raise


class _Lookup:
    """Finds the columns that the options name, and keeps a note of each."""

    def __init__(self, draft: Draft, options: Options) -> None:
        self.draft, self.options = draft, options
        self.notes: list[str] = []

    def for_facilities(self, amount: Amount) -> dict[str, Any]:
        """The keywords of `with_model` that give the sites and the fixed facilities this amount."""
        given = getattr(self.options, amount.option) or self.draft.implied.get(amount.option)
        if given is None:
            self._warn_of_unused(amount)
        if given is None or given.casefold() == "none":
            return {}
        values = self._for_sites(amount, given) if names_column(given) else float(given)
        found: dict[str, Any] = {amount.keyword: values}
        if self.draft.problem.fixed:
            found[f"fixed_{amount.keyword}"] = self._for_fixed(amount, given, values)
        return found

    def column(self, tables: Sequence[Details], name: str, flag: str, what: str) -> Floats:
        """The amounts under this heading, in the first of the tables that has it."""
        if not tables:
            raise InputError(f"{flag} {name} names a column, but this input has no table for it")
        holder = next((each for each in tables if each.table.lookup(name) is not None), tables[0])
        column = holder.table.named(name, flag)
        if not self.draft.implied:
            self.notes.append(f"From {holder.table.label}: {what} = {holder.table.title(column)}.")
        return holder.amounts(column, what, self.options)

    def _for_sites(self, amount: Amount, name: str) -> Floats | float:
        values = self.column(self.draft.sites, name, amount.flag, amount.what)
        if self.draft.problem.is_discrete:
            return values
        if values.min() < values.max():
            raise InputError(
                f"facilities that go anywhere share one {amount.what}, but those under {name} differ. "
                f"Give {amount.flag} a number, or choose among the rows with --discrete"
            )
        return float(values[0])

    def _for_fixed(self, amount: Amount, given: str, of_sites: Floats | float) -> Floats:
        """Those that are on no site have their own. NaN leaves them what the sites have."""
        draft, problem = self.draft, self.draft.problem
        is_site = np.array([isinstance(at, int) and at < draft.own_sites for at in problem.fixed])
        own = np.full(len(is_site), math.nan)
        if (
            draft.fixed is not None
            and (column := own_column(draft.fixed, amount, given)) is not None
        ):
            table = draft.fixed
            own = Details(table).amounts(column, amount.what, self.options, gaps=True)
            if not is_site.all():
                self.notes.append(f"From {table.label}: {amount.what} = {table.title(column)}.")
            usual = np.broadcast_to(of_sites, draft.own_sites)
            for row in np.flatnonzero(is_site & ~np.isnan(own)).tolist():
                if own[row] != (kept := usual[np.asarray(problem.fixed[row])]):
                    warn(
                        f"{table.where(row)} has the {amount.what} {own[row]:,.10g}, but is on a site, "
                        f"whose {kept:,.10g} from {amount.flag} counts"
                    )
                    break
        lacking = np.isnan(own) & ~is_site & names_column(given)
        if lacking.any() and amount.role is known.CAPACITY:
            row = int(lacking.argmax())
            where = f"fixed facility {row + 1}" if draft.fixed is None else draft.fixed.where(row)
            raise InputError(f"{where} is on no site, so it needs its own capacity, under {given}")
        return np.where(is_site, math.nan, np.where(lacking, 0.0, own))

    def _warn_of_unused(self, amount: Amount) -> None:
        draft = self.draft
        tables = [each.table for each in draft.sites] + ([draft.fixed] if draft.fixed else [])
        table = next(filter(amount.columns, tables), None)
        if table is None:
            return
        heading, remedy = table.headings[amount.columns(table)[0]], amount.flag
        if table is not draft.fixed:
            remedy += f" {heading!r}" if " " in heading else f" {heading}"
            remedy += "" if draft.problem.is_discrete else " with --discrete"
        found = f" has a column {heading}, which is ignored"
        if table.transpose_of:
            found = f": left out, as no customers: {heading}"
        warn(
            f"{table.label}{found}. Facilities have no {amount.keyword.replace('_', ' ')} unless "
            f"you give {remedy}; {amount.flag} none says that this is meant"
        )


def own_column(table: Table, amount: Amount, given: str) -> int | None:
    """In a file of facilities: the column that the option names, or else one headed as such."""
    if names_column(given) and (column := table.lookup(given)) is not None:
        return column
    found = amount.columns(table)
    return table.only(found, f"the {amount.what}", "a clearer heading")
