"""One walk that fills the blanks of a spec, and asks a `Chooser` for each decision.

A grid tries every answer, and tuning asks a sampler. A blank is known by its path from the root,
such as `solver.vns.k_max`.
"""

import ast
import itertools
from collections.abc import Sequence, Set
from contextlib import suppress
from typing import Protocol

import attrs

from ..control.kinds import Driver, LocalSearch, Neighbourhood
from ..errors import SpecError
from ..model.instance import Instance
from .blanks import is_blank, is_ellipsis
from .build import build, class_of, default_value
from .declaration import Parameter, first_parameter, parameters_of
from .effects import depends_on_others, has_effect, methods_used
from .paths import declared_at
from .ranges import is_tunable, tuning_range
from .registry import registry
from .space import Space
from .syntax import Source, dotted_name

_DEPTH = 2  # levels of components, below a blank, whose parameters are opened too
_DEEPEST = 5  # and down to which a default is replaced if its component is not allowed
_IN_TURN = (Driver, LocalSearch, Neighbourhood)  # the kinds in whose lists the order matters
_OPEN = ast.Constant(...)
_YES, _NO = "yes", "no"


class Chooser(Protocol):
    tunes: bool  # whether a component at a blank has its own parameters opened

    def pick(self, path: str, options: Sequence[str]) -> str: ...

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float: ...


@attrs.frozen(kw_only=True)
class _Slot:
    """A place in the spec that is to be filled."""

    declared: Parameter | None  # None if there is no such parameter, which the composer will say
    path: str
    space: Space
    depth: int = 0
    methods: Set[str] | None = None  # that its holder calls on a part in it, if it says so

    def entry(self, index: object) -> _Slot:
        """That of one entry of its list."""
        declared = self.declared and self.declared.item
        return attrs.evolve(self, declared=declared, path=f"{self.path}[{index}]")


class Template:
    """A spec with blanks, to be filled with what suits some problems and is allowed."""

    def __init__(
        self, spec: str, problems: Sequence[Instance], allowed: set[type] | None = None
    ) -> None:
        self._source, self._space = Source(spec.strip()), Space(problems, allowed)
        self._tree = self._source.parse()

    @property
    def opens_root(self) -> bool:
        """Whether the outermost component has open parameters that are not named."""
        return is_ellipsis(self._tree) or _has_dots(self._tree)

    def fill(self, chooser: Chooser, *, keeps_defaults: bool = False) -> str:
        """With `keeps_defaults`, only the blanks that are written are filled."""
        root = _Slot(
            declared=Parameter(name="solver", type=Driver), path="solver", space=self._space
        )
        return _Filling(self._source, chooser, keeps_defaults).value(self._tree, root)


