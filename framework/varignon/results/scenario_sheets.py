"""A study with scenarios in tables and sentences, for the summary, the report and the workbook."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from .findings import Findings
from .parts import parts_of
from .plain_text import counted, harmless, listed
from .regrets import ScenarioFindings
from .sentences import introduction
from .sheet import Column, Layout, Sheet, columns_of
from .sheets import open_site_sheet, proofs_in_words, within_layout
from .sweeps import open_sites, within_key
from .tables import greatest_distance, labels_of, mean_distance, share_within
from .units import Unit, units_of
from .wording import wording_of

type Study = ScenarioFindings[Any]

_MOST_NAMED = 12  # sites in a sentence


def scenario_table(study: Study) -> dict[str, list[Any]]:
    """For programs: a row for each scenario, in the results' own units."""
    regrets = study.regrets

    def row_of(name: str) -> dict[str, Any]:
        if (result := study.results.get(name)) is None:
            return {"scenario": name, "failure": study.failures[name]}
        row = {"scenario": name, "p": result.problem["p"], "objective": result.objective}
        row |= {part.key: part.value for part in parts_of(result)}
        row |= {
            "lower_bound": result.lower_bound,
            "mean_distance": mean_distance(result),
            "max_distance": greatest_distance(result),
        }
        if result.today is not None:
            row["saving_on_today"] = result.today.objective - result.objective
        if result.site_ids is not None:
            row["sites"] = "; ".join(sorted(result.site_ids))
        if len(own := regrets.get(name, {})) > 1:
            row["worst_regret"] = max(own.values())
            row |= {f"regret in {other}": regret for other, regret in own.items()}
        return row

    rows = list(map(row_of, study.names))
    keys = dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row)
    return {key: [row.get(key) for row in rows] for key in keys}


def stacked(sheets: Mapping[str, Sheet]) -> Sheet:
    """The scenarios' sheets as one. Where one lacks another's column, its cells are empty."""
    names = [name for name, sheet in sheets.items() for _ in range(len(sheet))]
    by_heading = [{c.heading: c for c in sheet.columns} for sheet in sheets.values()]
    widest_first = sorted(by_heading, key=len, reverse=True)
    headings = {heading: c for own in widest_first for heading, c in own.items()}
    columns = [Column("scenario", "Scenario", list(names), "text")]
    for heading, column in headings.items():
        values: list[Any] = []
        for own, sheet in zip(by_heading, sheets.values(), strict=True):
            values += own[heading].values if heading in own else [None] * len(sheet)
        columns.append(attrs.evolve(column, values=values))
    first = next(iter(sheets.values()))
    return Sheet(first.title, columns, first.note)


def scenario_sheet(study: Study, miles: bool, within: Sequence[float]) -> Sheet:
    """A row for each scenario that has a result."""
    table, results = scenario_table(study), list(study.results.values())

    def sheet_of(name: str, result: Findings) -> Sheet:
        units, row = units_of(result, miles), study.names.index(name)
        wording = wording_of(result, units)
        own = {key: [values[row]] for key, values in table.items() if values[row] is not None}
        own["objective"] = [wording.objective.value]
        for limit in within:
            own[within_key(limit, units)] = [share_within(result, limit * units.distance.size)]
        if wording.label == units.greatest:
            del own["max_distance"]
        layout: Layout = {
            "p": ("Facilities", "number"),
            "objective": (wording.objective.label, "amount", wording.unit),
            **{part.key: (part.label, "amount") for part in parts_of(result)},
            "saving_on_today": ("Better than today by", "amount", _unit_of(result, miles)),
            "mean_distance": (units.mean, "amount", units.distance),
            "max_distance": (units.greatest, "amount", units.distance.rounded("up")),
        }
        return Sheet("Scenarios", columns_of(own, layout | within_layout(within, units)))

    sheet = stacked({name: sheet_of(name, result) for name, result in study.results.items()})
    is_given = results[0].stop == "evaluated"
    note = "" if is_given else proofs_in_words(results, units_of(results[0], miles))
    return attrs.evolve(sheet, note=note)


def _unit_of(result: Findings, miles: bool) -> Unit:
    """That of a difference between two values of the objective."""
    return wording_of(result, units_of(result, miles)).unit.rounded("nearest")


def regret_sheet(study: Study, group: Sequence[str], miles: bool) -> Sheet:
    """A row for each plan of a group, and a column for each scenario."""
    regrets, unit = study.regrets, _unit_of(study.results[group[0]], miles)
    table = {f"in {name}": [regrets[plan][name] for plan in group] for name in group}
    table["worst"] = [max(regrets[plan].values()) for plan in group]
    layout: Layout = {key: (f"Regret {key}", "amount", unit) for key in table}
    layout["worst"] = ("Worst regret", "amount", unit)
    note = (
        "Each row keeps one scenario's facilities, and assigns the customers anew in each scenario. "
        "A regret is how much worse they do there than the best of these plans."
    )
    results = [study.results[name] for name in group]
    if len({r.problem["p"] for r in results}) > 1 and not all(r.problem["free_p"] for r in results):
        note += " A plan keeps its own number of facilities."
    if any(result.problem["fixed"] for result in results):
        note += " A scenario's fixed facilities join each plan."
    if any(result.used is not None and not result.problem["split"] for result in results):
        note += " The assignments are the best found"
        note += ", and infeasible means that none was." if math.inf in table["worst"] else "."
    return Sheet("Regrets", [_plans(group), *columns_of(table, layout, "infeasible")], note)


