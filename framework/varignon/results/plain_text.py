"""Numbers, labels and tables for a terminal. A user's text can never steer it."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Literal

Rounding = Literal["nearest", "up", "down"]
_NOISE = 1e-12  # the share of a number that arithmetic may have added or lost
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def harmless(text: str) -> str:
    """The text with its control characters, other than line feeds, spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str, width: int = 40) -> str:
    line = harmless(" ".join(text.split()))
    return line if len(line) <= width else line[: width - 3] + "..."


def counted(count: int, one: str, several: str = "") -> str:
    return f"{count:,} {one if count == 1 else several or one + 's'}"


def facilities(count: int) -> str:
    return counted(count, "facility", "facilities")


def listed(parts: Sequence[str], conjunction: str = "and") -> str:
    """As in "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def rounded(value: float, decimals: int, rounding: Rounding) -> float:
    nearest = round(float(value), decimals)
    if rounding == "up" and nearest < value - _NOISE * abs(value):
        return nearest + 10.0**-decimals
    if rounding == "down" and nearest > value + _NOISE * abs(value):
        return nearest - 10.0**-decimals
    return nearest


def number(value: float, digits: int = 4, rounding: Rounding = "nearest") -> str:
    """At least so many significant digits, with thousands separated."""
    if not value or not math.isfinite(value) or (float(value).is_integer() and abs(value) < 1e15):
        return f"{value:,.0f}"
    decimals = digits - 1 - math.floor(math.log10(abs(value)))
    if not 1e-4 <= abs(value) < 1e15:
        return f"{rounded(value, decimals, rounding):.{digits}g}"
    decimals = max(0, decimals)
    return f"{rounded(value, decimals, rounding):,.{decimals}f}"


def percent(share: float, rounding: Rounding = "nearest") -> str:
    """To one decimal; but nearly all is never rounded to all, nor a little to none."""
    shown = rounded(share, 3, rounding)
    if share > 0 and not shown:
        return "under 0.1%"
    if share < 1 - _NOISE and shown >= 1 and rounding != "up":
        return "over 99.9%"
    return f"{shown:z.1%}"


def points(share: float, rounding: Rounding = "nearest") -> str:
    """A difference of two shares."""
    return f"{percent(share, rounding).removesuffix('%')} points"


def in_full(value: float) -> str:
    """A round number, as on an axis: with all its zeros, and none of rounding's digits."""
    return f"{Decimal(f'{value:z.12g}'):,f}"


def decimals_for(values: Sequence[float], digits: int = 4) -> int | None:
    """For a column of numbers, enough for the greatest; None if that needs an exponent."""
    greatest = max((abs(value) for value in values), default=0.0)
    if greatest and not 1e-4 <= greatest < 1e15:
        return None
    if all(float(value).is_integer() for value in values):
        return 0
    return max(0, digits - 1 - math.floor(math.log10(greatest)))


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def aligned(columns: Mapping[str, Sequence[str]], left: Sequence[str] = ()) -> str:
    """A table whose columns are right-aligned, but for those named."""
    padded = []
    for heading, cells in columns.items():
        width = max(map(_width, [heading, *cells]))
        gaps = ((cell, " " * (width - _width(cell))) for cell in [heading, *cells])
        padded.append([cell + gap if heading in left else gap + cell for cell, gap in gaps])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))
