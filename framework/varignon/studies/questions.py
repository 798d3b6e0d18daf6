"""`sweep` and `solve_scenarios`, which take problems or a study file."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ..errors import InputError, VarignonWarning, warn
from ..files.given import today_in
from ..formats.opening import Input
from ..formats.text import FilePath
from ..problems.constructors import Problem
from ..problems.feasibility import InfeasibleError
from ..problems.models import Model, model_of, with_model
from ..results.plain_text import listed
from ..results.result import Result, Sweep
from ..results.scenarios import Scenarios
from ..solving import sweeping
from ..solving.cases import Case
from ..solving.regrets import solve_each
from ..solving.sweeping import Series
from .keys import Settings
from .posing import Loaded, case_of, in_scenario, keywords_as_keys, study_at
from .specs import Grid, at_first_values, grids_in
from .study import Study, overridden
from .writing import in_words

# The keywords of a `Problem` that have another name in a study.
_KEYS_OF_MODEL = {"opening_costs": "opening_cost", "capacities": "capacity"}


class _Default(str):
    """A default that can be told from the same text when it is given, which overrides a study file."""


_AUTO = _Default("auto")


def sweep(
    problem: Problem | FilePath,
    p: Iterable[int] | int | None = None,
    solver: str | object = _AUTO,
    *,
    against: Result | Input | ArrayLike | None = None,
    what_if: bool | None = None,
    **options: Any,
) -> Sweep:
    """A result for each of several values of p, or of one other number of the model, in rising order.

    The options are those of `solve`, and any keywords of the model that are to change. The number
    that varies is a grid within a spec, as in `terms="service(share={0.8, 0.9}, within=300)"`, or
    a set, as in `rate={1, 2, 5}`. Terms replace those of the same name. With the path of a study
    file or a table in place of a problem, the options are the keys of a study, and `scenario`.

    Each search starts from its neighbours' results, and has the whole budget. No point is worse
    than one with a stricter rule, nor, without opening costs, capacities or terms, than one with a
    lower p. A value with no solution is left out, with a warning. `against` and `what_if` do what
    the command's flags do. An error carries the results so far, as the list `best_so_far`.
    """
    options |= {} if solver is _AUTO else {"solver": solver}
    if isinstance(problem, str | os.PathLike):
        scenario = options.pop("scenario", None)
        study = _study(problem, options | _given(p=p, against=against, what_if=what_if), scenario)
        return sweeping.sweep(series_of(study), what_if=study.wants_what_ifs)
    if not isinstance(problem, Problem):
        raise InputError(f"sweep takes a Problem or a path, not {type(problem).__name__}")
    series = _series_of_problem(problem, p, against, options)
    return sweeping.sweep(series, what_if=bool(what_if) or against is not None)


def solve_scenarios(
    scenarios: Mapping[str, Problem] | FilePath,
    solver: str | object = _AUTO,
    *,
    against: Result | Input | ArrayLike | None = None,
    what_if: bool | None = None,
    **options: Any,
) -> Scenarios:
    """Solve each scenario of a study file, and price each one's facilities under the others.

    The options override the file's keys. In place of a file, a mapping may give a problem for each
    name, and the options are then those of `solve`. A scenario with no feasible solution is among
    the `failures`, and does not stop the rest.
    """
    options |= {} if solver is _AUTO else {"solver": solver}
    if isinstance(scenarios, str | os.PathLike):
        study = _study(scenarios, options | _given(against=against, what_if=what_if))
        if not study.scenarios:
            raise InputError(f"{scenarios} has no scenarios, such as [scenarios.growth]")
        what_if = study.wants_what_ifs
        return solve_each(cases_of(study), what_if=what_if, changes=changes_of(study))
    problems = scenarios.values() if isinstance(scenarios, Mapping) else ()
    if not problems or not all(isinstance(each, Problem) for each in problems):
        raise InputError("solve_scenarios takes a study file, or a dict of problems by their names")
    cases = {
        str(name): Case(problem, options, today_in(problem, against))
        for name, problem in scenarios.items()
    }
    return solve_each(cases, what_if=bool(what_if) or against is not None)


def _given(**keywords: Any) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


def _study(path: FilePath, keywords: dict[str, Any], scenario: str | None = None) -> Study:
    return study_at(path).under(keywords_as_keys(keywords) | {"facilities": None}, scenario)


def cases_of(study: Study) -> dict[str, Case | InfeasibleError]:
    """All are read before any search, so that a mistake in the last costs no time."""
    if len(study.scenarios) > 1 and str(study.settings.get("input")) == "-":
        raise InputError("each scenario reads the input anew, so it cannot be standard input")
    cases: dict[str, Case | InfeasibleError] = {}
    heard: dict[str, list[warnings.WarningMessage]] = {}
    try:
        for name in study.scenarios:
            recording = warnings.catch_warnings(
                record=True, action="always", category=VarignonWarning
            )
            with in_scenario(name), recording as heard[name]:
                try:
                    cases[name] = case_of(study.scenario(name))
                except InfeasibleError as error:
                    cases[name] = error
    finally:
        _warn_once(heard)
    return cases


def _warn_once(heard: Mapping[str, list[warnings.WarningMessage]]) -> None:
    """A warning names its scenarios, unless all of them draw it."""
    drawn_by: dict[str, dict[str, None]] = {}
    for name, messages in heard.items():
        for each in messages:
            if issubclass(each.category, VarignonWarning):
                drawn_by.setdefault(str(each.message), {})[f'"{name}"'] = None
            else:
                warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    for message, names in drawn_by.items():
        if len(names) == len(heard):
            warn(message)
        else:
            noun = "scenario" if len(names) == 1 else "scenarios"
            warn(f"in the {noun} {listed(list(names))}: {message}")


def changes_of(study: Study) -> dict[str, str]:
    folder = study.path.parent if study.path else Path()
    return {name: in_words(own, folder) for name, own in study.scenarios.items()}


def series_of(study: Study) -> Series:
    if study.scenarios:
        warn("a sweep leaves the scenarios aside; --scenario NAME sweeps one of them")
    settings = study.settings
    if (grid := _only_grid(settings)) is None:
        case, _ = Loaded.of(settings).without_count(min(settings["p"]))
        return Series.over_counts(case, settings["p"])
    loaded = Loaded.of(at_first_values(settings))
    return Series.over(
        grid.name, list(grid.points), lambda value: loaded.changed(grid.points[value]).case()
    )


def _only_grid(settings: Settings) -> Grid | None:
    """That of the number which varies; None if it is p."""
    grids, counts = list(grids_in(settings)), settings.get("p", ())
    varied = [grid.name for grid in grids]
    if len(counts) > 1:
        varied.insert(0, "p")
    if len(varied) > 1:
        raise InputError(
            f"a sweep varies one number, and here {' and '.join(varied)} have several values"
        )
    if not (grids or counts):
        raise InputError(
            "a sweep needs values of p, such as -p 2..20 or in Python range(2, 21); or of another "
            'number, as in --with "service(share={0.8, 0.9}, within=300)"'
        )
    return grids[0] if grids else None


def _series_of_problem(problem: Problem, p: Any, against: Any, options: dict[str, Any]) -> Series:
    changes = {name: options.pop(name) for name in Model.__annotations__ if name in options}
    settings = overridden({"terms": list(problem.terms)}, changes) | keywords_as_keys({"p": p})
    for keyword, key in _KEYS_OF_MODEL.items():  # A list has a value for each site.
        if isinstance(settings.get(keyword), set | str):
            settings[key] = settings.pop(keyword)
    keywords = {key: keyword for keyword, key in _KEYS_OF_MODEL.items()}

    def changed(point: Settings) -> Problem:
        own = {keywords.get(key, key): v for key, v in (settings | point).items() if key != "p"}
        return with_model(problem, model_of(problem, changes | own))

    if (grid := _only_grid(settings)) is None:
        posed = changed({}) if changes else problem
        return Series.over_counts(Case(posed, options, today_in(posed, against)), settings["p"])

    def pose(value: float) -> Case:
        (count,) = settings.get("p") or [problem.p]
        posed = changed(grid.points[value]).with_p(count)
        return Case(posed, options, today_in(posed, against))

    return Series.over(grid.name, list(grid.points), pose)
