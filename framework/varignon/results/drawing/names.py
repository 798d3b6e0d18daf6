"""Long names, shortened for a map so that no two of them come to read alike."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, takewhile

from ..plain_text import one_line

_LONGEST = 26  # characters
_BEGINNING = 9  # characters that are kept of what several names share


def whole_name(name: str) -> str:
    """On one line, and otherwise as it is."""
    return one_line(name, width=1000)


def shortened(names: Sequence[str]) -> list[str]:
    """Each loses its end, or else what it shares with others. If neither will do, it stays whole."""
    whole = list(map(whole_name, names))
    short = {}
    for beginning, alike in groupby(sorted(set(whole)), lambda name: _cut(name, _LONGEST)):
        group = list(alike)
        for k, name in enumerate(group):
            neighbours = group[max(0, k - 1) : k] + group[k + 1 : k + 2]  # the most similar names
            short[name] = _from_difference(name, neighbours) if neighbours else beginning
    uses = Counter(short.values())
    return [short[name] if uses[short[name]] == 1 else name for name in whole]


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def _from_difference(name: str, others: list[str]) -> str:
    """Its beginning, and then from the word at which it parts from the most similar name."""
    shared = max(_shared_length(name, other) for other in others)
    room = _LONGEST - _BEGINNING - 1
    word = name.rfind(" ", 0, shared) + 1
    start = word if shared - word < room - 1 else shared - room // 2
    return _cut(name, _BEGINNING + 1) + _cut(name[start:], room)


def _shared_length(name: str, other: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, name, other, strict=False)))
