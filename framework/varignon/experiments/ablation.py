"""The variants of a solver in each of which one part is removed, or reset to its default."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import attrs

from ..composer.blanks import has_blanks
from ..composer.build import default_value
from ..composer.declaration import Parameter, name_of, parameters_of
from ..composer.paths import Position, Steps, changed, extended
from ..composer.writing import is_at_default, lasting_spec
from ..control.kinds import Driver
from ..errors import SpecError
from ..solving.branches import bound_branch
from ..solving.search import with_spec
from .cases import Case
from .jobs import Solver

WHOLE = "whole"

type Variant = tuple[str, Steps, Any]  # its label, where it differs, and what stands there


@attrs.frozen
class Ablation:
    solver: str | object

    def solvers(self, cases: Sequence[Case]) -> list[Solver]:
        """The whole solver and its variants, but for those that are alike or do not suit the cases."""
        if isinstance(self.solver, str) and has_blanks(self.solver):
            raise SpecError("ablate takes one spec, without blanks")
        whole = Solver.of(self.solver, cases, WHOLE)
        positions, _ = with_spec(self.solver)
        taken = [bound_branch(case.problem, self.solver).taken() for case in cases]
        active = {position.steps for each in taken for position in each.active}
        reached = {steps for each in taken for steps in each.reached}
        found, root = {whole.spec: whole}, positions[0]
        for label, steps, value in _variants(positions, active, reached):
            with suppress(SpecError):
                variant = _replaced(root.part, steps, value)
                # As any spec, it is composed by the worker, from the plugins that it has loaded.
                given = lasting_spec(variant) if isinstance(self.solver, str) else variant
                solver = Solver.of(given, cases, label.replace(f" {root.path}.", " ", 1))
                found.setdefault(solver.spec, solver)
        if len(found) == 1:
            raise SpecError("this solver has no part that can be removed or reset")
        return list(found.values())


def _replaced(solver: object, steps: Steps, value: Any) -> Any:
    return changed(solver, steps, lambda *_: value) if steps else value


def _variants(
    positions: Sequence[Position], active: set[Steps], reached: set[Steps]
) -> Iterator[Variant]:
    """Of the positions that some case `reached`. Those that are `active` also take part in its
    search, which a choice between branches does not: of that, only the branch taken counts.
    """
    for position in positions:
        if position.steps not in reached:
            continue
        is_active = position.steps in active
        for name, declared in parameters_of(type(position.part)).items():
            path, steps = extended(position.path, (name,)), (*position.steps, name)
            held = getattr(position.part, name)
            holds_unused_part = declared.is_component and held and steps not in reached
            if is_active and not holds_unused_part:
                yield from _removals(declared, held, path, steps)
            has_default = declared.default is not attrs.NOTHING
            is_in_use = steps in active if hasattr(position.part, "choose") else is_active
            if has_default and is_in_use and not is_at_default(position.part, name):
                yield f"default {path}", steps, default_value(type(position.part), name)
            is_wrapper = name == "solver" and declared.type is Driver
            if is_active and is_wrapper and steps in reached:
                yield f"without {position.path} around its solver", position.steps, held


def _removals(declared: Parameter, held: Any, path: str, steps: Steps) -> Iterator[Variant]:
    """An entry leaves its list, a part that may be absent goes, and a switch or an amount is off."""
    if isinstance(held, tuple) and len(held) > 1:
        for index, entry in enumerate(held):
            called = name_of(type(entry)) if declared.is_component else entry
            others = held[:index] + held[index + 1 :]
            yield f"without {extended(path, (index,))} ({called})", steps, others
    if declared.is_component and declared.optional and held is not None:
        yield f"without {path}", steps, None
    elif held is True:
        yield f"without {path}", steps, False
    elif declared.details.low == 0 and held and not (declared.many or declared.optional):
        yield f"without {path}", steps, 0
