"""`compare`, and the `Experiment` that it leaves on disk."""

import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from numbers import Real
from pathlib import Path
from typing import Any, cast

from ..errors import InputError
from ..problems import arrays
from ..results.atomic import FilePath, write_atomically
from ..results.exports import to_csv
from . import attribution
from .ablation import WHOLE, Ablation
from .cases import Case, Instances, load_cases
from .folder import Folder, Watcher
from .jobs import Job, Record, Solver, Solvers, equal_budget, expand_solvers
from .latex import as_latex
from .pools import open_pool
from .rendering import as_markdown, as_text
from .scores import Scores

_RUN_COLUMNS = (
    "instance",
    "p",
    "solver",
    "seed",
    "objective",
    "seconds",
    "work_seconds",
    "iterations",
    "local_searches",
    "stop",
    "status",
    "error",
    "key",
)
_MOST_ERRORS = 10  # that the text of a report quotes


class Experiment:
    """The finished runs in an experiment's folder, which is all that it needs."""

    def __init__(self, folder: FilePath) -> None:
        store = Folder(folder)
        manifest = store.manifest()
        self.folder: Path = store.path
        """Where it is stored."""
        self.runs: list[Record] = [
            record | planned
            for planned in manifest["runs"]
            if (record := store.load(planned["key"]))
        ]
        """One dictionary for each finished run; [Experiments](experiments.md#the-folder) lists its keys."""
        self._missing = len(manifest["runs"]) - len(self.runs)
        self._others = store.count() - len({run["key"] for run in self.runs})
        self._scores = Scores(
            manifest["cases"], self.runs, manifest["budget"], manifest.get("whole")
        )

    def summary(self) -> dict[str, list[Any]]:
        """Columns with a row for each solver, the best first, as `pandas.DataFrame` takes them."""
        return self._scores.summary

    def credit(self) -> dict[str, list[Any]]:
        """Likewise, with a row for each part of each solver: [how its moves ended](experiments.md#credit)."""
        return attribution.credit(self._scores)

    def contributions(self) -> dict[str, list[Any]]:
        """Likewise, with a row for each variant that `ablate` has run; the one that loses most first."""
        return attribution.contributions(self._scores)

    def report(self, *, target_gap: float | None = None) -> str:
        """Write the tables and plots into the folder, and return the tables as text.

        `target_gap` is the target of the time-to-target plot, in per cent above the reference.
        """
        from .plots import pictures

        check_target_gap(target_gap)
        scores = self._scores
        runs = {name: [run.get(name) for run in self.runs] for name in _RUN_COLUMNS}
        runs["seconds"] = [seconds and seconds["search"] for seconds in runs["seconds"]]
        tables = {
            "solvers": scores.summary,
            "cases": scores.by_case,
            "pairs": scores.pairs,
            "credit": self.credit(),
            "runs": runs,
        }
        if scores.whole:
            tables["contributions"] = self.contributions()
        for name, table in tables.items():
            write_atomically(self.folder / f"{name}.csv", to_csv(table))
        write_atomically(self.folder / "report.md", as_markdown(scores))
        write_atomically(self.folder / "report.tex", as_latex(scores))
        if scores.compared:
            for name, content in pictures(scores, target_gap).items():
                write_atomically(self.folder / name, content)
        return str(self)

    def __str__(self) -> str:
        errors = dict.fromkeys(
            f"{run['solver']} failed: {run['error']}" for run in self.runs if run["error"]
        )
        lines = [as_text(self._scores), *list(errors)[:_MOST_ERRORS]]
        if self._missing:
            lines.append(f"{self._missing} runs are still to be done.")
        if self._others > 0:
            lines.append(
                f"The folder holds {self._others} more runs, which are not in this report."
            )
        return "\n".join(lines)


def compare(
    instances: Instances,
    solvers: Solvers,
    *,
    out: FilePath,
    p: int | Iterable[int] | None = None,
    seeds: int | Iterable[int] = 5,
    time: float | None = None,
    work_seconds: float | None = None,
    iterations: int | None = None,
    local_searches: int | None = None,
    patience: int | None = None,
    polish: bool = True,
    references: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    callback: Watcher | None = None,
    **reading: Any,
) -> Experiment:
    """Run each solver on each instance, p and seed, under one budget, and store the runs in `out`.

    Instances are files or problems, and solvers are specs, grids or components; either may be a
    mapping from names to them. `seeds` is a count from 0, or the seeds themselves. Further options
    go to `read`. Runs that `out` already holds are not repeated. `callback` is given the number
    of runs that are done, and their total.
    """
    budget = equal_budget(time, iterations, local_searches, patience, work_seconds, polish)
    cases = load_cases(instances, p, references, reading)
    if isinstance(solvers, Ablation):
        listed, whole = solvers.solvers(cases), WHOLE
    else:
        listed, whole = expand_solvers(solvers, cases), None
    jobs = make_jobs(cases, listed, list_seeds(seeds), budget)
    with closing(open_pool(workers, scheduler)) as pool:
        folder = Folder(out)
        folder.prepare()
        folder.plan(jobs, whole)
        folder.complete(jobs, pool, callback)
    return Experiment(out)


def ablate(
    instances: Instances, solver: str | object = "auto", *, out: FilePath, **options: Any
) -> Experiment:
    """Compare a solver with its variants, in each of which one part is removed or reset.

    The options are those of `compare`. The experiment's `contributions` rank the parts.
    """
    return compare(instances, cast(Solvers, Ablation(solver)), out=out, **options)


def check_target_gap(gap: object) -> None:
    if not (gap is None or (isinstance(gap, Real) and 0 <= float(gap) < math.inf)):
        raise InputError(
            f"the target gap must be a per cent of at least 0, such as 0.1, not {gap!r}"
        )


def list_seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(arrays.whole_number(seeds, "the number of seeds", 1)))
    if not (listed := [arrays.whole_number(seed, "a seed", 0) for seed in dict.fromkeys(seeds)]):
        raise InputError("give at least one seed")
    return listed


def make_jobs(
    cases: Sequence[Case], solvers: Sequence[Solver], seeds: Sequence[int], budget: Record
) -> list[Job]:
    """Solvers change fastest, so that a slow spell of the machine falls on all alike."""
    if not cases:
        raise InputError("give at least one instance")
    return [
        Job(case=case, solver=solver, seed=seed, budget=budget)
        for case, seed, solver in itertools.product(cases, seeds, solvers)
    ]
