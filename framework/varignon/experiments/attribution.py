"""What the parts of solvers did, from their credit, and what they are worth, from an ablation."""

import math
from collections import Counter, defaultdict
from itertools import chain

import numpy as np

from ..control.credit import OUTCOMES
from ..kernels.runtime import Floats
from .jobs import Record
from .scores import Scores, Table, as_table

_CONFIDENCE = 0.95


def credit(scores: Scores) -> Table:
    """A row for each part that was called, with its sums over all the runs of its solver."""
    rows = []
    for solver in scores.summary.get("solver", []):
        runs = [run for case in scores.reference for run in scores.runs[case, solver]]
        runs = [run for run in runs if "credit" in run]  # Those that release 1.1 stored have none.
        sums = defaultdict[tuple[str, str], Counter[str]](Counter)
        for part in chain.from_iterable(run["credit"] for run in runs):
            if part["calls"]:
                counts = {name: part[name] for name in ("calls", "work_seconds", *OUTCOMES)}
                sums[part["path"], part["component"]].update(counts)
        work = sum(run["work_seconds"] for run in runs)
        rows += [
            {
                "solver": solver,
                "path": path,
                "component": component,
                "calls": own["calls"],
                "work %": 100 * own["work_seconds"] / (work or 1),
                **{outcome.replace("_", " "): own[outcome] for outcome in OUTCOMES},
            }
            for (path, component), own in sums.items()
        ]
    return as_table(rows)


def contributions(scores: Scores) -> Table:
    """For each variant of an ablation, what its change adds to the gap; the greatest first."""
    if (whole := scores.whole) is None:
        return {}
    rows = [_contribution(scores, whole, each) for each in scores.solvers if each != whole]
    # A part without which runs fail contributes most.
    rows.sort(key=lambda row: (-row["failed"], -(row["adds to gap %"] or 0)))
    return as_table(rows)


def _contribution(scores: Scores, whole: str, variant: str) -> Record:
    """Runs are paired by case and seed."""
    differences = []
    for case in scores.reference:
        own = {run["seed"]: run["objective"] for run in scores.runs[case, whole]}
        differences += [
            scores.gap(case, run["objective"]) - scores.gap(case, own[run["seed"]])
            for run in scores.runs[case, variant]
            if run["seed"] in own
        ]
    low, high = _interval(np.array(differences))
    return {
        "change": variant,
        "adds to gap %": float(np.mean(differences)) if differences else None,
        "from %": low,
        "to %": high,
        "pairs": len(differences),
        "failed": sum(scores.failures[case, variant] for case in scores.reference),
    }


def _interval(sample: Floats) -> tuple[float | None, float | None]:
    """Student's, for the mean."""
    if len(sample) < 2:
        return None, None
    from scipy import stats

    error = sample.std(ddof=1) / math.sqrt(len(sample))
    half = float(stats.t.ppf((1 + _CONFIDENCE) / 2, len(sample) - 1) * error)
    return float(sample.mean()) - half, float(sample.mean()) + half
