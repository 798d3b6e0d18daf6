"""The analyst's commands: solve, sweep and evaluate."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, carrying
from ..results.plain_text import number
from .appraising import Appraising, start_as_today
from .groups import with_groups
from .options import Modelling, Reading, Search, Showing, option, parse_counts
from .progress import Update, progress_bar
from .saving import Saving, SweepSaving, losing_nothing

if TYPE_CHECKING:
    from ..control.monitor import Callback, Progress
    from ..files.facilities import Facilities
    from ..files.sources import Source
    from ..problems.constructors import Problem
    from ..solving.baseline import Baseline

Input = Annotated[
    Path | None,
    typer.Argument(
        metavar="INPUT",
        show_default=False,
        help="A table (CSV, TSV, xlsx, Parquet), GeoJSON, GeoPackage, shapefile, TSPLIB or OR-Library "
        "file; - is standard input. Any file can name its sheet or layer, as in book.xlsx:Sites.",
    ),
]
Start = Annotated[
    Path | None,
    option(
        help="Continue from these facilities, or a saved result, and compare with them.",
        metavar="FILE",
    ),
]


@with_groups
def solve(
    *,
    path: Input = None,
    p: Annotated[
        int | None,
        option(
            "-p",
            help="The number of facilities, fixed ones included. With --opening-cost or fewest, it can be found.",
            metavar="N",
        ),
    ] = None,
    model: Modelling,
    saving: Saving,
    showing: Showing,
    appraising: Appraising,
    search: Search,
    start: Start = None,
    reading: Reading,
) -> None:
    """Find the best places for p facilities."""
    from ..problems.models import may_choose_count
    from ..solving import studies
    from ..solving.search import solve as solve_problem

    source = reading.source(path, model, showing)
    saving.check_paths(source.files(start, appraising.against))
    search.check()
    problem, own_p, today, facilities = _load(source, appraising, start, p)
    if facilities is not None and p is None and not may_choose_count(problem):
        p = studies.count_facilities(problem, facilities)
    problem = source.with_count(problem, own_p if p is None else p)
    saving.check_problem(problem)
    today = today or start_as_today(problem, facilities)
    with losing_nothing(saving, showing), progress_bar("Searching") as update:
        result = solve_problem(
            problem, **vars(search), start=facilities, callback=_callback(update)
        )
    with losing_nothing(saving, showing), carrying(result):
        result = appraising.appraised(problem, result, today, saving.outputs)
    saving.hand_over(result, showing)


@with_groups
def evaluate(
    *,
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT FACILITIES",
            show_default=False,
            help="The customers, and a table of facilities or a saved result.",
        ),
    ],
    model: Modelling,
    saving: Saving,
    showing: Showing,
    appraising: Appraising,
    reading: Reading,
) -> None:
    """Price given facilities, such as today's depots."""
    from ..solving import studies

    if len(paths) != 2 and not (len(paths) == 1 and (reading.costs or reading.flows)):
        raise InputError("evaluate takes two files: INPUT and FACILITIES")
    source = reading.source(paths[0] if len(paths) == 2 else None, model, showing)
    saving.check_paths(source.files(paths[-1], appraising.against))
    draft = source.draft()
    problem, facilities = source.load_with(paths[-1], draft, "facilities")
    saving.check_problem(problem)
    today = appraising.today(source, draft, problem)
    problem = source.with_guesses(problem)
    result = studies.evaluate(problem, facilities)
    with losing_nothing(saving, showing), carrying(result):
        result = appraising.appraised(problem, result, today, saving.outputs)
    saving.hand_over(result, showing)


@with_groups
def sweep(
    *,
    path: Input = None,
    p: Annotated[str, option("-p", help="The numbers of facilities.", metavar="2..20")],
    saving: SweepSaving,
    model: Modelling,
    showing: Showing,
    appraising: Appraising,
    search: Search,
    start: Start = None,
    reading: Reading,
) -> None:
    """How many facilities? Solve for each p in turn; budgets are for each."""
    from ..results.sweeps import featured
    from ..solving import studies
    from ..solving.baseline import beside

    source, counts = reading.source(path, model, showing), parse_counts(p, "-p")
    saving.check_paths(source.files(start, appraising.against))
    search.check()
    problem, _, today, facilities = _load(source, appraising, start, min(counts))
    today = today or start_as_today(problem, facilities)
    with losing_nothing(saving, showing), progress_bar("Sweeping") as update:
        results = studies.sweep(
            problem,
            counts,
            **vars(search),
            start=facilities,
            callback=_callback(update, sorted(counts)),
        )
    with losing_nothing(saving, showing), carrying(results):
        best = featured(results)
        results = [
            appraising.appraised(problem, each, today, saving.outputs)
            if each is best
            else beside(each, today)
            for each in results
        ]
    saving.hand_over(results, showing)


def _load(
    source: Source, appraising: Appraising, start: Path | None, p: int | None
) -> tuple[Problem, int | None, Baseline | None, Facilities | None]:
    """The problem, the p that its file states, today's result, and the start for this p."""
    from ..files.facilities import read_facilities

    draft = source.draft()
    problem, own_p = source.load(draft)
    today, facilities = appraising.today(source, draft, problem), None
    if start is not None:
        problem, facilities, _ = read_facilities(
            start, problem, source.options.for_table("start"), system=draft.system, p=p
        )
    return source.with_guesses(problem), own_p, today, facilities


def _callback(update: Update | None, counts: list[int] | None = None) -> Callback | None:
    """What moves the bar. In a sweep, each of the `counts` has an equal stretch of it."""

    def report(progress: Progress) -> None:
        if update and progress.objective < math.inf:
            share, remark = progress.fraction, f"cost {number(progress.objective, 8)}"
            if counts and progress.best is not None:
                p = len(progress.best.sites)
                share, remark = (counts.index(p) + share) / len(counts), f"p={p}, {remark}"
            update(share, remark)

    return report if update else None
