"""Writing files so that nothing is lost: checked beforehand, and whole or not at all."""

import itertools
import os
import shutil
import sys
import uuid
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError

FilePath = str | os.PathLike[str]

_IN_USE = "it may be open in another program, such as Excel"


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """A reader, or a crash, sees the old file or the new one."""
    target = Path(path).resolve()
    partial = _partial_beside(target)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        _put_in_place(partial, target, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def _put_in_place(partial: Path, target: Path, path: FilePath) -> None:
    """Windows refuses to replace a file that is open, and the new one is then kept beside it."""
    try:
        partial.replace(target)
    except PermissionError:
        if target.suffix == ".json":  # A second record of a run would be counted twice.
            raise
        names = (target.with_stem(f"{target.stem} ({number})") for number in itertools.count(2))
        spare = next(name for name in names if not os.path.lexists(name))
        partial.rename(spare)
        raise InputError(f"cannot write {path}: {_IN_USE}. It is saved as {spare.name}") from None


def _partial_beside(target: Path) -> Path:
    """In the same folder, since only there is renaming sure to be atomic."""
    return target.with_name(f".{uuid.uuid4().hex}.partial")


def check_extension(path: FilePath, allowed: Collection[str]) -> str:
    extension = Path(path).suffix.lower()
    if extension not in allowed:
        raise InputError(f"cannot write {path}: its extension must be one of {', '.join(allowed)}")
    return extension


def check_outputs(outputs: Iterable[FilePath], inputs: Iterable[FilePath]) -> None:
    """Refuse, before any work is done, what could not be written or would overwrite an input."""
    sources, seen = [], set()
    for path in inputs:
        with suppress(OSError, ValueError):  # Standard input may be redirected from a file.
            sources.append(os.fstat(sys.stdin.fileno()) if str(path) == "-" else Path(path).stat())
    for path in outputs:
        try:
            target = Path(path).resolve()
            if target in seen:
                raise InputError(f"{path} is given as an output twice")
            seen.add(target)
            _check_writable(path, target, sources)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def _check_writable(path: FilePath, target: Path, sources: Iterable[os.stat_result]) -> None:
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(path).parent} does not exist")
    if target.exists():
        if any(os.path.samestat(target.stat(), source) for source in sources):
            raise InputError(f"cannot write {path}: it is an input of this command")
        if not target.is_file() or not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is a folder, or read-only")
        try:  # On Windows, only trying shows that another program holds it.
            target.open("r+b").close()
        except PermissionError:
            raise InputError(
                f"cannot write {path}: {_IN_USE}. Close it, or choose another name"
            ) from None
    probe = _partial_beside(target)
    probe.touch()
    probe.unlink()
