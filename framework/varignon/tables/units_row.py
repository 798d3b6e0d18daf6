"""A row of units under the header, as instruments and statistical offices write it."""

import re

import attrs

from .cells import NumberColumn, looks_numeric
from .table import SAMPLE, Table

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|(?!n/a$)[^\d/#]+/[^/]+|.*[°%$€£¥].*|-+|(?:in |decimal )?(?:"
    r"deg(?:rees?)?(?:[ _]?(?:[nsew]|north|south|east|west))?|dd|grad|rad(?:ians?)?|wgs ?84|"
    r"k?m[23²³]?|(?:kilo)?met(?:re|er)s?|mi(?:les?)?|ft|feet|s|sec(?:ond)?s?|min(?:ute)?s?|h|h(?:ou)?rs?|"
    r"k?[gtl]|tonnes?|tons?|lbs?|lit(?:re|er)s?|[kmg]wh?|pcs|pieces|stück|stk\.?|units?|pallets|orders|"
    r"persons?|people|count|k?(?:eur|usd|gbp|chf|jpy|cny)|euros?|dollars?|度|吨|人|件|元|円)"
)
# What such a row may have under the ids and names. Any other label is a customer's.
_NO_LABEL = re.compile(
    r"(?i)[(\[]?(|-+|–|units?|einheit(en)?|unités?|unidad(es)?|单位|単位|text|string)[)\]:]?"
)


def without_units_row(table: Table) -> Table:
    """The first row is one of units if it has no number and no label, and some unit or dash."""
    if not table.has_header or len(table) < 2:
        return table
    if any(isinstance(cells, NumberColumn) and cells[0] for cells in table.columns):
        return table
    first = [cells[0].strip() for cells in table.columns]
    if any(map(looks_numeric, first)):
        return table
    head = table.with_rows(range(1, min(len(table), SAMPLE)))
    units = {k: cell for k, cell in enumerate(first) if cell and head.is_numeric(k)}
    labels = [cell for k, cell in enumerate(first) if k not in units]
    if not (any(map(_UNIT.fullmatch, units.values())) and all(map(_NO_LABEL.fullmatch, labels))):
        return table
    note = f"{table.where(0)} holds units, and is left out."
    return attrs.evolve(table.with_rows(range(1, len(table)), note), units=units)
