"""A study: its settings, its scenarios, and what overrides what."""

from collections.abc import Iterable
from pathlib import Path

import attrs

from ..composer.declaration import name_of
from ..composer.syntax import suggestion
from ..errors import InputError, warn
from ..model.terms.term import Term
from .keys import BUDGETS, Settings
from .specs import component_of


@attrs.frozen(eq=False)
class Study:
    settings: Settings = attrs.Factory(dict)
    scenarios: dict[str, Settings] = attrs.Factory(dict)  # the keys that each overrides
    path: Path | None = None  # of its file

    @property
    def wants_what_ifs(self) -> bool:
        has_today = any("against" in each for each in (self.settings, *self.scenarios.values()))
        return has_today or bool(self.settings.get("what_if"))

    def under(self, changes: Settings, scenario: str | None = None) -> Study:
        """With flags or keywords, and perhaps as just one of its scenarios.

        They override a scenario that is chosen. Otherwise the scenarios keep what tells them apart.
        """
        if scenario is not None:
            return Study(overridden(self.scenario(scenario), changes), {}, self.path)
        return attrs.evolve(self, settings=overridden(self.settings, changes))

    def scenario(self, name: str) -> Settings:
        if not self.scenarios:
            raise InputError(f"there is no scenario {name}, since no study file has [scenarios]")
        if name not in self.scenarios:
            raise InputError(
                f"there is no scenario {name}.{suggestion(name, self.scenarios)} "
                f"The scenarios: {', '.join(self.scenarios)}"
            )
        return overridden(self.settings, self.scenarios[name])

    def warn_of_kept_keys(self, changes: Settings) -> None:
        """Say where a flag has no effect, since a scenario overrides it in turn."""
        for name, own in self.scenarios.items():
            kept = [key for key in own if key in changes and key not in ("terms", "pin")]
            kept += sorted(_names(own.get("terms", ())) & _names(_listed(changes.get("terms"))))
            if kept:
                warn(f'the scenario "{name}" keeps its own {", ".join(kept)}')


def overridden(settings: Settings, changes: Settings) -> Settings:
    """Terms replace those of the same name, pins are added, and a budget replaces any other.

    None, from Python, takes a key away.
    """
    if any(changes.get(name) is not None for name in BUDGETS):
        settings = {name: value for name, value in settings.items() if name not in BUDGETS}
    merged = settings | changes
    if "terms" in changes:
        given = _listed(changes["terms"])
        replaced = _names(given) if settings.get("terms") else set()
        kept = [term for term in settings.get("terms", ()) if not _names([term]) & replaced]
        merged["terms"] = [*kept, *given]
    if "pin" in changes:
        merged["pin"] = [*settings.get("pin", ()), *_listed(changes["pin"])]
    return {name: value for name, value in merged.items() if value is not None}


def _listed(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]


def _names(terms: Iterable[object]) -> set[str]:
    return {name_of(type(component_of(term, Term))) for term in terms}
