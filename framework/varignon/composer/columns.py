"""Parameters that are columns of the input or further tables: declaring, reading and writing them."""

import ast
import keyword
import math
import os
from typing import Any

import attrs
import numpy as np

from ..errors import SpecError
from ..model.terms.columns import DECLARATION, TABLES, Declaration
from .declaration import METADATA, Details, Parameter, parameters_of
from .syntax import Formula, Source, dotted_name

GIVEN = "given"  # what a spec says for values that came from Python


def column(
    of: str,
    doc: str = "",
    *,
    default: Any = attrs.NOTHING,
    low: float | None = None,
    labels: bool = False,
    missing: float | None = None,
) -> Any:
    """Declare a field of a term or an objective as a column of the input.

    It is given as a heading, as one number for all, or from Python as an array. Within the
    component's methods it is an array, of text if it has `labels`; in the plane, a column of the
    sites is one number. `of` is `"customers"`, `"sites"`, `"both"` (two arrays, in that order),
    `"pairs"` (indexed by customers and sites), or the name of a field that is a `table`.
    `missing` is the value of a given facility that is on none of the candidates.
    """
    declaration = Declaration(of=of, labels=labels, missing=missing)
    return _field(default, Details(doc=doc, low=low), declaration)


def table(doc: str = "", *, default: Any = attrs.NOTHING) -> Any:
    """Declare a field of a term or an objective as a table of further places, such as plants.

    It is given as a file, a sheet or a data frame, which has coordinates, the ids of sites or costs
    to the sites; as an array of locations; or as a list of sites, as `fixed` is. Within the
    component's methods it is a `Table`.
    """
    return _field(default, Details(doc=doc), Declaration(of=TABLES))


def _field(default: Any, details: Details, declaration: Declaration) -> Any:
    def convert(value: Any, component: object, field: Any) -> Any:
        return column_value(parameters_of(type(component))[field.name], value)

    return attrs.field(
        default=default,
        converter=attrs.Converter(convert, takes_self=True, takes_field=True),
        eq=_identity_of_data,
        metadata={METADATA: details, DECLARATION: declaration},
    )


def _identity_of_data(value: Any) -> Any:
    return value if is_in_spec(value) else id(value)


def is_in_spec(value: Any) -> bool:
    """Whether a spec can hold the value, as it cannot an array or a data frame."""
    return value is None or isinstance(value, str | float)


def column_value(declared: Parameter, value: Any) -> Any:
    """A heading, a path or a number as the parameter holds it. Data is checked with its problem."""
    assert declared.column is not None
    is_table = declared.column.of == TABLES
    if isinstance(value, os.PathLike) and is_table:
        return os.fspath(value)
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    if is_number and not is_table:
        return math.inf if value == math.inf else declared.number(float(value))
    is_data = not (is_number or isinstance(value, str | bool | None))
    if (
        is_data
        or (isinstance(value, str) and value.strip())
        or (value is None and declared.optional)
    ):
        return value
    raise SpecError(f"{declared.name} must be {declared.expected}, not {value!r}.")


def column_in_spec(declared: Parameter, node: ast.expr, source: Source) -> Any:
    """A heading or a file's name needs quotes only if it is more than words joined by dots."""
    if isinstance(node, ast.Constant) and not isinstance(node.value, int | float):
        return node.value
    if word := dotted_name(node):
        return None if word == "none" and declared.optional else word
    try:
        number = Formula.of(node, source)
    except SpecError:
        number = None
    if not isinstance(number, int | float):
        text = ast.get_source_segment(source.text, node)
        raise source.error(
            node,
            f"{declared.name} must be {declared.expected}. "
            f"Text needs quotes, as in {declared.name}='{text}'.",
        )
    return number


def as_written(declared: Parameter, value: Any) -> Any:
    """What stands in a spec for a parameter's value."""
    if not declared.column:
        return value
    if not is_in_spec(value):
        return _Word(GIVEN)
    is_word = isinstance(value, str) and value.isidentifier() and value.isascii()
    return _Word(value) if is_word and value != "none" and not keyword.iskeyword(value) else value


class _Word(str):
    def __repr__(self) -> str:
        return str(self)
