"""A study: its settings, its scenarios, and what overrides what."""

from collections.abc import Iterable
from pathlib import Path

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError, warn
from .keys import BUDGETS, WITHOUT, Settings
from .specs import table_names, term_name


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
        given = {*changes, *map(term_name, _listed(changes.get("terms")))} - {"terms", "pin"}
        for name, own in self.scenarios.items():
            stated = [*own, *map(term_name, own.get("terms", ()))]
            if kept := [each for each in dict.fromkeys(stated) if each in given]:
                warn(f'the scenario "{name}" keeps its own {", ".join(kept)}')
            if dropped := [each for each in own.get(WITHOUT, ()) if each in given]:
                warn(f'the scenario "{name}" stays without {", ".join(dropped)}')


def overridden(settings: Settings, changes: Settings) -> Settings:
    """Terms replace those of the same name, pins are added, and a budget replaces any other.

    What the changes list under `without` is dropped first. None, from Python, drops a key too.
    """
    changes = dict(changes)
    dropped = set(changes.pop(WITHOUT, ()))
    has_budget = any(changes.get(name) is not None for name in BUDGETS)
    gone = dropped | BUDGETS if has_budget else dropped
    kept = {name: value for name, value in settings.items() if name not in gone}
    merged = kept | changes
    if "terms" in merged:
        given = _listed(changes.get("terms"))
        merged["terms"] = [*_other_terms(kept.get("terms", []), given, dropped), *given]
    merged = {name: value for name, value in merged.items() if value is not None}
    if "pin" in merged or "pin" in kept:
        # A pin on the table of a term that has gone would be refused.
        unread = table_names(settings) - table_names(merged)
        pins = [pin for pin in kept.get("pin", ()) if pin.partition(".")[0] not in unread]
        merged["pin"] = [*pins, *_listed(changes.get("pin"))]
    return merged


def _other_terms(terms: list[object], given: list[object], dropped: set[str]) -> list[object]:
    """Those that are neither replaced nor dropped."""
    if not (terms and (given or dropped)):
        return terms
    gone = {*map(term_name, given), *dropped}
    return [term for term in terms if term_name(term) not in gone]


def _listed(given: object) -> list[object]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [] if given is None else [given]
