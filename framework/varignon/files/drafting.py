"""From a command's inputs to a draft: the customers and sites, and then what is added to them."""

from numbers import Real

import attrs

from ..errors import InputError
from ..formats.opening import Input, name_of
from ..problems.given_facilities import resolve_places
from ..tables.options import Heading, Options
from .amounts import Lookup
from .drafts import Draft, Listed
from .facilities import are_locations, read_facilities
from .from_inputs import problem_of_inputs
from .inputs import Inputs, served_by_heading

_MOST_CIRCUITY = 1e6


def draft_of(inputs: Inputs) -> Draft:
    """The customers, sites and fixed facilities, before the model is applied."""
    inputs.check()
    draft = problem_of_inputs(inputs).with_file_rows()
    if inputs.circuity is not None:
        draft = _with_circuity(draft, inputs.circuity)
    if (heading := served_by_heading(inputs.served_by)) is not None:
        draft = _with_served_by(draft, heading, inputs.options)
    if inputs.fixed is not None:
        draft = _with_fixed(draft, inputs.fixed, inputs.options)
    return draft


def _with_circuity(draft: Draft, factor: float) -> Draft:
    is_number = isinstance(factor, Real) and not isinstance(factor, bool)
    if not (is_number and 1 <= factor <= _MOST_CIRCUITY):
        raise InputError(
            "the circuity is how many times longer a route is than the metric's distance, so it "
            f"is a number of at least 1, such as 1.3; not {factor!r}"
        )
    if draft.problem.has_matrix:
        raise InputError("--circuity multiplies a metric, and here the costs are given outright")
    if draft.problem.rounding != "none":
        raise InputError("--circuity and --rounding cannot go together")
    return draft.with_fields(circuity=float(factor))


def _with_served_by(draft: Draft, heading: Heading, options: Options) -> Draft:
    lookup = Lookup(draft, options)
    labels = tuple(lookup.declared(draft.customers, heading, gaps=True).tolist())
    return draft.with_fields(served_by=labels, notes=(*draft.problem.notes, *lookup.notes))


def _with_fixed(draft: Draft, fixed: Input, options: Options) -> Draft:
    problem, facilities, table = read_facilities(
        fixed, draft.problem, options.for_table("fixed"), system=draft.system
    )
    problem, places = resolve_places(problem, facilities, "fixed")
    if are_locations(facilities):
        places = Lookup(draft, options).sized(problem, Listed(places, table))
    noun = "facility" if len(places) == 1 else "facilities"
    note = f"{len(places)} fixed {noun} from {name_of(fixed)}."
    problem = attrs.evolve(
        problem, fixed=tuple(places), p=len(places), notes=(*problem.notes, note)
    )
    return attrs.evolve(draft, problem=problem, listed=[Listed(places, table)])
