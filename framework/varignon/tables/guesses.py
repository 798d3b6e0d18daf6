"""What a reading has guessed, each guess as the option that would state it.

A guess is a choice that neither an option nor an exact usual heading settles. Most options, such as
`--lat`, speak of INPUT. For the command's other tables there is `--pin TABLE.OPTION=VALUE`.
"""

import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError

_OF_TEXT = ("encoding", "decimal")  # As flags, these speak of every table at once.
_OF_PLACES = ("x", "y", "lat", "lon", "id", "name")
_OF_FACILITIES = (*_OF_PLACES, "crs", "capacity", "opening_cost")
_OF_FURTHER_PLACES: tuple[str, ...] = (*_OF_PLACES, "crs", "site", "cost")
_OF_FLOWS = tuple(
    end + axis for end in ("origin", "destination") for axis in ("", "_x", "_y", "_lat", "_lon")
)
_OF_ENDS = tuple(option for option in _OF_FLOWS if "_" in option)
# For each table of a command, what can be pinned besides its sheet, its encoding and its marks.
_PINS = {
    "input": _OF_FLOWS,
    "candidates": (*_OF_PLACES, "crs"),
    "fixed": _OF_FACILITIES,
    "facilities": _OF_FACILITIES,
    "against": _OF_FACILITIES,
    "start": _OF_FACILITIES,
    "costs": (),
    "network": ("from", "to", "oneway", "directed", "crs", *_OF_ENDS),
    "flows": (*_OF_FLOWS, "id"),
    "join": ("id", "on", "to"),
}
# The options that have a flag of their own, whichever table they speak of.
_FLAGS = ("weight", "repair", "layout", "header", "customer_column", "site_column", "cost_column")

Subject = tuple[str, str]  # a table, and an option


def join_name(position: int) -> str:
    """What pins call the joined table at this position: join, join2, join3 and so on."""
    return f"join{position + 1}" if position else "join"


def parse_pins(
    given: str | Iterable[str] | None, further: Iterable[str] = ()
) -> dict[Subject, str]:
    """`further` are the parameters for which terms and objectives are given a table."""
    pins, tables = {}, dict.fromkeys(further, _OF_FURTHER_PLACES) | _PINS
    for text in [given] if isinstance(given, str) else given or ():
        if not (pin := re.fullmatch(r"(?s)([^.=]+)\.([^=]+)=(.+)", str(text))):
            raise InputError(
                f"--pin takes TABLE.OPTION=VALUE, as in candidates.lat=Northing, and not {text!r}"
            )
        table, option = pin[1], pin[2].replace("-", "_")
        if (own := tables.get(re.sub(r"(?<=^join)([2-9]|[1-9]\d+)$", "", table))) is None:
            hint = suggestion(table, list(tables))
            raise InputError(f"--pin {text}: the tables are {', '.join(tables)}.{hint}")
        if option not in (known := [*own, "sheet", "thousands", *_OF_TEXT]):
            hint = suggestion(option, known)
            raise InputError(f"--pin {text}: {table} takes {', '.join(known)}.{hint}")
        if option in ("decimal", "thousands") and pin[3] not in (".", ","):
            raise InputError(f"--pin {text}: the mark is . or ,")
        pins[table, option] = pin[3]
    return pins


@attrs.frozen(eq=False)
class Guesses:
    """One table's view of what the user has pinned, and of the guesses that all tables share."""

    pins: Mapping[Subject, str] = attrs.Factory(dict)
    table: str = "input"
    taken: dict[Subject, str | bool] = attrs.Factory(dict)
    opened: set[str] = attrs.Factory(set)  # the tables that have been read

    def of(self, table: str) -> Guesses:
        return attrs.evolve(self, table=table)

    def pinned(self, option: str) -> str | None:
        return self.pins.get((self.table, option))

    def pinned_values(self) -> list[str]:
        return [value for (table, _), value in self.pins.items() if table == self.table]

    def take(self, option: str, value: str | bool) -> None:
        self.taken[self.table, option] = value

    def flag_for(self, option: str) -> str:
        """How a message names the flag that states this option of this table."""
        if self._has_flag(self.table, option):
            return "--" + option.replace("_", "-")
        return f"--pin {self.table}.{option}=..."

    def keywords(self) -> dict[str, Any]:
        """The keywords of `read` that state every guess."""
        found: dict[str, Any] = {}
        pins = []
        for (table, option), value in self.taken.items():
            if self._has_flag(table, option):
                found[option] = value
            else:
                pins.append(f"{table}.{option}={value}")
        return found | ({"pin": tuple(pins)} if pins else {})

    def refuse_any(self, remedy: str = "If it is right, add it, and otherwise correct it") -> None:
        """What `--strict` does once all is read, so that one message asks every question."""
        if self.taken:
            raise InputError(
                "--strict takes no guess, and no flag or exact usual heading settles the following. "
                f"{remedy}: {as_flags(self.keywords())}"
            )

    def _has_flag(self, table: str, option: str) -> bool:
        if option in _OF_TEXT:
            return len(self.opened) < 2
        return option in _FLAGS or (table == "input" and option in (*_OF_PLACES, "sheet"))


def as_flags(keywords: Mapping[str, Any]) -> str:
    """Keywords of `read` as they are typed in a shell."""
    words = []
    for option, value in keywords.items():
        name = option.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{name}" if value else f"--no-{name}")
        else:
            for each in [value] if isinstance(value, str) else value:
                words += [f"--{name}", each]
    return shlex.join(words)
