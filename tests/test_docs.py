"""The manual's examples run, its generated pages are current, and its records are true."""

import inspect
import json
import re
import runpy
import shutil
import tomllib

import matplotlib
import numpy as np
import pytest
from manual import examples, pages_in, run_examples
from plain import DATA, ROOT, needs_data

import varignon

PAGES = pages_in(ROOT)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name
)
def test_the_examples_run(page, cli, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(varignon.Budget, "default", lambda _: varignon.Budget(work=2e7))
    shutil.copytree(ROOT / "examples", "examples")
    run_examples(page, cli)


def test_the_guide_shows_its_study_file_as_it_is():
    study = (ROOT / "examples/study/study.toml").read_text(encoding="utf-8")
    assert study in (ROOT / "docs/guide.md").read_text(encoding="utf-8")


def test_each_entry_point_has_an_example():
    pages = runpy.run_path(str(ROOT / "docs/generate.py"))
    things = pages["public_objects"]()
    functions = {
        name
        for name, thing in things.items()
        if inspect.isfunction(thing) and "kernels" not in name
    }
    assert functions <= pages["examples"]().keys() - {"all"} <= things.keys()


def test_the_generated_pages_are_current():
    for page, write in runpy.run_path(str(ROOT / "docs/generate.py"))["PAGES"].items():
        assert (ROOT / "docs" / page).read_text(encoding="utf-8") == write(), "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_lowest_versions_that_are_tested_are_the_declared_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = [
        *project["dependencies"],
        *project["optional-dependencies"]["dask"],
        *project["optional-dependencies"]["geo"],
        *project["optional-dependencies"]["sklearn"],
        *project["optional-dependencies"]["tune"],
    ]
    bounds = [re.match(r"([\w-]+).*>=([\d.]+)", each).groups() for each in declared]
    pinned = (ROOT / "tests/lowest-versions.txt").read_text(encoding="utf-8").splitlines()[1:]
    assert sorted(f"{name}=={version}" for name, version in bounds) == sorted(
        each.rpartition(".")[0] for each in pinned
    )


@needs_data
def test_the_kept_solutions_are_below_the_published_costs():
    from scipy.spatial import KDTree

    kept = json.loads((ROOT / "benchmarks/solutions.json").read_text(encoding="utf-8"))
    assert kept
    for key, entry in kept.items():
        file, p, kind = key.split()
        points = varignon.read(DATA / file, 1).points
        locations = (
            points[np.cumsum(entry["steps"])]
            if kind == "discrete"
            else np.array(entry["locations"])
        )
        assert len(np.unique(locations, axis=0)) == int(p.removeprefix("p="))
        distances = KDTree(locations).query(points)[0]
        cost = (np.floor(distances) if entry["rounding"] == "floor" else distances).sum()
        assert cost == pytest.approx(entry["cost"], abs=0.01)
        assert cost < entry["published"]
        assert any(
            row.startswith(f"{file},{p[2:]},{kind},")
            and float(row.split(",")[6]) == entry["published"]
            for row in (DATA / "references.csv").read_text().splitlines()
        )
