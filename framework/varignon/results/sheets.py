"""A result's tables for people, with headings and units. The terminal, the report and the workbook draw these."""

import math
from collections.abc import Sequence
from itertools import pairwise

import attrs
import numpy as np

from .comparison import Comparison
from .findings import Findings
from .parts import parts_of, pays_for_distance
from .sheet import Column, Kind, Layout, Sheet, columns_of
from .sweeps import (
    measures_of,
    open_sites,
    sweep_table,
    values_of,
    varied_noun,
    varied_of,
    within_key,
)
from .tables import customer_table, facility_table, figures_by_facility, key_of, labels_of
from .units import PLAIN, POINTS, SHARE_REACHED, Unit, Units
from .wording import wording_of

_CHANGES = ("closes", "moves", "opens", "resizes", "stays")  # in the order of their rows


def coordinate_layout(prefix: str = "") -> Layout:
    def heading(axis: str) -> str:
        return f"{prefix}{axis}".replace("_", " ").capitalize()

    return {
        f"{prefix}lat": (heading("latitude"), "degrees"),
        f"{prefix}lon": (heading("longitude"), "degrees"),
        f"{prefix}x": (heading("x"), "coordinate"),
        f"{prefix}y": (heading("y"), "coordinate"),
    }


def _haul(result: Findings, units: Units) -> tuple[str, Kind, Unit]:
    """The column of weight × distance. Its unit is named, since a bare heading would pass for money."""
    unit = units.haul if units.haul.name else Unit(f"demand × {units.quantity}")
    return "Transport" if pays_for_distance(result) else "Haul", "amount", unit


def _has_named_rows_as_sites(result: Findings) -> bool:
    """Whether facilities stand on customers that have names, and whose ids only count rows."""
    customers, is_matrix = result.customers, result.problem["metric"] == "matrix"
    is_on_customers = result.sites is not None and result.rejected is None and not is_matrix
    return is_on_customers and bool(customers.names) and not customers.ids


def facility_sheet(result: Findings, units: Units) -> Sheet:
    table = facility_table(result)
    table["share"] = table["load"] / result.customers.weights.sum()
    if not result.problem["fixed"]:
        del table["fixed"]
    for key in ("mean_distance", "max_distance"):  # A facility without customers has neither.
        table[key] = np.where(table["customers"] > 0, table[key], np.array(None))
    if result.capacities is None and "diverted" in table and not table["diverted"].any():
        del table["diverted"]
    if _has_named_rows_as_sites(result):
        table["name"] = labels_of(result)
        table = {key: values for key, values in table.items() if key not in ("site", "nearest")}
    layout: Layout = {
        "facility": ("#", "number"),
        "site": ("Site", "text"),
        "name": ("Name", "text"),
        **coordinate_layout(),
        "nearest": ("Nearest customer", "text"),
        "fixed": ("Fixed", "mark"),
        "customers": ("Customers", "amount"),
        "load": ("Load", "amount"),
        "share": ("Share", "share"),
        "covered": ("Covered", "amount"),
        **_figure_layout(result, units),
        "mean_distance": (units.mean, "amount", units.distance),
        "max_distance": (units.greatest, "amount", units.distance.rounded("up")),
        "cost": _haul(result, units),
        "opening_cost": ("Opening cost", "amount"),
        "capacity": ("Capacity", "amount"),
        "used": ("Demand served" if result.capacities is None else "Used", "amount"),
        "fullness": ("Full", "share"),
        "diverted": ("Diverted here", "amount"),
    }
    note = ""
    if "diverted" in table:
        note = f"Demand is diverted where a {'cheaper' if units.is_cost else 'nearer'} facility is open."
    return Sheet("Facilities", columns_of(table, layout), note)


def _figure_layout(result: Findings, units: Units) -> Layout:
    kinds: dict[str | None, tuple[Kind, Unit]] = {
        "distance": ("amount", units.distance),
        "share": ("share", PLAIN),
        None: ("amount", PLAIN),
    }
    return {
        key_of(each): (each["label"], *kinds[each["unit"]]) for each in figures_by_facility(result)
    }


