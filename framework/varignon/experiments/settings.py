"""An experiment's settings, from a study file: the arguments of `compare` or `tune`."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..composer.syntax import suggestion
from ..errors import InputError, warn
from ..studies.keys import BUDGETS, OF_EXPERIMENTS, READING
from ..studies.specs import grids_in
from ..studies.study_file import read_study

_OF_ONE_COMMAND = {"solvers", "solver", "trials", "holdout", "components"}
_SHARED = {"p", "polish", *READING, *BUDGETS, *OF_EXPERIMENTS} - _OF_ONE_COMMAND


def read_settings(path: Path, own_keys: Collection[str]) -> dict[str, Any]:
    """Those that the command takes, with paths counted from the file's folder."""
    study = read_study(path)
    settings = {name: value for name, value in study.settings.items() if name != "plugins"}
    if settings.get("miles"):
        raise InputError(
            f"{path.name} has miles, which compare and tune do not take; give its distances and "
            "rates in the input's own unit"
        )
    if grid := next(grids_in(settings), None):
        raise InputError(f"{path.name} has several values of {grid.name}, which only sweep takes")
    if "input" in settings and "instances" not in settings:
        settings["instances"] = [settings.pop("input")]
    if "solver" in settings and "solvers" in own_keys and "solvers" not in settings:
        settings["solvers"] = [settings.pop("solver")]
    known = _SHARED | set(own_keys)
    aside = [name for name in settings if name not in known]
    if study.scenarios:
        aside.append("scenarios")
    if aside:
        hint = "".join(suggestion(name, sorted(known & OF_EXPERIMENTS.keys())) for name in aside)
        warn(f"these keys are for other commands, and are left aside: {', '.join(aside)}.{hint}")
    return {name: value for name, value in settings.items() if name in known}
