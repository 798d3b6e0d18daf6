"""From the settings of a study to the problem that they pose, with today's facilities and a start."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError, VarignonWarning, warn
from ..files.drafts import Draft
from ..files.facilities import Facilities, read_facilities
from ..files.given import is_table, today_in
from ..files.sources import Source
from ..formats.text import FilePath
from ..problems.constructors import Problem
from ..problems.models import may_choose_count
from ..solving.baseline import Baseline, baseline_of
from ..solving.cases import Case
from ..solving.evaluating import count_facilities
from .keys import OF_A_SCENARIO, OF_EXPERIMENTS, READING, SEARCH, Settings
from .ranges import parse_counts
from .specs import at_first_values, refuse_grids
from .study import Study
from .study_file import is_study_file, read_study

_GIVEN_FACILITIES = ("facilities", "start", "against")


def study_at(path: Any) -> Study:
    """What a study file says to the analyst's commands. Any other input is a study of one key."""
    if not is_study_file(path):
        return Study({} if path is None else {"input": path})
    study = read_study(path)
    settings = dict(study.settings)
    if "input" not in settings and len(settings.get("instances", ())) == 1:
        settings["input"] = settings.pop("instances")[0]
    if aside := [name for name in settings if name in OF_EXPERIMENTS]:
        hint = "".join(suggestion(name, ["seed", "solver", "output"]) for name in aside)
        warn(f"these keys are for compare and tune, and are left aside: {', '.join(aside)}.{hint}")
    return attrs.evolve(study, settings=settings)


def keywords_as_keys(keywords: dict[str, Any]) -> Settings:
    """From Python, where p is one number or several, and the search may be watched."""
    known = [*OF_A_SCENARIO, "miles", "what_if", "callback", "observer"]
    for name in keywords:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}.{suggestion(name, known)}")
    settings = dict(keywords)
    if isinstance(p := settings.pop("p", None), str):
        settings["p"] = parse_counts(p, "p")
    elif p is not None:
        settings["p"] = list(p) if isinstance(p, Iterable) else [p]
    return settings


def source_of(settings: Settings) -> Source:
    reading = {name: value for name, value in settings.items() if name in READING}
    return Source.of(path=settings.get("input"), miles=settings.get("miles", False), **reading)


def search_of(settings: Settings) -> dict[str, Any]:
    """The keywords of `solve`, but for the start."""
    names = (*SEARCH, "callback", "observer")
    return {name: value for name, value in settings.items() if name in names}


def files_of(study: Study) -> list[FilePath]:
    """All that are read, so that none is written over."""
    files: list[FilePath] = [study.path] if study.path else []
    for settings in (study.settings, *map(study.scenario, study.scenarios)):
        source = source_of(at_first_values(settings))
        files += source.files(*map(settings.get, _GIVEN_FACILITIES))
    return files


@attrs.frozen(eq=False)
class Loaded:
    """A study's files, read once. Its p is still to be settled, and its model can be changed."""

    settings: Settings
    source: Source
    draft: Draft

    @classmethod
    def of(cls, settings: Settings) -> Loaded:
        source = source_of(settings)
        return cls(settings, source, source.draft())

    def changed(self, changes: Settings) -> Loaded:
        """With another number in the model. The files are read again only if it bears on them."""
        settings = self.settings | changes
        if not changes.keys().isdisjoint(attrs.fields_dict(Source)):
            return Loaded.of(settings)
        source = source_of(settings)
        options = attrs.evolve(source.options, guesses=self.source.options.guesses)
        return Loaded(settings, attrs.evolve(source, options=options), self.draft)

    def case(self) -> Case:
        """With the p that the settings, the start or the input states, or else with a free one."""
        (p,) = self.settings.get("p") or [None]
        case, own_p = self.without_count(p)
        problem, start = case.problem, case.search.get("start")
        if start is not None and p is None and not may_choose_count(problem):
            p = count_facilities(problem, start)
        return attrs.evolve(case, problem=Source.with_count(problem, own_p if p is None else p))

    def without_count(self, p: int | None) -> tuple[Case, int | None]:
        """The case with as few facilities as it can have, and the p that its input states.

        From a saved sweep, the start is the result with this p.
        """
        problem, own_p = self.source.load(self.draft)
        today, start = self._today(problem), self.settings.get("start")
        if is_table(start):
            options = self.source.options.for_table("start")
            problem, start, _ = read_facilities(
                start, problem, options, system=self.draft.system, p=p
            )
        if today is None and start is not None:
            today = _start_as_today(problem, start)
        search = search_of(self.settings) | {"start": start}
        return Case(self.source.with_guesses(problem), search, today), own_p

    def given_case(self) -> Case:
        """Of facilities that are to be evaluated."""
        given = self.settings["facilities"]
        problem, facilities, _ = self.source.load_with(given, self.draft, "facilities")
        today = self._today(problem)
        return Case(self.source.with_guesses(problem), today=today, given=facilities)

    def _today(self, problem: Problem) -> Baseline | None:
        """Priced before the search, so that a mistake in the file costs no time."""
        if (against := self.settings.get("against")) is None:
            if problem.served_by is not None:
                raise InputError("--served-by names today's facilities; give those with --against")
            return None
        if not is_table(against):
            return today_in(problem, against)
        # Today's facilities may be all the sites, and loading would then refuse a limit that they break.
        lenient = attrs.evolve(
            self.source.model, max_distance=None, split=problem.capacities is not None
        )
        loaded, facilities, table = attrs.evolve(self.source, model=lenient).load_with(
            against, self.draft, "against"
        )
        posed = loaded.on_same_map(max_distance=problem.max_distance, split=problem.split)
        unused = self.draft.customers[:1] if self.source.served_by is None else []
        return baseline_of(posed, facilities, table, *(each.table for each in unused))


def case_of(settings: Settings) -> Case:
    """The one case that the settings pose: to be evaluated if they give facilities, or else solved."""
    if "facilities" in settings:
        settings = {name: value for name, value in settings.items() if name != "p"}
    refuse_grids(settings)
    loaded = Loaded.of(settings)
    return loaded.given_case() if "facilities" in settings else loaded.case()


def _start_as_today(problem: Problem, start: Facilities) -> Baseline | None:
    """A start need not serve everyone, so one that cannot be priced is simply not compared with."""
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", VarignonWarning)  # The result's notes say the same.
        baseline = baseline_of(problem, start)
        return None if baseline.today is None else baseline
    return None


@contextmanager
def in_scenario(name: str) -> Iterator[None]:
    """An error in the block names the scenario."""
    try:
        yield
    except InputError as error:
        error.args = (f'in the scenario "{name}": {error}',)
        raise
