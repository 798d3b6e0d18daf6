"""The parameters by which a preset follows its paper, each against what it says it does."""

import itertools

import attrs
import numpy as np
import pytest
from plain import close, example, site_costs

import varignon
from varignon import Budget, Metaheuristic, Restriction, Solution, compose, solve

SEEN = []


@attrs.frozen
class Spy:
    """A local search that notes what it is given and what another makes of it."""

    def improve(self, solution, run):
        given = solution.snapshot()
        run.improve("alt", solution)
        SEEN.append((given, solution.snapshot()))


def spied(problem, spec, **options):
    """The solution before and after each local search of a driver."""
    SEEN.clear()
    solve(problem, attrs.evolve(compose(spec), local_search=Spy()), **options)
    return list(SEEN)


def within_a_run(problem, action):
    """What `action(solution, run)` returns, given a local optimum."""
    outcomes = []

    @attrs.frozen(kw_only=True)
    class Once(Metaheuristic):
        finite = True

        def search(self, solution, run):
            run.improve("alt", solution)
            outcomes.append(action(solution, run))

    solve(problem, Once())
    return outcomes[0]


def plain_tabu(costs, sites, moves, *, aspiration):
    """The cost after each best swap that does not reopen one of the last six sites closed."""
    closed, path = [], [costs[:, sites].min(axis=1).sum()]
    for _ in range(moves):
        swaps = [
            (costs[:, [*(set(sites) - {old}), new]].min(axis=1).sum(), old, new)
            for old, new in itertools.product(sites, set(range(costs.shape[1])) - set(sites))
        ]
        cost, old, new = min(
            (cost, old, new)
            for cost, old, new in swaps
            if new not in closed[-6:] or (aspiration and cost < min(path) - 1e-6)
        )
        sites = [*(set(sites) - {old}), new]
        closed.append(old)
        path.append(cost)
    return path[1:]


def test_aspiration_allows_a_tabu_move_only_to_a_new_best():
    differences = 0
    for seed in range(12):
        problem, start, paths = example("matrix", 40, 5, seed), [0, 1, 2, 3, 4], []
        for aspiration in (False, True):
            spec = (
                "tabu(local_search=None, tenure=6, entry_tenure=0, facility_tenure=0, "
                f"aspiration={aspiration}, iterations=12)"
            )
            paths.append([])
            solve(problem, spec, start=start, observer=lambda _, cost: paths[-1].append(cost))  # noqa: B023
            assert paths[-1] == close(
                plain_tabu(site_costs(problem), start, 12, aspiration=aspiration)
            )
        differences += paths[0] != paths[1]
    assert differences


@pytest.mark.parametrize("seed", range(3))
def test_tabu_search_over_optima_moves_to_the_best_of_its_samples(seed):
    costs = []
    (_, first), *samples = spied(
        example("euclidean", 80, 12, seed),
        "tabu_optima(start=random_sites, k_max=1, samples=6, iterations=1)",
        observer=lambda _, cost: costs.append(cost),
    )
    assert len(samples) == 6
    assert costs == close([min(s.cost for _, s in samples if s.cost != close(first.cost))])


def test_exhaustive_search_takes_the_first_better_neighbour_or_the_best():
    problem, spec = example("euclidean", 40, 8), "exhaustive(start=random_sites, iterations=1, {})"
    (_, first), *everything = spied(problem, spec.format("improvement=best"))
    costs = [after.cost for _, after in everything]
    place = next(k for k, cost in enumerate(costs) if cost < first.cost - 1e-6)
    assert min(costs) < costs[place]
    assert len(spied(problem, spec.format("improvement=first"))) == place + 2
    assert solve(problem, spec.format("improvement=first")).objective == close(costs[place])
    assert solve(problem, spec.format("improvement=best")).objective == close(min(costs))


def second_ant(settings):
    """The shares of its customers that it assigns as the first ant walked, and as that one ended."""
    spec = f"ant_colony(ants=1, greed=0, deposit=1, iterations=2, {settings})"
    (walked, ended), (second, _) = spied(example("sqeuclidean", 2000, 4), spec)
    return [np.mean(second.assignment == first.assignment) for first in (walked, ended)]