def customer_sheet(result: Findings, units: Units) -> Sheet:
    table, labels = customer_table(result), labels_of(result)
    if labels != list(result.site_ids or ()) and not all(each[:1] == "#" for each in labels):
        table["facility_name"] = [each and labels[each - 1] for each in table["facility"]]
    if _has_named_rows_as_sites(result):
        del table["site"]
    quantity = units.quantity.capitalize()
    nearest = "At the cheapest facility" if units.is_cost else "To the nearest facility"
    layout: Layout = {
        "id": ("Id", "text"),
        "name": ("Name", "text"),
        **coordinate_layout(),
        **coordinate_layout("origin_"),
        **coordinate_layout("destination_"),
        "weight": ("Weight", "amount"),
        "demand": ("Demand" if result.capacities is None else "Demand on capacity", "amount"),
        "served": ("Served", "share"),
        "facility": ("Facility", "number"),
        "site": ("Site", "text"),
        "facility_name": ("Facility name", "text"),
        "shares": ("Shared between", "text"),
        "distance": (quantity, "amount", units.distance),
        "cost": _haul(result, units),
        "covered": ("Covered", "mark"),
        "nearest_distance": (nearest, "amount", units.distance),
        "today_facility": ("Facility today", "text"),
        "today_distance": (f"{quantity} today", "amount", units.distance),
    }
    plans = {"distance": result, "today_distance": result.today}
    unserved = [key for key, plan in plans.items() if plan and plan.may_leave_out]
    columns = [
        attrs.evolve(column, infinity="unserved") if column.key in unserved else column
        for column in columns_of(table, layout)
    ]
    return Sheet("Customers", columns)


def change_sheet(comparison: Comparison, units: Units) -> Sheet:
    table = comparison.table()
    if not any(table["moved"]):
        del table["moved"]
    # One that moves and keeps its name would seem to stay, so its new place is added.
    for row, place in enumerate(labels_of(attrs.evolve(comparison.new, site_names=None))):
        has_kept_name = table["name"][row] == table["today_name"][row] != place
        if table["change"][row] == "moves" and has_kept_name and place != f"#{row + 1}":
            table["name"][row] += f" (site {place})" if place.isdecimal() else f" ({place})"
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
    return Sheet("Changes", columns_of(table, layout)).with_rows(rows.tolist())


def alternative_sheet(result: Findings, units: Units) -> Sheet:
    table = facility_table(result) | {"name": labels_of(result)}
    if "replacement" in table:
        table["replacement"] = [
            each and (each.replacement_name or each.replacement) for each in result.alternatives
        ]
    wording = wording_of(result, units)
    unit = wording.unit.rounded("nearest")
    layout: Layout = {
        "facility": ("#", "number"),
        "name": ("Facility", "text"),
        "closing_adds": ("Closing it adds", "amount", unit),
        "replacement": ("Best replacement", "text"),
        "replacement_adds": ("Replacing it adds", "amount", unit),
    }
    rows = [row for row, each in enumerate(result.alternatives) if each]
    note = f"What is added to the {wording.noun} while the others stay where they are."
    changes = [*table["closing_adds"], *table.get("replacement_adds", [])]
    if any(float(change or 0) < 0 for change in changes):
        note += " A figure below 0 is an improvement."
    columns = columns_of(table, layout, "not feasible")
    if result.capacities is not None or result.is_planned:
        note += (
            f" Under {_limits_in_words(result)} these are the best changes found, "
            "and a search may do better."
        )
        unsure = ["replacement_adds"]
        if _may_hide_a_closing(result):
            unsure.append("closing_adds")
        columns = [
            attrs.evolve(c, infinity="none found") if c.key in unsure else c for c in columns
        ]
        if any(math.inf in column.values for column in columns if column.key in unsure):
            note += ' "None found" means that no feasible one turned up.'
    return Sheet("What if", columns, note).with_rows(rows)


def _limits_in_words(result: Findings) -> str:
    if result.terms:
        return "terms"
    return "this model" if result.capacities is None else "capacities"


def _may_hide_a_closing(result: Findings) -> bool:
    """Whether a closing was found infeasible, though the others have room and a search might fit it."""
    if result.is_planned:
        return True
    assert result.capacities is not None
    assert result.used is not None
    room = np.minimum(result.capacities, result.used.sum())  # A capacity may be infinite.
    has_room = room.sum() - room >= result.used.sum()
    is_refused = [bool(each and each.closing_adds == math.inf) for each in result.alternatives]
    return not result.problem["split"] and bool((has_room & is_refused).any())


