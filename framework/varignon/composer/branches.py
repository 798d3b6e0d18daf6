"""Which positions of a spec a problem reaches, and which position each bound component stands for.

Binding replaces components by copies, and choices by what they choose. Drivers bind their parts
again as they run, through the public `compose`, so the branch follows it from a context variable.
"""

import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property
from typing import Any

import attrs

from .paths import Position, Steps, parts_of


@attrs.frozen
class _Marks:
    reached: set[Position] = attrs.Factory(set)
    wrapping: set[Position] = attrs.Factory(set)  # choices that gave a driver of their own making


class Branch:
    """Follows the binding of one spec for one problem."""

    def __init__(self, positions: tuple[Position, ...]) -> None:
        self.positions = positions
        self.by_id: dict[int, Position] = {id(each.part): each for each in positions}
        self._references: dict[int, object] = {}
        self._marks = _Marks()
        # A solver for subproblems is first bound for a stand-in. Its marks hold until it is bound
        # for a real one, which may take another branch.
        self._provisional: dict[int, _Marks] = {}
        self._settled: set[int] = set()

    @contextmanager
    def following(self, marks: _Marks | None = None) -> Iterator[None]:
        token = _followed.set((self, marks or self._marks))
        try:
            yield
        finally:
            _followed.reset(token)

    def _inherit(self, heir: object, position: Position) -> None:
        key, by_id, references = id(heir), self.by_id, self._references

        def forget(_: object) -> None:  # Another object may get the same id.
            del by_id[key], references[key]

        with suppress(TypeError):  # Without weak references, it counts as part of its caller.
            references[key] = weakref.ref(heir, forget)
            by_id[key] = position

    @property
    def is_provisional(self) -> bool:
        """Whether a choice was made only for a stand-in."""
        return any(
            hasattr(position.part, "choose")
            for marks in self._standing()
            for position in marks.reached
        )

    def _standing(self) -> list[_Marks]:
        return [marks for key, marks in self._provisional.items() if key not in self._settled]

    def taken(self) -> Taken:
        """The branch as far as it is known."""
        marks = [self._marks, *self._standing()]
        return Taken.of(
            self.positions,
            reached={position for each in marks for position in each.reached},
            wrapping={position for each in marks for position in each.wrapping},
        )


@attrs.frozen(kw_only=True)
class Taken:
    """A spec without the branches that a problem does not reach."""

    positions: tuple[Position, ...]
    reached: frozenset[Steps]
    wrapping: frozenset[Steps]

    @classmethod
    def of(
        cls, positions: tuple[Position, ...], *, reached: set[Position], wrapping: set[Position]
    ) -> Taken:
        """Whatever holds a position that is reached counts as reached too."""
        ways = (each.steps[:end] for each in reached for end in range(len(each.steps) + 1))
        return cls(
            positions=positions,
            reached=frozenset(ways),
            wrapping=frozenset(each.steps for each in wrapping),
        )

    @cached_property
    def _steps(self) -> dict[int, Steps]:
        return {id(each.part): each.steps for each in self.positions}

    def holds(self, part: object) -> bool:
        return self._steps[id(part)] in self.reached

    def in_effect(self, part: Any) -> Any:
        """The part itself or, for a choice that only hands over to one branch, that branch."""
        steps = self._steps[id(part)]
        if not hasattr(part, "choose") or steps in self.wrapping or part.iterations is not None:
            return part
        branches = [inner for _, inner in parts_of(part) if self.holds(inner)]
        return self.in_effect(branches[0]) if len(branches) == 1 else part

    @cached_property
    def active(self) -> list[Position]:
        """The positions that have a part in the search."""
        return [
            each
            for each in self.positions
            if each.steps in self.reached and self.in_effect(each.part) is each.part
        ]


_followed: ContextVar[tuple[Branch, _Marks] | None] = ContextVar("followed", default=None)


def note_binding(given: object, bound: object, *, is_chosen: bool = False) -> None:
    """`bound` stands for `given`: it is that, a copy of it, or the driver that it has chosen."""
    if (followed := _followed.get()) is None:
        return
    branch, marks = followed
    if (position := branch.by_id.get(id(given))) is None:
        return
    marks.reached.add(position)
    if marks is branch._marks and id(given) in branch._provisional:
        branch._settled.add(id(given))
    if id(bound) not in branch.by_id:
        branch._inherit(bound, position)
        if is_chosen:
            marks.wrapping.add(position)


@contextmanager
def provisionally(solver: object) -> Iterator[None]:
    """Within the block, this solver is bound for a stand-in of the problems that it will get."""
    followed = _followed.get()
    if followed is None or followed[1] is not followed[0]._marks:
        yield
        return
    branch = followed[0]
    key = id(solver) if id(solver) in branch.by_id else 0  # A list's marks hold to the end.
    with branch.following(branch._provisional.setdefault(key, _Marks())):
        yield
