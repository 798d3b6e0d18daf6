"""`vns` and `descent` over several neighbourhoods, and a kernel that closes a facility."""

import attrs
import numpy as np
import pytest
from plain import check_solution, close, example, new_run, site_costs

import varignon
from varignon import kernels, plugins


def test_vns_tries_each_neighbourhood_before_k_grows_and_returns_to_the_first():
    calls = []

    @attrs.frozen
    class Noted:
        number: int

        def shake(self, solution, k, run):
            calls.append((self.number, k, solution.cost))
            plugins.PMedian().shake(solution, k, run)

    solver = plugins.Vns(neighbourhood=[Noted(0), Noted(1)], k_max=2, sideways=False)
    varignon.solve(example("euclidean", 100, 12), solver, iterations=60)
    cycle, place = [(0, 1), (1, 1), (0, 2), (1, 2)], 0
    assert len({cost for *_, cost in calls}) > 3
    for (number, k, cost), (*_, after) in zip(calls, calls[1:], strict=False):  # noqa: RUF007
        assert (number, k) == cycle[place]
        place = 0 if kernels.is_better(after, cost) else (place + 1) % 4


def test_a_descent_over_a_list_ends_at_an_optimum_of_each():
    problem = example("discrete", 40, 6)
    result = varignon.solve(problem, "descent([drop_add, interchange])")
    rows = {row["component"]: row["calls"] for row in result.credit}
    assert rows["drop_add"] > rows["interchange"] > 1
    costs = site_costs(problem)
    for leaving in range(6):
        others = costs[:, np.delete(result.sites, leaving)].min(axis=1, keepdims=True)
        assert np.minimum(others, costs).sum(axis=0).min() >= result.objective * (1 - 1e-9)
    assert varignon.compose(result.solver) == varignon.compose("descent([drop_add, interchange])")


@kernels.kernel
def cost_without(state: kernels.State, facility: int) -> float:
    kernels.begin(state)
    kernels.close(state, facility)
    kernels.reassign(state)
    cost = kernels.total_cost(state)
    kernels.undo(state)
    return cost


@pytest.mark.parametrize("kind", ["discrete", "matrix"])
def test_a_kernel_closes_a_facility_and_takes_that_back(kind):
    problem = example(kind, 40, 5)
    solution = varignon.Solution(problem)
    new_run(problem).construct(None, solution)
    costs = site_costs(problem)[:, solution.sites]
    for facility in range(5):
        expected = np.delete(costs, facility, axis=1).min(axis=1).sum()
        assert cost_without(solution.state, facility) == close(expected)
    check_solution(solution, nearest=True)
