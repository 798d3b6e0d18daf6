"""A result in sentences, which the summary, the report, the workbook and the map all use.

What depends on the objective is in `wording/`.
"""

from collections.abc import Sequence

from ..errors import InputError
from .findings import Findings, Varied
from .parts import pays_for_distance
from .plain_text import counted, facilities, harmless, listed, one_line
from .sweeps import featured, lowest, measures_of, varied_of
from .units import Units, has_own_prices
from .wording import wording_of
lazy from ..composer.rescaling import rescaled_spec

_LONGEST_NOTE = 1000  # characters
_STOPS = {
    "optimal": "the solution is proven optimal",
    "patience": "the iterations that --patience allows brought nothing better",
    "backstop": "the default budget took far longer than it should",
    "time": "the time was up",
    "iterations": "the iterations were used up",
    "local_searches": "the local searches were used up",
    "work": "the default budget was used up (--time gives it longer)",
    "target": "the target was reached",
    "interrupted": "it was interrupted",
    "error": "an error ended it",
    "callback": "the callback asked for it",
    "finished": "the solver had finished",
}


def _span(results: Sequence[Findings]) -> str:
    counts = [result.problem["p"] for result in results]
    most = facilities(max(counts))
    return f"{min(counts):,} to {most}" if min(counts) < max(counts) else most


def answer(result: Findings, units: Units) -> str:
    """The result in a sentence."""
    return wording_of(result, units).answer()


def sweep_answer(results: Sequence[Findings], units: Units) -> str:
    if results[0].varied:
        return _trade_off_in_words(results, units)
    if (best := lowest(results)) is None:
        trend = wording_of(results[0], units).trend(wording_of(results[-1], units))
        return f"From {_span(results)}, {trend}."
    counts, count = [each.problem["p"] for each in results], best.problem["p"]
    has_gaps = len(counts) <= counts[-1] - counts[0]
    others = (each.lower_bound for each in results if each is not best)
    is_proven = all(bound is not None and bound >= best.objective for bound in others)
    scope = f"Of the numbers tried from {_span(results)}" if has_gaps else f"From {_span(results)}"
    noun = wording_of(best, units).noun
    finding = f"the {noun} is lowest" if is_proven else f"the lowest {noun} found is"
    return f"{scope}, {finding} with {count:,}{_beyond_the_ends(best, results)}."


def _trade_off_in_words(results: Sequence[Findings], units: Units) -> str:
    measures, low, high = measures_of(results, units), varied_of(results[0]), varied_of(results[-1])
    before, after = measures[0], measures[-1]
    noun = "number of facilities" if before.label == "Facilities" else before.label.lower()
    opening = f"As {low.words} goes from {low.text} to {high.text}, the {noun}"
    if all(map(before.equals, measures)):
        return f"{opening} stays at {before.amount}."
    return f"{opening} goes from {before.bare} to {after.amount} ({after.change_from(before)})."


def _beyond_the_ends(best: Findings, results: Sequence[Findings]) -> str:
    """Where a sweep's lowest point is at one of its ends, what may lie past it."""
    problem = best.problem
    if best is results[0] and problem["p"] > max(1, problem["fixed"]):
        side, count = "fewer", problem["p"] - 1
    elif best is results[-1] and problem["p"] < (problem["sites"] or problem["n"]):
        side, count = "more", problem["p"] + 1
    else:
        return ""
    if count in best.infeasible_values:
        # Under terms, that one number is infeasible says nothing of the next.
        return f", and one {side} is infeasible" if best.terms else f", and {side} are infeasible"
    if count in best.unsolved_values:
        return f", and no feasible solution was found with {side}"
    return f", and {side} may cost less still"


def saving_in_words(result: Findings, today: Findings, units: Units) -> str:
    """With whatever makes the comparison uneven or unsure."""
    new, old = wording_of(result, units), wording_of(today, units)
    is_same = new.objective.equals(old.objective)
    sentences = ["That is no better and no worse than today." if is_same else new.against(old)]
    if today.reassigned is not None:
        sentences.append(new.by_cause(today.objective, today.reassigned))
    limits = {"max_distance": f"the limit on {units.quantity}", "capacities": "the capacities"}
    waived = [limits[key] for key in limits if result.problem.get(key) != today.problem.get(key)]
    waived += [f"the rule {term['name']}" for term in today.terms if term.get("violation")]
    if waived:
        sentences.append(f"Today's figures leave {listed(waived)} aside.")
    if today.lower_bound is not None and not today.is_optimal:
        excess = old.unit.rounded("up").amount(today.objective - today.lower_bound, digits=2)
        sentences.append(
            f"Today's total is for the best assignment found, and a better one could lower it by up to {excess}."
        )
    if has_unproven_assignment(today):
        sentences.append(
            "Today's total is for the best assignment found, and a better one may exist."
        )
    if _free_facilities(today) > _free_facilities(result):
        sentences.append(
            f"Today's total has no opening cost for {facilities(_free_facilities(today))}."
        )
    return " ".join(sentences)


def has_unproven_assignment(result: Findings) -> bool:
    """Whether the facilities were given, and the search for their customers proved nothing."""
    is_searched = result.stop == "evaluated" and result.reassigned is None
    return is_searched and result.is_planned and result.lower_bound is None


def _free_facilities(result: Findings) -> int:
    return 0 if result.opening_costs is None else int((result.opening_costs == 0).sum())


