"""The researcher's commands: compare, ablate, report and tune."""

import dataclasses
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..results.plain_text import harmless
from ..studies.ranges import parse_counts, parse_seeds
from . import options
from .groups import with_groups
from .options import Json, Modelling, option
from .progress import Update, progress_bar
lazy from ..experiments import comparing, tuning
lazy from ..experiments.comparing import Experiment, check_target_gap
lazy from ..experiments.importance import choices_as_text
lazy from ..experiments.settings import read_settings
lazy from ..studies.study import overridden
lazy from ..studies.study_file import is_study_file

Instances = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="INSTANCES",
        show_default=False,
        help="Input files, or a .toml file with these settings; flags override it.",
    ),
]
TargetGap = Annotated[
    str | None,
    option(
        help="The target of the time-to-target plot, above the reference. By default, 0%.",
        metavar="0.1%",
    ),
]


@dataclasses.dataclass(kw_only=True)
class Settings:
    """The options that `compare`, `ablate` and `tune` share."""

    p: Annotated[
        str | None,
        option(
            "-p",
            help="The numbers of facilities. With opening costs or fewest, free by default.",
            metavar="10,50",
        ),
    ] = None
    out: Annotated[
        Path | None,
        option(
            help="Where runs are stored, and resumed from. By default, ./experiment.", metavar="DIR"
        ),
    ] = None
    seeds: Annotated[
        str | None,
        option(
            help="How many, from 0; or which, as in 100..109. By default 5, and 1 in tuning.",
            metavar="N",
        ),
    ] = None
    time: options.Time = None
    work_seconds: options.WorkSeconds = None
    local_searches: options.LocalSearches = None
    iterations: options.Iterations = None
    patience: options.Patience = None
    polish: Annotated[bool | None, options.POLISH] = None
    references: Annotated[
        Path | None,
        option(
            help="A CSV of best known costs, with file, p, best and perhaps model.", metavar="FILE"
        ),
    ] = None
    workers: Annotated[
        int | None, option(help="Local processes. By default, the available cores.", metavar="N")
    ] = None
    scheduler: Annotated[
        str | None, option(help="Run on this Dask cluster.", metavar="ADDRESS")
    ] = None
    discrete: options.Discrete = False
    metric: options.Metric = None
    rounding: Annotated[
        str | None,
        option(help="Round the distances of discrete problems.", metavar="none|floor|nearest|ceil"),
    ] = None
    costs: Annotated[
        Path | None,
        option(
            help="Costs, as a matrix or a long table, for each of INSTANCES or in their place.",
            metavar="FILE",
        ),
    ] = None
    weight: options.Weight = None
    format: options.Format = None

    def arguments(self, instances: list[Path] | None, **others: Any) -> dict[str, Any]:
        """The keyword arguments of `compare` or `tune`: a TOML file's, and over them the flags."""
        files = [path for path in instances or () if not is_study_file(path)]
        arguments: dict[str, Any] = {"instances": [], "out": "experiment"}
        for path in instances or ():
            if path not in files:
                arguments |= read_settings(path, others)
        flags = vars(self) | others | {"instances": files or None}
        flags["p"] = self.p and parse_counts(self.p, "-p")
        flags["seeds"] = parse_seeds(self.seeds, "--seeds") if self.seeds else None
        given = {
            name: v for name, v in flags.items() if v is not None and v is not False and v != []
        }
        if self.polish is not None:  # The one switch that is on unless it is turned off.
            given["polish"] = self.polish
        return overridden(arguments, given)


def _watcher(update: Update | None) -> Callable[[int, int], None] | None:
    if update is None:
        return None
    return lambda done, total: update(done / total, f"{done} of {total}")


@with_groups
def compare(
    *,
    instances: Instances = None,
    solvers: Annotated[
        list[str] | None,
        option(
            "--solver",
            metavar="SPEC",
            help="A spec, or a grid such as '{vns, tabu}(neighbourhood=...)'. Can be repeated.",
        ),
    ] = None,
    settings: Settings,
    model: Modelling,
    target_gap: TargetGap = None,
    as_json: Json = False,
) -> None:
    """Compare solvers fairly. The same command resumes after a kill."""
    gap = _per_cent(target_gap)
    arguments = settings.arguments(instances, solvers=solvers or None, **vars(model))
    arguments.setdefault("solvers", [])
    with progress_bar("Comparing") as update:
        experiment = comparing.compare(**arguments, callback=_watcher(update))
    _show(experiment, gap, as_json=as_json)


