"""A result in sentences, which the summary, the report, the workbook and the map all use."""

from collections.abc import Sequence

from .figures import covered_share, objective_label, radius_of
from .findings import Findings
from .plain_text import harmless, number, one_line, percent
from .sweeps import lowest, measure_of
from .tables import greatest_distance, mean_distance
from .units import Units, counts_money

_LIMITS = ("max_distance", "capacities")
_SAME = 1e-9  # the share of an objective that rounding can explain
_LONGEST_NOTE = 1000  # characters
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


def facilities(count: int) -> str:
    return f"{count:,} {'facility' if count == 1 else 'facilities'}"


def _span(results: Sequence[Findings]) -> str:
    return f"{results[0].problem['p']:,} to {facilities(results[-1].problem['p'])}"


def answer(result: Findings, units: Units) -> str:
    """The result in a sentence."""
    count = result.problem["p"]
    subject, s = facilities(count), "s" if count == 1 else ""
    if result.aim == "coverage":
        share = percent(covered_share(result))
        return f"{subject} cover{s} {share} of demand within {radius_of(result, units)}."
    if result.aim == "centre":
        greatest = units.distance.amount(greatest_distance(result), digits=3)
        return f"{subject} keep{s} every customer within {greatest}."
    if result.aim == "fewest":
        limits = [] if result.radius is None else [f" within {radius_of(result, units)}"]
        if result.capacities is not None:
            limits.append(" within capacity")
        return f"{subject} can serve every customer{' and'.join(limits)}."
    if result.aim != "median":
        value = units.objective.amount(result.objective)
        return f"{subject} bring{s} the {objective_label(result).lower()} to {value}."
    if counts_money(result):
        return f"{subject} serve{s} the demand at a total cost of {number(result.objective)}."
    mean = units.distance.amount(mean_distance(result), digits=3)
    return f"{subject} serve{s} the demand at a mean distance of {mean}."


def sweep_answer(results: Sequence[Findings], units: Units) -> str:
    first, last, span = results[0], results[-1], _span(results)
    if (best := lowest(results)) is not None:
        edge = ", and more may cost less still" if best is last else ""
        if best is first and first.problem["p"] > max(1, first.problem["fixed"]):
            edge = ", and fewer may cost less still"
        return f"From {span}, the total cost is lowest with {best.problem['p']:,}{edge}."
    before, after = measure_of(first, units), measure_of(last, units)
    if first.aim in ("coverage", "centre"):
        return (
            f"From {span}, the {after.label.lower()} goes from {before.amount} to {after.amount}."
        )
    change = (after.value - before.value) / (before.value or 1)
    verb = "rises" if change > 0 else "falls"
    return f"From {span}, the {after.label.lower()} {verb} by {percent(abs(change))}."


def saving_in_words(result: Findings, today: Findings, units: Units) -> str:
    """With whatever makes the comparison uneven."""
    sentences = [_saving(result, today, units)]
    if any(result.problem.get(key) != today.problem.get(key) for key in _LIMITS):
        sentences.append("Today's figures leave the limits aside.")
    if _free_facilities(today) > _free_facilities(result):
        sentences.append(
            f"Today's total has no opening cost for {facilities(_free_facilities(today))}."
        )
    return " ".join(sentences)


def _free_facilities(result: Findings) -> int:
    return 0 if result.opening_costs is None else int((result.opening_costs == 0).sum())


def _saving(result: Findings, today: Findings, units: Units) -> str:
    saving = today.objective - result.objective
    if abs(saving) <= _SAME * today.objective:
        return "That is no better and no worse than today."
    if result.aim == "coverage":
        return f"Today {percent(covered_share(today))} is covered."
    if result.aim == "fewest":
        return f"That is {number(abs(saving))} {'fewer' if saving > 0 else 'more'} than today."
    amount = units.objective.bare(abs(saving)) + units.objective.suffix
    if today.objective:
        amount = f"{percent(abs(saving) / today.objective)} ({amount})"
    if result.aim == "median":
        return f"Against today, that {'saves' if saving > 0 else 'adds'} {amount}."
    verb = "falls" if saving > 0 else "rises"
    return f"Against today, the {objective_label(result).lower()} {verb} by {amount}."


def introduction(results: Sequence[Findings], units: Units) -> list[str]:
    """The problem in a line, and then how its input was understood."""
    result, problem = results[-1], results[-1].problem
    count = _span(results) if len(results) > 1 else facilities(problem["p"])
    where = "anywhere on the globe" if problem["geographic"] else "anywhere in the plane"
    where = where if problem["sites"] is None else f"on {problem['sites']:,} possible sites"
    fixed = f" ({problem['fixed']} fixed)" if problem["fixed"] else ""
    metric = problem["metric"]
    if metric == "matrix":
        metric = "the given costs" + (f", in {units.distance.name}" if units.distance.name else "")
    rounding = "" if problem["rounding"] == "none" else f", rounded: {problem['rounding']}"
    lines = [
        f"{count}{fixed} for {problem['n']:,} {'flows' if problem['flows'] else 'customers'}, {where}.",
        *(one_line(note, _LONGEST_NOTE) for note in result.notes),
        f"Metric: {metric}{rounding}.",
        _model_in_words(result, units),
    ]
    return [harmless(line) for line in lines if line]


def _model_in_words(result: Findings, units: Units) -> str | None:
    """How the model departs from the plain one, if it does."""
    problem, terms = result.problem, []
    if problem.get("opening_costs"):
        terms.append("opening costs")
    if counts_money(result):
        rate = f"{problem['rate'] * units.distance.size:.10g}"
        length = units.distance.name.removesuffix("s") or "unit of distance"
        terms.append(f"a rate of {rate} per unit of demand per {length}")
    if problem.get("max_distance") is not None:
        terms.append(f"nobody beyond {radius_of(result, units)}")
    if problem.get("capacities"):
        terms.append("capacities that may share a customer" if problem["split"] else "capacities")
    if problem.get("free_p") and result.aim != "fewest":
        terms.append("a free number of facilities")
    if result.aim == "median" and not terms:
        return None
    name = problem["objective"] if result.aim == "other" else result.aim
    return f"Model: {name}, with {', '.join(terms)}." if terms else f"Model: {name}."


def search_in_words(result: Findings) -> str:
    return (
        f"Searched for {result.seconds['search']:.2f} s, and found this after {result.seconds['best']:.2f} s. "
        f"Stopped because {_STOPS.get(result.stop, result.stop)}."
    )