@attrs.frozen
class _Filling:
    source: Source
    chooser: Chooser
    keeps_defaults: bool

    def value(self, node: ast.expr, slot: _Slot) -> str:
        declared = slot.declared
        if declared and declared.many and is_blank(node) and (filled := self._list(node, slot)):
            return filled
        if isinstance(node, ast.Set):
            return self.value(*self._one_of(node, slot))
        if isinstance(node, ast.List | ast.Tuple):
            return _listed([self.value(each, slot.entry(k)) for k, each in enumerate(node.elts)])
        if declared and declared.is_component and (isinstance(node, ast.Call) or is_ellipsis(node)):
            return self._call(node, attrs.evolve(slot, space=slot.space.within(declared)))
        if declared is None or not is_ellipsis(node):
            return ast.unparse(node)  # If anything is wrong with it, the composer will say so.
        if declared.choices or declared.type is bool:
            return self.chooser.pick(slot.path, [*map(repr, declared.choices or (True, False))])
        if not (self.chooser.tunes and (span := tuning_range(declared))):
            raise self.source.error(
                node, f"list the values to try for {declared.name}, as in {{1, 2, 5}}."
            )
        return f"{self.chooser.number(slot.path, *span, whole=declared.type is int):.4g}"

    def _one_of(self, node: ast.Set, slot: _Slot) -> tuple[ast.expr, _Slot]:
        """The chosen alternative, which has a path of its own."""
        options = {ast.unparse(each): each for each in node.elts}
        option = options[self.chooser.pick(slot.path, list(options))]
        return option, attrs.evolve(slot, path=f"{slot.path}/{node.elts.index(option)}")

    def _agrees(self, question: str) -> bool:
        return self.chooser.pick(question, [_NO, _YES]) == _YES

    def _list(self, node: ast.expr, slot: _Slot) -> str | None:
        """A blank where a list is wanted. None if it is to be filled as any other is."""
        declared = slot.declared
        assert declared
        if isinstance(node, ast.Set):
            has_lists = any(isinstance(each, ast.List | ast.Tuple) for each in node.elts)
            if declared.or_one or has_lists:
                return None
            members = {ast.unparse(each): each for each in node.elts}
            kept = self._subset(list(members), slot.path)
            return _listed([self.value(members[each], slot.entry(each)) for each in kept])
        if self.chooser.tunes and (declared.type in _IN_TURN or not declared.is_component):
            entries = self._sequence(node, slot)
            return entries[0] if declared.or_one and len(entries) == 1 else _listed(entries)
        if declared.or_one or not declared.is_component:
            return None
        inner = attrs.evolve(slot, space=slot.space.within(declared))
        kept = self._subset(self._fitting(node, inner), slot.path)
        return _listed([self._arguments(name, node, inner.entry(name)) for name in kept])

    def _subset(self, members: list[str], path: str) -> list[str]:
        """Any but the empty one."""
        kept = [each for each in members[:-1] if self._agrees(f"{path} has {each}")]
        if not kept or self._agrees(f"{path} has {members[-1]}"):
            kept.append(members[-1])
        return kept

    def _sequence(self, node: ast.expr, slot: _Slot) -> list[str]:
        """Of any length. A part that follows its own double would add nothing, and is left out."""
        entries = [self.value(node, slot.entry(0))]
        while self._agrees(f"{slot.path} has more than {len(entries)}"):
            entries.append(self.value(node, slot.entry(len(entries))))
        return [entry for entry, _ in itertools.groupby(entries)]

    def _fitting(self, node: ast.expr, slot: _Slot, given: Set[str] = frozenset()) -> list[str]:
        """The names that may stand in a slot, and have these parameters."""
        assert slot.declared
        names = slot.space.names(slot.declared.type)
        if not (names := [name for name in names if _parameters(name).keys() >= given]):
            raise self.source.error(
                node, "nothing that is allowed, and suits these problems, fits here."
            )
        return names

    def _call(self, node: ast.expr, slot: _Slot) -> str:
        head, keywords = (node.func, node.keywords) if isinstance(node, ast.Call) else (node, [])
        while isinstance(head, ast.Set):
            head, slot = self._one_of(head, slot)
        if not is_ellipsis(head):
            return self._arguments(dotted_name(head) or ast.unparse(head), node, slot)
        names = self._fitting(head, slot, {str(each.arg).partition(".")[0] for each in keywords})
        assert slot.declared
        may_be_absent = node is _OPEN and slot.declared.optional
        name = self.chooser.pick(slot.path, [*names, *["None"] * may_be_absent])
        return self._arguments(name, node, slot)

    def _arguments(self, name: str, node: ast.expr, slot: _Slot) -> str:
        """The call of this component, with its arguments filled in."""
        own = _parameters(name)
        given, opened = self._given(name, node), self._opened(name, node, slot)
        wanted = given | {each: _OPEN for each in opened if each not in given}
        is_call = isinstance(node, ast.Call) and any(not is_ellipsis(each) for each in node.args)
        nameless = next(iter(given)) if is_call else None
        filled: dict[str, str] = {}

        def so_far() -> str:
            parts = (
                filled[key] if key == nameless else f"{key}={filled[key]}"
                for key in wanted
                if key in filled
            )
            return f"{name}({', '.join(parts)})" if filled else name

        def turn(key: str) -> int:
            """Those come last whose effect, or whose very meaning, depends on the others."""
            return 2 if key not in own else int(self.chooser.tunes and depends_on_others(own[key]))

        for key in sorted(wanted, key=turn):
            declared, value = own.get(key) or _declared_below(so_far(), key), wanted[key]
            inner = _Slot(
                declared=declared,
                path=f"{slot.path}.{name}" + ("" if key == nameless else f".{key}"),
                space=slot.space,
                depth=slot.depth + (value is _OPEN),
            )
            if self.chooser.tunes and key in own:
                problems = slot.space.problems
                if is_blank(value) and not has_effect(own[key], so_far(), slot.methods, problems):
                    continue
                inner = attrs.evolve(inner, methods=methods_used(own[key], so_far()))
            filled[key] = self.value(value, inner)
        return so_far()

    def _given(self, name: str, node: ast.expr) -> dict[str, ast.expr]:
        """The arguments that are written, by their parameters' names."""
        if not isinstance(node, ast.Call):
            return {}
        nameless = [each for each in node.args if not is_ellipsis(each)]
        first = first_parameter(_parameters(name))
        if len(nameless) > 1:
            raise self.source.error(
                nameless[-1], "only the first argument may go without its name."
            )
        given = {first.name if first else "": each for each in nameless}
        for keyword in node.keywords:
            if keyword.arg in given:
                raise self.source.error(keyword, f"{keyword.arg} is given twice.")
            given[str(keyword.arg)] = keyword.value
        return given

    def _opened(self, name: str, node: ast.expr, slot: _Slot) -> list[str]:
        """The parameters that are tuned without being named."""
        has_dots = _has_dots(node)
        if has_dots and not self.chooser.tunes:
            raise self.source.error(
                node, "name the parameter that is open, as in neighbourhood=..."
            )
        if not (self.chooser.tunes and (cls := _class(name)) and (has_dots or is_ellipsis(node))):
            return []
        opened, is_open = [], not self.keeps_defaults and (has_dots or slot.depth < _DEPTH)
        for key, declared in parameters_of(cls).items():
            if declared.is_component and not slot.space.within(declared).names(declared.type):
                continue
            is_barred = (
                declared.is_component
                and declared.default is not attrs.NOTHING
                and slot.depth < _DEEPEST
                and not slot.space.allows(default_value(cls, key))
            )
            # A driver that is a part is mostly handed its first solution.
            is_idle = key == "start" and "." in slot.path
            if is_barred or (is_open and is_tunable(declared) and not is_idle):
                opened.append(key)
        return opened


def _has_dots(node: ast.expr) -> bool:
    """Whether it is a call such as `vns(...)`."""
    return isinstance(node, ast.Call) and any(map(is_ellipsis, node.args))


def _listed(entries: Sequence[str]) -> str:
    return f"[{', '.join(entries)}]"


def _declared_below(spec: str, path: str) -> Parameter | None:
    """The parameter at the end of a path. If there is none, the composer will say so."""
    with suppress(SpecError):
        return declared_at(build(spec), path)
    return None


def _class(name: str) -> type | None:
    return next((class_of(entry) for entry in registry().named(name)), None)


def _parameters(name: str) -> dict[str, Parameter]:
    return parameters_of(cls) if (cls := _class(name)) else {}
