"""A detour through the p-centre, for objectives in which the greatest distances count most."""

import attrs

from varignon import Driver, Instance, Metaheuristic, Run, Solution, parameter

from ..covering.centres import as_centre


def resembles_a_centre(problem: Instance) -> bool:
    """Whether a good answer to the p-centre may be a good start."""
    if problem.form is not None or problem.has_parking:
        return False
    return problem.evaluator.shape == "distances" and problem.evaluator.rises


@attrs.frozen(kw_only=True)
class ViaCentre(Metaheuristic):
    """Solve the p-centre, and go on from its answer. Each call takes up the p-centre where it was left.

    No single swap lowers a greatest distance that several customers share, so a search by prices
    seldom finds what the p-centre's own search does.
    """

    name = "_via_centre"
    centre: Driver = parameter(
        "row_weighting(proving=0)", "The driver that solves the p-centre.", on=as_centre
    )
    then: Driver = parameter(
        "price_annealing(hot=0.003, cold=0.0003)", "The driver that goes on from its answer."
    )
    share: float = parameter(0.7, "The p-centre's share of the budget.", low=0.01, high=0.99)

    def suits(self, problem: Instance) -> str | None:
        if resembles_a_centre(problem):
            return None
        return "it is for a `value` that rises with distance, and a given number of facilities"

    def search(self, solution: Solution, run: Run) -> None:
        places = solution.places[solution.movable]
        centre = run.remember(self, lambda: Solution(as_centre(run.problem), places))
        run.solve(self.centre, centre, run.remaining.share(self.share), counted=False)
        solution.reset(centre.places[centre.movable])
        run.solve(self.then, solution)