def cost_sheet(study: Study, group: Sequence[str], miles: bool) -> Sheet:
    """Likewise, with what is minimised."""
    unit = _unit_of(study.results[group[0]], miles)
    table = {f"in {name}": [study.costs[plan][name] for plan in group] for name in group}
    noun = "Cost" if study.results[group[0]].aim == "median" else "Objective"
    layout: Layout = {key: (f"{noun} {key}", "amount", unit) for key in table}
    return Sheet("Costs", [_plans(group), *columns_of(table, layout, "infeasible")])


def _plans(group: Sequence[str]) -> Column:
    return Column("plan", "Plan for", list(group), "text")


def site_sheet(study: Study) -> Sheet | None:
    """Given facilities are the same in all, so they have none."""
    results = list(study.results.values())
    if results[0].stop == "evaluated":
        return None
    return open_site_sheet(results, list(study.results), "in each scenario")


def subject(study: Study) -> str:
    solved = len(study.results)
    lacking = f", of which {solved:,} {'has' if solved == 1 else 'have'} a plan"
    return counted(len(study.names), "scenario") + lacking * bool(study.failures) + "."


def answers(study: Study, miles: bool) -> list[str]:
    """What the study shows, with its headline first."""
    sentences = [_safest_in_words(study, group, miles) for group in study.groups]
    if len(study.costs) > 1 and len((study.groups or [[]])[0]) < len(study.costs):
        sentences.append(
            "Regrets are left out between scenarios that differ in objective or sites."
        )
    sentences += _common_in_words(study)
    first = next(iter(study.results.values()))
    if first.stop == "evaluated":
        sentences.append(
            f"The given facilities are feasible in {len(study.results):,} of "
            f"{counted(len(study.names), 'scenario')}."
        )
    sentences = sentences or [f"The study has {subject(study)}"]
    for name, reason in study.failures.items():
        sentences.append(f"The scenario {_quoted(name)} has no plan: {reason.rstrip('.')}.")
    sentences += ["The study was interrupted."] * study.is_interrupted
    return list(map(harmless, sentences))


def _safest_in_words(study: Study, group: Sequence[str], miles: bool) -> str:
    among = "" if len(group) == len(study.results) else f" for {listed(list(map(_quoted, group)))}"
    if (plan := study.safest_of(group)) is None:
        return f"Each of the plans{among} is infeasible in another scenario."
    opening = f"Among the plans{among}, that" if among else "The plan"
    regrets = study.regrets[plan]
    worst = max(regrets, key=regrets.__getitem__)
    if not regrets[worst]:
        return f"{opening} for {_quoted(plan)} has no regret: no other does better in any scenario."
    amount = _unit_of(study.results[worst], miles).amount(regrets[worst])
    return (
        f"{opening} for {_quoted(plan)} has the least worst regret: {amount}, "
        f"in the scenario {_quoted(worst)}."
    )


def _quoted(name: str) -> str:
    return f'"{name}"'


def _common_in_words(study: Study) -> list[str]:
    results = list(study.results.values())
    if len(results) < 2 or results[0].stop == "evaluated" or not (sites := open_sites(results)):
        return []
    names = [site.label for site in sites if all(site.is_open)]
    where = "in every scenario" + " that has a plan" * bool(study.failures)
    if not names:
        return [f"No site opens {where}."]
    if len(names) > _MOST_NAMED:
        return [f"{len(names):,} sites open {where}."]
    return [f"{listed(names)} open{'s' * (len(names) == 1)} {where}."]


def changes_in_words(study: Study) -> list[str]:
    """A line for each scenario of a study file."""
    return [
        harmless(f"{name}: {changes or 'the study as it stands'}")
        for name, changes in study.changes.items()
    ]


def introductions(study: Study, miles: bool) -> list[list[str]]:
    """How the input was understood: first what all the scenarios share, and then the rest of each."""
    own = {name: introduction([r], units_of(r, miles)) for name, r in study.results.items()}
    shared = [line for line in own[study.featured] if all(line in each for each in own.values())]
    groups = [shared]
    for name, lines in own.items():
        if rest := [line for line in lines if line not in shared]:
            groups.append([harmless(f"In the scenario {_quoted(name)}:"), *rest])
    return [lines for lines in groups if lines]


def places_in_words(study: Study) -> list[str]:
    """Where facilities go anywhere, and so have no table of sites, a line for each scenario."""
    lines = []
    for name, result in study.results.items():
        if result.locations is not None and len(result.locations) <= _MOST_NAMED:
            places = [
                f"({first:.6g}, {second:.6g})" if label.startswith("#") else label
                for label, (first, second) in zip(labels_of(result), result.locations, strict=True)
            ]
            lines.append(harmless(f"{name}: {listed(places)}"))
    return lines
