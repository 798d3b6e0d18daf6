"""The p-centre as a step towards something else."""

import attrs

from varignon import Driver, Instance, Run, Solution, parameter
from varignon.kernels import Floats

from .model import Centre


def as_centre(problem: Instance, weights: Floats | None = None) -> Instance:
    """The plain p-centre on the same sites, perhaps with other weights."""
    plain = problem.relaxed(weights)
    return attrs.evolve(
        plain, objective=Centre(), rate=1.0, opening_costs=None, fixed_opening_costs=None
    )


@attrs.frozen
class CentreWithin:
    """A search for the p-centre that ends once its radius is small enough."""

    name = "centre_within"
    radius: float
    solver: Driver = parameter("row_weighting(local_search=alt)", "This driver searches.")

    def search(self, solution: Solution, run: Run) -> None:
        run.target = self.radius
        if solution.cost > self.radius:
            run.solve(self.solver, solution)