@with_groups
def ablate(
    *,
    instances: Instances = None,
    solver: Annotated[
        list[str] | None,
        option("--solver", metavar="SPEC", help="The spec to take apart. By default, auto."),
    ] = None,
    settings: Settings,
    model: Modelling,
    target_gap: TargetGap = None,
    as_json: Json = False,
) -> None:
    """Remove or reset each part of a solver in turn, and rank the parts by what they contribute."""
    if solver and len(solver) > 1:
        raise InputError(f"ablate takes one --solver apart, and not {len(solver)}")
    gap = _per_cent(target_gap)
    arguments = settings.arguments(instances, solver=solver and solver[0], **vars(model))
    with progress_bar("Ablating") as update:
        experiment = comparing.ablate(**arguments, callback=_watcher(update))
    _show(experiment, gap, as_json=as_json)


def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", show_default=False, help="An experiment's folder.")
    ],
    target_gap: TargetGap = None,
    as_json: Json = False,
) -> None:
    """Report on an experiment again, from its folder alone."""
    _show(Experiment(folder), _per_cent(target_gap), as_json=as_json)


def _per_cent(text: str | None) -> float | None:
    try:
        gap = None if text is None else float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"--target-gap takes a per cent such as 0.1%, not {text!r}") from None
    check_target_gap(gap)
    return gap


def _show(experiment: Experiment, target_gap: float | None, *, as_json: bool) -> None:
    if failed := sum(run["status"] == "failed" for run in experiment.runs):
        print(
            f"warning: {failed} of {len(experiment.runs)} runs failed; runs.csv has their keys, "
            "and runs/KEY.json their tracebacks",
            file=sys.stderr,
        )
    print(json.dumps(experiment.runs) if as_json else harmless(str(experiment)), flush=True)
    experiment.report(target_gap=target_gap)
    print(f"The tables and plots are in {harmless(str(experiment.folder))}", file=sys.stderr)


@with_groups
def tune(
    *,
    instances: Instances = None,
    solver: Annotated[
        str | None,
        option(
            "--solver",
            metavar="SPEC",
            help="A spec with blanks, such as 'vns(...)'. By default all are open.",
        ),
    ] = None,
    trials: Annotated[
        int | None, option(help="How many specs to try, in all. By default, 50.", metavar="N")
    ] = None,
    components: Annotated[
        list[str] | None,
        option(
            metavar="NAME,NAME",
            help="Fill blanks only with these components, or with those of these presets or papers.",
        ),
    ] = None,
    holdout: Annotated[
        list[Path] | None,
        option(metavar="FILE", help="An instance to judge the winner on. Can be repeated."),
    ] = None,
    settings: Settings,
    model: Modelling,
    as_json: Json = False,
) -> None:
    """Search for the best spec. The same command resumes."""
    arguments = settings.arguments(
        instances,
        solver=solver,
        trials=trials,
        holdout=holdout or None,
        components=components or None,
        **vars(model),
    )
    try:
        with progress_bar("Tuning") as update:
            found = tuning.tune(**arguments, callback=_watcher(update))
    finally:
        if (table := Path(arguments["out"], "trials.csv")).exists():
            print(f"The trials, best first, are in {harmless(str(table))}", file=sys.stderr)
    tables = found.holdout.report()
    if as_json:
        tried = [{"solver": each, "excess": excess} for each, excess in found.trials]
        record = {"solver": found.solver, "trials": tried, "choices": found.choices}
        print(json.dumps(record | {"holdout": found.holdout.runs}))
    else:
        paragraphs = [
            f"The best of {len(found.trials)} trials:",
            found.solver,
            choices_as_text(found.choices),
            "On the cases held out:",
            tables,
        ]
        print(harmless("\n\n".join(paragraphs)))
