"""The literature's files with opening costs and capacities. Each is a stream of numbers.

An entry of their matrices is the cost of a customer's whole demand, and their capacitated medians
sum plain distances. So every weight is 1, and demands only fill capacities.
"""

import math
import re

import attrs
import numpy as np

from ..composer.syntax import suggestion
from ..errors import InputError
from ..formats.text import FilePath, decode, label_of, read_bytes
from ..kernels import Floats
from ..model.cost import Cost
from ..problems.constructors import Problem
from ..tables.cells import NumberColumn
from ..tables.details import Details
from ..tables.frames import column_table
from ..tables.options import Options, says_none
from .drafts import Draft


@attrs.frozen(kw_only=True, eq=False)
class _Content:
    sites: dict[str, Floats]  # by the options that they stand for
    demands: Floats | None = None
    matrix: Floats | None = None
    points: Floats | None = None
    p: int | None = None


def _counts(numbers: Floats) -> tuple[int, int]:
    if len(numbers) < 2 or not (numbers[:2] >= 1).all() or (numbers[:2] % 1).any():
        raise InputError("it must begin with two whole numbers above 0")
    return int(numbers[0]), int(numbers[1])


def _blocks(numbers: Floats, head: int, *shapes: tuple[int, int]) -> list[Floats]:
    """What follows so many numbers, as tables of these shapes, which must use it up."""
    ends = np.cumsum([head, *map(math.prod, shapes)], dtype=object)
    if ends[-1] != len(numbers):
        raise InputError(
            f"the counts {numbers[0]:.0f} and {numbers[1]:.0f} promise {ends[-1]:,} numbers, "
            f"but it has {len(numbers):,}"
        )
    return [numbers[ends[k] : ends[k + 1]].reshape(shape) for k, shape in enumerate(shapes)]


def _orlib_cap(numbers: Floats) -> _Content:
    """`m n`; m times `capacity opening`; then each customer's demand and its m costs."""
    m, n = _counts(numbers)
    sites, rows = _blocks(numbers, 2, (m, 2), (n, 1 + m))
    # Problems without capacities are written with zeros in their place.
    capacities = {"capacity": sites[:, 0]} if sites[:, 0].any() else {}
    return _Content(
        sites={"opening_cost": sites[:, 1]} | capacities, demands=rows[:, 0], matrix=rows[:, 1:]
    )


def _ufllib(numbers: Floats) -> _Content:
    """`m n 0`; then each site's number, its opening cost and its n costs."""
    m, n = _counts(numbers)
    (rows,) = _blocks(numbers, 3, (m, 2 + n))
    if (np.diff(rows[:, 0]) != 1).any():
        raise InputError("each site must begin with its number, in order")
    return _Content(sites={"opening_cost": rows[:, 1]}, matrix=rows[:, 2:].T)


def _holmberg(numbers: Floats) -> _Content:
    """`m n`; m times `capacity opening`; n demands; then each site's n costs."""
    m, n = _counts(numbers)
    sites, demands, costs = _blocks(numbers, 2, (m, 2), (1, n), (m, n))
    amounts = {"opening_cost": sites[:, 1], "capacity": sites[:, 0]}
    return _Content(sites=amounts, demands=demands[0], matrix=costs.T)


def _cpmp(numbers: Floats) -> _Content:
    """`n p`; then n times `x y capacity demand`."""
    n, p = _counts(numbers)
    (rows,) = _blocks(numbers, 2, (n, 4))
    return _Content(sites={"capacity": rows[:, 2]}, demands=rows[:, 3], points=rows[:, :2], p=p)


FORMATS = {"orlib-cap": _orlib_cap, "ufllib": _ufllib, "holmberg": _holmberg, "cpmp": _cpmp}


def read_literature(
    path: FilePath, format: str, options: Options, metric: str | Cost | None, rounding: str
) -> Draft:
    """The file's opening costs, capacities and demands count, unless the options say otherwise."""
    if format not in FORMATS:
        raise InputError(
            f"the format is one of {', '.join(FORMATS)}, and not {format!r}; others are known by "
            f"their content.{suggestion(format, FORMATS)}"
        )
    label = label_of(path)
    text = decode(read_bytes(path).rstrip(b"\x00 \t\r\n\x1a"), label, options.encoding)
    try:
        content = FORMATS[format](_numbers(text, options))
    except InputError as error:
        raise InputError(f"{label} is not in the format {format}: {error}") from None
    weights = _weights(content, options)
    if content.points is None:
        assert content.matrix is not None
        problem = Problem.from_costs(content.matrix, 1, weights=weights)
        note = "a cost is that of the customer's whole demand"
    else:
        problem = Problem.discrete(
            content.points, 1, weights=weights, metric=metric or "euclidean", rounding=rounding
        )
        note = "facilities stand on the customers' points"
    weighted = "every weight is 1" if weights is None else "the demands are weights too"
    customers = {} if content.demands is None else {"demand": content.demands}
    return Draft(
        problem=attrs.evolve(problem, notes=(f"Format {format}: {note}, and {weighted}.",)),
        customers=[_details(label, "customer", customers)] if customers else [],
        sites=[_details(label, "site", content.sites)],
        own_p=content.p,
        implied={name: name for name in content.sites | customers},
    )


def _numbers(text: str, options: Options) -> Floats:
    text = re.sub(r"^\s*FILE:.*", "", text)
    if "capacity" in text:  # OR-Library's largest files leave it to be chosen.
        if options.capacity is None:
            raise InputError("it has the word capacity for each; give a number with --capacity")
        text = text.replace("capacity", "0")
    try:
        numbers = np.array(text.split(), float)
    except ValueError as error:
        raise InputError(f"{str(error).rpartition(': ')[2][:60]} is not a number") from None
    if not np.isfinite(numbers).all():
        raise InputError("its numbers must be finite")
    return numbers


def _weights(content: _Content, options: Options) -> Floats | None:
    if set(options.named_columns) - {options.weight}:
        raise InputError("with --format there are no columns to name")
    if options.weight is None or says_none(options.weight):
        return None
    if options.weight.casefold() != "demand" or content.points is None:
        raise InputError("with --format, --weight takes none or, for cpmp, demand")
    return content.demands


def _details(label: str, row_word: str, columns: dict[str, Floats]) -> Details:
    cells = {heading: NumberColumn(values) for heading, values in columns.items()}
    return Details(column_table(label, row_word, cells, max(map(len, cells.values()))))
