"""Latitudes and longitudes as people write them: with a hemisphere, minutes and seconds."""

import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats
from .numerals import cell_error, read_numbers
from .table import Table

LIMITS = (90, 360)  # of a latitude and a longitude, to either side
_CORNER = 0.25  # of a box; made-up points begin so near its origin
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\s*(?P<minus>[-−])?\+?(?P<degrees>{_PART})
    (?:(?:\s*[°º˚d:]\s*|\s+)(?:(?P<minutes>{_PART})
    (?:(?:\s*['′’:]\s*|\s+)(?:(?P<seconds>{_PART})\s*(?:["″”]|''|′′)?)?)?)?)?
    \s*(?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)
_MARKS_AN_ANGLE = re.compile(r"(?i)[NSEW°º˚:'′]")
_SAYS_RADIANS = re.compile(r"(?i:(?<![^\W_])rad|(?-i:Rad))(?i:ians?|s)?(?![^\W_])")
_COMPASS = {"N": "n|north", "S": "s|south", "E": "e|east", "W": "w|west"}


def read_degrees(table: Table, column: int, hemispheres: str, **options: Any) -> Floats:
    """Signed degrees. `hemispheres` is NS or EW: the positive one, then the negative one."""
    try:
        values = read_numbers(table, column, degrees=True, **options)
    except InputError:
        if not any(_ANGLE.fullmatch(c) and _MARKS_AN_ANGLE.search(c) for c in table.texts(column)):
            raise
        values = np.array([_angle(table, row, column, hemispheres) for row in range(len(table))])
    heading = table.heading_with_unit(column)
    if _SAYS_RADIANS.search(heading) and np.abs(values).max() <= 2 * np.pi:
        values = np.degrees(values)
    positive, negative = (
        re.search(rf"(?i)(?<![^\W_])(?<!['’])({_COMPASS[letter]})(?![^\W_])", heading)
        for letter in hemispheres
    )
    # Under `Longitude (W)`, numbers that have signs of their own are taken at their word.
    return -values if negative and not positive and (values >= 0).all() else values


def _angle(table: Table, row: int, column: int, hemispheres: str) -> float:
    cell = table.columns[column][row].strip()
    if not (angle := _ANGLE.fullmatch(cell)):
        raise cell_error(table, row, column, "an angle")
    parts = [angle[name] for name in ("degrees", "minutes", "seconds") if angle[name]]
    *larger, _ = amounts = [float(part.replace(",", ".")) for part in parts]
    letter = ((angle["before"] or "") + (angle["after"] or "")).upper()
    if max(amounts[1:], default=0) > 60 or any(amount % 1 for amount in larger):
        raise cell_error(table, row, column, "an angle")
    if letter not in ("", *hemispheres) or (angle["minus"] and letter == hemispheres[0]):
        raise cell_error(table, row, column, f"an angle to the {' or '.join(hemispheres)}")
    size = sum(amount / 60.0**power for power, amount in enumerate(amounts))
    return -size if angle["minus"] or letter == hemispheres[1] else size


def fit_the_globe(points: Floats) -> bool:
    """Whether the points could be degrees, in either order."""
    shorter, longer = sorted(np.abs(points).max(axis=0))
    return bool(shorter <= LIMITS[0] and longer <= LIMITS[1])


def may_be_degrees(points: Floats) -> bool:
    """They fit, and do not fill a box with a corner at the origin, as made-up points do."""
    low, high = points.min(axis=0), points.max(axis=0)
    return fit_the_globe(points) and not ((low >= 0) & (low <= _CORNER * high)).all()


def may_be_radians(points: Floats) -> bool:
    """Whether latitudes and longitudes, as degrees, are precise places in the Gulf of Guinea."""
    fit = (np.abs(points) <= (np.pi / 2, 2 * np.pi)).all()
    return bool(fit and len(points) > 2 and (points != points.round(2)).mean() > 0.5)
