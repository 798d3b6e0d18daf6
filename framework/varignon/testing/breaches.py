"""Breaches of a contract: raising one, and collecting them from many attempts."""

import traceback
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]


class ContractError(AssertionError):
    """A component broke its contract. The message lists each breach, and where it showed."""


def require(condition: object, breach: str) -> None:
    if not condition:
        raise ContractError(breach)


class Breaches:
    """Each breach, with the places where it showed."""

    def __init__(self) -> None:
        self._places = defaultdict[str, list[str]](list)

    def attempt(self, where: str, test: Callable[..., None], *given: Any) -> None:
        """Run a test, and note its breach, if any. To raise anything else is one too."""
        try:
            test(*given)
        except ContractError as breach:
            self._places[str(breach)].append(where)
        except Exception as error:
            # A term's error is raised again under the term's name, far from its own line.
            frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
            own = [each for each in frames if _PACKAGE not in Path(each.filename).parents]
            line = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
            self._places[f"it raised {type(error).__name__}: {error}{line}"].append(where)

    def lines(self) -> list[str]:
        return [
            f"{places[0]}{f' and {len(places) - 1} more' * (len(places) > 1)}: {breach}"
            for breach, places in self._places.items()
        ]
