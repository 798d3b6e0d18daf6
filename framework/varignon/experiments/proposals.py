"""The candidates of a tuning, as Optuna proposes them."""

import math
from collections.abc import Sequence
from typing import Any

import attrs

from ..composer.templates import Template
from ..errors import SpecError, imported
from ..solving.search import as_solver
from .cases import Case
from .jobs import Solver
from .racing import Candidate

_WIDE_RANGE = 8  # the ratio of a range's ends from which it is sampled on a log scale
_MOST_MISFITS = 30  # in a row, from which the template itself is taken not to suit the cases


def _optuna() -> Any:
    return imported("optuna", "tuning", extra="tune")


def new_study() -> Any:
    optuna = _optuna()
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        return optuna.create_study(
            sampler=optuna.samplers.TPESampler(seed=0),
            pruner=optuna.pruners.SuccessiveHalvingPruner(min_resource=1, reduction_factor=2),
        )
    finally:
        optuna.logging.set_verbosity(verbosity)


class Proposals:
    """Where a driver is wholly open, each is first tried at its defaults.

    Most random settings are poor, so the sampler would else keep to the driver that was lucky first.
    """

    def __init__(self, study: Any, template: Template, cases: Sequence[Case]) -> None:
        self._study, self._template, self._cases = study, template, cases
        self._at_defaults = 0  # how many such trials are still to come
        if template.opens_root:
            template.fill(first := _FirstChoice(), keeps_defaults=True)
            for settled in first.alternatives:
                study.enqueue_trial(settled)
            self._at_defaults = max(1, len(first.alternatives))

    def ask(self) -> Candidate:
        """A component may suit a problem in some settings only, so a misfit is drawn again."""
        misfits: list[SpecError] = []
        while len(misfits) < _MOST_MISFITS:
            sampler, spec = self._draw()
            try:
                solver = Solver.of(spec, self._cases)
            except SpecError as error:
                misfits.append(error)
                self._drop(sampler.trial)
            else:
                return Candidate(solver=solver, trial=sampler.trial, choices=sampler.choices)
        raise misfits[0]

    def _draw(self) -> tuple[_Sampler, str]:
        sampler, keeps_defaults = _Sampler(self._study.ask()), self._at_defaults > 0
        if keeps_defaults:
            self._at_defaults -= 1
        spec = self._template.fill(sampler, keeps_defaults=keeps_defaults)
        as_solver(spec)  # A mistake in the template is no misfit, and is reported at once.
        if not (sampler.choices or keeps_defaults):
            raise SpecError(
                f"the spec has nothing to tune: in {spec}, none of its blanks has any effect"
            )
        return sampler, spec

    def tell(self, candidate: Candidate, *, has_finished: bool) -> None:
        if has_finished and candidate.score < math.inf:
            self._study.tell(candidate.trial, candidate.score)
        else:
            self._drop(candidate.trial)

    def _drop(self, trial: Any) -> None:
        """The sampler ranks these behind all others, by how far they came."""
        self._study.tell(trial, state=_optuna().trial.TrialState.PRUNED)


def _name_of(path: str, options: Sequence[str]) -> str:
    """Optuna wants the same options whenever it sees a name again."""
    return f"{path} {options}"


@attrs.frozen
class _Sampler:
    """Fills a template's blanks with what one of Optuna's trials suggests."""

    trial: Any
    choices: dict[str, str | float] = attrs.Factory(dict)
    tunes = True

    def pick(self, path: str, options: Sequence[str]) -> str:
        option = str(self.trial.suggest_categorical(_name_of(path, options), list(options)))
        self.choices[path] = option
        return option

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float:
        suggest = self.trial.suggest_float
        if whole:
            suggest, low, high = self.trial.suggest_int, math.ceil(low), math.floor(high)
        number = float(suggest(path, low, high, log=0 < _WIDE_RANGE * low <= high))
        self.choices[path] = number
        return number


@attrs.frozen
class _FirstChoice:
    """Notes the ways to answer a template's first question."""

    alternatives: list[dict[str, str]] = attrs.Factory(list)
    tunes = True

    def pick(self, path: str, options: Sequence[str]) -> str:
        if not self.alternatives:
            self.alternatives.extend({_name_of(path, options): each} for each in options)
        return options[0]

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float:
        return low
