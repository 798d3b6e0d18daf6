"""What a component's class says about it: its name, parameters, their types and their ranges."""

import inspect
import math
import sys
import types
import typing
from collections.abc import Callable, Collection, Sequence
from typing import Any, Literal

import attrs
import numpy as np

from ..control.kinds import KINDS, Bound
from ..errors import SpecError
from ..kernels import Floats
from ..model.instance import Instance
from ..model.objective import Objective, formula_in
from ..model.terms.columns import DECLARATION, TABLES, Declaration
from ..model.terms.term import Term, has_own
from ..model.terms.term import name_of as name_of
from .hooks import Preset
from .precedence import is_later_kind, is_ours

type Unit = Literal["distance", "per_distance"] | None
type Matters = str | Callable[[Any, Instance], bool] | None
type Uses = str | Callable[[Any], Collection[str]] | None

METADATA = "varignon"
_OWNERS = {
    "customers": "the customers",
    "sites": "the sites",
    "both": "both the customers and the sites",
    "pairs": "the long table of costs",
}
_declared: dict[type, dict[str, Parameter]] = {}


@attrs.frozen(kw_only=True)
class Details:
    """What `parameter` adds to a field."""

    doc: str = ""
    low: float | None = None
    high: float | None = None
    tune: tuple[float, float] | None = None
    on: Callable[[Instance], Instance] | None = None
    unit: Unit | Callable[[Any], Unit] = None
    matters: Matters = None
    uses: Uses = None


@attrs.frozen(kw_only=True)
class Parameter:
    name: str
    type: Any  # int, float, bool, str, or the Protocol of a kind
    choices: tuple[str, ...] = ()
    many: bool = False  # a list of such values
    or_one: bool = False  # or else a single one
    optional: bool = False  # may be None
    default: Any = attrs.field(factory=lambda: attrs.NOTHING)
    details: Details = Details()
    column: Declaration | None = None  # if it is a column or a table; its type is then float

    @property
    def is_component(self) -> bool:
        return self.type not in (int, float, bool, str)

    @property
    def item(self) -> Parameter:
        """As it would be declared for one entry of its list."""
        return attrs.evolve(self, many=False, or_one=False, optional=False)

    @property
    def expected(self) -> str:
        """The values that are valid, in words."""
        low, high = self.details.low, self.details.high
        if self.column and self.column.of == TABLES:
            text = "a table: a file, as in 'plants.csv' or 'book.xlsx:Plants', or a data frame"
        elif self.column:
            of = _OWNERS.get(self.column.of, f"the table {self.column.of}")
            text = f"the heading of a column of {of}" + (
                "" if self.column.labels else ", or a number"
            )
        elif self.choices:
            text = "one of " + ", ".join(self.choices)
        elif self.is_component:
            text = with_article(name_of(self.type))
        else:
            words = {int: "a whole number", float: "a number", bool: "True or False", str: "text"}
            text = words[self.type]
        if low is not None:
            text += f" from {low:g} to {high:g}" if high is not None else f" of at least {low:g}"
        elif high is not None:
            text += f" of at most {high:g}"
        if self.many:
            text = f"{text}, or a list of them" if self.or_one else f"a list, each {text}"
        return text + (", or None" if self.optional else "")

    def number(self, value: float) -> float:
        """The value as this parameter holds it: rounded up if it is whole, and within range."""
        low, high = self.details.low, self.details.high
        if math.isfinite(value):
            held = math.ceil(value - 1e-9) if self.type is int else float(value)
            if (low is None or held >= low) and (high is None or held <= high):
                return held
        raise SpecError(f"{self.name} must be {self.expected}, not {value:g}.")


def with_article(kind: str) -> str:
    return ("an " if kind[0] in "aeiou" else "a ") + kind.replace("_", " ")


def summary_of(thing: object) -> str:
    """The first line of a docstring."""
    return doc_of(thing).partition("\n\n")[0].replace("\n", " ")


