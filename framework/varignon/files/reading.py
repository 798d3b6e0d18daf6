"""`read`: from files to a problem. Formats are recognised by content, not by name."""

from collections.abc import Iterable, Sequence

from ..formats.opening import Input
from ..model.cost import Cost
from ..model.objective import Objective
from ..problems.constructors import Problem
from .sources import Source


def read(
    path: Input | None = None,
    p: int | None = None,
    *,
    discrete: bool = False,
    metric: str | Cost | None = None,
    rounding: str = "none",
    candidates: Input | None = None,
    fixed: Input | None = None,
    costs: Input | None = None,
    flows: Input | None = None,
    x: str | None = None,
    y: str | None = None,
    lat: str | None = None,
    lon: str | None = None,
    weight: str | None = None,
    id: str | None = None,
    name: str | None = None,
    customer_column: str | None = None,
    site_column: str | None = None,
    cost_column: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    repair: bool | None = None,
    skip_incomplete: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    objective: str | Objective | None = None,
    opening_cost: float | str | None = None,
    rate: float | None = None,
    max_distance: float | None = None,
    capacity: float | str | None = None,
    demand: float | str | None = None,
    split: bool = False,
    format: str | None = None,
    join: Input | Sequence[Input] | None = None,
    crs: str | int | None = None,
    sum: bool = False,
    strict: bool = False,
    pin: str | Sequence[str] | None = None,
    terms: Iterable[object] | None = None,
    network: Input | None = None,
    direction: str | None = None,
    circuity: float | None = None,
    served_by: str | None = None,
) -> Problem:
    """The problem in a table, a GIS layer, a TSPLIB or OR-Library file; `-` is standard input.

    A data frame of pandas, GeoPandas or polars may stand in for any file. The options are those of
    `varignon solve`; see docs/files.md. `problem.notes` says how the input was understood, and
    `problem.guesses` has the keywords that would state what was guessed. `strict` takes no guess.
    `terms` are specs or `Term`s, whose headings and files are read too.
    `path` may be a study file, which the keywords override; its scenarios are left aside.
    `network` may also be a graph from networkx or osmnx.
    With an opening cost or the objective `fewest`, p may be left out, and is then found too.
    """
    arguments = dict(locals())
    del arguments["p"]
    source = Source.of(**arguments)
    problem, own_p = source.load()
    return source.with_count(problem, own_p if p is None else p)
