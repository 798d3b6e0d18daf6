"""Parts of a problem, runs within a run, added sites, and the other doors for plugins."""

import threading

import attrs
import numpy as np
import pytest
from plain import KINDS, brute_force, check_solution, close, example, facility_costs, new_run

import varignon
from varignon import Budget, Problem, Solution, SpecError, kernels, parameter, plugins, solve


def started(kind, budget=None, n=60, p=8):
    problem = example(kind, n, p)
    solution, run = Solution(problem), new_run(problem, budget)
    run.construct(None, solution)
    return solution, run


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("facilities", [[0, 3, 5], [7, 2], [4]])
def test_a_part_costs_what_its_customers_pay_and_its_gain_comes_back(kind, facilities):
    solution, run = started(kind)
    before, places = solution.cost, solution.places
    paid = facility_costs(solution.problem, solution).min(axis=1)
    part = solution.part(facilities)
    share = paid[np.isin(solution.assignment, facilities)].sum()
    assert (len(part), part.cost) == (len(facilities), close(share))
    run.solve("vns(local_search=chain)", part, Budget(iterations=10))
    check_solution(part)
    assert solution.cost == before
    solution.put_back(part)
    check_solution(solution, nearest=True)
    assert solution.cost <= before - (share - part.cost) + 1e-9 * before
    assert len(facilities) < 3 or part.cost < share
    staying = [f for f in range(8) if f not in facilities or f not in solution.movable]
    assert np.array_equal(solution.places[staying, :3], places[staying, :3])
    assert not solution.problem.is_discrete or len(set(solution.sites)) == 8


@pytest.mark.parametrize("kind", ["discrete", "candidates", "fixed matrix"])
def test_only_a_part_that_is_the_whole_proves_a_bound_for_it(kind):
    solution, run = started(kind, n=20, p=4)
    optimum = brute_force(solution.problem)
    for part in (solution.part([2, 3]), solution.part(sites=[3])):
        assert run.solve("lagrangian", part, Budget(iterations=300)).is_proven
        assert run.lower_bound is None
    assert run.best.cost == close(part.cost)
    assert part.cost > optimum
    run.solve("lagrangian", solution.part(), Budget(iterations=300))
    assert run.is_proven
    assert run.best.cost == close(optimum)


def test_groups_merge_customers_at_their_centre():
    problem = Problem.continuous([[0, 0], [4, 0], [9, 9], [7, 1]], 1, weights=[1, 3, 5, 2])
    merged = Solution(problem, [0]).part(groups=[0, 0, -1, 1]).problem
    assert merged.points == close(np.array([[3, 0], [7, 1]]))
    assert merged.weights.tolist() == [4, 2]


def test_a_misplaced_part_is_refused():
    (solution, _), (other, _) = started("euclidean"), started("manhattan")
    part = solution.part([1, 2])
    with pytest.raises(ValueError, match="no part of a solution of this problem"):
        other.put_back(part)
    part.close(0)
    with pytest.raises(ValueError, match="took 2 facilities, not 1"):
        solution.put_back(part)


def test_a_solver_within_a_run_spends_its_budget_and_enters_its_books():
    solution, run = started("euclidean", Budget(iterations=25))
    assert run.solve("vns", solution.part([0, 1, 2]), Budget(iterations=10)).iterations == 10
    run.solve("vns", solution.part([0, 1, 2]), Budget(iterations=40), counted=False)
    assert (run.iterations, run.local_searches) == (10, 11)
    work, inner = run.work, run.solve("vns", solution)
    assert (inner.iterations, run.iterations, run.stopped) == (15, 25, True)
    assert run.work == work + inner.work
    assert run.usage[plugins.Interchange].calls == 65
    assert solution.cost == close(run.best.cost)


def test_what_a_kernel_remembered_is_offered_even_in_mid_move():
    problem = Problem.discrete([[0, 0], [1, 0], [9, 0]], 1)
    solution, run = Solution(problem, [1]), new_run(problem)
    kernels.remember_best(solution.state)
    solution.open(2)
    solution.reassign()
    assert run.offer(solution)
    assert (run.best.sites.tolist(), run.best.cost) == ([1], 9)


def test_components_may_be_given_as_text():
    solution, run = started("euclidean")
    twin, before = solution.copy(), solution.cost
    assert run.improve("alt", solution)
    run.improve(plugins.Alt(), twin)
    assert solution.cost == twin.cost < before
    run.shake("interchange(near=0)", solution, 2)
    run.construct("greedy", solution)
    with pytest.raises(SpecError, match="expected a component with `improve`"):
        run.improve("interchange", solution)
    with pytest.raises(SpecError, match="no driver, local search or start"):
        run.solve("interchange", solution)


