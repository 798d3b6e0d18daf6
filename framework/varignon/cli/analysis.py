"""The analyst's commands: solve, sweep and evaluate."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError, carrying, warn
from ..results.plain_text import number, one_line
from .appraising import Appraising
from .options import Modelling, Reading, Search, Showing, option
from .progress import Update, progress_bar
from .saving import Delivery, Saving, SweepSaving
from .studying import taking_study, with_grids
lazy from ..control.monitor import Callback, Progress
lazy from ..problems.feasibility import InfeasibleError
lazy from ..results.exports import FOR_RESULTS, FOR_SWEEPS
lazy from ..solving import sweeping
lazy from ..solving.cases import Case
lazy from ..solving.regrets import solve_each
lazy from ..studies.pinning import Guesses, with_guesses
lazy from ..studies.posing import case_of, search_of
lazy from ..studies.questions import cases_of, changes_of, series_of
lazy from ..studies.study import Study
lazy from ..studies.writing import write_study

Input = Annotated[
    Path | None,
    typer.Argument(
        metavar="INPUT",
        show_default=False,
        help="A table (CSV, TSV, xlsx, Parquet), GeoJSON, GeoPackage, shapefile, TSPLIB or OR-Library "
        "file; - is standard input. Any file can name its sheet or layer, as in book.xlsx:Sites. "
        "Or a study file (.toml), which flags override.",
    ),
]


@dataclasses.dataclass(kw_only=True)
class Solving:
    path: Input = None
    p: Annotated[
        int | None,
        option(
            "-p",
            help="The number of facilities, fixed ones included. With --opening-cost or fewest, it can be found.",
            metavar="N",
        ),
    ] = None


@dataclasses.dataclass(kw_only=True)
class Sweeping:
    path: Input = None
    p: Annotated[
        str | None,
        option(
            "-p",
            help="The numbers of facilities; one or none, if another number varies.",
            metavar="2..20",
        ),
    ] = None


@dataclasses.dataclass(kw_only=True)
class Evaluating:
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT FACILITIES",
            show_default=False,
            help="The customers or a study file, and a table of facilities or a saved result.",
        ),
    ]


@dataclasses.dataclass(kw_only=True)
class Starting:
    start: Annotated[
        Path | None,
        option(
            help="Continue from these facilities, or a saved result, and compare with them.",
            metavar="FILE",
        ),
    ] = None


@taking_study(Solving, Modelling, Saving, Showing, Appraising, Search, Starting, Reading)
def solve(study: Study, saved: Path | None) -> None:
    """Find the best places for p facilities, in each scenario if a study file has any."""
    _answer(study.under({"facilities": None}), saved)


@taking_study(Evaluating, Modelling, Saving, Showing, Appraising, Reading)
def evaluate(study: Study, saved: Path | None) -> None:
    """Price given facilities, such as today's depots."""
    if "facilities" not in study.settings:
        raise InputError("evaluate takes two files: INPUT and FACILITIES")
    _answer(study, saved)


@taking_study(
    Sweeping,
    SweepSaving,
    with_grids(Modelling),
    Showing,
    Appraising,
    Search,
    Starting,
    with_grids(Reading),
    solves_scenarios=False,
)
def sweep(study: Study, saved: Path | None) -> None:
    """Solve for each p, or for each value of another number; budgets are for each.

    Give that number as a grid: --rate "{1, 2, 5}", or --with "service(share={0.8, 0.9}, within=300)".
    """
    study = study.under({"facilities": None})
    if "assignments" in study.settings:
        warn("a sweep writes no assignments, so that key is left aside")
    delivery = Delivery.of(study.under({"assignments": None}))
    delivery.check_paths(study, saved, FOR_SWEEPS)
    with _posing(study, saved):
        series = series_of(study)
    _save(study, saved, {None: series.guesses})
    with delivery.losing_nothing(), progress_bar("Sweeping") as update:
        results = sweeping.sweep(series, what_if=delivery.what_if, watch=_Watcher(update))
    delivery.hand_over(results)


def _answer(study: Study, saved: Path | None) -> None:
    if study.scenarios:
        _answer_scenarios(study, saved)
    else:
        _answer_one_case(study, saved)


def _answer_one_case(study: Study, saved: Path | None) -> None:
    delivery = Delivery.of(study)
    delivery.check_paths(study, saved, FOR_RESULTS)
    with _posing(study, saved):
        case = case_of(study.settings)
    delivery.check_problem(case.problem)
    _save(study, saved, {None: case.problem.guesses})
    with delivery.losing_nothing(), progress_bar("Searching") as update:
        result = case.result(callback=_Watcher(update)("", 0, 1))
        with carrying(result):
            result = case.appraised(result, what_if=delivery.what_if)
    delivery.hand_over(result)


def _answer_scenarios(study: Study, saved: Path | None) -> None:
    delivery = Delivery.of(study)
    delivery.check_for_scenarios(study, saved)
    with _posing(study, saved):
        cases = cases_of(study)
    posed = {name: case for name, case in cases.items() if isinstance(case, Case)}
    _save(study, saved, {name: case.problem.guesses for name, case in posed.items()})
    with delivery.losing_nothing(), progress_bar("Searching") as update:
        found = solve_each(
            cases, what_if=delivery.what_if, changes=changes_of(study), watch=_Watcher(update)
        )
    delivery.hand_over(found)


@contextmanager
def _posing(study: Study, saved: Path | None) -> Iterator[None]:
    """Around the reading of a study's files, which also prices today's facilities.

    A study that proves infeasible is saved all the same, since its file is where it will be mended.
    """
    for settings in (study.settings, *map(study.scenario, study.scenarios)):
        Search(**search_of(settings)).check()
    try:
        with progress_bar("Reading"):
            yield
    except InfeasibleError:
        _save(study, saved, {})
        raise


def _save(study: Study, path: Path | None, guesses: Mapping[str | None, Guesses | None]) -> None:
    """`guesses` are those of what has been read, which is then not read again."""
    if path is not None:
        write_study(with_guesses(study, guesses), path)


@dataclasses.dataclass
class _Watcher:
    """What moves the bar, of which each case has an equal stretch."""

    update: Update | None
    done: float = 0.0  # The bar stays there while a case is searched again.

    def __call__(self, name: str, position: int, count: int) -> Callback | None:
        def report(progress: Progress) -> None:
            if self.update and progress.objective < math.inf:
                self.done = max(self.done, (position + progress.fraction) / count)
                remarks = [one_line(name), f"cost {number(progress.objective, 8)}"]
                self.update(self.done, ", ".join(filter(None, remarks)))

        return report if self.update else None
