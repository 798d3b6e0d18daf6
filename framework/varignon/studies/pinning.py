"""Stating in a study every guess that reading it takes, so that other data is read the same way."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import attrs

from ..errors import InputError, VarignonWarning
from .keys import KEYS, Settings
from .posing import Loaded
from .specs import at_first_values
from .study import Study, overridden

type Guesses = Mapping[str, Any]  # as the keywords that would state them


def with_guesses(study: Study, known: Mapping[str | None, Guesses | None]) -> Study:
    """`known` has the guesses of the scenarios that have been read, and under None those of the whole.

    One that a scenario does not take too stays out of the whole, since its files may differ.
    """

    def taken(name: str | None) -> dict[str, Any]:
        if (guesses := known.get(name)) is None:
            guesses = _guesses_of(study.settings if name is None else study.scenario(name))
        return _by_subject(guesses)

    whole, own = taken(None), {name: taken(name) for name in study.scenarios}
    shared = {
        subject: value
        for subject, value in whole.items()
        if all(subject in own[name] or subject in study.scenarios[name] for name in own)
    }
    scenarios = dict(study.scenarios)
    for name, guesses in own.items():
        rest = {subject: v for subject, v in guesses.items() if shared.get(subject) != v}
        scenarios[name] = overridden(scenarios[name], _as_keys(rest))
    settings = overridden(study.settings, _as_keys(shared))
    return attrs.evolve(study, settings=settings, scenarios=scenarios)


def _guesses_of(settings: Settings) -> dict[str, Any]:
    """As far as they can be read: a scenario may be infeasible, and the whole may lack an input."""
    guesses = None
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=VarignonWarning):
        loaded = Loaded.of(at_first_values(settings))
        guesses = loaded.source.options.guesses
        if "facilities" in settings:
            loaded.given_case()
        else:
            loaded.without_count(min(settings.get("p") or [0]) or None)
    return guesses.keywords() if guesses else {}


def _by_subject(guesses: Mapping[str, Any]) -> dict[str, Any]:
    """With an entry for each pin, such as `candidates.lat`."""
    pins = dict(pin.split("=", 1) for pin in guesses.get("pin", ()))
    return {name: value for name, value in guesses.items() if name != "pin"} | pins


def _as_keys(by_subject: Mapping[str, Any]) -> Settings:
    pins = [f"{subject}={value}" for subject, value in by_subject.items() if subject not in KEYS]
    keys = {subject: value for subject, value in by_subject.items() if subject in KEYS}
    return keys | ({"pin": pins} if pins else {})
