"""Lists of numbers as they are typed, in a flag or in a study file. This imports next to nothing."""

import math
from contextlib import suppress

from ..errors import InputError

_LONGEST_RANGE = 10_000  # A longer one is a slip of the finger.


def parse_distances(text: str, flag: str) -> list[float]:
    with suppress(ValueError):
        distances = [float(part) for part in text.split(",")]
        if all(0 <= distance < math.inf for distance in distances):
            return distances
    raise InputError(f"{flag} takes distances such as 50,100, not {text!r}")


def parse_counts(text: str, flag: str) -> list[int]:
    """`2..5,10` is 2, 3, 4, 5, 10, and `10..30..10` is 10, 20, 30. A grid's braces may enclose it."""
    counts: list[int] = []
    try:
        for part in text.strip().removeprefix("{").removesuffix("}").split(","):
            first, *rest = map(int, part.split(".."))
            span = range(first, (rest or [first])[0] + 1, *rest[1:])
            if not 0 < len(span) <= _LONGEST_RANGE or span.step < 0:
                raise ValueError
            counts += span
    except ValueError, TypeError, OverflowError:
        raise InputError(
            f"{flag} takes whole numbers such as 10,50 or 2..20 or 10..100..10, not {text!r}"
        ) from None
    return list(dict.fromkeys(counts))


def parse_seeds(text: str, flag: str) -> int | list[int]:
    """One number says how many. Anything else says which."""
    seeds = parse_counts(text, flag)
    return seeds[0] if text.strip().isdecimal() else seeds
