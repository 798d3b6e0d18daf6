"""Choosing between two readings of a table, each of which needs evidence."""

import re
from collections.abc import Sequence

from .. import vocabulary as known
from ..cells import count_up, is_fraction

_FAR_ABOVE = 10  # times the greatest cost, as postcodes are
_LEAST_CODE = 1000  # Smaller numbers may be costs, however low the others are.
_MANY_SITES = 8  # and twice the customers; in a smaller table, the counts say nothing
_PADDED = re.compile(r"0\d[\d.]*$")


def verdict(evidence_for: bool, evidence_against: bool) -> bool | None:
    """None if there is evidence for both readings, or for neither: then the user is asked."""
    return None if evidence_for == evidence_against else evidence_for


def shape_of(label: str) -> str:
    """What W1 and W12 have in common, or A and B."""
    return re.sub(r"\d+", "0", re.sub(r"\b[a-z]$", "a", re.sub(r"\b[A-Z]$", "A", label)))


def are_alike(labels: Sequence[str]) -> bool:
    return len(labels) > 1 and len(set(map(shape_of, labels))) == 1


def stands_out(label: str, others: Sequence[str]) -> bool:
    return are_alike(others) and shape_of(label) != shape_of(others[0])


def mostly_fractions(cells: Sequence[str]) -> bool:
    return 2 * sum(map(is_fraction, cells)) > len(cells)


def cannot_be_costs(cells: Sequence[str], costs: Sequence[str]) -> bool:
    """Whether numbers have leading zeros, or are far above every cost, unlike the costs beside them."""
    if any(map(_PADDED.match, cells)):
        return not any(map(_PADDED.match, costs))
    if len(cells) < 2 or not all(map(str.isdecimal, cells)):
        return False
    sizes = [int(whole[0]) for cost in costs if (whole := re.match(r"\d{1,18}", cost))]
    return min(map(float, cells)) > max(_FAR_ABOVE * max(sizes, default=0), _LEAST_CODE)


def are_codes(cells: Sequence[str], costs: Sequence[str]) -> bool:
    """As `cannot_be_costs`, or whole beside fractions, or running numbers."""
    are_whole = len(cells) > 1 and all(map(str.isdecimal, cells))
    stand_out = mostly_fractions(costs) or (len(cells) > 2 and count_up(cells))
    return (are_whole and stand_out) or cannot_be_costs(cells, costs)


def are_too_few(customers: int, sites: int) -> bool:
    """Whether the counts suggest that the two have been taken for each other."""
    return customers > 1 and sites >= max(2 * customers, _MANY_SITES)


def names_site(label: str) -> bool:
    """A store is as often a customer."""
    return bool(known.SITE.matches([label])) and "store" not in label.casefold()
