"""Opening costs, capacities and demands: where the options say that they stand, and never unasked."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from ..kernels import Floats
from ..model.instance import Place
from ..problems.constructors import Problem
from ..tables import vocabulary as known
from ..tables.amounts import amount_in, demand_column
from ..tables.details import Details
from ..tables.options import Heading, Options, names_column, says_none
from ..tables.table import Table
from .drafts import Draft, Listed
from .sizes import Size, in_own_sizes, shares_places


@attrs.frozen
class Amount:
    """What each facility has one of."""

    option: str  # in `Options`
    keyword: str  # of `with_model`
    role: known.Role
    otherwise: float | None  # for a facility that stands under no column; None if it needs one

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

    def own_column(self, table: Table | None, given: str | None) -> int | None:
        """In a file of facilities: the column that the option names, or else one headed as such."""
        if table is None or given is None or says_none(given):
            return None
        if pinned := table.guesses.pinned(self.option):
            return table.named(pinned, "--pin")
        if names_column(given) and (column := table.lookup(given)) is not None:
            return column
        remedy = f"a clearer heading, or {table.guesses.flag_for(self.option)}"
        if (column := table.only(self.columns(table), f"the {self.what}", remedy)) is not None:
            table.guess_column(self.option, column, self.role)
        return column


AMOUNTS = (
    Amount("opening_cost", "opening_costs", known.OPENING_COST, otherwise=0.0),
    Amount("capacity", "capacities", known.CAPACITY, otherwise=None),
)


class Lookup:
    """The one way from a heading to a column of the problem. It keeps a note of each.

    A draft has the tables of the customers and of the sites, with a row for each in the problem's
    order. Joined tables have become columns of those, for the amounts that flags name.
    """

    def __init__(self, draft: Draft, options: Options) -> None:
        self.draft, self.options = draft, options
        self.notes: list[str] = []

    def column(self, tables: Sequence[Details], name: str, flag: str, what: str) -> Floats:
        """The amounts under this heading, in the first of the tables that has it."""
        if not tables:
            raise InputError(f"{flag} {name} names a column, but this input has no table for it")
        holder = holder_of(tables, name) or tables[0]
        return self._read(holder, holder.table.named(name, flag), what)

    def declared(self, tables: Sequence[Details], heading: Heading, *, gaps: bool = False) -> Any:
        """Likewise the numbers or labels that a term names."""
        if not tables:
            raise InputError(
                f"{heading.asker} names the column {heading.text}, but this input has no table of "
                f"the {heading.of}"
            )
        holder = holder_of(tables, heading.text) or tables[0]
        values = holder.values(heading, self.options, gaps=gaps)
        table = holder.table
        title = table.title(table.named(heading.text, heading.asker))
        self.notes.append(f"From {table.label}: {heading.asker} = {title}.")
        return values

    def demands(self, name: str) -> Floats | float:
        """The column that `--demand` names, or else the amount that it gives every customer."""
        tables = [
            each for each in self.draft.customers if demand_column(each.table, name) is not None
        ]
        if tables or (amount := amount_in(name)) is None:
            return self.column(tables or self.draft.customers, name, "--demand", "demand")
        self.notes.append(f"Every customer takes {name} of a capacity.")
        return amount

    def for_facilities(self, amount: Amount) -> dict[str, Any]:
        """The keywords of `with_model` that give this amount to the sites and the facilities."""
        draft, problem = self.draft, self.draft.problem
        given = getattr(self.options, amount.option) or draft.implied.get(amount.option)
        if given is None:
            self._warn_of_unused(amount)
        if given is None or says_none(given):
            return {}
        values = np.full(problem.site_count, math.nan if names_column(given) else float(given))
        if names_column(given) and draft.own_sites:
            values[: draft.own_sites] = self.column(draft.sites, given, amount.flag, amount.what)
        if problem.is_discrete:
            for listed in draft.listed:
                self.fill_in(values, listed, amount, given)
            return {amount.keyword: values}
        if values.min() < values.max():
            raise InputError(
                f"facilities that go anywhere share one {amount.what}, but those under {given} differ. "
                f"Give {amount.flag} a number, or choose among the rows with --discrete"
            )
        found: dict[str, Any] = {amount.keyword: float(values[0])}
        for listed in draft.listed:
            own = self.stated(listed, amount, given)
            usual = np.full(len(own), math.nan if names_column(given) else values[0])
            found[f"fixed_{amount.keyword}"] = _completed(own, usual, listed, amount, given)
        return found

    def sized(self, problem: Problem, listed: Listed) -> list[Place]:
        """The places of facilities that were given by coordinates, each in its own size."""
        if listed.table is None or not shares_places(problem):
            return list(listed.places)
        sizes = [
            Size(
                self.column(self.draft.sites, given, amount.flag, amount.what),
                self.stated(listed, amount, given),
            )
            for amount in reversed(AMOUNTS)
            if (given := self.options.site_amounts.get(amount.option))
            and holder_of(self.draft.sites, given)
        ]
        return in_own_sizes(problem, listed.places, listed.table, sizes)

    def _read(self, holder: Details, column: int, what: str, *, gaps: bool = False) -> Floats:
        if not self.draft.implied:
            self.notes.append(f"From {holder.table.label}: {what} = {holder.table.title(column)}.")
        return holder.amounts(column, what, self.options, gaps=gaps)

    def stated(self, listed: Listed, amount: Amount, given: str) -> Floats:
        """What the facilities' own file says of each; NaN where it is silent."""
        if listed.table is None or (column := amount.own_column(listed.table, given)) is None:
            return np.full(len(listed.places), math.nan)
        return self._read(Details(listed.table), column, amount.what, gaps=True)

    def fill_in(self, values: Floats, listed: Listed, amount: Amount, given: str) -> None:
        """The values of the sites that these facilities have added. The other sites keep theirs."""
        sites = np.array(listed.places, np.int64)
        own = self.stated(listed, amount, given)
        is_old = sites < self.draft.own_sites
        if listed.table and (rows := np.flatnonzero(is_old & (abs(own - values[sites]) > 0))).size:
            warn(
                f"{listed.table.where(rows[0])} has the {amount.what} {own[rows[0]]:,.10g}, but is on "
                f"a site, whose {values[sites[rows[0]]]:,.10g} from {amount.flag} counts"
            )
        own[is_old] = math.nan
        values[sites] = _completed(own, values[sites], listed, amount, given)

    def _warn_of_unused(self, amount: Amount) -> None:
        draft = self.draft
        of_sites = [each.table for each in draft.sites]
        tables = filter(None, [*of_sites, *(each.table for each in draft.listed), draft.given])
        if (table := next(filter(amount.columns, tables), None)) is None:
            return
        heading = table.headings[amount.columns(table)[0]]
        remedy = amount.flag
        if table in of_sites:
            remedy += f" {heading!r}" if " " in heading else f" {heading}"
            remedy += "" if draft.problem.is_discrete else " with --discrete"
        found = f" has a column {heading}, which is ignored"
        if table.transpose_of:
            found = f": left out, as no customers: {heading}"
        warn(
            f"{table.label}{found}. Facilities have no {amount.keyword.replace('_', ' ')} unless "
            f"you give {remedy}; {amount.flag} none says that this is meant"
        )


def holder_of(tables: Sequence[Details], name: str) -> Details | None:
    """The first of the tables that has this column."""
    return next((each for each in tables if each.table.lookup(name) is not None), None)


def _completed(own: Floats, usual: Floats, listed: Listed, amount: Amount, given: str) -> Floats:
    """A facility's own value, else the usual one, else that which stands for none."""
    values = np.where(np.isnan(own), usual, own)
    if (lacking := np.isnan(values)).any():
        row = int(lacking.argmax())
        which = listed.table.where(row) if listed.table else f"facility {row + 1} of the result"
        if amount.otherwise is None:
            raise InputError(
                f"{which} is on no site, so it needs its own {amount.what}, under {given}"
            )
        if not listed.is_fixed:  # A fixed one costs every solution alike, so it tips no comparison.
            warn(f"{which} is on no site and has no {amount.what} under {given}, so it is free")
    return np.where(lacking, amount.otherwise or 0.0, values)
