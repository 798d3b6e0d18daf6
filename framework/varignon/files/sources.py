"""All that a command says of its input, and how that becomes a problem."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from ..formats.networks import Network
from ..formats.opening import Input, name_of, open_costs, open_input, open_table, split_sheet
from ..formats.orlib import is_orlib, read_orlib
from ..formats.text import FilePath, require_path
from ..formats.tsplib import is_tsplib, read_tsplib
from ..model.cost import Cost
from ..model.instance import is_spherical
from ..problems.constructors import Problem, cost_of
from ..problems.given_facilities import resolve_places
from ..problems.given_graphs import is_networkx
from ..problems.models import may_choose_count
from ..problems.terms import headings_in
from ..tables.axes import named_axes
from ..tables.candidates import warn_of_required_sites, without_competitors
from ..tables.flows import flow_axes, read_flows
from ..tables.frames import is_frame
from ..tables.guesses import Guesses, as_flags, parse_pins
from ..tables.options import SWITCHES, TEXTS, Heading, Options, says_none
from ..tables.points import Points, read_points
from ..tables.table import Table
from .amounts import Lookup, with_given_sites
from .combining import combined, on_one_map
from .declared import tables_in
from .drafts import Draft, Listed
from .facilities import Facilities, read_facilities
from .from_costs import problem_of_costs
from .from_points import problem_of_points
from .from_roads import DIRECTIONS, costs_by_ids, on_network, open_roads
from .literature import read_literature
from .modelling import ModelOptions, modelled

_FILES = ("path", "candidates", "fixed", "costs", "flows", "network")


def _several(given: Any) -> tuple[Input, ...]:
    return tuple(given) if isinstance(given, list | tuple) else () if given is None else (given,)


def _is_data(given: object) -> bool:
    return is_frame(given) or is_networkx(given)


def _served_by(column: object) -> list[Heading]:
    if column is None or says_none(str(column)):
        return []
    if not isinstance(column, str):
        raise InputError("served_by takes a column's heading; varignon.appraise takes a list")
    return [Heading(text=column, of="customers", asker="--served-by", labels=True)]


@contextmanager
def _without_collection() -> Iterator[None]:
    """The collector would pass over a million rows again and again, and double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@attrs.frozen(kw_only=True, eq=False)
