"""Every way to fill the blanks of a spec."""

from collections.abc import Iterator, Sequence

from ..errors import SpecError
from .templates import Template

MAX_GRID = 10_000


def grid(template: Template) -> Iterator[str]:
    odometer = _Odometer()
    for _ in range(MAX_GRID):
        yield template.fill(odometer)
        if not odometer.advance():
            return
    raise SpecError(f"the grid has more than {MAX_GRID:,} specs")


class _Odometer:
    """Answers every question with its first option, and then counts through the others."""

    tunes = False

    def __init__(self) -> None:
        self._digits: list[list[int]] = []  # for each question: the answer, and how many there are
        self._asked = 0

    def pick(self, path: str, options: Sequence[str]) -> str:
        if self._asked == len(self._digits):
            self._digits.append([0, len(options)])
        self._asked += 1
        return options[self._digits[self._asked - 1][0]]

    def number(self, path: str, low: float, high: float, *, whole: bool) -> float:
        return low

    def advance(self) -> bool:
        self._asked = 0
        while self._digits and self._digits[-1][0] + 1 == self._digits[-1][1]:
            self._digits.pop()
        if self._digits:
            self._digits[-1][0] += 1
        return bool(self._digits)
