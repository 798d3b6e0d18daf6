"""Options that several commands share, each group declared once."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

lazy from ..solving.limits import check_limits
lazy from ..solving.search import as_solver


def option(*names: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


def _file(help: str) -> Any:
    return option(help=help, metavar="FILE")


def _column(name: str, help: str) -> Any:
    return option(name, help=help, metavar="COLUMN")


Json = Annotated[bool, option("--json", help="Print JSON in place of text.")]
Time = Annotated[float | None, option(help="Stop after so much wall time.", metavar="SECONDS")]
WorkSeconds = Annotated[
    float | None,
    option(
        help="Stop after so much counted work, which repeats on a busy machine.", metavar="SECONDS"
    ),
]
POLISH = option(
    "--polish/--no-polish",
    help="Under centre, coverage and fewest, shorten distances after the search. On by default.",
)
Iterations = Annotated[
    int | None, option(help="Stop after so many iterations of the driver.", metavar="N")
]
Patience = Annotated[
    int | None, option(help="Stop after so many iterations without a better solution.", metavar="N")
]
LocalSearches = Annotated[
    int | None, option(help="Stop after so many local searches.", metavar="N")
]
Discrete = Annotated[
    bool, option("--discrete", help="Put facilities only on the customers' own points.")
]
Metric = Annotated[
    str | None,
    option(
        help="euclidean, sqeuclidean, manhattan, lp(exponent=1.5) or great_circle. By default the columns decide.",
        metavar="NAME",
    ),
]
Rounding = Annotated[
    str,
    option(help="Round the distances of a discrete problem.", metavar="none|floor|nearest|ceil"),
]
Weight = Annotated[str | None, _column("--weight", "The column of weights, or none.")]
Format = Annotated[
    str | None,
    option(
        "--format",
        help="INPUT is in this format of the literature: orlib-cap, ufllib, holmberg or cpmp.",
        metavar="NAME",
    ),
]


@dataclasses.dataclass(kw_only=True)
class Modelling:
    """The options of `varignon.read` that say what is to be minimised, and within what limits."""

    objective: Annotated[
        str | None,
        option(
            help="median (the default), centre, 'coverage(radius=R)' or fewest; see `varignon list objective`.",
            metavar="SPEC",
        ),
    ] = None
    terms: Annotated[
        list[str] | None,
        option(
            "--with",
            help="Add a cost or a rule, as in 'apart(distance=50)'; see `varignon list term`. Can be repeated.",
            metavar="SPEC",
        ),
    ] = None
    opening_cost: Annotated[
        str | None,
        option(
            help="What a facility costs. Without -p, their number is then found too.",
            metavar="NUMBER|COLUMN|none",
        ),
    ] = None
    rate: Annotated[
        float | None,
        option(
            help="The cost of a unit of weight per unit of distance. By default, 1.",
            metavar="NUMBER",
        ),
    ] = None
    max_distance: Annotated[
        float | None, option(help="No customer is served from further away.", metavar="D")
    ] = None
    capacity: Annotated[
        str | None,
        option(
            help="The demand that a facility can hold; inf is no limit.",
            metavar="NUMBER|COLUMN|none",
        ),
    ] = None
    demand: Annotated[
        str | None,
        option(
            help="What a customer takes of a capacity or a load. By default, its weight.",
            metavar="COLUMN|NUMBER",
        ),
    ] = None
    split: Annotated[
        bool, option("--split", help="Under capacities or terms, facilities may share a customer.")
    ] = False


@dataclasses.dataclass(kw_only=True)
class Reading:
    """The other options of `varignon.read`, but for `served_by`, which is among `Appraising`."""

    discrete: Discrete = False
    metric: Metric = None
    rounding: Rounding = "none"
    candidates: Annotated[Path | None, _file("The sites to choose from.")] = None
    fixed: Annotated[Path | None, _file("Facilities that exist already; p includes them.")] = None
    costs: Annotated[
        Path | None, _file("Costs, as a matrix or a long table. INPUT may then be left out.")
    ] = None
    flows: Annotated[
        Path | None, _file("Flows (origin, destination, volume) between the places of INPUT.")
    ] = None
    network: Annotated[
        Path | None, _file("Roads: GraphML as osmnx saves it, or a table or layer of edges.")
    ] = None
    direction: Annotated[
        str | None,
        option(
            help="Of travel on the roads: to the facility (the default), or from it.",
            metavar="to|from",
        ),
    ] = None
    circuity: Annotated[
        float | None,
        option(
            help="Multiply the metric's distances by this, as a stand-in for roads.", metavar="F"
        ),
    ] = None
    x: Annotated[
        str | None, _column("--x", "The column of x: its heading, or its number from 1.")
    ] = None
    y: Annotated[str | None, _column("--y", "The column of y.")] = None
    lat: Annotated[str | None, _column("--lat", "The column of latitudes.")] = None
    lon: Annotated[str | None, _column("--lon", "The column of longitudes.")] = None
    weight: Weight = None
    id: Annotated[str | None, _column("--id", "The column of ids.")] = None
    name: Annotated[str | None, _column("--name", "The column of names.")] = None
    skip_incomplete: Annotated[
        bool, option("--skip-incomplete", help="Leave out rows that lack a coordinate or a weight.")
    ] = False
    layout: Annotated[
        str | None,
        option(
            help="Of the costs: customers in rows, in columns, or a row for each pair.",
            metavar="matrix|transposed|long",
        ),
    ] = None
    header: Annotated[
        bool | None,
        option("--header/--no-header", help="Whether the first row of the costs holds ids."),
    ] = None
    repair: Annotated[
        bool | None,
        option(
            "--repair/--no-repair",
            help="Fill a blank diagonal or half of the costs, and merge spellings of an id. On by default.",
        ),
    ] = None
    customer_column: Annotated[
        str | None, _column("--customer-column", "In a table of costs; none if it has no ids.")
    ] = None
    site_column: Annotated[str | None, _column("--site-column", "In a long table of costs.")] = None
    cost_column: Annotated[
        str | None,
        _column("--cost-column", "In a long table of costs, or of the edges of --network."),
    ] = None
    decimal: Annotated[
        str | None, option(help="The decimal mark, where a file leaves it open.", metavar=".|,")
    ] = None
    encoding: Annotated[
        str | None, option(help="Of files that are not Unicode, such as cp1250.", metavar="NAME")
    ] = None
    sheet: Annotated[str | None, option(help="The sheet or layer of INPUT.", metavar="NAME")] = None
    format: Format = None
    join: Annotated[
        list[Path] | None,
        _file(
            "Add this table's amounts to INPUT or the candidates, matched by id. Can be repeated."
        ),
    ] = None
    sum: Annotated[
        bool, option("--sum", help="Add up rows that repeat an id, such as order lines.")
    ] = False
    strict: Annotated[
        bool,
        option("--strict", help="Take no guess: ask whatever no flag or exact heading settles."),
    ] = False
    pin: Annotated[
        list[str] | None,
        option(
            help="State how another table is read, as in candidates.lat=Northing. Can be repeated.",
            metavar="TABLE.OPTION=VALUE",
        ),
    ] = None
    crs: Annotated[
        str | None,
        option(
            help="The system of plain x and y, which then go onto the globe.", metavar="EPSG:27700"
        ),
    ] = None


@dataclasses.dataclass(kw_only=True)
class Search:
    """The options of `varignon.solve`."""

    solver: Annotated[
        str, option(help="The method; see `varignon list`. By default, auto.", metavar="SPEC")
    ] = "auto"
    time: Time = None
    work_seconds: WorkSeconds = None
    iterations: Iterations = None
    local_searches: LocalSearches = None
    patience: Patience = None
    target: Annotated[float | None, option(help="Stop at this cost or below.", metavar="COST")] = (
        None
    )
    polish: Annotated[bool, POLISH] = True
    seed: Annotated[int, option(help="Of the random numbers. By default, 0.", metavar="N")] = 0
    threads: Annotated[int | None, option(help="By default, the available cores.", metavar="N")] = (
        None
    )

    def check(self) -> None:
        """So that a mistake shows before a large file is read."""
        as_solver(self.solver)
        check_limits(
            self.time,
            self.iterations,
            self.local_searches,
            self.target,
            self.patience,
            self.work_seconds,
        )


@dataclasses.dataclass(kw_only=True)
class Showing:
    """How a result is shown, on the screen and in files."""

    within: Annotated[
        str | None, option(help="Add the share of demand within these distances.", metavar="50,100")
    ] = None
    miles: Annotated[
        bool,
        option(
            "--miles",
            help="Show miles for km or metres, and count them in --max-distance, --rate, a radius and terms.",
        ),
    ] = False
    json: Json = False
