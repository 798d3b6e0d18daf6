"""Each objective against its formula in plain numpy, and against enumeration."""

import numpy as np
import pytest
from formulas import ALL, BOUNDED, SUMS, Case, between
from plain import close

import varignon
from varignon import InputError, Problem, Solution, plugins, solve

WORK = varignon.Budget(work=4e7)
COMPILED = [name for name in ALL if name not in ("dispersion", "plan")]
IN_THE_PLANE = [name for name in COMPILED if name != "obnoxious"]
GENERIC = [
    *("vns", "annealing", "tabu", "genetic", "grasp", "alns", "multistart", "local_annealing"),
    *(f"vns(neighbourhood={each})" for each in ("reallocation", "drop_add", "p_median")),
    *(
        f"vns(local_search={each})"
        for each in ("fast_interchange", "descent", "nearby_swaps", "rls")
    ),
]


@pytest.fixture(autouse=True)
def short_default(monkeypatch):
    monkeypatch.setattr(varignon.Budget, "default", lambda _: WORK)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("p", [1, 2, 4])
def test_auto_finds_the_optimum_and_bounds_it_or_says_why_not(name, p):
    case = Case.drawn(p)
    if p == 1 and name in ("neighbour", "dispersion"):
        with pytest.raises(InputError, match="at least"):
            case.problem(name, p)
        return
    result, best = solve(case.problem(name, p), threads=1), case.optimum(name, [p])
    assert result.objective == close(case.value(name, result.sites)) == close(best)
    assert result.distances == close(between(case.points, result.locations).min(axis=1))
    if name in BOUNDED:
        assert result.lower_bound <= best + 1e-9
    else:
        assert result.lower_bound is None
        assert any(note.startswith("There is no lower bound") for note in result.notes)


