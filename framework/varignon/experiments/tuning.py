"""`tune`: Optuna fills the blanks of a spec."""

import csv
import hashlib
import io
import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import Any

import attrs

from ..composer.blanks import has_blanks
from ..composer.space import classes_named
from ..composer.templates import Template
from ..errors import InputError, SpecError
from ..problems import arrays
from ..results.atomic import FilePath, write_atomically
from ..results.exports import to_csv
from ..tables.frames import is_frame
from .cases import Case, Instances, load_cases
from .comparing import Experiment, list_seeds, make_jobs
from .folder import Folder, Watcher
from .importance import choices_that_mattered
from .jobs import Record, equal_budget, expand_solvers
from .pools import open_pool
from .proposals import Proposals, new_study
from .racing import Candidate, Race
from .scores import as_table

_BASELINE = "auto"
_HELD_OUT_SEEDS = 3  # at least
_HELD_OUT_EVERY = 3  # instances or values of p, counted from the last
_BATCH = (
    8  # candidates that race side by side; fixed, so that the number of workers changes nothing
)


@attrs.frozen(kw_only=True)
class Tuning:
    """What `tune` found."""

    solver: str
    """The winning spec."""
    trials: tuple[tuple[str, float | None], ...]
    """Each spec tried, with its cost in per cent above the winner's over the runs that it made; None if it failed."""
    choices: tuple[Record, ...] = ()
    """[Which choices mattered](experiments.md#tune), with a dictionary for each; the surest first."""
    holdout: Experiment
    """The winner beside `auto`, on cases that took no part in the tuning."""


def tune(
    instances: Instances,
    solver: str = "...",
    *,
    out: FilePath,
    p: int | Iterable[int] | None = None,
    holdout: Instances | None = None,
    trials: int = 50,
    components: str | Iterable[str] | None = None,
    seeds: int | Iterable[int] = 1,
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
) -> Tuning:
    """Fill a spec's blanks so that the geometric mean of the costs is least.

    A cost below 0 counts by its size, and is the better the larger that is. Candidates race over the
    cases, and poor ones are dropped early. `components` limits what fills a blank to these: each name
    is a component, a preset for all of its parts, or a paper for all of its presets.

    Without `holdout`, every third instance is held out or, of a single one, every third p. The other
    options are those of `compare`. The sampler is seeded and every run is stored in `out`, so a
    repeated call replays what is done and goes on from there.
    """
    study = new_study()
    budget = equal_budget(time, iterations, local_searches, patience, work_seconds, polish)
    if not isinstance(solver, str) or not has_blanks(solver):
        raise SpecError(
            "the spec has nothing to tune; leave a blank with ... or {a, b}, as in vns(...)"
        )
    numbers, training = list_seeds(seeds), load_cases(instances, p, references, reading)
    if holdout is not None and (is_frame(holdout) or holdout):
        held_out = load_cases(holdout, p, references, reading)
    else:
        training, held_out = _split(training)
    if {case.digest for case in training} & {case.digest for case in held_out}:
        raise InputError("an instance that is held out is among those for tuning too")
    cases, count = training + held_out, arrays.whole_number(trials, "the number of trials", 1)
    template = Template(solver, [case.problem for case in cases], _allowed(components))
    proposals = Proposals(study, template, cases)
    folder, tried = Folder(out), list[Candidate]()
    earlier = _earlier_trials(folder)
    with closing(open_pool(workers, scheduler)) as pool:
        race = Race(training, numbers, budget, folder, pool)
        while len(tried) < count:
            batch = [proposals.ask() for _ in range(min(_BATCH, count - len(tried)))]
            folder.prepare()
            race.run(batch)
            for candidate in batch:
                proposals.tell(candidate, has_finished=race.has_finished(candidate))
            tried += batch
            _write_trials(tried, earlier, folder)
            if callback:
                callback(len(tried), count)
        winner = race.winner(tried)
        if winner.score == math.inf:
            raise InputError(f"every trial failed; their errors are in {folder.path / 'runs'}")
        _write_trials(tried, earlier, folder)
        choices = choices_that_mattered(tried, winner)
        write_atomically(folder.path / "choices.csv", to_csv(as_table(choices)))
        while len(numbers) < _HELD_OUT_SEEDS:
            numbers.append(max(numbers) + 1)
        rivals = expand_solvers([winner.solver.label, _BASELINE], held_out)
        jobs = make_jobs(held_out, rivals, numbers, budget)
        folder.plan(jobs)
        folder.complete(jobs, pool)
    return Tuning(
        solver=winner.solver.label,
        trials=tuple((each.solver.label, each.excess_over(winner)) for each in tried),
        choices=tuple(choices),
        holdout=Experiment(out),
    )


def _allowed(components: str | Iterable[str] | None) -> set[type] | None:
    if components is None:
        return None
    listed = [components] if isinstance(components, str) else components
    return classes_named(name.strip() for each in listed for name in str(each).split(","))


def _earlier_trials(folder: Folder) -> str:
    path = folder.path / "trials.csv"
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def _write_trials(tried: Sequence[Candidate], earlier: str, folder: Folder) -> None:
    """An earlier list is kept if these trials do not replay it, as when more parts fit a blank."""
    known = [row[0] for row in list(csv.reader(io.StringIO(earlier)))[1:] if row]
    if any(each.solver.label not in known for each in tried[: len(known)]):
        digest = hashlib.sha256(earlier.encode()).hexdigest()[:8]
        write_atomically(folder.path / f"trials-before-{digest}.csv", earlier)
    ranked = sorted(tried, key=lambda each: each.sort_key)
    table = {
        "solver": [each.solver.label for each in ranked],
        "excess %": [each.excess_over(ranked[0]) for each in ranked],
        "runs": [len(each.scores) for each in ranked],
    }
    write_atomically(folder.path / "trials.csv", to_csv(table))


def _split(cases: list[Case]) -> tuple[list[Case], list[Case]]:
    names = list(dict.fromkeys(case.instance for case in cases))
    if len(names) > 1:
        held_out = [case for case in cases if case.instance in names[::-_HELD_OUT_EVERY]]
    else:
        held_out = [case for case in cases if case in cases[::-_HELD_OUT_EVERY]]
    if len(held_out) == len(cases):
        raise InputError(
            "tuning needs something to hold out: give two instances, two values of p, or --holdout"
        )
    return [case for case in cases if case not in held_out], held_out
