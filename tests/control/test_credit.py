"""Credit for each position of a spec, beside what drivers count for themselves."""

from collections import Counter

import attrs
import pytest
from plain import example

import varignon
from varignon import plugins
from varignon.kernels import is_better

OUTCOMES = "rejected", "accepted", "better", "new_best"
PROBLEM = example("euclidean", 200, 20)


def by_path(result):
    return {row["path"]: row for row in result.credit}


def test_each_move_is_credited_as_its_driver_saw_it():
    seen, finders = Counter(), []

    @attrs.frozen(kw_only=True)
    class Diarist(varignon.Metaheuristic):
        shakes: tuple[varignon.Neighbourhood, ...] = varignon.parameter("[p_median, p_median]")
        local_search: varignon.LocalSearch = varignon.parameter("alt")

        def search(self, solution, run):
            for iteration in run.iterate():
                best, before, which = run.best, solution.cost, iteration % 2
                with solution.trial() as trial:
                    run.shake(self.shakes[which], solution, 1 + 3 * which)
                    run.improve(self.local_search, solution)
                    outcome = "rejected"
                    if trial.change < 0.004 * before:
                        trial.keep()
                        outcome = "better" if is_better(solution.cost, before) else "accepted"
                if run.best is not best:
                    outcome = "new_best"
                    finders.append(f"diarist.shakes[{which}]")
                seen[which, outcome] += 1

    result = varignon.solve(PROBLEM, Diarist(), iterations=300)
    rows = by_path(result)
    assert len(seen) == 8
    for outcome in OUTCOMES:
        assert [rows[f"diarist.shakes[{k}]"][outcome] for k in (0, 1)] == [
            seen[k, outcome] for k in (0, 1)
        ]
        assert rows["diarist.local_search"][outcome] == seen[0, outcome] + seen[1, outcome]
    assert list(result.found_by) == ["diarist.start", *finders]
    assert rows["diarist"]["new_best"] == len(result.trace) - 1
    assert result.components["alt"]["improvements"] > 250  # It has its old meaning.


def test_the_operators_of_alns_share_its_new_bests_and_its_work():
    result = varignon.solve(PROBLEM, "alns", iterations=200)
    rows = by_path(result)
    of_moves = sum("destroy" in path for path in result.found_by)
    assert of_moves > 3
    for kind in ("destroy", "repair"):
        own = [rows[f"alns.{kind}[{k}]"] for k in range(3)]
        assert sum(row["new_best"] for row in own) == of_moves
        assert [sum(row[outcome] for outcome in OUTCOMES) for row in own] == [
            row["calls"] for row in own
        ]
        assert sum(row["calls"] for row in own) == 200
    parts = sum(row["work_seconds"] for path, row in rows.items() if path != "alns")
    assert 0.9 * result.work_seconds < parts <= result.work_seconds
    result.save("result.json")
    again = varignon.load("result.json")
    assert (again.credit, again.found_by, again.branch) == (result.credit, result.found_by, "alns")


@pytest.mark.parametrize(
    "stages", [["annealing(iterations=5, hot=0.1)", "annealing(iterations=9)"], None]
)
def test_two_drivers_of_one_class_have_rows_of_their_own_even_if_they_are_one_object(stages):
    shared = plugins.Annealing(iterations=7)
    result = varignon.solve(PROBLEM, plugins.Sequence(stages=stages or [shared, shared]))
    shakes = [by_path(result)[f"sequence.stages[{k}].neighbourhood"]["calls"] for k in (0, 1)]
    assert shakes == ([5, 9] if stages else [7, 7])


def test_a_best_of_a_short_search_counts_only_if_it_is_the_runs_whatever_the_threads():
    spec = (
        "recombine(solvers=[vns, annealing], regions=False, pool=0, local_search=None, effort=10)"
    )
    one, two = (varignon.solve(PROBLEM, spec, work_seconds=0.1, threads=n) for n in (1, 2))
    assert (one.credit, one.found_by) == (two.credit, two.found_by)
    searches = [by_path(one)[f"recombine.solvers[{k}]"] for k in (0, 1)]
    assert sum(row["new_best"] for row in searches) == len(one.trace) - 1
    assert all(sum(row[outcome] for outcome in OUTCOMES) == row["calls"] > 2 for row in searches)
