"""A report's tables and plots, from runs that are made up so that the right figures are plain."""

import re
import shutil
import statistics
import subprocess
from pathlib import Path

import numpy as np
import pytest
from plain import ROOT, close

from varignon.experiments import curves, plots
from varignon.experiments.labels import short_labels
from varignon.experiments.latex import as_latex
from varignon.experiments.rendering import as_markdown, as_text
from varignon.experiments.scores import Scores


def scores_of(traces):
    """From {(instance, solver): a trace for each seed, or None if it failed}. References are 100."""
    runs = [
        {"instance": instance, "p": 2, "solver": solver, "seed": seed, "status": "failed"}
        | (
            {
                "status": "done",
                "trace": trace,
                "objective": trace[-1][1],
                "seconds": {"best": trace[-1][0], "search": 1},
            }
            if trace
            else {}
        )
        for (instance, solver), seeds in traces.items()
        for seed, trace in enumerate(seeds)
    ]
    names = dict.fromkeys(instance for instance, _ in traces)
    cases = [{"instance": name, "p": 2, "reference": 100, "target": 100.0001} for name in names]
    return Scores(cases, runs, {"time": 1})


def ending_at(*costs):
    return [cost and [(0.1, cost)] for cost in costs]


def test_the_table_for_papers_has_means_deviations_and_the_best_in_bold():
    scores = scores_of(
        {
            ("x", "a"): ending_at(101, 102, 106),
            ("x", "b"): ending_at(101, 101, 101),
            ("y", "a"): ending_at(100, None, 100),
            ("y", "b"): ending_at(100, 100, 103),
        }
    )
    deviation = f"{statistics.stdev([1, 2, 6]):.3f}"
    markdown, latex = as_markdown(scores), as_latex(scores)
    assert "| instance | p | b | a |" in markdown
    assert f"| x | 2 | **1.000 ± 0.000** | 3.000 ± {deviation} |" in markdown
    assert "| y | 2 | **1.000 ± 1.732** | 0.000 ± 0.000 (1 failed) |" in markdown
    assert "| x | 2 | **101.0000 ± 0.0000** | 103.0000 ± 2.6458 |" in markdown
    assert rf"x & 2 & \textbf{{1.000 $\pm$ 0.000}} & 3.000 $\pm$ {deviation} \\" in latex
    assert markdown.lower().count("sorted") == markdown.count("## ") == 5
    assert as_text(scores).count("Sorted") == 3


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_latex_compiles_alone_and_inside_a_document():
    solvers = ["*a", "[b]", 'α & 5% #1 $_{}~^\\|"<>', "vns(" + "k_max=2, " * 30 + ")", "é"]
    solvers += [f"a solver with a long name, {number}" for number in range(6)]
    names = ["*東京.csv", "[Łódź ąþ].csv", *map(str, range(40))]
    scores = scores_of({(name, each): ending_at(99, 102) for name in names for each in solvers})
    Path("report.tex").write_text(as_latex(scores), encoding="ascii")
    Path("paper.tex").write_text(
        r"\documentclass{article}\begin{document}\input{report}\typeout{went on}\end{document}"
    )
    alone, inside = (
        subprocess.run(
            ["pdflatex", "-interaction=nonstopmode", name], capture_output=True, check=True
        ).stdout
        for name in ("report.tex", "paper.tex")
    )
    assert b"Overfull" not in alone
    assert b"went on" in inside


def test_labels_are_short_and_keep_what_tells_solvers_apart():
    grid = "annealing(neighbourhood={}, local_search=alt(rounds=2), k_max={})"
    solvers = [grid.format("p_median", 2), grid.format("drop_add", "p"), "auto", "my own"]
    assert list(short_labels(solvers).values()) == [
        "annealing(p_median, k_max=2, …)",
        "annealing(drop_add, k_max=p, …)",
        "auto",
        "my own",
    ]
    alike = short_labels(["x" * 50 + ending for ending in "ab"]).values()
    assert [len(label) for label in set(alike)] == [32, 32]


def test_a_hybrid_is_never_labelled_like_the_plain_driver_that_it_is_made_with():
    hybrid = "vns(neighbourhood=rescue, local_search=chain([my_swaps, my_alternation]))"
    assert short_labels([hybrid, "auto"])[hybrid].startswith("vns(rescue, chain([my_swaps")
    variant = hybrid.replace("rescue", "p_median")
    assert list(short_labels([hybrid, variant]).values()) == ["vns(rescue, …)", "vns(p_median, …)"]


def test_curves_are_means_with_a_standard_error_and_a_late_run_hides_nothing():
    early, late = [(0.01, 110), (0.2, 100.05)], [(1.0, 104)]
    scores, times = scores_of({("x", "a"): [early, late]}), np.array([0.001, 0.1, 0.5])
    low, middle, high = curves.mean_gap(scores, "a", times)
    assert np.isnan(middle[0])
    assert middle[1:] == close([7, 2.025])
    assert (low[1], high[1]) == close((4, 10))
    for gap, shares in {None: [0, 0, 0], 0.1: [0, 0, 0.5], 11: [0, 0.5, 0.5]}.items():
        assert curves.share_at_target(scores, "a", times, gap).middle.tolist() == shares


def test_the_profile_counts_cases_and_a_failed_run_misses_the_target():
    scores = scores_of(
        {
            ("x", "a"): ending_at(100, None),
            ("x", "b"): ending_at(101, 103),
            ("y", "a"): ending_at(220, 220),
            ("y", "b"): ending_at(200, 200),
        }
    )
    margins = np.array([0, 1.5, 2.5, 11])
    assert curves.share_within(scores, "a", margins).middle.tolist() == [0.5, 0.5, 0.5, 1]
    assert np.array(curves.share_within(scores, "b", margins)).tolist() == [
        [0.5, 0.5, 0.5, 1],
        [0.5, 0.5, 1, 1],
        [0.5, 1, 1, 1],
    ]
    assert curves.share_at_target(scores, "a", np.array([1]), None).middle.tolist() == [0.25]


def test_equal_curves_differ_in_grey_and_all_show():
    scores = scores_of({("x", solver): ending_at(100, 101) for solver in "abcdefghij"})
    for figure in (plots.convergence(scores), plots.profile(scores)):
        (ax,) = figure.axes
        assert len({line.get_marker() for line in ax.lines}) == len(ax.collections) == 10
        assert len({spot for line in ax.lines for spot in line.get_markevery()}) == 40
    assert len({line.get_transform().transform((1, 1))[1] for line in ax.lines}) == 10


def test_solvers_that_share_no_case_are_still_drawn():
    scores = scores_of(
        {
            ("x", "a"): ending_at(99),
            ("x", "b"): [None],
            ("y", "a"): [None],
            ("y", "b"): ending_at(9),
        }
    )
    assert [line.get_ydata()[-1] for line in plots.convergence(scores).axes[0].lines] == [-1, -91]
    assert len(plots.profile(scores).axes[0].lines) == 2


def test_report_takes_a_target_and_writes_plots_one_column_wide(cli):
    shutil.copytree(ROOT / "tests/stored/experiment-1", "out")
    cli("report", "out", "--target-gap", "0.1%")
    svg = Path("out/time_to_target.svg").read_text(encoding="utf-8")
    assert "gap ≤ 0.1%" in svg
    assert float(re.search(r'width="([\d.]+)pt"', svg)[1]) / 72 * 25.4 == pytest.approx(85, abs=0.5)
    assert b"/Type3" not in Path("out/profile.pdf").read_bytes()
    for wrong in ("tight", "-1", "nan"):
        assert "per cent" in cli("report", "out", "--target-gap", wrong, status=2).err