def sweep_sheet(results: Sequence[Findings], units: Units, within: Sequence[float]) -> Sheet:
    if results[0].varied:
        return _trade_off_sheet(results, units, within)
    table, wordings = sweep_table(results, units, within), [wording_of(r, units) for r in results]
    first, today = wordings[0], results[0].today
    table["step"] = [
        None,
        *(after.gain_over(before.result) for before, after in pairwise(wordings)),
    ]
    if first.label == units.greatest:
        del table["max_distance"]
    layout: Layout = {
        "p": ("Facilities", "number"),
        "covered_share": ("Covered", "share", SHARE_REACHED),
        "objective": (first.label, "amount", first.unit),
        **{part.key: (part.label, "amount") for part in parts_of(first.result)},
        "unserved_share": ("Unserved", "share"),
        "step": (first.gain_heading, "share"),
        "saving_on_today": (first.today_heading, "amount", first.unit.rounded("nearest")),
        "mean_distance": (units.mean, "amount", units.distance),
        "max_distance": (units.greatest, "amount", units.distance.rounded("up")),
    }
    if first.measure.unit.is_share:
        layout["step"] = (first.gain_heading, "points", POINTS)
        layout["saving_on_today"] = (first.today_heading, "points", POINTS)
        if today is not None:
            table["saving_on_today"] = [each.gain_over(today) for each in wordings]
    note = f"{first.gain_note} {proofs_in_words(results, units)}"
    return Sheet("Sweep", columns_of(table, layout | within_layout(within, units)), note)


def _trade_off_sheet(results: Sequence[Findings], units: Units, within: Sequence[float]) -> Sheet:
    table, measures = sweep_table(results, units, within), measures_of(results, units)
    varied, measure = varied_of(results[0]), measures[0]
    table["measure"] = [each.value for each in measures]
    table["step"] = [None, *(after.value - before.value for before, after in pairwise(measures))]
    values = Column("varied", varied.words.capitalize(), values_of(results), "given")
    if measure.label == units.greatest:
        del table["max_distance"]
    if measure.label == "Facilities":
        del table["p"]
    difference = measure.unit.rounded("nearest")
    layout: Layout = {
        "p": ("Facilities", "number"),
        "measure": (measure.label, "amount", measure.unit),
        "step": ("Change", "amount", difference),
        **{part.key: (part.label, "amount") for each in results for part in parts_of(each)},
        "unserved_share": ("Unserved", "share"),
        "saving_on_today": ("Better than today by", "amount", difference),
        "mean_distance": (units.mean, "amount", units.distance),
        "max_distance": (units.greatest, "amount", units.distance.rounded("up")),
    }
    if measure.unit.is_share:
        layout["measure"] = (measure.label, "share", measure.unit)
        layout["step"] = ("Change in points", "points", POINTS)
        layout["saving_on_today"] = ("Points above today", "points", POINTS)
        if "saving_on_today" in table:
            table["saving_on_today"] = [
                each.today and wording_of(each, units).gain_over(each.today) for each in results
            ]
    note = f"Each change is on the row above. {proofs_in_words(results, units)}"
    return Sheet("Sweep", [values, *columns_of(table, layout | within_layout(within, units))], note)


def within_layout(within: Sequence[float], units: Units) -> Layout:
    return {
        within_key(limit, units): (units.within_heading(limit), "share", SHARE_REACHED)
        for limit in within
    }


def proofs_in_words(results: Sequence[Findings], units: Units) -> str:
    """How much the rows of a table of results can be trusted."""
    unproven = [result for result in results if not result.is_proven]
    if not unproven:
        return "Each row is proven optimal."
    if any(result.lower_bound is None for result in unproven):
        return "The rows are the best found, and better ones may exist."
    worst = max(unproven, key=lambda result: _possible_gain(result, units))
    return f"The rows are the best found, and each is {wording_of(worst, units).verdict()}."


def _possible_gain(result: Findings, units: Units) -> float:
    assert result.lower_bound is not None
    return wording_of(attrs.evolve(result, objective=result.lower_bound), units).gain_over(result)


def open_site_sheet(
    results: Sequence[Findings], headings: Sequence[str], when: str
) -> Sheet | None:
    """With a column for each result."""
    if not (sites := open_sites(results)):
        return None
    ids, names = [site.id for site in sites], [site.label for site in sites]
    columns = [Column("site", "Site", ids, "text")]
    if _has_named_rows_as_sites(results[0]):
        columns = [Column("site", "Site", names, "text")]
    elif names != ids:
        columns.append(Column("name", "Name", names, "text"))
    for k, heading in enumerate(headings):
        columns.append(Column("open", heading, [site.is_open[k] for site in sites], "mark"))
    return Sheet("Open sites", columns, f"Which sites are open {when}.")


def swept_site_sheet(results: Sequence[Findings]) -> Sheet | None:
    headings = [varied_of(result).text for result in results]
    return open_site_sheet(results, headings, f"with each {varied_noun(results)}")
