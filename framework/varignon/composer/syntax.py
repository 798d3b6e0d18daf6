"""The text of a spec as a tree. Python's parser reads it; nothing ever evaluates it."""

import ast
import difflib
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from ..errors import SpecError

MAX_LENGTH = 200_000  # `auto`, written out, must fit several times over
MAX_DEPTH = 30
_MAX_NUMBER = 1e15
_MAX_TERMS = 60
_WITH_UNIT = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?) ?(%(?=\s*[,)])|(?:km|miles?|mi)\b)")
# A path in the place of an argument's name. Text in quotes and comments are matched to be skipped.
_PATH = re.compile(
    r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|#.*|(?P<path>\b\w+(?:\.\w+|\[\d+\])+)(?=\s*=)"""
)
_UNITS_HINT = (
    "a share is a number from 0 to 1, and a distance is in the problem's unit "
    "(km on the globe, or miles with --miles)"
)

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ceil": lambda value: math.ceil(value - 1e-9),
    "floor": lambda value: math.floor(value + 1e-9),
    "min": min,
    "max": max,
}


@attrs.frozen
class Source:
    """A spec's text, and the provider that wrote it, unless the user did."""

    text: str
    provider: str | None = None

    def parse(self) -> ast.expr:
        if len(self.text) > MAX_LENGTH:
            raise SpecError(
                f"the spec has {len(self.text):,} characters; the limit is {MAX_LENGTH:,}"
            )
        if not self.text.strip():
            raise SpecError("the spec is empty; try `auto`")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = _parsed_with_paths(self.text)
        except SyntaxError as error:
            if "nested" in error.msg:
                raise SpecError(f"the spec is nested more than {MAX_DEPTH} deep") from None
            if found := _WITH_UNIT.search(self.text):
                plain = f"{float(found[1]) / 100:g}" if found[2] == "%" else found[1]
                error.msg = f"write {plain}, not {found[0]}: {_UNITS_HINT}"
            column = max(0, (error.offset or len(self.text) + 1) - 1)
            raise self._pointed(error.msg, error.lineno or 1, column, 1) from None
        except RecursionError, MemoryError, ValueError:
            raise SpecError("the spec is too deeply nested, or is not text") from None
        level: list[ast.AST] = [tree]
        for _ in range(2 * MAX_DEPTH):  # A call and its keyword are a level each.
            level = [child for node in level for child in ast.iter_child_nodes(node)]
        if level:
            raise SpecError(f"the spec is nested more than {MAX_DEPTH} deep")
        return tree

    def error(self, node: ast.expr | ast.keyword, message: str) -> SpecError:
        """An error that shows where the node stands."""
        line = self.text.split("\n")[node.lineno - 1].encode()
        column = len(line[: node.col_offset].decode())
        end = node.end_col_offset if node.end_lineno == node.lineno else len(line)
        if isinstance(node, ast.keyword) and node.arg:
            end = node.col_offset + len(node.arg.encode())
        return self._pointed(
            message, node.lineno, column, len(line[node.col_offset : end].decode())
        )

    def _pointed(self, message: str, line: int, column: int, width: int) -> SpecError:
        lines = self.text.split("\n")
        skip = max(0, column - 70)
        shown = lines[min(line, len(lines)) - 1][skip : skip + 110].replace("\t", " ")
        carets = " " * (column - skip) + "^" * max(1, min(width, 40))
        return SpecError(f"{message}\n  {shown}\n  {carets}")


def _parsed_with_paths(text: str) -> ast.expr:
    """Python allows only a name before `=`, so a path is parsed as a name of the same length."""

    def masked(found: re.Match[str]) -> str:
        return re.sub(r"\W", "_", found[0]) if found["path"] else found[0]

    plain = _PATH.sub(masked, text)
    tree = ast.parse(plain, mode="eval").body
    if plain != text:
        lines = text.encode().splitlines()
        for node in ast.walk(tree):
            if isinstance(node, ast.keyword) and node.arg:
                written = lines[node.lineno - 1][node.col_offset :]
                node.arg = written[: len(node.arg.encode())].decode()
    return tree


def is_path(keyword: ast.keyword) -> bool:
    """Whether an argument is for a part of the component that is called."""
    return keyword.arg is not None and not keyword.arg.isidentifier()


def dotted_name(node: ast.expr) -> str | None:
    """The name that a node spells, such as `brimberg2000.vns3`, if it is one."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute) and (prefix := dotted_name(node.value)):
        return f"{prefix}.{node.attr}"
    return None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or nothing if none is near."""
    choices = list(choices)
    near = difflib.get_close_matches(word.lower(), choices, n=1, cutoff=0.65)
    near = near or [choice for choice in choices if choice.endswith(f".{word}")]
    return f" Did you mean {near[0]}?" if near else ""


@attrs.frozen
class Formula:
    """Arithmetic in n and p, which becomes a number when the problem is known."""

    text: str
    _node: ast.expr = attrs.field(eq=False, repr=False)

    @classmethod
    def of(cls, node: ast.expr, source: Source) -> Formula | float:
        """The formula that a node spells, or its value if it mentions neither n nor p."""
        names = _check(node, source)
        if sum(1 for part in ast.walk(node) if isinstance(part, ast.expr)) > _MAX_TERMS:
            raise source.error(node, f"this arithmetic has more than {_MAX_TERMS} terms.")
        formula = cls(ast.unparse(node), node)
        try:
            return formula if names else formula.value(n=0, p=0)
        except SpecError as error:
            raise source.error(node, str(error)) from None

    def value(self, *, n: int, p: int) -> float:
        try:
            return _evaluate(self._node, {"n": n, "p": p})
        except ZeroDivisionError:
            raise SpecError(f"{self.text} divides by zero.") from None
        except OverflowError, ValueError:
            raise SpecError(f"this is not a number within ±{_MAX_NUMBER:.0e}.") from None


def _check(node: ast.expr, source: Source) -> bool:
    """Refuse anything but arithmetic; say whether it mentions n or p."""
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            return False
        case ast.Name(id="n" | "p"):
            return True
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
            return _check(left, source) | _check(right, source)
        case ast.UnaryOp(operation, operand) if type(operation) in _OPERATORS:
            return _check(operand, source)
        case ast.Call(ast.Name(id=name), arguments, []) if name in _FUNCTIONS:
            if (len(arguments) == 1) != (name in ("ceil", "floor")) or not arguments:
                raise source.error(
                    node, "ceil and floor take one number; min and max, two or more."
                )
            return any([_check(argument, source) for argument in arguments])  # noqa: C419
    raise source.error(
        node, "expected a number, or arithmetic in n and p with ceil, floor, min and max."
    )


def _evaluate(node: ast.expr, names: dict[str, int]) -> float:
    value: Any
    match node:
        case ast.Name(id=name):
            value = names[name]
        case ast.BinOp(left, operation, right):
            value = _OPERATORS[type(operation)](_evaluate(left, names), _evaluate(right, names))
        case ast.UnaryOp(operation, operand):
            value = _OPERATORS[type(operation)](_evaluate(operand, names))
        case ast.Call(ast.Name(id=name), arguments):
            value = _FUNCTIONS[name](*(_evaluate(argument, names) for argument in arguments))
        case _:
            value = getattr(node, "value")  # noqa: B009
    if not abs(value) <= _MAX_NUMBER:
        raise OverflowError
    return value  # type: ignore[no-any-return]
