"""Starts that add or drop one facility at a time."""

import math

import attrs

from varignon import LocalSearch, Run, Solution, parameter
from varignon.kernels import open_random_sites

from ..tools.sampling import open_by_samples
from ..tools.swaps import best_opening
from .random import RandomSites


@attrs.frozen(kw_only=True)
class Greedy:
    """Open the site that saves most, again and again (Kuehn and Hamburger, in hansen1997).

    Ties go to the first site. If the budget runs out, random sites make up the rest.
    """

    local_search: LocalSearch | None = parameter(
        None, "Run after each opening; with `alt`, this is Captivo's GreedyG."
    )

    def construct(self, solution: Solution, run: Run) -> None:
        while len(solution) < run.problem.p and not run.stopped:
            if (site := best_opening(solution, run)) is None:
                break
            solution.open(site)
            solution.reassign()
            run.refine(self.local_search, solution)
        RandomSites().construct(solution, run)


@attrs.frozen(kw_only=True)
class SampleGreedy:
    """Open the best of a few random sites, again and again (Resende and Werneck 2004)."""

    sample: int | None = parameter(
        None, "Sites drawn for each facility; None is log2(sites / p), rounded up.", low=1
    )

    def construct(self, solution: Solution, run: Run) -> None:
        usual = math.ceil(math.log2(max(2, run.problem.site_count / run.problem.p)))
        open_by_samples(solution, run.problem.p, self.sample or usual, run)


@attrs.frozen(kw_only=True)
class DropDown:
    """Begin with too many facilities on random sites, and close the one missed least until p remain.

    Moreno, Rodríguez and Jiménez's method, as brimberg2000 outlines it.
    """

    size: int = parameter("2 * p", "How many to begin with; it is held between p and 2p.", low=1)
    local_search: LocalSearch | None = parameter(
        "alt", "This search improves the solution before each facility is closed."
    )

    def construct(self, solution: Solution, run: Run) -> None:
        p, fixed = run.problem.p, len(solution)
        count = max(p, min(self.size, 2 * p, run.problem.site_count)) if p > fixed else p
        open_random_sites(solution.state, run.stream, count, False)
        solution.reassign()
        while len(solution) > p:
            if run.stopped:
                solution.close(len(solution) - 1)
                continue
            run.refine(self.local_search, solution)
            solution.close(fixed + int(solution.closing_costs()[fixed:].argmin()))
