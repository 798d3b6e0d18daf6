"""From a spec's tree to components, checking everything that does not depend on the problem."""

import ast
import functools
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from ..control.kinds import Driver, LocalSearch, Start, is_finite
from ..errors import SpecError
from ..model.instance import Instance
from .blanks import is_blank
from .columns import column_in_spec, column_value
from .declaration import (
    METADATA,
    Details,
    Matters,
    Parameter,
    Unit,
    Uses,
    first_parameter,
    missing_methods,
    name_of,
    parameters_of,
    with_article,
)
from .hooks import Preset
from .paths import changed, steps_of
from .precedence import BUILT_IN, is_ours, qualified
from .registry import Entry, registry
from .syntax import MAX_DEPTH, Formula, Source, dotted_name, is_path, suggestion

# The author of a plugin's default: a later name means the plugin's, and one of release 1 ours.
_A_PLUGINS_DEFAULT = "a plugin's default"
_WORDS = {"true": True, "false": False, "none": None}
_MAX_COMPONENTS = 2_000

type _Override = tuple[ast.keyword, Source]


class _Default(str):
    """A default's text as an object of its own, to be told from the same text as an argument."""


def parameter(
    default: Any = attrs.NOTHING,
    doc: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
    tune: tuple[float, float] | None = None,
    on: Callable[[Instance], Instance] | None = None,
    unit: Unit | Callable[[Any], Unit] = None,
    matters: Matters = None,
    uses: Uses = None,
) -> Any:
    """Declare a field of a component, with its meaning and its range.

    A default or an argument may be written as in a spec: `"alt"` for a component, `"n/3"` for a
    number. `tune` is the range worth tuning. `on` is for a solver that the component runs on
    subproblems: it is checked against `on(problem)`, and its formulas in n and p are left for the
    component to settle, with `compose(solver, subproblem)`. `unit` is for a term's or an objective's
    distance, or rate per distance, which `--miles` then converts; it may be a function of the
    component, where another parameter decides.

    The last two keep `tune` from drawing what has no effect. `matters(component, problem)` says
    whether this parameter has one; a neighbourhood may instead name the one method that reads it.
    `uses` names the method that is called on the neighbourhood in this parameter, such as `"shake"`;
    it may be a function of the component that lists them, with `"larger_moves"` for `moves` of k > 1.
    """
    if tune is not None:
        bounds = [bound for bound in (low, *tune, high) if bound is not None]
        if bounds != sorted(bounds):
            raise SpecError(f"tune={tune} must be a rising range, within low={low} and high={high}")
    details = Details(
        doc=doc, low=low, high=high, tune=tune, on=on, unit=unit, matters=matters, uses=uses
    )
    default = _Default(default) if isinstance(default, str) else default

    def convert(value: Any, component: object, field: Any) -> Any:
        cls = type(component)
        if value is default:
            return default_value(cls, field.name)
        is_as_default = isinstance(value, str) and value == default
        return coerce(
            parameters_of(cls)[field.name], value, _A_PLUGINS_DEFAULT if is_as_default else None
        )

    return attrs.field(
        default=default,
        converter=attrs.Converter(convert, takes_self=True, takes_field=True),
        metadata={METADATA: details},
    )


def default_value(cls: type, name: str) -> Any:
    """What a parameter holds if it is not given."""
    declared = parameters_of(cls)[name]
    declarer = next(
        base
        for base in cls.__mro__
        if any(f.name == name and not f.inherited for f in vars(base).get("__attrs_attrs__", ()))
    )
    default = str(declared.default) if isinstance(declared.default, _Default) else declared.default
    return coerce(declared, default, BUILT_IN if is_ours(declarer) else _A_PLUGINS_DEFAULT)


