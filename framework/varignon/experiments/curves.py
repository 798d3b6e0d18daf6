"""What a report's plots show: for a solver, a curve with a band of one standard error over seeds."""

from typing import NamedTuple

import numpy as np

from ..kernels.runtime import Floats
from .jobs import Record
from .scores import CaseName, Scores

_EARLIEST = 1e-4  # seconds; a log scale has no zero


class Curve(NamedTuple):
    low: Floats
    middle: Floats
    high: Floats


def history(run: Record) -> tuple[Floats, Floats]:
    """The time and cost of each new best solution, and of the end."""
    times, costs = np.array([*run["trace"], (run["seconds"]["search"], run["objective"])]).T
    return np.maximum(times, _EARLIEST), costs


def mean_gap(scores: Scores, solver: str, times: Floats) -> Curve:
    """It begins with the solver's first solution. A later run counts at its first cost until then."""
    cases, begins = [], np.inf
    for case in scores.finished_by_all or scores.reference:
        seeds = []
        for run in scores.runs[case, solver]:
            found, costs = history(run)
            latest = np.maximum(np.searchsorted(found, times, "right") - 1, 0)
            seeds.append(scores.gap(case, costs[latest]))
            begins = min(begins, found[0])
        cases += [np.array(seeds)] if seeds else []
    return Curve(*np.where(times >= begins, _over_cases(cases), np.nan))


def share_at_target(scores: Scores, solver: str, times: Floats, target_gap: float | None) -> Curve:
    """The share of runs that have reached the target. A failed run never does."""
    cases = []
    for case in scores.reference:
        reached = [np.inf] * scores.failures[case, solver]
        for found, costs in map(history, scores.runs[case, solver]):
            reached.append(found[costs <= _target(scores, case, target_gap)].min(initial=np.inf))
        cases += [np.less_equal.outer(reached, times)] if reached else []
    return _over_cases(cases)


def excesses(scores: Scores, solver: str) -> Curve:
    """For each case, the per cent by which the solver's mean cost is above the best solver's."""
    errors = np.array(
        [_standard_error(scores.gaps(case, solver)) for case in scores.finished_by_all]
    )
    gaps = scores.mean_gaps[:, scores.compared.index(solver)]
    least = scores.mean_gaps.min(axis=1)
    above = 100 * (np.array([gaps - errors, gaps, gaps + errors]) - least)
    are_gains = [
        case in scores.weight_to_cover or scores.reference[case] < 0
        for case in scores.finished_by_all
    ]
    best = np.where(are_gains, 100 - least, 100 + least)  # in per cent of the reference's base
    return Curve(*above / np.where(best > 0, best, 100))


def share_within(scores: Scores, solver: str, margins: Floats) -> Curve:
    """Dolan and Moré's profile: the share of cases with an excess of at most each margin."""
    shares = [
        np.less_equal.outer(each, margins).sum(axis=0) / max(1, len(each))
        for each in excesses(scores, solver)
    ]
    return Curve(*reversed(shares))


def _target(scores: Scores, case: CaseName, target_gap: float | None) -> float:
    return max(
        scores.target[case], scores.reference[case] + scores.base(case) * (target_gap or 0) / 100
    )


def _standard_error(seeds: Floats) -> Floats:
    """Of the mean along the first axis; 0 for a single seed."""
    return np.asarray(seeds.std(axis=0) / np.sqrt(max(1, len(seeds) - 1)))


def _over_cases(cases: list[Floats]) -> Curve:
    """Each case has a row for each seed. Only the seeds are a sample; the cases are given."""
    mean = np.mean([seeds.mean(axis=0) for seeds in cases], axis=0)
    error = np.linalg.norm([_standard_error(seeds) for seeds in cases], axis=0) / len(cases)
    return Curve(mean - error, mean, mean + error)