def doc_of(thing: object) -> str:
    """A class's docstring; a preset's description or, without one, its spec."""
    text = thing.doc or thing.spec if isinstance(thing, Preset) else thing.__doc__
    return inspect.cleandoc(text or "")


def parameters_of(cls: type) -> dict[str, Parameter]:
    """The parameters of a component, from its fields."""
    if cls not in _declared:
        _declared[cls] = _read_parameters(cls)
    return _declared[cls]


def _read_parameters(cls: type) -> dict[str, Parameter]:
    if not attrs.has(cls):
        raise SpecError(f"{cls.__name__} must be declared with @attrs.frozen")
    try:
        hints = typing.get_type_hints(cls, localns=_kinds_by_name(cls))
    except NameError as error:
        raise SpecError(
            f"{cls.__name__} has an annotation that cannot be resolved: {error}"
        ) from None
    return {
        field.name: _parameter(cls, field, hints.get(field.name))
        for field in attrs.fields(cls)
        if field.init and (DECLARATION in field.metadata or not _is_array(hints.get(field.name)))
    }


def _kinds_by_name(cls: type) -> dict[str, type]:
    """Annotations may name a kind without importing it, but a later one hides nothing of theirs."""
    modules = (sys.modules.get(base.__module__) for base in cls.__mro__ if not is_ours(base))
    taken = {name for module in modules for name in dir(module)}
    return {
        kind.__name__: kind
        for kind in KINDS.values()
        if not (is_later_kind(kind) and kind.__name__ in taken)
    }


def _is_array(hint: Any) -> bool:
    """A cost's data for each customer. It is given from Python, and is no part of a spec."""
    return np.ndarray in (hint, typing.get_origin(hint)) or hint == Floats


def _parameter(cls: type, field: attrs.Attribute[Any], hint: Any) -> Parameter:
    if column := field.metadata.get(DECLARATION):
        return Parameter(
            name=field.name,
            type=float,
            optional=field.default is None,
            default=field.default,
            details=field.metadata[METADATA],
            column=column,
        )
    optional = many = or_one = False
    choices: tuple[str, ...] = ()
    if typing.get_origin(hint) in (types.UnionType, typing.Union):
        options = [option for option in typing.get_args(hint) if option is not type(None)]
        optional = len(options) < len(typing.get_args(hint))
        hint = options[0]  # In `LocalSearch | Driver`, the first decides.
        many = or_one = tuple[hint, ...] in options
    if typing.get_origin(hint) in (tuple, list, Sequence):
        many, hint = True, typing.get_args(hint)[0]
    if typing.get_origin(hint) is Literal:
        choices, hint = typing.get_args(hint), str
    if hint not in (int, float, bool, str) and not getattr(hint, "_is_protocol", False):
        raise SpecError(
            f"{cls.__name__}.{field.name} must be annotated as int, float, bool, str, a Literal, "
            "a kind of component, or a tuple of one of these"
        )
    default = field.default
    if isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        default = default.factory()  # type: ignore[union-attr]
    return Parameter(
        name=field.name,
        type=hint,
        choices=choices,
        many=many,
        or_one=or_one,
        optional=optional,
        default=default,
        details=field.metadata.get(METADATA, Details()),
    )


def missing_methods(cls: type, kind: type) -> list[str]:
    """The methods of a kind's Protocol that a class lacks."""
    if kind is Objective:  # It needs the members of any one form.
        return [] if formula_in(cls) else ["value"]
    wanted = [name for name, value in vars(kind).items() if callable(value) and name[0] != "_"]
    lacking = [name for name in wanted if not has_own(cls, name)]
    if kind is Bound:  # The empty methods that a class inherits from the Protocol do not count.
        lacking = [name for name in wanted if getattr(cls, name, None) in (None, vars(kind)[name])]
    return [] if kind in (Term, Bound) and lacking != wanted else lacking  # These need only one.


def first_parameter(declared: dict[str, Parameter]) -> Parameter | None:
    """The one that may be given without its name: the first that not every driver has."""
    return min(
        declared.values(), key=lambda each: each.name in ("start", "iterations"), default=None
    )
