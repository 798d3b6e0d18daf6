"""Writing a study file, with every guess pinned."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..results.atomic import write_atomically
from .keys import KEYS, Settings
from .specs import KINDS, with_files_moved
from .study import Study
from .study_file import FORMAT

_WIDTH = 100  # characters, beyond which a list has a line for each value


def write_study(study: Study, path: Path) -> None:
    folder = path.parent
    lines = [f"study_format = {FORMAT}", *_lines(study.settings, folder)]
    for name, own in study.scenarios.items():
        is_bare = name.isascii() and name.replace("_", "").replace("-", "").isalnum()
        lines += ["", f"[scenarios.{name if is_bare else _toml(name)}]", *_lines(own, folder)]
    write_atomically(path, "\n".join(lines) + "\n")


def in_words(settings: Settings, folder: Path) -> str:
    """The keys as a file in this folder would have them, in one line."""
    return "; ".join(f"{name} = {_toml(value)}" for name, value in _entries(settings, folder))


def _lines(settings: Settings, folder: Path) -> Iterator[str]:
    for name, value in _entries(settings, folder):
        line = f"{name} = {_toml(value)}"
        if len(line) > _WIDTH and isinstance(value, list):
            yield from (f"{name} = [", *(f"    {_toml(each)}," for each in value), "]")
        else:
            yield line


def _entries(settings: Settings, folder: Path) -> Iterator[tuple[str, Any]]:
    """Each key in its usual order, with its value as a file in this folder holds it."""

    def from_folder(path: str | Path) -> str:
        return _relative(path, folder)

    for name, key in KEYS.items():
        if (value := settings.get(name)) is None:
            continue
        if key.is_path:
            value = list(map(from_folder, value)) if key.is_list else from_folder(value)
        elif name in KINDS:
            value = with_files_moved(name, value, from_folder)
        elif name == "p" and len(value) == 1:
            value = value[0]
        yield name, value


def _relative(path: str | Path, folder: Path) -> str:
    """With forward slashes, so that the file works on any system."""
    if str(path) == "-":
        return "-"
    # Folders are resolved, since `..` leads elsewhere from one that is a link.
    whole = Path(path).parent.resolve() / Path(path).name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:  # It is on another drive.
        return whole.as_posix()


def _toml(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, str | bool):  # JSON's escapes are TOML's too, but for one character.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(value).removesuffix(".0")
