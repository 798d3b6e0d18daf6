"""What the readers of TSPLIB and OR-Library files share."""

import attrs
import numpy as np

from ..errors import InputError
from ..kernels.runtime import Floats


@attrs.frozen(kw_only=True)
class Benchmark:
    """The nodes of a benchmark file: points with a metric, a matrix, or edges."""

    ids: list[str]
    note: str
    points: Floats | None = None
    metric: str | None = None
    matrix: Floats | None = None
    edges: Floats | None = None
    p: int | None = None
    weights: Floats | None = None


def parse_numbers(number: int, line: str, count: int | None = None) -> list[float]:
    """The finite numbers on a line, of which there must be `count` if that is given."""
    try:
        values = [float(word) for word in line.split()]
    except ValueError:
        values = [np.nan]
    if not np.isfinite(sum(values)) or "_" in line or len(values) != (count or len(values)):
        raise InputError(f"line {number}: expected {count or 'only'} numbers, found {line[:60]!r}")
    return values
