"""The contract of a term, and calls of its members that say which term went wrong."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol, runtime_checkable

import attrs

from ...errors import InputError
from .plan import Plan


@runtime_checkable
class Term(Protocol):
    """A cost or a rule that is added to a problem. It needs `price`, `violation` or both.

    Optional members:

    - `lower(programme)`: state the same in a `Programme`, which makes it fast and gives it a bound.
    - `suits(problem) -> str | None`: why it cannot go with a problem, or plainly cannot be met.
    - `figures(plan) -> dict`: what a result records of it, such as the budget that is spent. A rule's
      `slack` is shown, as a number or in its `slack_unit`, which is `"distance"` or `"share"`.
    - `describe(plan) -> str`: a phrase for summaries, and for the error if the rule is broken.
    - `shipments(plan) -> list[dict]`: what it sends to the facilities, for tables and the map. Each has
      a `source`, a `facility` and an `amount`, and may have `distance`, `cost`, `source_name` and
      `source_location`.
    - `origins(plan) -> list[dict]`: its sources, used or not, with those three keys and any `supply`.
    - `replaces_transport: bool`: its price stands in place of rate × distance.
    - `limits_count: bool`: it makes sense of a free p, as a budget does.
    """

    @classmethod
    def __subclasshook__(cls, other: type) -> Any:
        is_term = cls is Term and (has_own(other, "price") or has_own(other, "violation"))
        return is_term or NotImplemented

    def price(self, plan: Plan) -> float:
        """What it adds to the objective."""

    def violation(self, plan: Plan) -> float:
        """0 exactly if the rule holds, and otherwise how far off the plan is."""


@contextmanager
def blamed(name: str, place: str, kind: str = "term") -> Iterator[None]:
    """What a plugin's own code raises in the block becomes an error that names it."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"the {kind} {name} failed in {place}: {cause}") from error


def name_of(cls: type) -> str:
    """A class's name in specs: its own `name`, or its name in snake case."""
    own = vars(cls).get("name")
    return own if isinstance(own, str) else re.sub(r"(?<=.)(?=[A-Z])", "_", cls.__name__).lower()


@attrs.frozen(eq=False)
class Clause:
    """A term with its columns filled in, under a name that no other of its problem has."""

    name: str
    term: Any
    is_keyword: bool = False  # It stands for one of the model's keywords, such as `capacities`.
    kind: str = "term"  # or "objective", for messages

    def has(self, member: str) -> bool:
        return has_own(type(self.term), member)

    def call(self, member: str, argument: object) -> Any:
        try:
            return getattr(self.term, member)(argument)
        except Exception:
            with blamed(self.name, f"`{member}`", self.kind):
                raise

    def price(self, plan: Plan) -> float:
        return self.number("price", plan, -math.inf)

    def violation(self, plan: Plan) -> float:
        return self.number("violation", plan, 0.0)

    def number(self, member: str, plan: Plan, least: float) -> float:
        if not self.has(member):
            return 0.0
        given = self.call(member, plan)
        try:
            number = float(given)
        except TypeError, ValueError:
            number = math.nan
        if not (math.isfinite(number) and number >= least):
            wanted = "a finite number" + (" of at least 0" if least == 0 else "")
            shown = " ".join(repr(given if math.isnan(number) else number).split())[:60]
            raise InputError(
                f"the {self.kind} {self.name} gave the {member} {shown}; it must be {wanted}"
            )
        return number


def has_own(cls: type, member: str) -> bool:
    """Whether a class has a method, and not just the empty one of a Protocol that it derives from."""
    method = getattr(cls, member, None)
    return callable(method) and method is not vars(Term).get(member)
