"""A command takes its options in groups, each a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from .options import option
lazy from ..composer.authoring import register

Plugins = Annotated[
    list[Path] | None,
    option(
        "--plugin", help="Load a plugin from a Python file. Can be repeated.", metavar="FILE.py"
    ),
]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Offer the fields of a command's dataclass parameters as options, and load its plugins first."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation
        for name, each in own.items()
        if dataclasses.is_dataclass(each.annotation)
    }
    flat = []
    for name, each in own.items():
        fields = inspect.signature(groups[name]).parameters.values() if name in groups else [each]
        flat += [field.replace(kind=field.KEYWORD_ONLY) for field in fields]
    flat.append(
        inspect.Parameter(
            "plugins", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Plugins
        )
    )

    @functools.wraps(command)
    def run(plugins: list[Path] | None, **values: Any) -> None:
        for plugin in plugins or ():
            register(plugin)
        for name, group in groups.items():
            values[name] = group(
                **{field.name: values.pop(field.name) for field in dataclasses.fields(group)}
            )
        command(**values)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in flat}
    return run
