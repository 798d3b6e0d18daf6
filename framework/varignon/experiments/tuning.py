"""`tune`: Optuna fills the blanks of a spec."""

import csv
import hashlib
import io
import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from statistics import fmean
from typing import Any

import attrs

from ..composer.blanks import has_blanks
from ..composer.templates import Template
from ..errors import InputError, SpecError, imported
from ..problems import arrays
from ..results.atomic import FilePath, write_atomically
from ..results.exports import to_csv
from ..tables.frames import is_frame
from .cases import Case, Instances, load_cases
from .comparing import Experiment, list_seeds, make_jobs
from .folder import Folder, Watcher
from .jobs import Job, Solver, equal_budget, expand_solvers
from .pools import open_pool

_BASELINE = "auto"
_HELD_OUT_SEEDS = 3  # at least
_HELD_OUT_EVERY = 3  # instances or values of p, counted from the last
_WIDE_RANGE = 8  # the ratio of a range's ends from which it is sampled on a log scale
_LEAST_COST = 1e-300  # stands in for 0, which has no logarithm
_LARGEST_EXPONENT = 700.0  # that a float can take; costs on both sides of 0 differ by more


@attrs.frozen(kw_only=True)
class Tuning:
    """What `tune` found."""

    solver: str
    """The winning spec."""
    trials: tuple[tuple[str, float | None], ...]
    """Each spec tried, with its cost in per cent above the winner's; None if it failed."""
    holdout: Experiment
    """The winner beside `auto`, on cases that took no part in the tuning."""


@attrs.frozen
class _Sampler:
    """Fills a template's blanks with what one of Optuna's trials suggests."""

    trial: Any
    tunes = True

    def pick(self, path: str, options: Sequence[str]) -> str:
        # Optuna wants the same options whenever it sees a name again.
        return str(self.trial.suggest_categorical(f"{path} {options}", list(options)))

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float:
        suggest = self.trial.suggest_int if whole else self.trial.suggest_float
        low, high = (math.ceil(low), math.floor(high)) if whole else (low, high)
        return float(suggest(path, low, high, log=0 < _WIDE_RANGE * low <= high))


def tune(
    instances: Instances,
    solver: str = "...",
    *,
    out: FilePath,
    p: int | Iterable[int] | None = None,
    holdout: Instances | None = None,
    trials: int = 50,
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

    A cost below 0 counts by its size, and is the better the larger that is.

    Without `holdout`, every third instance is held out or, of a single one, every third p. The other
    options are those of `compare`. The sampler is seeded and every run is stored in `out`, so a
    repeated call replays what is done and goes on from there.
    """
    study, budget = (
        _new_study(),
        equal_budget(time, iterations, local_searches, patience, work_seconds, polish),
    )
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
    template, folder = Template(solver, [case.problem for case in training + held_out]), Folder(out)
    tried: list[tuple[str, float]] = []
    earlier = _earlier_trials(folder)
    with closing(open_pool(workers, scheduler)) as pool:
        for done in range(1, arrays.whole_number(trials, "the number of trials", 1) + 1):
            trial = study.ask()
            candidate = template.fill(_Sampler(trial))
            jobs = make_jobs(training, [Solver.of(candidate, training + held_out)], numbers, budget)
            folder.prepare()
            folder.complete(jobs, pool)
            tried.append((candidate, score := _score(jobs, folder)))
            study.tell(trial, score)
            _write_trials(tried, earlier, folder)
            if callback:
                callback(done, trials)
        winner, least = min(tried, key=lambda each: each[1])
        if least == math.inf:
            raise InputError(f"every trial failed; their errors are in {folder.path / 'runs'}")
        while len(numbers) < _HELD_OUT_SEEDS:
            numbers.append(max(numbers) + 1)
        jobs = make_jobs(held_out, expand_solvers([winner, _BASELINE], held_out), numbers, budget)
        folder.plan(jobs)
        folder.complete(jobs, pool)
    return Tuning(solver=winner, trials=_excesses(tried), holdout=Experiment(out))


def _score(jobs: Sequence[Job], folder: Folder) -> float:
    """The mean logarithm of the costs; infinite if a run failed.

    Under coverage it is the weight covered that counts, as a case with next to nothing uncovered
    would outweigh all others.
    """
    costs: list[Any] = [(folder.load(folder.key_of(job)) or {}).get("objective") for job in jobs]
    if None in costs:
        return math.inf
    return fmean(
        -_logarithm(whole - cost) if (whole := job.case.weight_to_cover) else _logarithm(cost)
        for job, cost in zip(jobs, costs, strict=True)
    )


def _logarithm(amount: float) -> float:
    """Of its size, with its sign, and counted from 0, so that it rises across the whole line."""
    return math.copysign(math.log(abs(amount) + _LEAST_COST) - math.log(_LEAST_COST), amount)


def _excesses(tried: Sequence[tuple[str, float]]) -> tuple[tuple[str, float | None], ...]:
    least = min(score for _, score in tried)
    return tuple(
        (
            spec,
            None if score == math.inf else 100 * math.expm1(min(score - least, _LARGEST_EXPONENT)),
        )
        for spec, score in tried
    )


def _earlier_trials(folder: Folder) -> str:
    path = folder.path / "trials.csv"
    return path.read_text(encoding="utf-8") if path.is_file() else ""


def _write_trials(tried: Sequence[tuple[str, float]], earlier: str, folder: Folder) -> None:
    """An earlier list is kept if these trials do not replay it, as when more parts fit a blank."""
    known = {row[0] for row in list(csv.reader(io.StringIO(earlier)))[1:] if row}
    if known and len(tried) <= len(known) and tried[-1][0] not in known:
        digest = hashlib.sha256(earlier.encode()).hexdigest()[:8]
        write_atomically(folder.path / f"trials-before-{digest}.csv", earlier)
    specs, excesses = zip(*_excesses(sorted(tried, key=lambda each: each[1])), strict=True)
    write_atomically(folder.path / "trials.csv", to_csv({"solver": specs, "excess %": excesses}))


def _new_study() -> Any:
    optuna = imported("optuna", "tuning", extra="tune")
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        return optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    finally:
        optuna.logging.set_verbosity(verbosity)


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
