"""What the benchmark scripts share: the reference table, timed runs, and their records."""

import argparse
import csv
import functools
import json
import math
import os
import re
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import varignon
from varignon.kernels.runtime import clock
from varignon.plugins.exact import highs

OUT = Path(__file__).parent / "out"
SEEDS = range(int(os.getenv("SEEDS", "3")))
ROWS = os.getenv("ROWS", "")  # a pattern that a row's file must match


@dataclass(frozen=True)
class Row:
    """One line of references.csv."""

    path: Path
    p: int
    discrete: bool
    rounding: str
    best: float
    published: float | None
    optimal: bool

    @property
    def name(self):
        return self.path.stem

    def problem(self):
        return varignon.read(self.path, self.p, discrete=self.discrete, rounding=self.rounding)

    def gap(self, objective):
        """Per cent above the best known cost."""
        return 100 * (objective / self.best - 1)


def rows(data, *names, discrete=False, p=None):
    """The rows whose file's name begins with one of these."""
    with (data / "references.csv").open(encoding="utf-8") as file:
        found = [
            Row(
                data / line["file"],
                int(line["p"]),
                line["problem"] == "discrete",
                line["rounding"],
                float(line["best"]),
                float(line["published"]) if line["published"] else None,
                line["status"] == "optimal",
            )
            for line in csv.DictReader(file)
        ]
    return [
        row
        for row in found
        if row.name.startswith(names) and row.discrete == discrete and (p is None or row.p in p)
    ]


def references(data, suite):
    """The rows of a suite of the further models."""
    found = []
    for name in ("model-references.csv", "more-references.csv"):
        with (data / name).open(encoding="utf-8") as file:
            found += [row for row in csv.DictReader(file) if row["suite"] == suite]
    return [row for row in found if re.search(ROWS, row["file"])]


@functools.cache
def warm_up(spec, discrete):
    """Compile and import what a solver needs, so that no timed run pays for it."""
    points = np.random.default_rng(0).random((300, 2))
    make = varignon.Problem.discrete if discrete else varignon.Problem.continuous
    varignon.solve(make(points, 30), spec, time=1, threads=1)


def measure(row, spec, seconds, seed):
    """One run on one thread, from a problem that nothing has been computed for yet."""
    warm_up(spec, row.discrete)
    result = varignon.solve(row.problem(), spec, time=seconds, seed=seed, threads=1)
    if row.optimal and result.objective < row.best - 1e-4:
        raise AssertionError(f"{row} is beaten with {result.objective}, which is a bug")
    has_two_decimals = not (row.discrete or row.optimal) and round(row.best, 2) == row.best
    if (result.lower_bound or 0) > row.best + (0.005 if has_two_decimals else 1e-4):
        raise AssertionError(f"the bound {result.lower_bound} on {row} is false")
    return result


def now():
    """Seconds, on the clock that budgets use."""
    return clock.perf_counter()


def use_processor_time():
    """Make budgets count this process's time on the processor, which other jobs do not take away."""
    clock.perf_counter = time.process_time
    highs._QUICK = math.inf  # So that HiGHS works within this process too.


def record(name, records):
    OUT.mkdir(exist_ok=True)
    (OUT / f"{name}.json").write_text(json.dumps(records), encoding="utf-8")


def main(description, suites):
    """Run the suites that the command line names, or all. Each is a function of the data folder."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder that holds references.csv")
    parser.add_argument("suites", nargs="*", help=f"any of: {', '.join(suites)}")
    parser.add_argument(
        "--processor-time", action="store_true", help="for one thread on a busy machine"
    )
    arguments = parser.parse_args()
    if arguments.processor_time:
        use_processor_time()
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"unknown suites: {', '.join(sorted(unknown))}")
    for name in arguments.suites or suites:
        print(f"## {name}", flush=True)
        suites[name](arguments.data)