class Source:
    """All that describes a problem, but for p."""

    path: Input | None = None
    discrete: bool = False
    metric: str | Cost | None = None
    rounding: str = "none"
    candidates: Input | None = None
    fixed: Input | None = None
    costs: Input | None = None
    flows: Input | None = None
    network: Input | None = None
    direction: str | None = None
    circuity: float | None = None
    served_by: str | None = None
    join: tuple[Input, ...] = attrs.field(default=(), converter=_several)
    format: str | None = None
    options: Options = attrs.Factory(Options)
    model: ModelOptions = attrs.Factory(ModelOptions)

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
        given = {name: v for name, v in arguments.items() if not (isinstance(v, str) and not v)}
        names = [name for name in attrs.fields_dict(ModelOptions) if name in given]
        model = ModelOptions(**{name: given.pop(name) for name in names})
        further = [parameter for _, parameter, _ in tables_in(model.components)]
        options["guesses"] = Guesses(parse_pins(pins, further))
        options["declared"] = (*headings_in(model.components), *_served_by(given.get("served_by")))
        options["is_planar"] = bool(given.get("metric")) and not is_spherical(
            cost_of(given["metric"])
        )
        return cls(**given, options=Options(**options), model=model)

    def files(self, *others: FilePath | None) -> list[FilePath]:
        """The files that are read, these others among them."""
        given = [*(getattr(self, name) for name in _FILES), *self.join, *others]
        given += [each for *_, each in tables_in(self.model.components) if isinstance(each, str)]
        return [split_sheet(each)[0] for each in given if each is not None and not _is_data(each)]

    @staticmethod
    def with_count(problem: Problem, p: int | None) -> Problem:
        if p is None and not may_choose_count(problem):
            raise InputError(
                "how many facilities? Give their number with -p, or in Python as p. "
                "With --opening-cost or --objective fewest, it is found for you"
            )
        return problem.with_p(p)

    @_without_collection()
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

    @_without_collection()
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
        if table is not None and isinstance(facilities, np.ndarray) and facilities.ndim == 2:
            draft, facilities = with_given_sites(
                draft, np.asarray(facilities, float), table, self.options
            )
        return modelled(draft, self.model, self.options), facilities, table

    @_without_collection()
    def draft(self) -> Draft:
        """The customers, sites and fixed facilities, before the model is applied."""
        files = [(name, getattr(self, name)) for name in _FILES]
        for name, given in files + [("join", each) for each in self.join]:
            if given is not None and not _is_data(given):
                hint = "; a data frame will do too, and the constructors of varignon.Problem take arrays"
                require_path(given, name, hint)
        if self.path is None and self.costs is None and self.flows is None:
            raise InputError("give an input file, or --costs")
        if self.costs is not None and self.flows is not None:
            raise InputError("flows need coordinates, so --flows and --costs cannot go together")
        if self.costs is None and (self.options.layout or self.options.header is not None):
            raise InputError(
                "--layout and --header describe a table of costs; give it with --costs"
            )
        self._check_roads()
        draft = self._with_served_by(self._with_circuity(self._without_fixed()))
        if self.fixed is None:
            return draft
        problem, facilities, table = read_facilities(
            self.fixed, draft.problem, self.options.for_table("fixed"), system=draft.system
        )
        problem, places = resolve_places(problem, facilities, "fixed")
        if isinstance(facilities, np.ndarray) and facilities.ndim == 2:
            places = Lookup(draft, self.options).sized(problem, Listed(places, table))
        noun = "facility" if len(places) == 1 else "facilities"
        note = f"{len(places)} fixed {noun} from {name_of(self.fixed)}."
        problem = attrs.evolve(
            problem, fixed=tuple(places), p=len(places), notes=(*problem.notes, note)
        )
        return attrs.evolve(draft, problem=problem, listed=[Listed(places, table)])

    def _with_circuity(self, draft: Draft) -> Draft:
        if (factor := self.circuity) is None:
            return draft
        if isinstance(factor, bool) or not (isinstance(factor, Real) and 1 <= factor <= 1e6):
            raise InputError(
                "the circuity is how many times longer a route is than the metric's distance, so it "
                f"is a number of at least 1, such as 1.3; not {factor!r}"
            )
        if draft.problem.has_matrix:
            raise InputError(
                "--circuity multiplies a metric, and here the costs are given outright"
            )
        if draft.problem.rounding != "none":
            raise InputError("--circuity and --rounding cannot go together")
        return attrs.evolve(draft, problem=attrs.evolve(draft.problem, circuity=float(factor)))

    def _with_served_by(self, draft: Draft) -> Draft:
        problem, lookup = draft.problem, Lookup(draft, self.options)
        for heading in _served_by(self.served_by):
            labels = tuple(lookup.declared(draft.customers, heading, gaps=True).tolist())
            problem = attrs.evolve(problem, served_by=labels, notes=(*problem.notes, *lookup.notes))
        return attrs.evolve(draft, problem=problem)

    def _check_roads(self) -> None:
        if self.network is None:
            if self.direction is not None:
                raise InputError("--direction is that of travel on roads; give them with --network")
            return
        if self.direction not in (None, *DIRECTIONS):
            raise InputError(f"the direction is to or from, and not {self.direction!r}")
        others = {"--costs": self.costs, "--flows": self.flows, "--format": self.format}
        others |= {"--metric": self.metric, "--circuity": self.circuity}
        others["--rounding"] = None if self.rounding == "none" else self.rounding
        if flags := [flag for flag, value in others.items() if value is not None]:
            raise InputError(f"--network gives the costs, so it cannot go with {flags[0]}")

    def _open(self, source: Input) -> Table | Network:
        options = self.options
        opened = open_input(source, options, is_main=True)
        if isinstance(opened, str):
            try:
                if is_tsplib(opened):
                    if set(options.named_columns) - {options.weight}:
                        raise InputError("a TSPLIB file has no columns to name")
                    return read_tsplib(opened, options.weight)
                if is_orlib(opened) and all(map(says_none, options.named_columns)):
                    return read_orlib(opened)
            except InputError as error:
                raise InputError(f"{name_of(source)}: {error}") from None
        return open_table(source, options, opened)

    def _without_fixed(self) -> Draft:
        if self.format is not None:
            return self._of_literature(self.format)
        content = None if self.path is None else self._open(self.path)
        if isinstance(content, Network) and self.options.crs:
            raise InputError("--crs goes with a table, and not with a benchmark file")
        sites = self._candidates(content)
        if not (self.join or self.options.sum):
            return self._of_content(content, sites)
        customers = content if isinstance(content, Table) and self.flows is None else None
        customers, sites, options = combined(customers, sites, self.join, self.options)
        draft = attrs.evolve(self, options=options)._of_content(customers or content, sites)
        return attrs.evolve(draft, demand=options.demand)

    def _candidates(self, content: Table | Network | None) -> Table | None:
        sites = None
        if self.candidates is not None:
            sites = open_table(self.candidates, self.options.for_table("candidates"))
        choices = content if sites is None and self.discrete else sites
        if not isinstance(choices, Table):
            return None
        if self.fixed is None:
            warn_of_required_sites(choices)
        choices = without_competitors(choices, are_customers=sites is None)
        return None if sites is None else choices

    def _of_content(self, content: Table | Network | None, sites: Table | None) -> Draft:
        if self.network is not None:
            return self._on_roads(content, sites)
        if isinstance(content, Network):
            return attrs.evolve(self._of_network(content, sites), own_p=content.p)
        if content is not None:
            content, sites = on_one_map(content, sites, self.options, has_metric=bool(self.metric))
        if self.costs is None:
            return self._of_points(self._points(content), sites)
        self._refuse_for_matrix()
        options = self.options
        costs = open_costs(self.costs, options.for_table("costs"), is_main=content is None)
        return problem_of_costs(costs, content, sites, options, self.model.allows_no_route)

    def _on_roads(self, content: Table | Network | None, sites: Table | None) -> Draft:
        if not isinstance(content, Table) or flow_axes(content, self.options):
            raise InputError(
                "--network goes with a table of customers, and no flows or benchmark file"
            )
        options, direction = self.options, self.direction or "to"
        roads = open_roads(self.network, options)
        content, sites = on_one_map(content, sites, options, has_metric=False)
        has_axes = not content.has_header or named_axes(content, options)
        if has_axes and roads.points is not None:
            draft = attrs.evolve(self, discrete=True)._of_points(self._points(content), sites)
            return on_network(draft, roads, direction, options)
        costs = costs_by_ids(roads, content, sites, direction, options)
        options = attrs.evolve(options, cost_column=None)
        return problem_of_costs(costs, content, sites, options, self.model.allows_no_route)

    def _of_literature(self, format: str) -> Draft:
        if self.path is None or is_frame(self.path):
            raise InputError("--format describes the text of INPUT, so give that as a file")
        others = (self.candidates, self.costs, self.flows, *self.join, self.options.crs)
        if any(each is not None for each in others):
            raise InputError(
                "with --format, INPUT holds all; leave out --candidates, --costs, --flows, --join and --crs"
            )
        if format != "cpmp":
            self._refuse_for_matrix()
        return read_literature(self.path, format, self.options, self.metric, self.rounding)

    def _of_network(self, content: Network, sites: Table | None) -> Draft:
        if self.costs is not None or self.flows is not None:
            raise InputError("--costs and --flows go with a table, and not with a benchmark file")
        if content.points is not None:
            geographic = content.metric == "great_circle"
            points = Points(
                locations=content.points,
                geographic=geographic,
                weights=content.weights,
                ids=content.ids,
                notes=(content.note,),
            )
            return attrs.evolve(self, metric=self.metric or content.metric)._of_points(
                points, sites
            )
        self._refuse_for_matrix(sites)
        if content.edges is not None:
            problem = Problem.from_graph(content.edges, 1, nodes=len(content.ids), ids=content.ids)
        else:
            assert content.matrix is not None
            problem = Problem.from_costs(
                content.matrix, 1, weights=content.weights, ids=content.ids, site_ids=content.ids
            )
        return Draft(problem=attrs.evolve(problem, notes=(content.note,)))

    def _refuse_for_matrix(self, sites: Table | None = None) -> None:
        for option, used in (
            ("--metric", self.metric),
            ("--rounding", self.rounding != "none"),
            ("--candidates", sites),
        ):
            if used:
                raise InputError(
                    f"{option} needs coordinates, and here the costs are given outright"
                )

    def _points(self, table: Table | None) -> Points:
        if self.flows is not None:
            flows = open_table(
                self.flows, self.options.for_table("flows"), is_main=table is None, placed=False
            )
            return read_flows(flows, self.options, table)
        assert table is not None
        if not (self.options.x or self.options.lat) and flow_axes(table, self.options):
            return read_flows(table, self.options, None)
        geographic = None if self.metric is None else is_spherical(cost_of(self.metric))
        options = self.options if self.candidates is None else self.options.without_sites()
        return read_points(table, options, geographic=geographic)

    def _of_points(self, points: Points, candidates: Table | None) -> Draft:
        return problem_of_points(
            points,
            candidates,
            self.options,
            metric=self.metric,
            discrete=self.discrete,
            rounding=self.rounding,
        )
