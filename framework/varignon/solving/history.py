"""The fields of a result that say how its search went."""

from typing import Any

import attrs

from ..composer.branches import Branch, Taken
from ..composer.declaration import name_of
from ..composer.outline import branch_in_one_line
from ..composer.registry import registry
from ..composer.writing import written_names
from ..control.budget import NOMINAL_SECOND
from ..control.credit import OUTCOMES
from ..control.run import Run

_NO_PART = "start"  # the finder of facilities that were given, or drawn for want of a start


def history(run: Run, branch: Branch) -> dict[str, Any]:
    names, latest = written_names(run.usage), branch.taken()
    # Writing a branch out takes longer than a small search.
    taken, spec = registry().remember(latest, lambda: (latest, branch_in_one_line(latest)))
    return {
        "branch": spec,
        "iterations": run.iterations,
        "local_searches": run.local_searches,
        "work_seconds": run.work / NOMINAL_SECOND,
        "trace": tuple(run.monitor.trace),
        "found_by": tuple(getattr(each, "path", _NO_PART) for each in run.monitor.finders),
        "components": {name: attrs.asdict(run.usage[cls]) for cls, name in names.items()},
        "credit": _credit(run, taken),
        "notes": (*run.problem.notes, *run.monitor.notes),
    }


def _credit(run: Run, taken: Taken) -> list[dict[str, Any]]:
    return [
        {
            "path": position.path,
            "component": name_of(type(position.part)),
            "calls": (tally := run.credit[position]).calls,
            "work_seconds": tally.work / NOMINAL_SECOND,
            **dict(zip(OUTCOMES, tally.outcomes, strict=True)),
        }
        for position in taken.active
    ]
