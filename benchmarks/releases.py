"""This checkout beside another installed release: the time that the same counted search takes.

    python benchmarks/releases.py DATA OTHER_PYTHON [CASE ...]

The two take turns in short runs, so that a noisy machine slows both alike.
"""

import json
import subprocess
import sys
from time import process_time

import numpy as np

SWAPS = "vns(neighbourhood=p_median, local_search=fast_interchange)"
CASES = {  # file, p, discrete, spec, iterations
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
TURNS = 11


def serve(data):
    """Answer each line "CASE SEED" with the seconds and the cost."""
    import varignon

    for line in sys.stdin:
        name, seed = line.split()
        file, p, discrete, spec, iterations = CASES[name]
        problem = varignon.read(f"{data}/{file}", p, discrete=discrete)
        began = process_time()
        result = varignon.solve(problem, spec, iterations=iterations, seed=int(seed), threads=1)
        print(json.dumps([process_time() - began, result.objective]), flush=True)


def compare(data, other, names):
    command, pipe = ["-P", __file__, data, "--serve"], subprocess.PIPE
    sides = [
        subprocess.Popen([python, *command], stdin=pipe, stdout=pipe, text=True)
        for python in (sys.executable, other)
    ]

    def ask(side, name, seed):
        print(name, seed, file=side.stdin, flush=True)
        return json.loads(side.stdout.readline())

    for name in names or CASES:
        # The first turn compiles, and is left out.
        turns = np.array([[ask(side, name, seed) for side in sides] for seed in range(TURNS + 1)])[
            1:
        ]
        time, cost = np.median(turns[:, 0] / turns[:, 1], axis=0)
        print(f"{name}: {time:.2f} times the time, {100 * (cost - 1):+.4f}% in cost", flush=True)
    for side in sides:
        side.communicate()


if __name__ == "__main__":
    if sys.argv[2] == "--serve":
        serve(sys.argv[1])
    else:
        compare(sys.argv[1], sys.argv[2], sys.argv[3:])
