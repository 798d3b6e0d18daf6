"""Reasons that several terms give for not going with a problem."""

from varignon import Instance
from varignon.kernels import Form


def needs_money(problem: Instance) -> str | None:
    if problem.form is Form.SUM:
        return None
    return "it is a cost of serving customers, so it goes with the objective median"


def needs_choice_of_facility(problem: Instance) -> str | None:
    if problem.form in (Form.SUM, Form.UNCOVERED, Form.COUNT):
        return None
    return (
        "this objective serves each customer from its nearest facility, so the rule could not "
        "choose another; it goes with median, coverage and fewest"
    )


def needs_sites(problem: Instance) -> str | None:
    if problem.is_discrete:
        return None
    return "it is about sites, and here facilities go anywhere; give --candidates or --discrete"
