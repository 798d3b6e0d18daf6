"""The tables for people that terms bring: the cost's parts, the rules, the unserved and the sources."""

from typing import Any

import numpy as np

from .findings import Findings
from .parts import parts_of
from .plain_text import Rounding, number, points
from .sheet import Column, Layout, Sheet, columns_of
from .sheets import coordinate_layout, customer_sheet
from .supply import shipment_table, source_table, sources_of
from .units import PLAIN, Units

_NO_SLACK = 1e-9  # Less than this is the rounding of a rule that binds.
_SOURCE: Layout = {
    "source": ("Source", "text"),
    "source_name": ("Name", "text"),
    "term": ("Term", "text"),
}


def sheets_of_terms(result: Findings, units: Units) -> list[Sheet]:
    """Those that have any rows. The parts are not among them, since they are headline figures too."""
    makers = term_sheet, unserved_sheet, source_sheet, shipment_sheet
    return [sheet for make in makers if (sheet := make(result, units))]


def part_sheet(result: Findings) -> Sheet | None:
    """Where terms have prices, the parts of the objective and their total, beside today's."""
    if not result.has_priced_terms:
        return None
    parts, today = parts_of(result), result.today
    values = [*(part.value for part in parts), result.objective]
    columns = [
        Column("part", "Part", [*(part.label for part in parts), "Total"], "text"),
        Column("new", "New" if today else "Cost", list(values), "amount"),
    ]
    if min(values) >= 0 and result.objective > 0:
        shares = [value / result.objective for value in values]
        columns.append(Column("share", "Share", shares, "share"))
    if today is not None:
        of_today = {part.key: part.value for part in parts_of(today)}
        old = [*(of_today.get(part.key, 0.0) for part in parts), today.objective]
        changes = [new - before for new, before in zip(values, old, strict=True)]
        columns.append(Column("today", "Today", old, "amount"))
        columns.append(Column("difference", "Change", changes, "amount"))
    return Sheet("The cost in parts", columns)


def term_sheet(result: Findings, units: Units) -> Sheet | None:
    """A row for each rule, and for each cost that has something to say; and below it, today's."""
    of_today = {term["name"]: term for term in result.today.terms} if result.today else {}
    rows = []
    for term in result.terms:
        if term["text"] or (term["is_rule"] and term["name"] not in result.breakdown):
            rows.append((term["name"], "new", *_slack_and_words(term, units)))
            if old := of_today.get(term["name"]):
                rows.append((term["name"], "today", *_slack_and_words(old, units)))
    if not rows:
        return None
    names, plans, slacks, texts = map(list, zip(*rows, strict=True))
    columns = [Column("term", "Term", names, "text")]
    if of_today:
        columns.append(Column("plan", "Plan", plans, "text"))
    if any(slacks):
        columns.append(Column("slack", "Slack", slacks, "text"))
    columns.append(Column("sentence", "How it stands", texts, "text"))
    return Sheet("Terms", columns, "Slack is what a rule has to spare." if any(slacks) else "")


def _slack_and_words(term: dict[str, Any], units: Units) -> tuple[str, str]:
    violation, figures = term.get("violation", 0), term["figures"]
    slack = figures["slack"] if isinstance(figures.get("slack"), int | float) else None
    text = units.in_text(term["text"]) or ("it is broken" if violation else "it holds")
    if violation:
        if slack is not None and slack < 0:
            return f"broken by {_amount(-slack, figures, units, 'up')}", text
        return f"broken by {number(violation)}", text
    if slack is None:
        return "", text
    return _amount(slack, figures, units, "down") if slack > _NO_SLACK else "none", text


def _amount(slack: float, figures: dict[str, Any], units: Units, rounding: Rounding) -> str:
    if figures.get("slack_unit") == "share":
        return points(slack, rounding)
    unit = units.distance if figures.get("slack_unit") == "distance" else PLAIN
    return unit.rounded(rounding).amount(slack)


def unserved_sheet(result: Findings, units: Units) -> Sheet | None:
    """The customers that are not served in full, with those that lack most first."""
    rows = np.flatnonzero(result.left_out)
    if not len(rows):
        return None
    lacking = result.customers.weights[rows] * result.left_out[rows]
    order = np.argsort(-lacking, kind="stable")
    kept = {"id", "name", "weight", "nearest_distance", "today_facility"}
    everyone = customer_sheet(result, units).with_rows(rows[order].tolist())
    columns = [column for column in everyone.columns if column.key in kept]
    if (result.left_out[rows] < 1).any():
        after_weight = [column.key for column in columns].index("weight") + 1
        unserved = Column("unserved", "Of it unserved", lacking[order].tolist(), "amount")
        columns.insert(after_weight, unserved)
    return Sheet("Unserved", columns)


def source_sheet(result: Findings, _: Units) -> Sheet | None:
    if not sources_of(result):
        return None
    layout: Layout = {
        **_SOURCE,
        **coordinate_layout(),
        "facilities": ("Facilities", "amount"),
        "sent": ("Sent", "amount"),
        "supply": ("Supply", "amount"),
        "left": ("Left", "amount"),
        "shipping_cost": ("Cost", "amount"),
    }
    return Sheet("Sources", columns_of(source_table(result), layout, "unlimited"))


def shipment_sheet(result: Findings, units: Units) -> Sheet | None:
    if not result.shipments:
        return None
    table = shipment_table(result)
    if all(name.startswith("#") for name in table["facility_name"]):
        del table["facility_name"]
    layout: Layout = {
        **_SOURCE,
        "facility": ("To #", "number"),
        "facility_name": ("Facility", "text"),
        "amount": ("Amount", "amount"),
        "distance": (units.quantity.capitalize(), "amount", units.distance),
        "shipping_cost": ("Cost", "amount"),
    }
    return Sheet("Shipments", columns_of(table, layout))
