"""Whether a parameter has any effect, as far as the declarations tell."""

from collections.abc import Sequence, Set

from ..errors import SpecError
from ..model.instance import Instance
from .binding import compose
from .build import build
from .declaration import Parameter

# What a run calls on a neighbourhood that lacks a method.
_STAND_INS = {"best_move": "moves", "moves": "shake"}


def depends_on_others(declared: Parameter) -> bool:
    """Whether its own effect, or that of its part's parameters, is known only once the rest is."""
    return callable(declared.details.matters) or callable(declared.details.uses)


def has_effect(
    declared: Parameter, spec: str, methods: Set[str] | None, problems: Sequence[Instance]
) -> bool:
    """In the component of this spec, whose holder calls these of its methods, on any of the problems."""
    if (matters := declared.details.matters) is None:
        return True
    try:
        component = build(spec)
        if isinstance(matters, str):
            return methods is None or matters in _with_stand_ins(methods, component)
        is_choice = hasattr(component, "choose")  # Composing it would give another.
        return any(
            matters(component if is_choice else compose(component, each), each) for each in problems
        )
    except SpecError:  # It cannot be built without this parameter.
        return True


def _with_stand_ins(methods: Set[str], component: object) -> set[str]:
    called = set(methods)
    for lacking, other in _STAND_INS.items():
        if lacking in called and not hasattr(component, lacking):
            called.add(other)
    return called


def methods_used(declared: Parameter, spec: str) -> Set[str] | None:
    """Those that the component of this spec calls on the part in a parameter, if it says so."""
    if (uses := declared.details.uses) is None:
        return None
    try:
        return {uses} if isinstance(uses, str) else set(uses(build(spec)))
    except SpecError:
        return None
