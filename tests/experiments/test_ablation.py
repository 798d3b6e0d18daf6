"""`ablate`, and credit in the report."""

import csv
from pathlib import Path

import numpy as np
import pytest
from plain import close, example
from scipy import stats

import varignon
from varignon.experiments.ablation import Ablation
from varignon.experiments.cases import Case


def variants(spec, problem):
    solvers = Ablation(spec).solvers([Case(instance="a", problem=problem)])
    return {each.label: each.component for each in solvers}


def test_each_variant_differs_in_one_part():
    spec = (
        "annealing(neighbourhood=p_median, local_search=chain([ialt(transfers=0), rls]), k_max=3)"
    )
    found = variants(spec, example("euclidean"))
    rest = "neighbourhood=p_median, k_max=3, local_search="
    for label, expected in {
        "whole": spec,
        "default neighbourhood": spec.replace("p_median", "interchange"),
        "default k_max": spec.replace("k_max=3", "k_max=2"),
        "without local_search": f"annealing({rest}None)",
        "default local_search": f"annealing({rest}alt)",
        "without local_search.steps[0] (ialt)": f"annealing({rest}chain([rls]))",
        "default local_search.steps[0].transfers": f"annealing({rest}chain([ialt, rls]))",
    }.items():
        assert found[label] == varignon.compose(expected)


def test_of_auto_only_the_branch_that_runs_is_taken_apart():
    problem = example("euclidean")
    found = variants("auto", problem)
    assert "without branch_and_price.regions" in found
    bound = [varignon.compose(each, problem) for each in found.values()]
    assert len(set(bound)) == len(bound) > 4


def test_contributions_are_paired_differences_with_students_interval(cli):
    np.savetxt("a.csv", example("euclidean", 90).points, delimiter=",", header="x,y", comments="")
    spec = "vns(neighbourhood=p_median, sideways=False)"
    command = "ablate", "a.csv", "-p", "9,14", "--solver", spec, "--seeds", 3, "--iterations", 20
    runs = cli.json(*command, "--workers", 1, "--out", "out")
    table = varignon.Experiment("out").contributions()
    assert table["change"][0] == "without local_search"
    assert table["adds to gap %"] == sorted(table["adds to gap %"], reverse=True)

    def gaps(solver):
        least = {p: min(run["objective"] for run in runs if run["p"] == p) for p in (9, 14)}
        return [100 * (r["objective"] / least[r["p"]] - 1) for r in runs if r["solver"] == solver]

    interval = stats.ttest_rel(gaps("without local_search"), gaps("whole")).confidence_interval()
    assert (table["from %"][0], table["to %"][0]) == (close(interval.low), close(interval.high))
    assert "## Contributions" in Path("out/report.md").read_text()
    with Path("out/credit.csv").open() as file:
        rows = {(row["solver"], row["path"]): row for row in csv.DictReader(file)}
    assert rows["whole", "vns.neighbourhood"]["calls"] == str(2 * 3 * 20)
    assert "new best" in Path("out/credit.svg").read_text()


@pytest.mark.parametrize(
    ("spec", "words"), [("vns(k_max={1, 2})", "without blanks"), ("spread", "no part")]
)
def test_what_cannot_be_taken_apart_is_refused(spec, words):
    with pytest.raises(varignon.SpecError, match=words):
        varignon.ablate([example("euclidean")], spec, iterations=1, out="out")
