"""This checkout beside another installed release: speed, start-up and quality.

    python benchmarks/releases.py DATA OTHER_PYTHON [search | start | quality ...] [--turns N]

The two take turns in short runs, so that a noisy machine slows both alike. All times are
processor time. The other release must be installed from its checkout, in editable mode.
"""

import argparse
import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from time import process_time

import numpy as np

SWAPS = "vns(neighbourhood=p_median, local_search=fast_interchange)"
SEARCHES = {  # file, p, discrete, spec, iterations
    "relocations": ("tsplib/u1060.tsp", 100, False, "local_annealing", 50),
    "swaps": ("tsplib/pcb3038.tsp", 100, True, "local_annealing", 80),
    "many-swaps": ("tsplib/pcb3038.tsp", 500, True, "local_annealing", 200),
    "descent": ("tsplib/pcb3038.tsp", 100, True, "multistart(local_search=fast_interchange)", 5),
    "matrix": ("orlib/pmed40.txt", 90, True, SWAPS, 100),
    "vns": ("tsplib/u1060.tsp", 100, False, "vns", 1500),
    "rls": ("tsplib/u1060.tsp", 100, False, "vns(local_search=rls)", 100),
    "auto-plane": ("tsplib/u1060.tsp", 50, False, "auto", 100),
    "auto-sites": ("tsplib/rl1304.tsp", 100, True, "auto", 400),
    "auto-proof": ("orlib/pmed34.txt", 140, True, "auto", None),
}
_SITES = {"discrete": True, "rounding": "floor"}
_CENTRE = {"discrete": True, "objective": "centre"}
QUALITY = {  # For each suite of docs/benchmarks.md, one of its rows: a file and the keywords of `read`.
    "eilon50": ("weber/eilon50.csv", {"p": 15}),
    "plane": ("tsplib/u1060.tsp", {"p": 100}),
    "pcb3038": ("tsplib/pcb3038.tsp", {"p": 100}),
    "orlib": ("orlib/pmed40.txt", {"p": 90}),
    "sites": ("tsplib/rl5934.tsp", {"p": 100, **_SITES}),
    "usa13509": ("tsplib/usa13509.tsp", {"p": 1000, **_SITES}),
    "pla85900": ("tsplib/pla85900.tsp", {"p": 20000, **_SITES}),
    "centre-orlib": ("orlib/pmed40.txt", {"p": 90, **_CENTRE}),
    "centre-u1060": ("tsplib/u1060.tsp", {"p": 50, **_CENTRE}),
    "centre-u1817": ("tsplib/u1817.tsp", {"p": 50, **_CENTRE}),
    "centre-pcb3038": ("tsplib/pcb3038.tsp", {"p": 100, **_CENTRE}),
}
SECONDS = 2  # for each of those


def further_suites(data):
    """The last row of each suite of the other models."""
    with (data / "model-references.csv").open(encoding="utf-8") as file:
        rows = {(row["model"], row["suite"]): row for row in csv.DictReader(file)}
    for (model, suite), row in rows.items():
        folder = row["file"].split("/")[0]
        if model == "coverage":
            objective = f"coverage(radius={row['radius']})"
            options = {"p": int(row["p"]), "objective": objective, "weight": "population"}
            yield f"{model}-{suite}", (row["file"], options | {"discrete": True})
        elif model == "opening":
            own = {"capacity": "none"}
            yield f"{model}-{suite}", (row["file"], {"format": folder, **own})
        elif model != "centre":
            own = {"split": model == "split", "rounding": "floor" if suite == "osman" else "none"}
            yield f"{model}-{suite}", (row["file"], {"format": folder, **own})


def serve(data):
    """Answer each line of a file, keywords of `read` and of `solve` with the seconds and the cost."""
    import varignon

    sys.path.insert(0, str(Path(varignon.__file__).parents[2] / "benchmarks"))
    from common import use_processor_time  # That of this side's own checkout.

    use_processor_time()
    for line in sys.stdin:
        file, reading, solving = json.loads(line)
        problem = varignon.read(data / file, **reading)
        began = process_time()
        result = varignon.solve(problem, threads=1, **solving)
        print(json.dumps([process_time() - began, result.objective]), flush=True)


@contextmanager
def both_sides(data, pythons):
    """A function that puts a request to each side in turn."""

    def ask(*request):
        answers = []
        for side in sides:
            print(json.dumps(request), file=side.stdin, flush=True)
            answers.append(json.loads(side.stdout.readline()))
        return answers

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        commands = ([python, "-P", __file__, data, "--serve"] for python in pythons)
        sides = [stack.enter_context(subprocess.Popen(each, **pipes)) for each in commands]
        yield ask


def search(data, pythons, count):
    """The time that the same counted search takes. The first turn compiles, and is left out."""
    with both_sides(data, pythons) as ask:
        for name, (file, p, discrete, spec, iterations) in SEARCHES.items():
            reading = {"p": p, "discrete": discrete}
            solving = {"solver": spec, "iterations": iterations}
            turns = [ask(file, reading, solving | {"seed": seed}) for seed in range(count + 1)]
            ours, theirs = np.swapaxes(turns[1:], 0, 1)
            time, cost = np.median(ours / theirs, axis=0)
            print(
                f"{name}: {time:.2f} times the time, {100 * (cost - 1):+.4f}% in cost", flush=True
            )


def quality(data, pythons, count):
    """The costs that `auto` reaches in the same time, in per cent above the least of them all."""
    with both_sides(data, pythons) as ask:
        for name, (file, reading) in (QUALITY | dict(further_suites(data))).items():
            turns = [ask(file, reading, {"time": SECONDS, "seed": seed}) for seed in range(count)]
            costs = np.array(turns)[:, :, 1].T
            ours, theirs = (100 * (costs / (costs.min() or 1) - 1)).round(3).tolist()
            print(f"{name}, {file}: ours {ours}, theirs {theirs}", flush=True)


def start(data, pythons, count):
    """Whole processes on 50 points: the first, which compiles into an empty cache, and later ones."""

    def seconds(python, flags, cache):
        command = [python, "-P", "-m", "varignon", "solve", data / "weber/eilon50.csv", "-p", "5"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        # An installed package has its bytecode, so each side may keep that too.
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPYCACHEPREFIX": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        subprocess.run([*command, *flags], env=environment, check=True, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    for name, flags in (("on sites", ["--discrete"]), ("in the plane", [])):
        with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
            sides = list(zip(pythons, (ours, theirs), strict=True))
            first, *later = np.array(
                [
                    [seconds(python, flags, cache) for python, cache in sides]
                    for _ in range(count + 1)
                ]
            )
        ratio, usual = np.median([own / other for own, other in later]), np.median(later, axis=0)
        print(f"{name}, first: {first[0] / first[1]:.2f} times the time; seconds {first.round(1)}")
        print(f"{name}, later: {ratio:.2f} times the time; seconds {usual.round(2)}", flush=True)


def main():
    parts = {each.__name__: each for each in (search, start, quality)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("other", help="the Python that has the other release")
    parser.add_argument("parts", nargs="*", choices=parts)
    parser.add_argument("--turns", type=int, default=11)
    given = parser.parse_args()
    for name in given.parts or parts:
        parts[name](given.data, (sys.executable, given.other), given.turns)


if __name__ == "__main__":
    serve(Path(sys.argv[1])) if sys.argv[2:] == ["--serve"] else main()
