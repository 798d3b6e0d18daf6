"""From a command's flags, and any study file in place of INPUT, to one study."""

import dataclasses
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from ..errors import InputError
from .groups import with_groups
from .options import option
lazy from ..studies.keys import KEYS, Settings, checked
lazy from ..studies.posing import study_at
lazy from ..studies.study import Study
lazy from ..studies.study_file import is_study_file

# The parameters whose keys have another name.
KEY_OF = {"path": "input", "outputs": "output"}


@dataclasses.dataclass(kw_only=True)
class Studying:
    """The options that speak of a study file, and so are none of its keys."""

    scenario: Annotated[
        str | None, option(help="Take only this scenario of the study file.", metavar="NAME")
    ] = None
    save_study: Annotated[
        Path | None,
        option(
            help="Write this command as a study file, with every guess stated, and go on.",
            metavar="FILE.toml",
        ),
    ] = None


def taking_study(
    *groups: type, solves_scenarios: bool = True
) -> Callable[[Callable[[Study, Path | None], None]], Callable[..., None]]:
    """Make a command with these groups of options. It gets their study, and where to save that."""

    def decorate(command: Callable[[Study, Path | None], None]) -> Callable[..., None]:
        def run(context: typer.Context, studying: Studying, **_: object) -> None:
            study, flags = study_and_flags(context)
            if solves_scenarios and studying.scenario is None:
                study.warn_of_kept_keys(flags)
            command(study.under(flags, studying.scenario), studying.save_study)

        parameters: dict[str, type] = {"context": typer.Context}
        parameters |= {group.__name__.lower(): group for group in (*groups, Studying)}
        run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
            [
                inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation)
                for name, annotation in parameters.items()
            ]
        )
        run.__name__, run.__doc__ = command.__name__, command.__doc__
        return with_groups(run)

    return decorate


def with_grids(group: type) -> type:
    """The group with text in place of each real number, so that it takes `{1, 2, 5}` too."""
    fields = []
    for field in dataclasses.fields(group):
        kind, *details = get_args(field.type)
        annotation = Annotated[str | None, *details] if kind == float | None else field.type
        fields.append((field.name, annotation, field.default))
    return dataclasses.make_dataclass(group.__name__, fields, kw_only=True)


def study_and_flags(context: typer.Context) -> tuple[Study, Settings]:
    """What INPUT says, and the keys that the flags set."""
    given = {
        KEY_OF.get(name, name): _plain(value)
        for name, value in context.params.items()
        if _is_typed(context, name)
    }
    if "paths" in given:
        given |= _input_and_facilities(given)
    path = given.pop("input", None)
    study = study_at(path and Path(path))
    flags: Settings = {}
    for name, value in given.items():
        if name in KEYS:
            flag = "-p" if name == "p" else f"--{name.replace('_', '-')}"
            flags[name] = checked(name, value, Path(), flag)
    if "plugins" in flags:
        flags["plugins"] = [*study.settings.get("plugins", ()), *flags["plugins"]]
    return study, flags


def _is_typed(context: typer.Context, name: str) -> bool:
    """So that even a flag with its default value overrides the file."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _plain(value: Any) -> Any:
    """As a study file would hold it."""
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return str(value) if isinstance(value, Path) else value


def _input_and_facilities(given: dict[str, Any]) -> dict[str, Any]:
    match given["paths"]:
        case [path, facilities]:
            return {"input": path, "facilities": facilities}
        case [path] if is_study_file(path):
            return {"input": path}
        case [facilities] if "costs" in given or "flows" in given:
            return {"facilities": facilities}
    raise InputError("evaluate takes two files: INPUT and FACILITIES")
