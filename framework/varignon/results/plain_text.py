"""Numbers, labels and tables for a terminal. A user's text can never steer it."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def harmless(text: str) -> str:
    """The text with its control characters, other than line feeds, spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def one_line(text: str, width: int = 40) -> str:
    line = harmless(" ".join(text.split()))
    return line if len(line) <= width else line[: width - 3] + "..."


def number(value: float, digits: int = 4) -> str:
    """At least so many significant digits, with thousands separated."""
    if not value or (float(value).is_integer() and abs(value) < 1e15):
        return f"{value:,.0f}"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def percent(share: float) -> str:
    """To one decimal; but nearly all is never rounded to all, nor a little to none."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 - 1e-12 else f"{share:.1%}"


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
