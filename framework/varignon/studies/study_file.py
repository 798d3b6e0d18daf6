"""Reading a study file, which is TOML. A format's keys may grow; none is ever changed or removed."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeIs

import attrs

from ..composer.authoring import register
from ..composer.syntax import suggestion
from ..errors import InputError
from ..formats.text import FilePath, decode, read_bytes
from .keys import KEYS, OF_A_SCENARIO, WITHOUT, Settings, checked
from .specs import KINDS, term_name, with_files_moved
from .study import Study

FORMAT = 1
# Flags whose keys have another name, and words that are easily taken for a key.
_MEANT = {
    "with": "terms",
    "path": "input",
    "customers": "input",
    "sites": "candidates",
    "remove": WITHOUT,
    "drop": WITHOUT,
}
_ESCAPED = re.compile(r"[\x00-\x1f]")  # What TOML makes of the \t in "data\towns.csv".
_BACKSLASH = "In a path, write / for \\"


def is_study_file(path: object) -> TypeIs[FilePath]:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() == ".toml"


def read_study(path: FilePath) -> Study:
    """The study, with its paths counted from the file's own folder. Its plugins are loaded."""
    path = Path(path)
    file = _File(path, decode(read_bytes(path), path.name))
    try:
        document = tomllib.loads(file.text)
    except tomllib.TOMLDecodeError as error:
        is_bad_escape = "'\\'" in error.msg or "hex" in error.msg
        hint = f". {_BACKSLASH}" if is_bad_escape else ""
        raise InputError(f"{path.name} is not valid TOML: {error}{hint}") from None
    with file.at("study_format"):
        _check_format(document.pop("study_format", FORMAT))
    tables = document.pop("scenarios", {})
    with file.at("plugins"):  # They come first, since specs may name them.
        for plugin in checked("plugins", document.get("plugins", []), path.parent):
            register(plugin)
    settings = file.settings(document)
    with file.at("scenarios"):
        if not (isinstance(tables, dict) and all(isinstance(t, dict) for t in tables.values())):
            raise InputError("each scenario is a table of its own, as in [scenarios.growth]")
    scenarios = {name: file.settings(own, "scenarios", name) for name, own in tables.items()}
    for name, own in scenarios.items():
        with file.at("scenarios", name, WITHOUT):
            _check_dropped(own.get(WITHOUT, []), settings)
    return Study(settings, scenarios, path)


def _check_dropped(names: list[str], settings: Settings) -> None:
    known = [*OF_A_SCENARIO, *map(term_name, settings.get("terms", ()))]
    for name in names:
        if name not in known:
            raise InputError(
                f"without takes the names of keys and of the study's terms, and {name} is neither."
                + suggestion(name.partition("(")[0], known)
            )


def _check_format(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"study_format is a whole number from 1, and not {version!r}")
    if version > FORMAT:
        raise InputError(
            f"this study has format {version}, and this version of Varignon reads format "
            f"{FORMAT}; upgrade it"
        )


@attrs.frozen
class _File:
    path: Path
    text: str

    def settings(self, table: Mapping[str, Any], *scenario: str) -> Settings:
        """Those of the whole study, or of the scenario at this place in the file."""
        folder, settings = self.path.parent, {}
        for name, value in table.items():
            with self.at(*scenario, name):
                _check_key(name, value, is_scenario=bool(scenario))
                settings[name] = checked(name, value, folder)
                if name in KINDS:
                    settings[name] = with_files_moved(name, settings[name], self._from_folder)
        return settings

    def _from_folder(self, path: str) -> str:
        return str(self.path.parent / path)

    @contextmanager
    def at(self, *keys: str) -> Iterator[None]:
        """An error in the block names the line of this key."""
        try:
            yield
        except InputError as error:
            raise type(error)(f"{self.path.name}, line {self._line_of(keys)}: {error}") from None

    def _line_of(self, keys: tuple[str, ...]) -> int:
        """The parser keeps no positions, so ever more of the lines are parsed until the key is there."""
        lines, whole = self.text.split("\n"), 0
        for count in range(1, len(lines) + 1):
            with suppress(tomllib.TOMLDecodeError):  # A value may go on in the next line.
                found: Any = tomllib.loads("\n".join(lines[:count]) + "\n")
                for key in keys:
                    found = found.get(key) if isinstance(found, dict) else None
                if found is not None:
                    break
                whole = count
        return whole + 1


def _check_key(name: str, value: object, *, is_scenario: bool) -> None:
    if name not in KEYS and name != "study_format":
        known = [*OF_A_SCENARIO, WITHOUT] if is_scenario else [*KEYS, "scenarios", "study_format"]
        hint = suggestion(_MEANT.get(name, name), known)
        raise InputError(
            f"{name} is an unknown key.{hint or ' The keys: ' + ', '.join(sorted(known))}"
        )
    if name == WITHOUT and not is_scenario:
        raise InputError("without is for a scenario, so it goes below [scenarios.NAME]")
    if is_scenario and name not in (*OF_A_SCENARIO, WITHOUT):
        raise InputError(f"{name} is for the whole study, so it goes above the first scenario")
    if is_scenario and name == "terms" and value == []:
        raise InputError(
            "a scenario keeps the study's terms, so an empty list takes none away. "
            'Name those that it drops, as in without = ["service"]'
        )
    paths = value if isinstance(value, list) else [value]
    if KEYS[name].is_path and any(
        isinstance(path, str) and _ESCAPED.search(path) for path in paths
    ):
        raise InputError(f"TOML has read a backslash in {value!r} as an escape. {_BACKSLASH}")