def coerce(declared: Parameter, value: Any, provider: str | None = None) -> Any:
    """A value given from Python, as the parameter holds it."""
    if declared.column:
        return column_value(declared, value)
    if isinstance(value, str) and declared.type is not str:
        source = Source(value.strip(), provider)
        return _Builder().value(declared, _parsed(source), source)
    if value is None and declared.optional:
        return None
    if declared.many and (isinstance(value, list | tuple) or not declared.or_one):
        if isinstance(value, list | tuple) and value:
            return tuple(coerce(declared.item, each, provider) for each in value)
    elif declared.is_component:
        if not isinstance(value, type) and fits(type(value), declared.type):
            _require_end(declared, value)
            return value
    elif declared.type in (int, float):
        if isinstance(value, Formula):
            return value
        if isinstance(value, int | float | np.number) and not isinstance(value, bool):
            return declared.number(value.item() if isinstance(value, np.number) else value)
    elif isinstance(value, declared.type) and (not declared.choices or value in declared.choices):
        return value
    hint = suggestion(value, declared.choices) if isinstance(value, str) else ""
    raise SpecError(f"{declared.name} must be {declared.expected}, not {value!r}.{hint}")


def fits(cls: type, kind: type | None) -> bool:
    """Whether a class can stand where a kind is wanted."""
    if kind is None or not missing_methods(cls, kind):
        return True
    return kind in (LocalSearch, Start) and not missing_methods(cls, Driver)


def _require_end(declared: Parameter, component: object) -> None:
    if missing_methods(type(component), declared.type) and not is_finite(component):
        name = name_of(type(component))
        raise SpecError(f"as {declared.name}, {name} needs an end: write {name}(iterations=50).")


@functools.lru_cache(maxsize=256)
def _parsed(source: Source) -> ast.expr:
    return source.parse()


def build(text: str, kind: type | None = None) -> Any:
    """The component that a spec describes, which must be of a kind if one is given."""
    source = Source(text.strip())
    return _Builder().component(_parsed(source), source, kind)


def class_of(entry: Entry, depth: int = 0) -> type | None:
    """The outermost class of an entry, or None for a preset that leads nowhere."""
    if not isinstance(entry.value, Preset):
        return entry.value
    try:
        node = _parsed(Source(entry.value.spec.strip()))
    except SpecError:
        return None
    head = node.func if isinstance(node, ast.Call) else node
    found = registry().named(dotted_name(head) or "", entry.provider)
    return class_of(found[0], depth + 1) if found and depth < MAX_DEPTH else None


