"""Costs that have their unit beside the number, as in `25 km`."""

import re
from collections.abc import Sequence

import attrs
import numpy as np

from ...kernels.runtime import Floats
from ..cells import looks_numeric
from ..numerals import cell_error
from ..table import PEERS, Table
from .units import KM_IN, unit_in

WITH_UNIT = re.compile(
    r"(?i)(\d[\d.,'’\s]*?)\s*(kms?|(?:kilo)?met(?:re|er)s?|m|mi|miles?|ft|eur|usd|gbp|chf)"
)


def without_units(
    table: Table, columns: Sequence[int]
) -> tuple[Table, str | None, dict[int, Floats]]:
    """The table with 25 for `25 km`; the unit; and by column, the factors that lead to that unit.

    Lengths may be mixed, as `850 m` and `1.2 km` are by a route planner.
    """
    samples = (cell for k in columns[:PEERS] for cell in table.sample(k))
    if not any(map(WITH_UNIT.fullmatch, samples)):
        return table, None, {}
    found = {k: list(map(WITH_UNIT.fullmatch, table.texts(k))) for k in columns}
    units = {k: [each and _name_of(each[2]) for each in found[k]] for k in columns}
    names = sorted({name for own in units.values() for name in own if name})
    unit = next((name for name in ("km", "miles", "metres") if name in names), names[0])
    bare, factors = list(table.columns), {}
    for k in columns:
        for row, (cell, name) in enumerate(zip(table.texts(k), units[k], strict=True)):
            is_bare = name is None and looks_numeric(cell) and cell.strip("0.,")
            if is_bare or (name not in (None, unit) and not {name, unit} <= KM_IN.keys()):
                raise cell_error(table, row, k, f"in {unit}, as other costs are")
        bare[k] = [each[1] if each else cell for each, cell in zip(found[k], bare[k], strict=True)]
        if len(names) > 1:
            factors[k] = np.array([KM_IN[name or unit] / KM_IN[unit] for name in units[k]])
    # Alone, m may be minutes.
    is_clear = unit != "metres" or len(names) > 1
    return attrs.evolve(table, columns=bare), unit if is_clear else None, factors


def _name_of(sign: str) -> str:
    return "feet" if sign.lower() == "ft" else unit_in(f"length {sign.lower()}") or sign.upper()
