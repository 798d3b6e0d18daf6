"""`read`: from files to a problem. Formats are recognised by content, not by name."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import attrs

from ..errors import InputError, warn
from ..model.cost import Cost
from ..model.instance import is_spherical
from ..problems.constructors import Problem, cost_of
from ..problems.given_facilities import resolve_places
from .facilities import read_facilities, read_places
from .flows import flow_axes, read_flows
from .joining import problem_of_costs
from .options import Options, as_grid
from .orlib import is_orlib, read_orlib
from .points import Points, for_side_table, read_points
from .table import Table
from .text import FilePath, label_of, require_path
from .tsplib import Network, is_tsplib, read_tsplib

_FILES = ("path", "candidates", "fixed", "costs", "flows")


def read(
    path: FilePath | None = None,
    p: int | None = None,
    *,
    discrete: bool = False,
    metric: str | Cost | None = None,
    rounding: str = "none",
    candidates: FilePath | None = None,
    fixed: FilePath | None = None,
    costs: FilePath | None = None,
    flows: FilePath | None = None,
    x: str | None = None,
    y: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    weight: str | None = None,
    id: str | None = None,
    customer_column: str | None = None,
    site_column: str | None = None,
    cost_column: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Problem:
    """The problem in a table, GeoJSON, TSPLIB or OR-Library file; `-` is standard input.

    The options are those of `varignon solve`; see docs/files.md. `problem.notes` says how the
    files were understood.
    """
    arguments = dict(locals())
    del arguments["p"]
    source = Source.of(**arguments)
    problem, own_p = source.load()
    return source.with_count(problem, own_p if p is None else p)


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


@attrs.frozen(kw_only=True)
class Source:
    """All that describes a problem, but for p."""

    path: FilePath | None = None
    discrete: bool = False
    metric: str | Cost | None = None
    rounding: str = "none"
    candidates: FilePath | None = None
    fixed: FilePath | None = None
    costs: FilePath | None = None
    flows: FilePath | None = None
    options: Options = attrs.Factory(Options)

    @classmethod
    def of(cls, **arguments: Any) -> "Source":
        """From the arguments of `read`."""
        options = {field.name: arguments.pop(field.name, None) for field in attrs.fields(Options)}
        return cls(
            **arguments,
            options=Options(
                **{name: value if value is None else str(value) for name, value in options.items()}
            ),
        )

    @property
    def files(self) -> list[FilePath]:
        return [path for name in _FILES if (path := getattr(self, name))]

    @staticmethod
    def with_count(problem: Problem, p: int | None) -> Problem:
        if p is None:
            raise InputError("how many facilities? Give their number with -p, or in Python as p")
        return problem.with_p(p)

    @_without_collection()
    def load(self) -> tuple[Problem, int | None]:
        """The problem with as few facilities as it can have, and the p that its file states."""
        for name in _FILES:
            if (given := getattr(self, name)) is not None:
                require_path(given, name, "; the constructors of varignon.Problem take arrays")
        if not (self.path or self.costs or self.flows):
            raise InputError("give an input file, or --costs")
        if self.costs and self.flows:
            raise InputError("flows need coordinates, so --flows and --costs cannot go together")
        content = None if self.path is None else self._open(self.path)
        problem, own_p = self._unfixed(content), content.p if isinstance(content, Network) else None
        if self.fixed:
            problem, facilities = read_facilities(self.fixed, problem, self.options)
            problem, places = resolve_places(problem, facilities, "fixed")
            note = f"{len(places)} fixed facilities from {label_of(self.fixed)}."
            problem = attrs.evolve(
                problem, fixed=tuple(places), p=len(places), notes=(*problem.notes, note)
            )
        return problem, own_p

    def _open(self, path: FilePath) -> Table | Network:
        opened = self.options.open(path, is_input=True)
        if isinstance(opened, str) and not self.options.names:
            try:
                if is_tsplib(opened):
                    return read_tsplib(opened)
                if is_orlib(opened):
                    return read_orlib(opened)
            except InputError as error:
                raise InputError(f"{label_of(path)}: {error}") from None
        return self.options.table(path, opened)

    def _unfixed(self, content: Table | Network | None) -> Problem:
        options = self.options
        sites = options.table(self.candidates) if self.candidates else None
        if isinstance(content, Network) and (self.costs or self.flows):
            raise InputError("--costs and --flows go with a table, and not with a benchmark file")
        if not isinstance(content, Network):
            if self.costs:
                self._refuse_for_matrix(None)
                return problem_of_costs(
                    as_grid(options.open(self.costs), self.costs), content, sites, options
                )
            return self._of_points(self._points(content), sites)
        if content.points is not None:
            geographic = content.metric == "great_circle"
            points = Points(
                locations=content.points,
                geographic=geographic,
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
            problem = Problem.from_costs(content.matrix, 1, ids=content.ids, site_ids=content.ids)
        return attrs.evolve(problem, notes=(content.note,))

    def _refuse_for_matrix(self, sites: Table | None) -> None:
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
        if self.flows:
            return read_flows(self.options.table(self.flows), self.options, table)
        assert table is not None
        if not (self.options.x or self.options.lat) and flow_axes(table):
            return read_flows(table, self.options, None)
        geographic = None if self.metric is None else is_spherical(cost_of(self.metric))
        return read_points(table, self.options, geographic=geographic)

    def _of_points(self, points: Points, table: Table | None) -> Problem:
        cost = cost_of(self.metric or ("great_circle" if points.geographic else "euclidean"))
        sites = (
            None
            if table is None
            else read_places(
                table, for_side_table(table, self.options), geographic=points.geographic
            )
        )
        # Latitude goes with y and longitude with x, so a metric of the other kind turns the pairs.
        order, notes = (1 if is_spherical(cost) == points.geographic else -1), points.notes
        if order < 0 and points.geographic:
            warn("this metric takes degrees for a flat plane; great_circle gives real distances")
        if order < 0:
            notes += ("Longitude is x, and latitude is y.",)
        common: dict[str, Any] = {"weights": points.weights, "metric": cost, "ids": points.ids}
        on_sites: dict[str, Any] = {"rounding": self.rounding}
        if sites:
            on_sites |= {"candidates": sites.locations[:, ::order], "site_ids": sites.ids}
            notes += sites.notes
        if not (self.discrete or sites) and self.rounding != "none":
            raise InputError("only a discrete problem can round its distances; add --discrete")
        locations = points.locations[:, ::order]
        if points.destinations is not None:
            if self.discrete and not sites:
                raise InputError("for flows, --discrete needs --candidates")
            problem = Problem.flows(
                locations, points.destinations[:, ::order], 1, **common, **on_sites
            )
        elif self.discrete or sites:
            problem = Problem.discrete(locations, 1, **common, **on_sites)
        else:
            problem = Problem.continuous(locations, 1, **common)
        names, site_names = (
            None if each is None or each.names is None else tuple(each.names)
            for each in (points, sites)
        )
        return attrs.evolve(problem, notes=notes, names=names, site_names=site_names)
