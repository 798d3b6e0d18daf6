"""Descriptions of what is registered, for `varignon list`, `explain` and the reference page."""

import textwrap
from contextlib import suppress

import attrs

from ..errors import InputError, SpecError
from ..model.roles import role
from .build import build, coerce, default_value
from .declaration import Parameter, doc_of, name_of, parameters_of, summary_of
from .hooks import Preset
from .precedence import qualified
from .registry import Entry, registry
from .syntax import suggestion
from .writing import classes_in, to_spec, written_names

_ORDER = ["cost", "objective", "term", "start", "neighbourhood", "local_search", "driver", "bound"]


def entries(kind: str | None = None) -> list[Entry]:
    """All entries or those of a kind, which may be written in the plural; presets come last."""
    everything = sorted(map(_as_written, registry().offered), key=_position)
    if kind is None:
        return everything
    kinds = list(dict.fromkeys(each.kind for each in everything))
    wanted = kind.lower().replace("-", "_").replace(" ", "_")
    found = [e for e in everything if wanted in (e.kind, f"{e.kind}s", f"{e.kind}es")]
    if not found:
        raise InputError(
            f"there is no kind {kind}.{suggestion(kind, kinds)} The kinds: {', '.join(kinds)}"
        )
    return found


def _position(entry: Entry) -> tuple[bool, int, str, int]:
    rank_of_kind = [*_ORDER, entry.kind].index(entry.kind)
    return entry.kind == "preset", rank_of_kind, entry.kind, group_of(entry)[0]


def group_of(entry: Entry) -> tuple[int, str]:
    """The rank and the words of a driver's group, such as "for covering". Other kinds have no groups."""
    group: tuple[int, str] = role("group")(entry.value) if entry.kind == "driver" else (0, "")
    return group


def _as_written(entry: Entry) -> Entry:
    """With `varignon.` before a name or a kind of ours that has given way to a plugin's."""
    kind_is_taken = entry.of_later_kind and any(
        other.kind == entry.kind and not other.of_later_kind for other in registry().entries
    )
    kind = qualified(entry.kind) if kind_is_taken else entry.kind
    return attrs.evolve(entry, name=registry().written_name(entry), kind=kind)


def describe(entry: Entry) -> dict[str, object]:
    """An entry as `varignon list --json` prints it."""
    record: dict[str, object] = {
        "name": entry.name,
        "kind": entry.kind,
        "group": group_of(entry)[1],
        "provider": entry.provider,
        "summary": summary_of(entry.value),
    }
    if isinstance(entry.value, Preset):
        return record | {"spec": " ".join(entry.value.spec.split())}
    return record | {
        "parameters": [
            {
                "name": each.name,
                "expected": each.expected,
                "default": _default_as_written(entry.value, each),
                "doc": each.details.doc,
            }
            for each in parameters_of(entry.value).values()
        ]
    }


def default_of(declared: Parameter) -> str | None:
    """A default as one would write it in a spec."""
    if declared.default is attrs.NOTHING:
        return None
    return (
        str(declared.default)
        if isinstance(declared.default, str)
        else to_spec(coerce(declared, declared.default))
    )


def _default_as_written(cls: type, declared: Parameter) -> str | None:
    """The declared text, unless a plugin has taken a name in it."""
    text = default_of(declared)
    if text is None or not declared.is_component:
        return text
    with suppress(SpecError):
        held = default_value(cls, declared.name)
        if any(name != name_of(part) for part, name in written_names({*classes_in(held)}).items()):
            return to_spec(held)
    return text


def unfinished(spec: str) -> type | None:
    """The component that a bare name stands for, if some parameter of it has no default."""
    match [each.value for each in registry().named(spec.strip())]:
        case [type() as cls] if None in map(default_of, parameters_of(cls).values()):
            return cls
    return None


def commentary(spec: str) -> str:
    """What a spec's outermost name means, and its parameters."""
    cls = unfinished(spec) or type(build(spec))
    presets = [
        each.value
        for each in registry().named(spec.partition("(")[0].strip())
        if each.kind == "preset"
    ]
    paragraphs = [
        *map(doc_of, presets),
        *f"{written_names([cls])[cls]}: {doc_of(cls)}".split("\n\n"),
    ]
    lines = [line for text in filter(None, paragraphs) for line in (*textwrap.wrap(text, 96), "")]
    for each in parameters_of(cls).values():
        lines += textwrap.wrap(
            f"{each.name}: {each.details.doc} ({each.expected})", 96, subsequent_indent="    "
        )
    return "\n".join(f"# {line}".rstrip() for line in "\n".join(lines).strip().split("\n"))
