"""A search for the p-centre that ends once its radius is small enough."""

import attrs

from varignon import Driver, Run, Solution, parameter


@attrs.frozen
class CentreWithin:
    name = "centre_within"
    radius: float
    solver: Driver = parameter("row_weighting(local_search=alt)", "This driver searches.")

    def search(self, solution: Solution, run: Run) -> None:
        run.target = self.radius
        if solution.cost > self.radius:
            run.solve(self.solver, solution)
