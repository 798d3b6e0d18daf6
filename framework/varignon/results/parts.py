"""The named parts of a result's objective."""

import attrs

from .findings import Findings

TRANSPORT, OPENING = "transport", "opening_cost"  # their names in a breakdown


@attrs.frozen
class Part:
    key: str  # in tables for programs, such as `handling_cost`
    label: str
    value: float


def parts_of(result: Findings) -> list[Part]:
    """None, where the objective is all of one piece and no term has a price."""
    if len(result.breakdown) < 2 and not result.has_priced_terms:
        return []
    names = sorted(result.breakdown, key=lambda name: name != OPENING)
    labels = [_label(name, result) for name in names]
    return [
        Part(label.lower().replace(" ", "_"), label, result.breakdown[name])
        for name, label in zip(names, labels, strict=True)
    ]


def pays_for_distance(result: Findings) -> bool:
    """Whether the rate counts. It does not where a term's price stands in place of transport."""
    return result.aim != "median" or TRANSPORT in result.breakdown or not result.has_priced_terms


def _label(name: str, result: Findings) -> str:
    """The second of two terms `handling` is `Handling cost 2`."""
    is_of_a_term = name == OPENING or any(term["name"] == name for term in result.terms)
    if result.aim == "coverage" and not is_of_a_term:
        return "Cost of the uncovered"
    if "label" in result.problem and not is_of_a_term:
        words = result.problem["label"].lower()
        return (
            f"Less the {words}"
            if result.problem["is_maximised"]
            else f"Cost of the {words.removesuffix(' cost')}"
        )
    words, space, number = name.partition(" ")
    return f"{words.removesuffix('_cost').replace('_', ' ').capitalize()} cost{space}{number}"