def introduction(results: Sequence[Findings], units: Units) -> list[str]:
    """The problem in a line, and then how its input was understood."""
    result = featured(results)
    has_lengths = result.is_planned or result.problem["metric"] == "roads"
    lines = [
        _subject(results),
        *(
            one_line(units.in_text(note) if has_lengths else note, _LONGEST_NOTE)
            for note in result.notes
        ),
        _metric_in_words(result, units),
        _model_in_words(result, units),
        _terms_in_words(result, units),
    ]
    if has_unproven_assignment(result):
        lines.append("This is the best assignment found, and a better one may exist.")
    name = varied_of(result).words
    if result.varied and len(results) > 1:
        lines.append(f"The sweep varies {name}, which is {result.varied.text} in the model above.")
    return [harmless(line) for line in lines if line] + values_left_out(result)


def values_left_out(result: Findings) -> list[str]:
    """Those of a sweep that have no result."""
    lines, name = [], varied_of(result).words
    if values := result.infeasible_values:
        reason = "under its rules" if result.terms or result.varied else "for lack of capacity"
        lines.append(f"With {name} = {_runs(values, name)} the problem is infeasible, {reason}.")
    if values := result.unsolved_values:
        lines.append(f"With {name} = {_runs(values, name)} no feasible solution was found.")
    return list(map(harmless, lines))


def _runs(values: Sequence[float], name: str) -> str:
    if name == "p" and len(values) > 2 and values[-1] - values[0] == len(values) - 1:
        return f"{values[0]:,} to {values[-1]:,}"
    return listed([Varied(name, value).text for value in values], "or")


def _subject(results: Sequence[Findings]) -> str:
    problem = results[-1].problem
    count = _span(results)
    fixed = f" ({problem['fixed']} fixed)" if problem["fixed"] else ""
    customers = counted(problem["n"], "flow" if problem["flows"] else "customer")
    if results[-1].stop == "evaluated":
        where = "where they were given" if problem["p"] > 1 else "where it was given"
    elif problem["sites"] is not None:
        where = f"on {counted(problem['sites'], 'possible site')}"
    else:
        where = "anywhere on the globe" if problem["geographic"] else "anywhere in the plane"
    return f"{count}{fixed} for {customers}, {where}."


def _metric_in_words(result: Findings, units: Units) -> str:
    problem, unit = result.problem, units.distance.name
    metric = problem["metric"]
    if metric in ("matrix", "roads"):
        source = "the given costs" if metric == "matrix" else "by road"
        given = problem.get("unit") or "their own unit"
        metric = f"{source}, in {given}" + f", shown in {unit}" * (units.distance.size != 1)
    elif metric == "great_circle":
        metric += f", in {unit} as the crow flies"
    if circuity := problem.get("circuity"):
        metric += f", times a circuity of {circuity:.10g}"
    rounding = "" if problem["rounding"] == "none" else f", rounded: {problem['rounding']}"
    return f"Metric: {metric}{rounding}."


def _model_in_words(result: Findings, units: Units) -> str | None:
    """How the model departs from the plain one, if it does."""
    problem, terms = result.problem, []
    if problem.get("opening_costs"):
        terms.append("opening costs")
    is_converted = problem.get("rate", 1) != 1 or (has_own_prices(result) and not units.is_cost)
    if result.aim == "coverage" and has_own_prices(result):
        terms.append(f"a cost of {problem['rate']:.10g} per unit of uncovered demand")
    elif is_converted and pays_for_distance(result):
        terms.append(_rate_in_words(problem["rate"], units))
    if (limit := problem.get("max_distance")) is not None:
        who = "everyone who is served" if result.may_leave_out else "everyone"
        who = "a facility for everyone" if result.aim == "coverage" else who
        terms.append(f"{who} {units.within(units.distance.as_given(limit))}")
    if problem.get("capacities"):
        terms.append("capacities (a customer may be split)" if problem["split"] else "capacities")
    elif problem.get("split"):
        terms.append("customers that may be split")
    if problem.get("free_p") and result.aim != "fewest":
        terms.append("a free number of facilities")
    name = _in_unit_shown(wording_of(result, units).model, result, units)
    if terms:
        return f"Model: {name}, with {listed(terms)}."
    return None if result.aim == "median" else f"Model: {name}."


def _terms_in_words(result: Findings, units: Units) -> str | None:
    specs = [_in_unit_shown(term["spec"], result, units) for term in result.terms]
    return (
        f"Terms: {'; '.join(one_line(spec, _LONGEST_NOTE) for spec in specs)}." if specs else None
    )


def _in_unit_shown(spec: str, result: Findings, units: Units) -> str:
    """A result's specs count its own unit, and only their components know which numbers are lengths."""
    if units.distance.size == 1 or "(" not in spec:
        return spec
    try:
        return rescaled_spec(spec, 1 / units.distance.size)
    except InputError:  # Its plugin is not loaded, or it was given arrays.
        return f"{spec} with any lengths in {result.problem['unit']}"


def _rate_in_words(rate: float, units: Units) -> str:
    if units.is_cost:
        return f"the given costs multiplied by {rate:.10g}"
    length = units.distance.name.removesuffix("s") or f"unit of {units.quantity}"
    return f"a rate of {rate * units.distance.size:.10g} per unit of demand per {length}"


def search_in_words(result: Findings) -> str:
    reason = _STOPS.get(result.stop, result.stop)
    if result.stop == "work" and "work_seconds" in result.budget:
        reason = "the work that --work-seconds allows was done"
    if result.stop == "optimal" and not result.is_optimal:
        reason += ", within the solver's tolerance"
    words = (
        f"Searched for {result.seconds['search']:.2f} s, and found this after {result.seconds['best']:.2f} s. "
        f"Stopped because {reason}."
    )
    return (
        words
        if result.is_proven
        else f"{words} This is the best found, and a better one may exist."
    )
