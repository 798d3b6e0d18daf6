"""The same parts serve every model."""

import pytest
from models import MAPS, MODELS, check_modelled, enumerated, modelled
from plain import close

import varignon

SPECS = [
    "vns",
    "vns(neighbourhood=p_median, local_search=fast_interchange)",
    "vns(neighbourhood=drop_add, local_search=rls)",
    "vns(neighbourhood=reallocation, local_search=chain([ialt, fast_interchange(improvement=best)]))",
    "tabu",
    "tabu(neighbourhood=reallocation, start=fast_interchange_start)",
    "annealing(start=greedy)",
    "genetic(founders=4, local_search=rls)",
    "ant_colony(local_search=rls, heuristic=1)",
    "local_annealing",
    "decompose(size=2, local_search=fast_interchange)",
]


@pytest.fixture(autouse=True)
def a_feasible_start():
    varignon.register({"fast_interchange_start": "multistart(local_search=rls, iterations=5)"})


@pytest.mark.parametrize("where", ["candidates", "matrix", "plane", "globe"])
@pytest.mark.parametrize("model", MODELS)
def test_generic_parts_give_true_results(model, where):
    for seed, spec in enumerate(SPECS):
        problem = modelled(model, where, seed=seed)
        if "stranger" in model and "decompose" in spec:
            with pytest.raises(varignon.SpecError, match="it solves parts"):
                varignon.solve(problem, spec)
            continue
        result = varignon.solve(problem, spec, iterations=12, threads=1)
        check_modelled(problem, result)
        assert result.objective <= result.trace[-1][1] * (1 + 1e-9)
        assert varignon.evaluate(problem, result).objective == close(result.objective)


@pytest.mark.parametrize("where", MAPS[:4])
@pytest.mark.parametrize("model", MODELS)
def test_vns_finds_the_optimum_of_small_problems(model, where):
    for seed in range(2):
        problem = modelled(model, where, n=11, seed=seed)
        result = varignon.solve(problem, "vns(local_search=fast_interchange)", iterations=60)
        assert result.objective == close(enumerated(problem))