class _Builder:
    """One walk over a spec and the presets that it mentions."""

    def __init__(self) -> None:
        self._presets: list[Entry] = []
        self._built = 0

    def component(self, node: ast.expr, source: Source, kind: type | None) -> Any:
        overrides: list[_Override] = []
        cls, arguments = self._call(node, source, kind, overrides)
        declared = parameters_of(cls)
        for name in declared.keys() - arguments.keys():
            if declared[name].default is attrs.NOTHING:
                raise source.error(node, f"{name_of(cls)} needs {name}: {declared[name].expected}.")
        self._built += 1
        if self._built > _MAX_COMPONENTS:
            raise SpecError(f"the spec expands to more than {_MAX_COMPONENTS:,} components")
        try:
            component = cls(**arguments)
        except (ValueError, TypeError) as error:
            raise source.error(node, str(error)) from None
        for keyword, origin in overrides:
            component = self._overridden(component, keyword, origin)
        return component

    def _overridden(self, component: object, keyword: ast.keyword, source: Source) -> Any:
        is_at_fault = True  # the path, and not the value, whose errors point at it already

        def given(declared: Parameter, _: object) -> Any:
            nonlocal is_at_fault
            is_at_fault = False
            value = self.value(declared, keyword.value, source)
            is_at_fault = True
            return value

        try:
            return changed(component, steps_of(keyword.arg or ""), given)
        except (ValueError, TypeError) as error:
            raise source.error(keyword, str(error)) if is_at_fault else error from None

    def _call(
        self, node: ast.expr, source: Source, kind: type | None, overrides: list[_Override]
    ) -> tuple[type, dict[str, Any]]:
        """The class that a name or call stands for, and the arguments given to it.

        Those that have a path are added to `overrides`, for when the component is built.
        """
        head = node.func if isinstance(node, ast.Call) else node
        entry = self._entry(head, source, kind)
        arguments: dict[str, Any] = {}
        if isinstance(entry.value, Preset):
            if entry in self._presets:
                raise source.error(head, f"the preset {entry.name} refers to itself.")
            self._presets.append(entry)
            inner = Source(entry.value.spec.strip(), entry.provider)
            cls, arguments = self._call(_parsed(inner), inner, kind, overrides)
            self._presets.pop()
        else:
            cls = entry.value
        if not isinstance(node, ast.Call):
            return cls, arguments
        declared = parameters_of(cls)
        first = first_parameter(declared)
        if len(node.args) > (first is not None):
            raise source.error(node.args[-1], "only the first argument may go without its name.")
        given = {first.name: node.args[0]} if first and node.args else {}
        paths = [keyword for keyword in node.keywords if is_path(keyword)]
        for keyword in node.keywords:
            if keyword in paths:
                continue
            if keyword.arg not in declared:
                raise source.error(
                    keyword,
                    f"{entry.name} has no parameter {keyword.arg}."
                    f"{suggestion(keyword.arg or '', declared)} "
                    f"Its parameters: {', '.join(declared) or 'none'}.",
                )
            if keyword.arg in given:
                raise source.error(keyword, f"{keyword.arg} is given twice.")
            given[keyword.arg] = keyword.value
        # What a preset sets within a part goes when that part is replaced.
        overrides[:] = [each for each in overrides if steps_of(each[0].arg or "")[0] not in given]
        overrides += [(keyword, source) for keyword in paths]
        return cls, arguments | {
            name: self.value(declared[name], value, source) for name, value in given.items()
        }

    def _entry(self, node: ast.expr, source: Source, kind: type | None) -> Entry:
        name = dotted_name(node)
        _refuse_blank(node, source)
        found = registry().named(name or "", source.provider)
        if len({id(entry.value) for entry in found}) > 1:
            # A provider's own presets, and defaults, are safe from other providers' names.
            favoured = BUILT_IN if source.provider == _A_PLUGINS_DEFAULT else source.provider
            own = [entry for entry in found if entry.provider == favoured]
            if not own:
                providers = " and ".join(sorted({entry.provider for entry in found}))
                raise source.error(node, f"{name} is ambiguous: {providers} both supply it.")
            found = own
        if found and ((cls := class_of(found[0])) is None or fits(cls, kind)):
            return found[0]
        valid = {
            registry().written_name(entry): entry.kind
            for entry in registry().offered
            if (cls := class_of(entry)) and fits(cls, kind)
        }
        what = name_of(kind).replace("_", " ") if kind else "component or preset"
        if found:
            problem = f"{name} is {with_article(found[0].kind)}, not {with_article(what)}."
            if qualified(found[0].name) in valid:
                problem += f" It comes from {found[0].provider}; the built-in is {qualified(found[0].name)}."
        elif name:
            problem = f"there is no {what} named {name}.{suggestion(name, valid)}"
        else:
            problem = f"expected the name of {with_article(what)}."
        usual = name_of(kind or Driver)
        choices = sorted(name for name in valid if valid[name] == usual or name == "auto")
        raise source.error(node, f"{problem} Choices: {', '.join(choices)}; see `varignon list`.")

    def value(self, declared: Parameter, node: ast.expr, source: Source) -> Any:
        _refuse_blank(node, source)
        word = dotted_name(node)
        value: Any
        if declared.column:
            value = column_in_spec(declared, node, source)
        elif isinstance(node, ast.Constant) and not isinstance(node.value, int | float):
            value = node.value
            if isinstance(value, str) and declared.type is not str:
                raise source.error(
                    node, f"{declared.name} must be {declared.expected}, without quotes."
                )
        elif word in _WORDS and word not in declared.choices:
            value = _WORDS[word]
        elif declared.many and (isinstance(node, ast.List | ast.Tuple) or not declared.or_one):
            if not isinstance(node, ast.List | ast.Tuple):
                raise source.error(
                    node, f"{declared.name} must be {declared.expected}: write [a, b]."
                )
            value = [self.value(declared.item, each, source) for each in node.elts]
        elif declared.is_component:
            value = self.component(node, source, declared.type)
        elif declared.type in (int, float):
            value = Formula.of(node, source)
        else:
            value = node.value if isinstance(node, ast.Constant) else word or node
            if value is node or (word and declared.type is bool):
                raise source.error(node, f"{declared.name} must be {declared.expected}.")
        try:
            return coerce(declared, value)
        except SpecError as error:
            raise source.error(node, str(error)) from None


def _refuse_blank(node: ast.expr, source: Source) -> None:
    if is_blank(node):
        raise source.error(node, "blanks, such as {a, b} and ..., are for `compare` and `tune`.")
