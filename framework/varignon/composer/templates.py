"""One walk that fills the blanks of a spec, and asks a `Chooser` for each decision.

A grid tries every answer, and tuning asks a sampler. A blank is known by its path from the root,
such as `solver.vns.k_max`.
"""

import ast
from collections.abc import Sequence
from typing import Protocol

from ..control.kinds import Driver
from ..errors import SpecError
from ..model.instance import Instance
from ..model.slots import searchable
from .binding import compose
from .blanks import is_ellipsis
from .build import class_of
from .declaration import Parameter, first_parameter, parameters_of
from .ranges import is_tunable, tuning_range
from .registry import registry
from .syntax import Source, dotted_name

_DEPTH = 2  # levels of components, below a blank, whose parameters are opened too
_ROOT = Parameter(name="solver", type=Driver)


class Chooser(Protocol):
    tunes: bool  # whether a component at a blank has its own parameters opened

    def pick(self, path: str, options: Sequence[str]) -> str: ...

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float: ...


class Template:
    """A spec with blanks, to be filled with what suits some problems."""

    def __init__(self, spec: str, problems: Sequence[Instance]) -> None:
        self._spec, self._source = spec, Source(spec.strip())
        self._tree = self._source.parse()
        self._problems = problems
        self._suited: dict[type, list[str]] = {}
        self._inner: dict[object, Template] = {}

    def fill(self, chooser: Chooser) -> str:
        return self._value(self._tree, _ROOT, "solver", chooser, 0)

    def _value(
        self, node: ast.expr, declared: Parameter | None, path: str, chooser: Chooser, depth: int
    ) -> str:
        if isinstance(node, ast.Set):
            option, path = self._one_of(node, path, chooser)
            return self._value(option, declared, path, chooser, depth)
        if isinstance(node, ast.List | ast.Tuple):
            items = (
                self._value(each, declared, f"{path}[{k}]", chooser, depth)
                for k, each in enumerate(node.elts)
            )
            return f"[{', '.join(items)}]"
        if (
            declared is not None
            and declared.is_component
            and (isinstance(node, ast.Call) or is_ellipsis(node))
        ):
            return self._within(declared)._call(node, declared, path, chooser, depth)
        if declared is None or not is_ellipsis(node):
            return ast.unparse(node)  # If anything is wrong with it, the composer will say so.
        if declared.choices or declared.type is bool:
            return chooser.pick(path, [*map(repr, declared.choices or (True, False))])
        if not (chooser.tunes and (span := tuning_range(declared))):
            raise self._source.error(
                node, f"list the values to try for {declared.name}, as in {{1, 2, 5}}."
            )
        return f"{chooser.number(path, *span, whole=declared.type is int):.4g}"

    def _within(self, declared: Parameter) -> Template:
        """The same template for the problems that a parameter's component gets, if they are others."""
        if not (derive := declared.details.on):
            return self
        if derive not in self._inner:
            problems = [derive(searchable(each)) for each in self._problems]
            self._inner[derive] = Template(self._spec, problems)
        return self._inner[derive]

    def _one_of(self, node: ast.Set, path: str, chooser: Chooser) -> tuple[ast.expr, str]:
        """The chosen alternative, and its own path."""
        options = {ast.unparse(each): each for each in node.elts}
        option = options[chooser.pick(path, list(options))]
        return option, f"{path}/{node.elts.index(option)}"

    def _call(
        self, node: ast.expr, declared: Parameter, path: str, chooser: Chooser, depth: int
    ) -> str:
        head, arguments, keywords = (
            (node.func, node.args, node.keywords) if isinstance(node, ast.Call) else (node, [], [])
        )
        given = [keyword.arg for keyword in keywords]
        while isinstance(head, ast.Set):
            head, path = self._one_of(head, path, chooser)
        if is_ellipsis(head):
            names = [
                name
                for name in self._names(declared.type)
                if _parameters(name).keys() >= set(given)
            ]
            if not names:
                raise self._source.error(head, "nothing that suits these problems fits here.")
            name = chooser.pick(path, names)
        else:
            name = dotted_name(head) or ast.unparse(head)
        own = _parameters(name)
        path, first = f"{path}.{name}", first_parameter(own)
        parts = [
            self._value(each, first, path, chooser, depth)
            for each in arguments
            if not is_ellipsis(each)
        ]
        given += [first.name] * len(parts) if first else []
        parts += [
            f"{each.arg}={self._value(each.value, own.get(each.arg or ''), f'{path}.{each.arg}', chooser, depth)}"
            for each in keywords
        ]
        if not chooser.tunes and any(map(is_ellipsis, arguments)):
            raise self._source.error(
                node, "name the parameter that is open, as in neighbourhood=..."
            )
        if chooser.tunes and (
            any(map(is_ellipsis, arguments)) or (is_ellipsis(node) and depth < _DEPTH)
        ):
            parts += [
                f"{each.name}={self._value(ast.Constant(...), each, f'{path}.{each.name}', chooser, depth + 1)}"
                for each in own.values()
                if each.name not in given and is_tunable(each)
            ]
        return f"{name}({', '.join(parts)})" if parts else name

    def _names(self, kind: type) -> list[str]:
        """The components of a kind that suit the problems as they come."""
        if kind not in self._suited:
            names = [
                registry().written_name(each)
                for each in registry().entries
                if each.is_of(kind) and not hasattr(each.value, "choose")
            ]
            self._suited[kind] = sorted(filter(self._suits, names))
        return self._suited[kind]

    def _suits(self, name: str) -> bool:
        try:
            for problem in self._problems:
                compose(name, problem)
        except SpecError:
            return False
        return True


def _parameters(name: str) -> dict[str, Parameter]:
    cls = next((class_of(entry) for entry in registry().named(name)), None)
    return parameters_of(cls) if cls else {}
