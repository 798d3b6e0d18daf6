"""One plugin of each kind. Install this folder, or give this file to `--plugin`."""

import math

import attrs

from varignon import (
    LocalSearch,
    Metaheuristic,
    Neighbourhood,
    Preset,
    Run,
    Solution,
    hookimpl,
    parameter,
)


@attrs.frozen(kw_only=True)
class Rescue:
    """Move k random facilities to customers that are served badly."""

    sample: int = parameter(
        3, "Customers drawn, of which the costliest is rescued.", low=1, high=20
    )

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        for _ in range(k):
            drawn = run.random.integers(run.problem.n, size=self.sample)
            site = solution.home_of(drawn[solution.customer_costs[drawn].argmax()])
            if solution.is_vacant(site):
                solution.move(run.random.choice(solution.movable), site)
                solution.reassign()


@attrs.frozen(kw_only=True)
class SampledSwaps:
    """Price a few random sites, make the swaps that pay, and locate the facilities anew."""

    sites: int = parameter(20, "How many sites are priced.", low=1, tune=(5, 200))

    def improve(self, solution: Solution, run: Run) -> None:
        for site in run.random.integers(run.problem.site_count, size=self.sites):
            facility, change = solution.price_swap(site)
            if change < 0:
                solution.move(facility, site)
        solution.reassign()
        solution.locate()
        solution.reassign()


@attrs.frozen(kw_only=True)
class LateAcceptance(Metaheuristic):
    """Accept a solution that is no worse than the present one, or than that of some steps ago."""

    neighbourhood: Neighbourhood = parameter("interchange", "What is shaken.")
    local_search: LocalSearch = parameter("alt", "Follows each shake.")
    memory: int = parameter(20, "How many steps ago.", low=1, tune=(1, 500))

    def search(self, solution: Solution, run: Run) -> None:
        history = [solution.cost] * self.memory
        for step in run.iterate():
            with solution.trial() as trial:
                run.shake(self.neighbourhood, solution, 1)
                run.improve(self.local_search, solution)
                if trial.improved or solution.cost <= history[step % self.memory]:
                    trial.keep()
            history[step % self.memory] = solution.cost


@attrs.frozen(kw_only=True)
class Uphill:
    """Straight-line distance, with a surcharge on the part of the way that leads north."""

    surcharge: float = parameter(0.5, "For each unit of northing.", low=0)

    at_least = 1.0

    def distance(self, ax: float, ay: float, bx: float, by: float) -> float:
        return math.hypot(bx - ax, by - ay) + self.surcharge * max(0.0, by - ay)


@hookimpl
def varignon_neighbourhoods() -> list[type]:
    return [Rescue]


@hookimpl
def varignon_local_searches() -> list[type]:
    return [SampledSwaps]


@hookimpl
def varignon_drivers() -> list[type]:
    return [LateAcceptance]


@hookimpl
def varignon_costs() -> list[type]:
    return [Uphill]


@hookimpl
def varignon_presets() -> dict[str, Preset]:
    spec = "late_acceptance(neighbourhood=rescue, local_search=chain([sampled_swaps, alt]))"
    return {"example.hybrid": Preset(spec, "The example's three components together.")}
