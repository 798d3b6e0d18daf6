"""From components back to a spec."""

from collections.abc import Collection, Iterator, Mapping

import attrs

from ..errors import SpecError
from ..model.objective import later_parameters
from ..model.terms.columns import Table
from .build import default_value
from .columns import as_written
from .declaration import name_of, parameters_of
from .precedence import is_later_name, is_ours, qualified
from .registry import registry
from .syntax import Formula

_INDENT = "    "


def to_spec(component: object, *, width: int | None = None) -> str:
    """The spec of a component, every default written out; in several lines if a width is given."""
    return _write(component, written_names(set(classes_in(component))), width, 0, 0)


def lasting_spec(component: object) -> str:
    """A spec whose built-ins no plugin can take for its own, as an experiment stores it."""
    return _write(component, {cls: lasting_name(cls) for cls in classes_in(component)}, None, 0, 0)


def lasting_name(cls: type) -> str:
    name = name_of(cls)
    return qualified(name) if is_ours(cls) and is_later_name(name) else name


def written_names(classes: Collection[type]) -> dict[type, str]:
    """Each class's name, which is `varignon.NAME` for one of ours that has given way."""
    theirs = {name_of(cls) for cls in classes if not is_ours(cls)}

    def written(cls: type) -> str:
        name, lasting = name_of(cls), lasting_name(cls)
        return lasting if name == lasting or name in theirs or registry().is_taken(name) else name

    return {cls: written(cls) for cls in classes}


def is_at_default(component: object, name: str) -> bool:
    cls = type(component)
    if parameters_of(cls)[name].default is attrs.NOTHING:
        return False
    try:
        return lasting_spec(getattr(component, name)) == lasting_spec(default_value(cls, name))
    except SpecError:  # The default names a plugin that is not loaded.
        return False


def is_component(value: object) -> bool:
    return attrs.has(type(value)) and not isinstance(value, Formula | Table)


def classes_in(value: object) -> Iterator[type]:
    """The class of a component and those of all its parts, in the order of its spec."""
    if is_component(value):
        yield type(value)
        value = tuple(getattr(value, name) for name in parameters_of(type(value)))
    for part in value if isinstance(value, tuple | list) else ():
        yield from classes_in(part)


def _write(
    value: object, names: Mapping[type, str], width: int | None, depth: int, used: int
) -> str:
    if isinstance(value, Formula):
        return value.text
    if isinstance(value, tuple | list):
        opening, closing, items = "[", "]", [("", each) for each in value]
    elif attrs.has(type(value)):
        opening, closing = names[type(value)] + "(", ")"
        unwritten = {*getattr(value, "_later_parameters", ())} - {*later_parameters(value)}
        items = [
            (f"{name}=", as_written(declared, getattr(value, name)))
            for name, declared in parameters_of(type(value)).items()
            if name not in unwritten
        ]
        if not items:
            return opening[:-1]
    else:
        return repr(value)
    line = (
        opening + ", ".join(key + _write(each, names, None, 0, 0) for key, each in items) + closing
    )
    if width is None or len(_INDENT) * depth + used + len(line) < width:
        return line
    inner = _INDENT * (depth + 1)
    lines = [
        f"{inner}{key}{_write(each, names, width, depth + 1, len(key))},\n" for key, each in items
    ]
    return f"{opening}\n{''.join(lines)}{_INDENT * depth}{closing}"