def performed(threads, target=-np.inf):
    solution, run = started("euclidean", n=150, p=20)
    run.threads, run.target, used = threads, target, []

    def task(own):
        fresh = Solution(own.problem)
        own.solve("vns", fresh, afresh=True)
        return fresh.cost

    def use(cost):
        assert threading.current_thread() is threading.main_thread()
        used.append(cost)

    run.perform([(task, Budget(iterations=count)) for count in (3, 60, 1, 9, 2, 4)], use)
    assert run.best.cost == close(min(solution.cost, *used))
    return used, run.iterations, run.local_searches, run.work


def test_tasks_give_the_same_outcomes_in_order_at_any_thread_count():
    used, iterations, *_ = alone = performed(1)
    assert (len(set(used)), iterations) == (6, 79)
    assert performed(2) == performed(5) == alone
    assert performed(4, used[1])[0] == performed(1, used[1])[0] == used[:2]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_task_that_raises_ends_the_others(threads):
    _, run = started("euclidean")
    run.threads, before = threads, set(threading.enumerate())
    endless = (lambda own: list(own.iterate()), Budget())
    with pytest.raises(ZeroDivisionError):
        run.perform([(lambda _: 1 / 0, Budget()), endless, endless], print)
    assert set(threading.enumerate()) <= before


def test_added_sites_last_for_the_block():
    solution, run = started("euclidean")
    with run.adding_sites(solution, [(1.5, 2.5), (70.0, 20.0)]):
        assert run.problem.site_count == 62
        assert run.problem.sites[61].tolist() == [70, 20]
        price = solution.price_swaps([61], [0]).item() + solution.cost
        solution.move(0, 61)
        solution.reassign()
    check_solution(solution, nearest=True)
    assert solution.cost == close(price)
    assert (run.problem.site_count, solution.sites[0]) == (60, -1)
    solution, run = started("discrete")
    with pytest.raises(ValueError, match="own sites only"), run.adding_sites(solution, [1]):
        pass


@pytest.mark.parametrize("kind", ["euclidean", "globe", "fixed"])
def test_a_strangers_discrete_search_sees_the_sites_that_rls_adds(kind):
    counts = []

    @attrs.frozen
    class EverySite:
        """It uses only what release 1 had."""

        def improve(self, solution, run):
            counts.append(run.problem.site_count)
            for location in solution.locations[solution.movable.start :]:
                assert np.abs(run.problem.sites - location).max(axis=1).min() < 1e-4
            for site in range(run.problem.site_count):
                facility, change = solution.price_swap(site)
                if solution.is_vacant(site) and change < 0:
                    before = solution.cost
                    solution.move(facility, site)
                    solution.reassign()
                    assert solution.cost == close(before + change)

    driver = plugins.Multistart(local_search=plugins.Rls(discrete=EverySite()))
    solve(example(kind), driver, iterations=4)
    assert 60 < counts[0] < counts[-1]


@attrs.frozen(kw_only=True)
class ByCount(varignon.Choice):
    limit: float = parameter("n / 10")
    few: varignon.Driver = parameter("multistart(start=greedy, iterations=2)")
    many: varignon.Driver = parameter("lagrangian")

    def choose(self, problem):
        return self.few if problem.p <= self.limit else self.many


def test_only_the_driver_that_a_choice_picks_must_suit_and_its_start_is_used():
    varignon.register(ByCount)
    result = solve(example("euclidean", 60, 6), "by_count")
    assert (result.iterations, result.components["greedy"]["calls"]) == (2, 2)
    assert solve(example("euclidean", 60, 6), "by_count(iterations=3)").iterations == 3
    with pytest.raises(SpecError, match="lagrangian does not suit"):
        solve(example("euclidean", 60, 7), "by_count")


@attrs.frozen
class Blocks:
    form = kernels.Metric.MANHATTAN

    def distance(self, ax, ay, bx, by):
        return abs(ax - bx) + abs(ay - by)


@attrs.frozen
class LongBlocks(Blocks):
    def distance(self, ax, ay, bx, by):
        return 3 * abs(ax - bx) + abs(ay - by)


def test_a_cost_with_a_form_is_the_kernels_own_but_its_subclass_is_not():
    points = example("euclidean").points
    ours, theirs = (
        solve(Problem.continuous(points, 4, metric=metric), "vns", iterations=9)
        for metric in ("manhattan", Blocks())
    )
    assert np.array_equal(ours.locations, theirs.locations)
    stretched = Problem.continuous([[0, 0], [1, 2]], 1, metric=LongBlocks())
    assert stretched.costs_from(0).tolist() == [0, 5]
    varignon.testing.check(Blocks)


def test_a_form_that_the_distance_belies_is_a_breach():
    @attrs.frozen
    class Wrong(LongBlocks):
        form = kernels.Metric.MANHATTAN

    with pytest.raises(varignon.testing.ContractError, match="recomputed"):
        varignon.testing.check(Wrong)


def test_a_reason_to_stop_that_arrives_while_a_run_looks_for_one_is_kept(monkeypatch):
    _, run = started("euclidean")
    monkeypatch.setattr(run.monitor, "check", lambda _: setattr(run, "reason", "abandoned"))
    assert run.stopped
