"""Tables for people, with headings and units. The terminal, the report and the workbook draw these."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal

import attrs
import numpy as np

from .comparison import Comparison
from .figures import objective_label
from .findings import Findings
from .plain_text import decimals_for, number, percent
from .sweeps import open_sites, sweep_table
from .tables import customer_table, facility_table, labels_of
from .units import PLAIN, Unit, Units

Kind = Literal["text", "number", "amount", "degrees", "coordinate", "share", "mark"]
_DIGITS = {"amount": 4, "coordinate": 7}  # significant ones, of a column's greatest value
_DECIMALS = {"number": 0, "degrees": 4, "share": 1}
_CHANGES = ("closes", "moves", "opens", "stays")  # in the order in which they are listed


@attrs.frozen(eq=False)
class Column:
    """A value of None is an empty cell."""

    key: str  # in the table that programs get
    heading: str
    values: list[Any]  # in the unit that the heading names
    kind: Kind
    infinity: str = "no route"

    @property
    def decimals(self) -> int | None:
        """One count for the whole column; None if its numbers are too large or small for that."""
        if self.kind in _DECIMALS:
            return _DECIMALS[self.kind]
        finite = [value for value in self.values if value is not None and math.isfinite(value)]
        return decimals_for(finite, _DIGITS[self.kind])

    def texts(self) -> list[str]:
        if self.kind == "text":
            return [value or "" for value in self.values]
        if self.kind == "mark":
            return ["yes" if value else "" for value in self.values]
        decimals, comma = self.decimals, "" if self.kind == "number" else ","

        def text(value: float) -> str:
            if math.isinf(value):
                return self.infinity
            if self.kind == "share":
                return percent(value)
            return number(value) if decimals is None else f"{value:z{comma}.{decimals}f}"

        return ["" if value is None else text(value) for value in self.values]


@attrs.frozen(eq=False)
class Sheet:
    title: str
    columns: list[Column]
    note: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def without(self, *keys: str) -> "Sheet":
        return attrs.evolve(self, columns=[each for each in self.columns if each.key not in keys])

    def with_rows(self, rows: Sequence[int]) -> "Sheet":
        picked = [attrs.evolve(c, values=[c.values[row] for row in rows]) for c in self.columns]
        return attrs.evolve(self, columns=picked)

    def head(self, most_rows: int) -> "Sheet":
        return self.with_rows(range(min(len(self), most_rows)))


# A column's heading, kind and perhaps unit, by its key. Tables that lack the key leave it out.
Layout = dict[str, tuple[str, Kind] | tuple[str, Kind, Unit]]


def _columns(table: dict[str, Any], layout: Layout, infinity: str = "no route") -> list[Column]:
    columns = []
    for key, entry in layout.items():
        if key in table:
            unit = entry[2] if len(entry) == 3 else PLAIN
            values = table[key].tolist() if isinstance(table[key], np.ndarray) else table[key]
            if unit.size != 1:
                values = [value and value / unit.size for value in values]
            columns.append(Column(key, unit.heading(entry[0]), values, entry[1], infinity))
    return columns


def _coordinates(prefix: str = "") -> Layout:
    def heading(axis: str) -> str:
        return f"{prefix}{axis}".replace("_", " ").capitalize()

    return {
        f"{prefix}lat": (heading("latitude"), "degrees"),
        f"{prefix}lon": (heading("longitude"), "degrees"),
        f"{prefix}x": (heading("x"), "coordinate"),
        f"{prefix}y": (heading("y"), "coordinate"),
    }


def _haul(units: Units) -> Unit:
    """Always named, since a bare heading would pass for money."""
    return units.haul if units.haul.name else Unit("demand × distance")


def facility_sheet(result: Findings, units: Units) -> Sheet:
    table = facility_table(result)
    table["share"] = table["load"] / result.customers.weights.sum()
    if not result.problem["fixed"]:
        del table["fixed"]
    layout: Layout = {
        "facility": ("#", "number"),
        "site": ("Site", "text"),
        "name": ("Name", "text"),
        **_coordinates(),
        "nearest": ("Nearest customer", "text"),
        "fixed": ("Fixed", "mark"),
        "customers": ("Customers", "amount"),
        "load": ("Load", "amount"),
        "share": ("Share", "share"),
        "covered": ("Covered", "amount"),
        "mean_distance": ("Mean distance", "amount", units.distance),
        "max_distance": ("Greatest distance", "amount", units.distance),
        "cost": ("Transport", "amount", _haul(units)),
        "opening_cost": ("Opening cost", "amount"),
        "capacity": ("Capacity", "amount"),
        "used": ("Used", "amount"),
        "fullness": ("Full", "share"),
        "diverted": ("Diverted here", "amount"),
    }
    note = "Demand is diverted where a nearer facility is open." if "diverted" in table else ""
    return Sheet("Facilities", _columns(table, layout), note)


def customer_sheet(result: Findings, units: Units) -> Sheet:
    layout: Layout = {
        "id": ("Id", "text"),
        "name": ("Name", "text"),
        **_coordinates(),
        **_coordinates("origin_"),
        **_coordinates("destination_"),
        "weight": ("Weight", "amount"),
        "demand": ("Demand on capacity", "amount"),
        "facility": ("Facility", "number"),
        "site": ("Site", "text"),
        "facility_name": ("Facility name", "text"),
        "shares": ("Shared between", "text"),
        "distance": ("Distance", "amount", units.distance),
        "cost": ("Transport", "amount", _haul(units)),
        "covered": ("Covered", "mark"),
        "nearest_distance": ("To the nearest facility", "amount", units.distance),
        "today_facility": ("Facility today", "text"),
        "today_distance": ("Distance today", "amount", units.distance),
    }
    return Sheet("Customers", _columns(customer_table(result), layout))


def change_sheet(comparison: Comparison, units: Units) -> Sheet:
    table = comparison.table()
    if not any(table["moved"]):
        del table["moved"]
    # One that moves and keeps its name would seem to stay, so its new place is added.
    for row, place in enumerate(labels_of(attrs.evolve(comparison.new, site_names=None))):
        has_kept_name = table["name"][row] == table["today_name"][row] != place
        if table["change"][row] == "moves" and has_kept_name and place != f"#{row + 1}":
            table["name"][row] += f" ({place})"
    layout: Layout = {
        "facility": ("#", "number"),
        "change": ("Change", "text"),
        "today_name": ("Today", "text"),
        "name": ("New", "text"),
        "moved": ("Moves by", "amount", units.ground),
        "today_load": ("Load today", "amount"),
        "load": ("New load", "amount"),
    }
    rows = np.argsort([_CHANGES.index(change) for change in table["change"]], kind="stable")
    return Sheet("Changes", _columns(table, layout)).with_rows(rows.tolist())


def alternative_sheet(result: Findings, units: Units) -> Sheet:
    table = facility_table(result) | {"name": labels_of(result)}
    if "replacement" in table:
        table["replacement"] = [
            each and (each.replacement_name or each.replacement) for each in result.alternatives
        ]
    layout: Layout = {
        "facility": ("#", "number"),
        "name": ("Facility", "text"),
        "closing_adds": ("Closing it adds", "amount", units.objective),
        "replacement": ("Best replacement", "text"),
        "replacement_adds": ("Replacing it adds", "amount", units.objective),
    }
    measure = "number of facilities" if result.aim == "fewest" else objective_label(result).lower()
    note = f"What is added to the {measure} while the others stay where they are."
    if result.capacities is not None:
        note += " Under capacities these are the best changes found, and a search may do better."
    rows = [row for row, each in enumerate(result.alternatives) if each]
    return Sheet("What if", _columns(table, layout, "not feasible"), note).with_rows(rows)


def sweep_sheet(results: Sequence[Findings], units: Units, within: Sequence[float]) -> Sheet:
    table = sweep_table(results, units, within)
    steps = pairwise(table["objective"])
    table["step"] = [None, *((before - after) / (before or 1) for before, after in steps)]
    if results[0].aim == "centre":
        del table["max_distance"]
    layout: Layout = {
        "p": ("Facilities", "number"),
        "covered_share": ("Covered", "share"),
        "objective": (objective_label(results[0]), "amount", units.objective),
        "opening_cost": ("Opening cost", "amount"),
        "transport_cost": ("Transport cost", "amount"),
        "step": ("Saving", "share"),
        "saving_on_today": ("Saving on today", "amount", units.objective),
        "mean_distance": ("Mean distance", "amount", units.distance),
        "max_distance": ("Greatest distance", "amount", units.distance),
        **{key: (key.capitalize(), "share") for key in table if key.startswith("within")},
    }
    return Sheet("Sweep", _columns(table, layout), "Each saving is on the row above.")


def open_site_sheet(results: Sequence[Findings]) -> Sheet | None:
    if not (sites := open_sites(results)):
        return None
    ids, names = map(list, zip(*sites, strict=True))
    columns = [Column("site", "Site", ids, "text")]
    if names != ids:
        columns.append(Column("name", "Name", names, "text"))
    for k, result in enumerate(results):
        marks = [is_open[k] for is_open in sites.values()]
        columns.append(Column("open", str(result.problem["p"]), marks, "mark"))
    return Sheet("Open sites", columns, "Which sites are open with each number of facilities.")
