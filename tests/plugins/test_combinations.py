"""Every driver with every neighbourhood and every local search, on each kind of problem."""

import itertools

import attrs
import pytest
from plain import KINDS, check_result, close, example, facility_costs

import varignon
from varignon.composer.declaration import parameters_of
from varignon.composer.registry import registry


def built_in(kind):
    entries = registry().entries
    return {
        each.name: each.value
        for each in entries
        if (each.kind, each.provider) == (kind, "varignon")
    }


DRIVERS, SEARCHES = built_in("driver"), built_in("local_search")
NEIGHBOURHOODS, STARTS = built_in("neighbourhood"), built_in("start")
SMALL = {"genetic": {"founders": 3}, "exhaustive": {"iterations": 1}}
FOR_COVERING = ["row_weighting", "cover_annealing", "_outliers"]
FOR_TERMS = ["programme_search"]
FOR_OTHER_OBJECTIVES = ["dispersal", "payment_weighting", "_via_centre"]
FOR_CAPACITIES = [
    "ruin_and_recreate",
    "transport_annealing",
    "cluster_cover",
    "relax_and_round",
    "branch_and_bound",
    "thin_out",
]


def misfit(name, problem):
    """The components whose meaning needs another kind of problem."""
    if name in FOR_COVERING + FOR_CAPACITIES + FOR_TERMS + FOR_OTHER_OBJECTIVES:
        return True
    if name in ("smoothing", "projection", "random_points", "branch_and_price"):
        return problem.is_discrete
    if name in ("coarsen", "tour_partition"):
        return problem.matrix is not None
    return name in ("lagrangian", "_list_annealing", "iterated_greedy") and not problem.is_discrete


def solve_checked(problem, spec, names=(), **budget):
    if any(misfit(name, problem) for name in names):
        with pytest.raises(varignon.SpecError, match=r"does not suit this problem: \w+"):
            varignon.solve(problem, spec)
        return

    def check_each_best(progress):
        if progress.improved:  # What the search believes is never below the plain cost.
            plain = facility_costs(problem, progress.best).min(axis=1).sum()
            assert plain <= progress.objective * (1 + 1e-9)

    result = varignon.solve(problem, spec, callback=check_each_best, threads=1, **budget)
    check_result(problem, result)
    assert result.objective <= result.trace[-1][1] * (1 + 1e-9)


@pytest.mark.parametrize("kind", ["euclidean", "globe", "flows", "matrix", "fixed", "candidates"])
@pytest.mark.parametrize("driver", DRIVERS)
def test_every_combination(driver, kind):
    problem, declared = example(kind, 16, 4), parameters_of(DRIVERS[driver])
    for neighbourhood, search in itertools.product(
        NEIGHBOURHOODS if "neighbourhood" in declared else [None],
        SEARCHES if "local_search" in declared else [None],
    ):
        parts = {"neighbourhood": neighbourhood, "local_search": search} | SMALL.get(driver, {})
        arguments = ", ".join(f"{name}={value}" for name, value in parts.items() if value)
        # On sites `with_bound` has no use for its local search.
        names = (driver,) if driver == "with_bound" and problem.is_discrete else (driver, search)
        solve_checked(problem, f"{driver}({arguments})", names, iterations=3, local_searches=8)


@pytest.mark.parametrize("kind", KINDS)
def test_every_start_and_local_search_on_every_cost(kind):
    problem = example(kind, 30, 4)
    for start in STARTS:
        solve_checked(problem, f"multistart(start={start}, iterations=2)", [start])
    for search in SEARCHES:
        solve_checked(problem, f"vns(local_search={search})", [search], iterations=3)
    solve_checked(problem, "auto", iterations=60)


@pytest.mark.parametrize("kind", ["euclidean", "globe flows", "fixed", "fixed matrix"])
@pytest.mark.parametrize(
    "spec",
    [
        "genetic(local_search=vns(iterations=5), founders=3)",
        "genetic(crossover=mix_assignments, selection=tournament, founders=4, children=3, replace=2)",
        "vns(local_search=tabu(iterations=3), start=annealing(iterations=4, acceptance=threshold))",
        "vns(local_search=chain([fast_interchange, local_annealing(iterations=2)], repeat=True), samples=2)",
        "vns(local_search=rls(continuous=ialt, discrete=descent(neighbourhood=p_median)), polish=alt)",
        "tabu(neighbourhood=drop_add(drop=least_useful, add=most_useful))",
        "vns(neighbourhood=drop_add(drop=minimum_potential), start=greedy(local_search=alt))",
        "vns(local_search=descent(neighbourhood=reallocation, improvement=next))",
        "ant_colony(heuristic=1, local_search=exhaustive(local_search=None))",
        "decompose(solver=genetic(founders=2), size=2)",
        "recombine(solvers=[vns, tabu_optima, local_annealing(moves=relocations)], regions=False)",
        "sequence([local_annealing(moves=swaps), by_size(size=n / p, limit=3, large=vns), tabu])",
    ],
)
def test_nesting(spec, kind):
    solve_checked(example(kind, 20, 5), spec, iterations=6)


@pytest.mark.parametrize("kind", ["euclidean", "squared flows", "fixed matrix"])
@pytest.mark.parametrize("preset", [name for name in built_in("preset") if name != "center"])
def test_every_preset(preset, kind):
    problem = example(kind, 16, 4)
    spec = varignon.to_spec(varignon.compose(preset))
    names = [name for name in ("projection", "random_points") if name in spec]
    solve_checked(problem, preset, names, iterations=4)


@pytest.mark.parametrize("kind", ["euclidean", "discrete"])
@pytest.mark.parametrize("driver", DRIVERS)
def test_the_extremes_of_p(driver, kind):
    for p in (1, 7):
        problem = example(kind, 7, p)
        solve_checked(problem, driver, [driver], iterations=3)
    everything_fixed = attrs.evolve(example("fixed", 7, 3), p=2)
    if not misfit(driver, everything_fixed):
        result = varignon.solve(everything_fixed, driver)
        assert result.objective == close(facility_costs(everything_fixed, result).min(axis=1).sum())
