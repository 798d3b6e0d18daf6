"""An unchanging record of a solution."""

import attrs
import numpy as np

from ..kernels import Floats, Ints, floats, to_locations
from ..kernels.solution.queries import list_payments
from .instance import Instance
from .terms.plan import Shares


@attrs.frozen(eq=False)
class Snapshot:
    """A solution's facilities, assignment and cost at one moment. `Solution.restore` takes it."""

    problem: Instance
    """The problem that it solves."""
    cost: float
    """The solution's cost."""
    places: Floats
    """As `Solution.places`."""
    assigned: Ints | None = None  # by the kernels' numbers; None means "as `reassign` does"
    distances: Floats | None = None
    objective: float = attrs.Factory(lambda self: self.cost, takes_self=True)
    """As `Solution.objective`."""
    shares: Shares | None = None  # under terms, if a customer is split or unserved

    @property
    def sites(self) -> Ints:
        """The site of each facility, or -1 for one that stands on none."""
        return self.places[:, 3].astype(np.int64)

    @property
    def locations(self) -> Floats:
        """The facilities' coordinates; those that stand on a site or are fixed have its own."""
        problem, sites = self.problem, self.sites
        if problem.sites is None:
            raise ValueError("this problem has no coordinates; use `sites`")
        locations = to_locations(self.places, globe=problem.geographic)
        locations[sites >= 0] = problem.sites[sites[sites >= 0]]
        if problem.fixed and not problem.is_discrete:
            locations[: len(problem.fixed)] = problem.fixed
        return locations

    @property
    def assignment(self) -> Ints:
        """Each customer's facility."""
        if self.assigned is None:
            raise ValueError(_NO_ASSIGNMENT)
        return self.assigned[self.problem.layout.space.number]

    @property
    def customer_costs(self) -> Floats:
        """As `Solution.customer_costs`."""
        if self.distances is None:
            raise ValueError(_NO_ASSIGNMENT)
        return payments_at(self.problem, self.distances)


_NO_ASSIGNMENT = "a run's best solution keeps no assignment; restore it into a Solution"


def payments_at(problem: Instance, distances: Floats) -> Floats:
    """What each row of the input pays, given distances by the kernels' numbers."""
    payments = floats(problem.n)
    list_payments(problem.layout.space, problem.pricing.tariff, distances, payments)
    return payments
