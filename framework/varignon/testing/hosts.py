"""Finding a component in which a part, such as a crossover, can be run."""

from contextlib import suppress
from typing import Any

import attrs

from ..composer.build import fits
from ..composer.declaration import name_of, parameters_of
from ..composer.registry import kinds_of, registry
from ..control.kinds import LocalSearch, Neighbourhood, Start
from ..errors import SpecError
from ..model.cost import Cost
from ..model.objective import Objective
from ..model.terms.term import Term
from .breaches import ContractError


def hosted(component: Any, passed: tuple[type, ...] = ()) -> Any:
    """A part inside a component that takes it, and that one in turn, until one can be run."""
    cls = type(component)
    if any(fits(cls, kind) for kind in (Cost, Objective, Term, Start, Neighbourhood, LocalSearch)):
        return component
    try:
        kinds = kinds_of(cls)
    except SpecError as error:
        raise ContractError(str(error)) from None
    takers = [
        (entry.value, declared)
        for entry in registry().offered
        if isinstance(entry.value, type) and entry.value not in (cls, *passed)
        for declared in parameters_of(entry.value).values()
        if declared.type in kinds
    ]
    for taker, declared in sorted(takers, key=lambda each: each[1].many):
        others = (each for each in parameters_of(taker).values() if each is not declared)
        if all(each.default is not attrs.NOTHING for each in others):
            host = taker(**{declared.name: (component,) if declared.many else component})
            with suppress(ContractError):
                return hosted(host, (cls, *passed))
    raise ContractError(
        f"no component takes one {name_of(kinds[0])} with defaults for all else; "
        "check the spec of one that uses it"
    )