@pytest.mark.parametrize(("reinforcement", "alpha"), [(0, 1), (3, 1), (3, 2), (3, 0), (2000, 1)])
def test_an_ant_follows_a_trail_in_proportion_to_its_power(reinforcement, alpha):
    _, copied = second_ant(f"reinforcement={reinforcement}, pheromone={alpha}")
    assert copied == pytest.approx(reinforcement**alpha / (reinforcement**alpha + 3), abs=0.04)


def test_a_deposit_on_the_walk_ignores_the_local_search():
    as_walked, as_ended = second_ant("deposit_on=walk")
    assert as_walked > 0.99 > 0.5 > as_ended


def test_after_the_least_useful_is_dropped_the_others_settle_or_stay():
    def drop(settle, solution, run):
        before = solution.locations
        rule = compose(f"drop_add(drop=least_useful(settle={settle}))").drop
        facility = rule.drop(solution, solution.movable, run)
        stayed = {*map(tuple, solution.locations)} < {*map(tuple, before)}
        return facility, stayed, run.improve("alt", solution)

    problem = example("euclidean")
    facility, *settling = within_a_run(problem, lambda *both: drop(True, *both))
    assert settling == [False, False]
    assert within_a_run(problem, lambda *both: drop(False, *both)) == (facility, True, True)


def test_drop_add_chooses_its_site_with_or_without_the_dropped_facility():
    differences = 0
    for seed in range(5):
        problem = example("discrete", 40, 5, seed)
        costs, chosen = site_costs(problem), set()
        for when in ("after_drop", "before_drop"):
            spec = f"drop_add(choose_site={when})"
            sites, move = within_a_run(
                problem,
                lambda solution, run, spec=spec: (
                    solution.sites,
                    run.best_move(spec, solution, Restriction(sites={7})),
                ),
            )
            ((facility, site),) = move.relocations
            without = [costs[:, np.delete(sites, f)].min(axis=1) for f in range(5)]
            assert facility == np.argmin(np.sum(without, axis=1))
            paid = without[facility] if when == "after_drop" else costs[:, sites].min(axis=1)
            totals = np.minimum(costs, paid[:, None]).sum(axis=0)
            totals[[*sites, 7]] = np.inf
            assert site == totals.argmin()
            chosen.add(site)
        differences += len(chosen) - 1
    assert differences


@pytest.mark.parametrize("driver", ["multistart", "vns", "tabu", "genetic"])
@pytest.mark.parametrize(("overrun", "steps"), [(0, [6, 4]), (0.1, [6, 5]), (2, [6, 6])])
def test_a_local_search_may_overrun_the_budget_by_its_share(driver, overrun, steps):
    """The budget is ten steps; a second search of six begins before it ends, and no third."""
    done, step = [], 10**9

    @attrs.frozen
    class Slow:
        def improve(self, solution, run):
            done.append(0)
            while done[-1] < 6 and not run.stopped:
                run.charge(step)
                done[-1] += 1

    solver = attrs.evolve(compose(driver), local_search=Slow(), overrun=overrun)
    within_a_run(
        example("euclidean"),
        lambda solution, run: run.solve(solver, solution, Budget(work=10 * step)),
    )
    assert done == steps


def test_vns4_shakes_out_any_facility():
    """The shake of hansen1997 would never close the one that serves the distant town."""
    problem = varignon.Problem.continuous([[0, 0], [1, 0], [2, 0], [3, 0], [900, 0]], 2)

    def closed(_, run):
        shaken = [Solution(problem, [1, 4]) for _ in range(20)]
        for solution in shaken:
            run.shake(compose("brimberg2000.vns4").neighbourhood, solution, 1)
        return {site for solution in shaken for site in (1, 4) if solution.is_vacant(site)}

    assert within_a_run(problem, closed) == {1, 4}
