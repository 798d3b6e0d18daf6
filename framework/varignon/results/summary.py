"""A result, or a sweep of them, in words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .findings import Findings
from .plain_text import aligned, harmless, number, numbers, one_line
from .tables import axes_of, facility_table, greatest_distance, mean_distance, share_within

KM_PER_MILE = 1.609344
_MOST_FACILITIES = 50  # that are listed
_BAR = 30
_STOPS = {
    "optimal": "the solution is proven optimal",
    "patience": "nothing better was found for as long as it was to try",
    "backstop": "the default budget took far longer than it should",
    "time": "the time was up",
    "iterations": "the iterations were used up",
    "local_searches": "the local searches were used up",
    "work": "the default budget was used up (--time gives it longer)",
    "target": "the target was reached",
    "interrupted": "it was interrupted",
    "callback": "the callback asked for it",
    "finished": "the solver had finished",
}


def unit_of(result: Findings, miles: bool = False) -> tuple[str, float]:
    """The unit to show after a distance, and the result's own units in one of those."""
    if result.problem["metric"] != "great_circle":
        return "", 1.0
    return (" miles", KM_PER_MILE) if miles else (" km", 1.0)


def summary(result: Findings, *, miles: bool = False, within: Sequence[float] = ()) -> str:
    unit, size = unit_of(result, miles)
    facts = {
        "Total cost": number(result.objective / size, 9) + (f" (demand ×{unit})" if unit else "")
    }
    if result.lower_bound is not None and result.gap is not None:
        verdict = _verdict(result.gap)
        facts["Lower bound"] = f"{number(result.lower_bound / size, 9)}, so this is {verdict}"
    facts["Mean distance"] = f"{number(mean_distance(result) / size)}{unit} per unit of demand"
    facts["Greatest distance"] = f"{number(greatest_distance(result) / size)}{unit}"
    for distance in within:
        facts[f"Within {distance:g}{unit}"] = (
            f"{share_within(result, distance * size):.1%} of demand"
        )
    width = max(map(len, facts))
    parts = [
        _heading(result, str(result.problem["p"])),
        "\n".join(f"{key:{width}}  {text}" for key, text in facts.items()),
        _facilities(result, size),
    ]
    if result.stop != "evaluated":
        parts.append(
            f"Searched for {result.seconds['search']:.2f} s, and found this after {result.seconds['best']:.2f} s. "
            f"Stopped because {_STOPS.get(result.stop, result.stop)}."
        )
    return "\n\n".join(parts)


def _verdict(gap: float) -> str:
    """A gap too small for three decimals is rounded up to a power of ten, and never away."""
    if gap <= 0:
        return "optimal"
    if gap < 1e-5:
        decimals = min(7, math.floor(-math.log10(100 * gap) + 1e-9))
        return f"optimal to within {10.0**-decimals:.{decimals}f}%"
    return f"at most {gap:.3%} above the optimum"


def _heading(result: Findings, count: str) -> str:
    problem = result.problem
    where = "anywhere on the globe" if problem["geographic"] else "anywhere in the plane"
    where = where if problem["sites"] is None else f"on {problem['sites']:,} possible sites"
    fixed = f" ({problem['fixed']} fixed)" if problem["fixed"] else ""
    rounding = "" if problem["rounding"] == "none" else f", rounded: {problem['rounding']}"
    lines = [
        f"{count} {'facility' if count == '1' else 'facilities'}{fixed} for {problem['n']:,} "
        f"{'flows' if problem['flows'] else 'customers'}, {where}.",
        *(one_line(note, 1000) for note in result.notes),
        f"Metric: {'the given costs' if problem['metric'] == 'matrix' else harmless(problem['metric'])}{rounding}.",
    ]
    return "\n".join(lines)


def _facilities(result: Findings, size: float) -> str:
    table = facility_table(result)
    p, total = len(table["facility"]), table["load"].sum()
    rows = np.sort(np.argsort(-table["load"], kind="stable")[:_MOST_FACILITIES])
    columns = {"#": [f"{row + 1}{'*' * bool(table['fixed'][row])}" for row in rows]}
    columns |= {
        name: [one_line(table[name][row]) for row in rows]
        for name in ("site", "name")
        if name in table
    }
    for axis in filter(table.__contains__, axes_of(result)):
        columns[axis] = (
            [f"{value:.4f}" for value in table[axis][rows]]
            if axis in ("lat", "lon")
            else numbers(table[axis][rows], 7)
        )
    if "nearest" in table:
        columns["nearest customer"] = [one_line(table["nearest"][row]) for row in rows]
    columns |= {
        "customers": numbers(table["customers"][rows]),
        "load": numbers(table["load"][rows]),
        "share": [f"{load / total:.1%}" for load in table["load"][rows]],
        "mean": numbers(table["mean_distance"][rows] / size),
        "greatest": numbers(table["max_distance"][rows] / size),
    }
    footnotes = ["* fixed"] * bool(table["fixed"][rows].any())
    footnotes += [f"These are the {len(rows)} busiest of {p:,}; -o FILE.csv lists all."] * (
        p > len(rows)
    )
    return "\n".join([aligned(columns, left=("#", "site", "name", "nearest customer")), *footnotes])


def sweep_table(results: Sequence[Findings]) -> dict[str, Any]:
    costs = [result.objective for result in results]
    return {
        "p": [result.problem["p"] for result in results],
        "objective": costs,
        "saving": [None, *(-np.diff(costs) + 0.0).tolist()],
        "mean_distance": [mean_distance(result) for result in results],
        "max_distance": [greatest_distance(result) for result in results],
        "lower_bound": [result.lower_bound for result in results],
    }


def sweep_summary(
    results: Sequence[Findings], *, miles: bool = False, within: Sequence[float] = ()
) -> str:
    table, (unit, size) = sweep_table(results), unit_of(results[0], miles)
    costs = np.array(table["objective"])
    columns = {
        "p": list(map(str, table["p"])),
        "total cost": numbers(costs / size, 7),
        "saving": [
            "",
            *(
                f"{saving / (before or 1):.1%}"
                for saving, before in zip(table["saving"][1:], costs, strict=False)
            ),
        ],
        f"mean{unit}": numbers([value / size for value in table["mean_distance"]]),
        f"greatest{unit}": numbers([value / size for value in table["max_distance"]]),
    }
    for distance in within:
        columns[f"within {distance:g}"] = [
            f"{share_within(result, distance * size):.1%}" for result in results
        ]
    columns["cost"] = ["#" * round(_BAR * cost / (costs[0] or 1)) for cost in costs]
    heading = _heading(results[-1], f"{table['p'][0]} to {table['p'][-1]}")
    ending = "\n\nThe sweep was interrupted." * (results[-1].stop == "interrupted")
    return f"{heading}\n\n{aligned(columns, left=['cost'])}{ending}"
