"""Paths into a spec, and the branch that a problem takes."""

import numpy as np
import pytest
from plain import ROOT, example

import varignon
from varignon import Problem, compose, to_spec
from varignon.composer.paths import changed, positions_of, steps_of

POINTS = example("euclidean", 60).points


@pytest.mark.parametrize(
    ("by_path", "written_out"),
    [
        ("vns(local_search.rounds=2)", "vns(local_search=alt(rounds=2))"),
        ("vns(ialt.transfers=3, local_search=ialt)", "vns(local_search=ialt(transfers=3))"),
        ("vns(vns.k_max=p / 2)", "vns(k_max=p / 2)"),
        (
            "chain([alt, rls], alt.rounds=4)",
            "chain([alt(rounds=4), rls(continuous=alt(rounds=4))])",
        ),
        (
            "chain([alt, alt],\n steps[1] = ialt, # a.b=1\n steps[0].rounds=1)",
            "chain([alt(rounds=1), ialt])",
        ),
        (
            "brimberg2014.bls(local_search.steps[0].improvement=first)",
            "brimberg2014.bls(local_search=chain([fast_interchange, alt(repair=False)]))",
        ),
    ],
)
def test_a_path_does_what_writing_the_part_out_does(by_path, written_out):
    assert compose(by_path) == compose(written_out)


def test_a_path_into_auto_changes_nothing_else():
    plain, other = (
        to_spec(compose(each), width=1).split("\n")
        for each in ("auto", "auto(branch_and_price.pool=7)")
    )
    assert [(a.strip(), b.strip()) for a, b in zip(plain, other, strict=True) if a != b] == [
        ("pool=24,", "pool=7,")
    ]


def test_a_presets_own_path_gives_way_when_its_part_is_replaced():
    varignon.register({"brief": "vns(local_search.rounds=1)"})
    assert compose("brief(k_max=2)") == compose("vns(local_search=alt(rounds=1), k_max=2)")
    assert compose("brief(local_search=ialt)") == compose("vns(local_search=ialt)")


def test_the_path_of_each_position_leads_to_it_alone():
    auto = compose("auto")
    for position in positions_of(auto)[::15]:
        if hasattr(position.part, "iterations"):
            after = changed(auto, steps_of(f"{position.path}.iterations"), lambda *_: 77)
            marked = [
                each for each in positions_of(after) if getattr(each.part, "iterations", 0) == 77
            ]
            assert [each.steps for each in marked] == [position.steps]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("auto(branch_and_prize.pool=1)", "no parameter or part branch_and_prize. Did you mean"),
        ("auto(lagrangian.efort=1)", "lagrangian has no parameter efort. Did you mean effort"),
        ("alns(destroy[3].bias=2)", "destroy is a list of 3"),
        ("vns(polish.rounds=2)", "polish holds no component"),
        ("vns(local_search.rounds=0)", "rounds must be a whole number of at least 1"),
    ],
)
def test_a_wrong_path_is_pointed_at(spec, words):
    with pytest.raises(varignon.SpecError, match=words) as caught:
        compose(spec)
    assert str(caught.value).count(spec) == 1


@pytest.mark.parametrize(
    ("model", "leaf"),
    [
        ({}, "lagrangian"),
        ({"objective": "centre"}, "row_weighting"),
        ({"objective": "gradual(full=5, none=20)"}, "lagrangian"),
        ({"capacities": 13}, "cluster_cover"),
        ({"terms": ["apart(distance=20)"]}, "_terms_last"),
    ],
)
def test_the_recorded_branch_repeats_the_run_of_auto(model, leaf):
    problem, budget = Problem.discrete(POINTS, 5, **model), {"work_seconds": 0.03, "threads": 1}
    result = varignon.solve(problem, **budget)
    assert leaf in result.branch
    assert "by_size" not in result.branch
    again = varignon.solve(problem, result.branch, **budget)
    assert (again.objective, again.work_seconds) == (result.objective, result.work_seconds)


def test_explain_prints_only_the_branch_of_a_file(cli):
    towns = ROOT / "examples/towns.csv"
    printed = cli("explain", "auto", "--for", towns, "-p", 9).out
    assert compose(printed) == compose("branch_and_price")
    assert "effort=25" in printed
    tight = cli("explain", "auto", "--for", towns, "-p", 9, "--demand", 1, "--capacity", 114).out
    assert "relax_and_round" in tight
    assert "branch_and_price" not in tight
    assert tight.count("\n") < 80
    assert "give that with --for" in cli("explain", "auto", "-p", 9, status=2).err


def test_a_choice_that_is_made_on_merged_customers_is_explained_as_it_will_be_made(cli):
    np.savetxt("thrice.csv", np.tile(POINTS, (3, 1)), delimiter=",", header="x,y", comments="")
    spec = "merge_duplicates(by_size(limit=100, small=tabu, large=grasp))"
    printed = cli("explain", spec, "--for", "thrice.csv", "-p", 3).out
    assert compose(printed) == compose("merge_duplicates(tabu)")
