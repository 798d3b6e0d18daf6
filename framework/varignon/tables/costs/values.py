"""The cells that hold costs: numbers, durations, or the words for "no route"."""

import re
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from ...kernels.runtime import Floats
from ...model.matrices import Matrix
from ..cells import Broken, NumberColumn, is_missing, looks_numeric
from ..details import Details
from ..numerals import cell_error, read_amounts
from ..options import Options
from ..table import PEERS, Table
from .suffixes import WITH_UNIT, without_units
from .units import measure_in

_INFINITY = re.compile(r"(?i)\+?inf(inity)?|∞")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SPELT_OUT = re.compile(  # `1 hour 10 mins`, `1h10min` or `PT1H10M`. A lone `10 m` may be metres.
    r"(?i)(?=.*\d)(?![\d.]+ ?m$)(?:PT)?(?:(\d+) ?d(?:ays?)? ?)?(?:(\d+(?:\.\d+)?) ?h(?:(?:ou)?rs?)? ?)?"
    r"(?:(\d+(?:\.\d+)?) ?m(?:in(?:ute)?s?)? ?)?(?:(\d+(?:\.\d+)?) ?s(?:ec(?:ond)?s?)?)?"
)
_MINUTES_IN = (24 * 60, 60, 1, 1 / 60)  # a day, an hour, a minute and a second


@attrs.frozen(kw_only=True, eq=False)
class Costs:
    """What a table says of costs. Without ids, customers or sites are known by their order."""

    label: str
    matrix: Floats | Matrix  # An array has NaN where no cost is given.
    customers: list[str] | None = None
    sites: list[str] | None = None
    weights: Floats | None = None
    points: Floats | None = None  # the customers' latitudes and longitudes, if a router gave them
    candidates: Floats | None = None
    no_routes: int = 0  # how many of the gaps were written out, as NA or the like
    notes: tuple[str, ...] = ()
    unit: str | None = None
    quantity: str | None = None  # as in a problem
    of_customers: Details | None = None
    of_sites: Details | None = None
    of_pairs: Mapping[str, Floats] = attrs.Factory(dict)  # further columns of a long table


def could_be_cost(cell: str) -> bool:
    """Whether a cell could stand among costs, if only as a formula's error."""
    return bool(
        looks_numeric(cell)
        or is_missing(cell)
        or _INFINITY.fullmatch(cell)
        or _duration(cell)
        or WITH_UNIT.fullmatch(cell)
        or re.fullmatch(r"#[A-Z/0]+[!?]", cell)
    )


def holds_words(table: Table, column: int) -> bool:
    """Whether most of a column's first cells cannot be costs."""
    if isinstance(table.columns[column], NumberColumn):
        return False
    cells = table.sample(column)
    return 2 * sum(map(could_be_cost, cells)) < len(cells)


def read_values(table: Table, columns: Sequence[int], options: Options) -> Costs:
    """These columns as a matrix, with a note if they have a unit."""
    notes: tuple[str, ...] = ()
    texts = [k for k in columns if not isinstance(table.columns[k], NumberColumn)]
    example = next((c for k in texts[:PEERS] for c in table.sample(k) if _duration(c)), None)
    if example is None:
        peers = columns[:PEERS]
        table, unit, factors = without_units(table, texts)
        values = [
            read_amounts(table, k, "cost", decimal=options.decimal, peers=peers, gaps=True)
            for k in columns
        ]
        values = [
            own * factors[k] if k in factors else own
            for k, own in zip(columns, values, strict=True)
        ]
    else:
        unit = "minutes"
        values = [_read_minutes(table, k) for k in columns]
        minutes = _minutes(example, table.headings[columns[0]])
        notes = (f"Costs are in minutes: {example} is read as {minutes:g}.",)
    no_routes = sum(_written_gaps(table, k, own) for k, own in zip(columns, values, strict=True))
    return Costs(
        label=table.label,
        matrix=np.array(values).T,
        no_routes=no_routes,
        notes=notes,
        **measure_in(unit or ""),
    )


def _written_gaps(table: Table, column: int, values: Floats) -> int:
    gaps, cells = np.flatnonzero(np.isnan(values)), table.columns[column]
    if table.grid.is_frame:
        return len(gaps)
    return sum(isinstance(cells[row], Broken) or bool(cells[row].strip()) for row in gaps.tolist())


def _duration(cell: str) -> re.Match[str] | None:
    return _CLOCK.fullmatch(cell) or _SPELT_OUT.fullmatch(cell)


def _minutes(cell: str, heading: str) -> float | None:
    """`1:30` is hours and minutes, unless the heading says `mm:ss`."""
    if not (duration := _duration(cell)):
        return 0.0 if cell == "0" else np.inf if _INFINITY.fullmatch(cell) else None
    minutes = sum(
        float(part or 0) * size for part, size in zip(duration.groups(), _MINUTES_IN, strict=True)
    )
    return minutes / 60 if cell.count(":") == 1 and "m:ss" in heading.lower() else minutes


def _read_minutes(table: Table, column: int) -> Floats:
    values, clocks = np.full(len(table), np.nan), set()
    for row, cell in enumerate(table.columns[column]):
        text = cell.shown if isinstance(cell, Broken) else cell.strip()
        if is_missing(text):
            continue
        if (minutes := _minutes(text, table.headings[column])) is None:
            raise cell_error(table, row, column, "a duration, as the other costs are")
        clocks.add(text.count(":"))
        if clocks >= {1, 2}:  # Beside 1:02:03, 45:10 could well be minutes and seconds.
            raise table.error(row, column, "some durations have seconds, and others have none")
        values[row] = minutes
    return values