@pytest.mark.parametrize("name", BOUNDED)
@pytest.mark.parametrize("seed", range(4))
def test_a_bound_holds_and_is_near_beside_a_search_that_finds_nothing(name, seed):
    case = Case.drawn(seed, n=40, m=12, width=12)
    problem = case.problem(name, 4, fixed=np.arange(seed % 2))
    best = case.optimum(name, [4], is_allowed=lambda sites: 0 in sites or not seed % 2)
    bound = "multicover_relaxation" if name == "neighbour" else "tangent_relaxation"
    spec = (
        "auto"
        if name == "gradual"
        else f"with_bound(solver=vns(iterations=1), bound={bound}, proving=0.9)"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(varignon.Budget, "default", lambda _: varignon.Budget(work=5e9))
        result = solve(problem, spec, threads=1)
    assert result.lower_bound <= best * (1 + 1e-9)
    assert result.lower_bound >= best * (0.85 if name in ("capture", "logit") else 1 - 1e-6)


@pytest.mark.parametrize("name", SUMS)
def test_sums_take_opening_costs_and_a_free_p(name):
    case = Case.drawn(5, m=7)
    opening = np.linspace(0.5, 3, 7)
    result = solve(case.problem(name, None, opening_costs=opening), threads=1)
    best = case.optimum(name, range(1, 8), opening)
    assert result.objective == close(best)
    assert result.lower_bound is None or result.lower_bound <= best + 1e-9


@pytest.mark.parametrize("name", [name for name in ALL if name != "dispersion"])
def test_fixed_facilities_and_a_limit_on_distance(name):
    case = Case.drawn(6)
    table = between(case.points, case.sites)

    def is_allowed(sites):
        return 2 in sites and table[:, sites].min(axis=1).max() <= 4.3

    result = solve(case.problem(name, 3, fixed=np.array([2]), max_distance=4.3), threads=1)
    assert result.objective == close(case.optimum(name, [3], is_allowed=is_allowed))


@pytest.mark.parametrize("name", ["gradual", "neighbour", "capture", "centdian", "obnoxious"])
def test_rules_on_sites_go_with_any_objective(name):
    case = Case.drawn(7, m=7)
    terms = [plugins.Budget(limit=6, cost=case.sizes), "apart(distance=2.5)"]
    apart = between(case.sites, case.sites) + 9 * np.eye(7)

    def is_allowed(sites):
        return case.sizes[sites].sum() <= 6 and apart[np.ix_(sites, sites)].min() >= 2.5

    result = solve(case.problem(name, 3, terms=terms), threads=1)
    assert result.objective == close(case.optimum(name, [3], is_allowed=is_allowed))


@pytest.mark.parametrize("name", COMPILED)
@pytest.mark.parametrize("p", [2, 45])
def test_every_price_along_a_walk_is_the_change_in_the_formula(name, p):
    """With many facilities the lists are mended from those nearby, and not made anew."""
    case, random = Case.drawn(p, n=150, m=90, width=30), np.random.default_rng(0)
    solution = Solution(case.problem(name, p), random.choice(90, p, replace=False))
    for step in range(40):
        sites, site = solution.sites, random.choice(np.setdiff1d(np.arange(90), solution.sites))
        facility, before = random.integers(p), case.value(name, solution.sites)
        assert solution.cost == close(before)
        changes = [
            case.value(name, [*np.delete(sites, f), site]) - before
            for f in range(p if step % 8 == 0 else 0)
        ]
        if changes:
            assert solution.price_swaps([site], range(p))[0] == pytest.approx(changes, abs=1e-9)
        if changes and (name != "centdian" or p == 2):  # There, slopes pick a few to be priced.
            assert solution.price_swap(site)[1] == pytest.approx(min(changes), abs=1e-9)
        opened = case.value(name, [*sites, site]) - before
        assert solution.price_openings([site])[0] == pytest.approx(opened, abs=1e-9)
        with solution.trial() as trial:
            solution.move(facility, site)
            solution.reassign()
            assert solution.cost == close(case.value(name, solution.sites))
            if step % 3:
                trial.keep()


@pytest.mark.parametrize("name", ["neighbour", "capture", "by_site", "range"])
@pytest.mark.parametrize("solver", GENERIC)
def test_the_generic_drivers_price_what_they_return(name, solver):
    case = Case.drawn(8, n=20, m=10)
    result = solve(case.problem(name, 3), solver, iterations=10, threads=1)
    assert result.objective == close(case.value(name, result.sites)) == close(result.trace[-1][1])
    problem = Problem.continuous(
        case.points, 3, weights=case.weights, objective=case.objective(name, False)
    )
    result = solve(problem, solver, iterations=2, threads=1)
    assert result.objective == close(case.value(name, locations=result.locations))


@pytest.mark.parametrize("name", IN_THE_PLANE)
def test_the_plane_is_no_worse_than_a_grid_and_keeps_to_the_box(name):
    case = Case.drawn(9, n=12)
    problem = Problem.continuous(
        case.points, 2, weights=case.weights, objective=case.objective(name, False)
    )
    result, (low, high) = solve(problem, threads=1), np.quantile(case.points, [0, 1], axis=0)
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 6).T), axis=-1).reshape(-1, 2)
    best = min(case.value(name, locations=[a, b]) for k, a in enumerate(grid) for b in grid[:k])
    assert result.objective == close(case.value(name, locations=result.locations))
    assert result.objective <= best + 1e-3 * abs(best) + 1e-9
    assert ((low <= result.locations) & (result.locations <= high)).all()


@pytest.mark.parametrize("name", [name for name in COMPILED if name not in ("capture", "logit")])
def test_a_matrix_is_solved_as_its_map_is(name):
    case = Case.drawn(10)
    costs = between(case.points, case.sites)
    problem = Problem.from_costs(costs, 3, weights=case.weights, objective=case.objective(name))
    assert solve(problem, threads=1).objective == close(case.optimum(name, [3]))


@pytest.mark.parametrize("name", ["reliable", "capture", "by_site"])
def test_a_part_knows_its_customers_and_sites_by_their_old_numbers(name):
    case = Case.drawn(11, n=30, m=12)
    solution = Solution(case.problem(name, 3), [1, 4, 9])
    part = solution.part(sites=[2, 7, 11], groups=np.arange(30)[::-1])
    assert part.cost == close(solution.cost)
    part.move(0, 3)
    part.reassign()
    solution.put_back(part)
    assert part.cost == close(solution.cost) == close(case.value(name, [7, 4, 9]))
