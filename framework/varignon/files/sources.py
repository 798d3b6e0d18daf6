"""The steps from the keywords of `read` to a problem, which a study takes one at a time."""

import os
from numbers import Real
from typing import Any

import attrs

from ..errors import InputError
from ..formats.opening import Input, split_sheet
from ..formats.text import FilePath
from ..kernels.runtime.collector import without_collection
from ..model.instance import is_spherical
from ..problems.constructors import Problem, cost_of
from ..problems.models import may_choose_count
from ..problems.terms import headings_in
from ..tables.guesses import Guesses, as_flags, parse_pins
from ..tables.options import SWITCHES, TEXTS, Options
from ..tables.table import Table
from .declared import tables_in
from .drafting import draft_of
from .drafts import Draft
from .facilities import Facilities, are_locations, read_facilities
from .given_amounts import with_given_sites
from .inputs import Inputs, served_by_heading
from .modelling import ModelOptions, modelled


@attrs.frozen(kw_only=True, eq=False)
class Source(Inputs):
    """All that describes a problem but its p, and the ways to load it."""

    @classmethod
    def of(cls, **arguments: Any) -> Source:
        """From the arguments of `read`."""
        for name in ("opening_cost", "capacity", "demand"):
            if not isinstance(arguments.get(name), str | Real | None):
                raise InputError(
                    f"{name} takes a column's heading or a number; Problem.with_model takes arrays"
                )
        options: dict[str, Any] = {
            name: value if name in SWITCHES else str(value)
            for name in (*TEXTS, *SWITCHES)
            if (value := arguments.pop(name, None)) is not None
        }
        pins = arguments.pop("pin", None)
        given: dict[str, Any] = {
            name: value
            for name, value in arguments.items()
            if not isinstance(value, str) or value  # An empty text is an option left out.
        }
        names = [name for name in attrs.fields_dict(ModelOptions) if name in given]
        model = ModelOptions(**{name: given.pop(name) for name in names})
        further = [parameter for _, parameter, _ in tables_in(model.components)]
        options["guesses"] = Guesses(parse_pins(pins, further))
        headings = (*headings_in(model.components), served_by_heading(given.get("served_by")))
        options["declared"] = tuple(filter(None, headings))
        if metric := given.get("metric"):
            options["is_planar"] = not is_spherical(cost_of(metric))
        return cls(**given, options=Options(**options), model=model)

    def files(self, *others: FilePath | None) -> list[FilePath]:
        """The files that are read, these others among them."""
        given = [*(each for _, each in self.given_tables), *others]
        given += [each for *_, each in tables_in(self.model.components) if isinstance(each, str)]
        return [split_sheet(each)[0] for each in given if isinstance(each, str | os.PathLike)]

    @staticmethod
    def with_count(problem: Problem, p: int | None) -> Problem:
        if p is None and not may_choose_count(problem):
            raise InputError(
                "how many facilities? Give their number with -p, or in Python as p. "
                "With --opening-cost or --objective fewest, it is found for you"
            )
        return problem.with_p(p)

    @without_collection()
    def load(self, draft: Draft | None = None) -> tuple[Problem, int | None]:
        """The problem with as few facilities as it can have, and the p that its file states.

        A caller that brings a draft reads further tables with it, and then calls `with_guesses`.
        """
        if draft is None:
            problem, own_p = self.load(self.draft())
            return self.with_guesses(problem), own_p
        problem = modelled(draft, self.model, self.options)
        return problem, None if may_choose_count(problem) else draft.own_p

    def with_guesses(self, problem: Problem) -> Problem:
        """The problem with all that has been guessed. Under --strict, that is an error."""
        if self.options.strict:
            self.options.guesses.refuse_any()
        guesses = self.options.guesses.keywords()
        notes = [f"Guessed, as flags: {as_flags(guesses)}"] if guesses else []
        return attrs.evolve(problem, guesses=guesses, notes=(*problem.notes, *notes))

    @without_collection()
    def load_with(
        self, given: Input, draft: Draft, name: str
    ) -> tuple[Problem, Facilities, Table | None]:
        """The problem; facilities to evaluate in it, which may bring their own capacities; their table.

        `name` is what pins call that table.
        """
        problem, facilities, table = read_facilities(
            given, draft.problem, self.options.for_table(name), system=draft.system
        )
        draft = attrs.evolve(draft, problem=problem, given=table)
        if table is not None and are_locations(facilities):
            draft, facilities = with_given_sites(draft, facilities, table, self.options)
        return modelled(draft, self.model, self.options), facilities, table

    @without_collection()
    def draft(self) -> Draft:
        """The customers, sites and fixed facilities, before the model is applied."""
        return draft_of(self)
