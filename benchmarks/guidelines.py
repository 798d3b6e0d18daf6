"""Which method to choose in the plane, as n and p vary. It needs no data, and prints a table."""

import numpy as np
from common import OUT
from design import SEEDS, SHARED

import varignon

# For each n: the nominal seconds of a run, and the values of p.
SIZES = {100: (0.05, [5, 25]), 1000: (0.2, [5, 25, 100]), 5000: (0.6, [5, 25, 250])}
SOLVERS = {
    "MALT": "brimberg2014.malt",
    "GA": "brimberg2000.ga(overrun=0)",
    "TS-3": "brimberg2000.ts3(overrun=0)",
    "VNS-2": "brimberg2000.vns2(overrun=0)",
    "VNS-3": "brimberg2000.vns3(overrun=0)",
    "VNS-RLS": "brimberg2014.vns2",
    "The design": "annealing(p_median, start=random_assignment, k_max=1, hot=0.000907, cold=4.099e-06)",
    "`auto`": "auto",
}


def row(runs):
    """Mean gaps to the least cost of any run; the best in bold."""
    least = min(run["objective"] for run in runs)
    gaps = [
        round(np.mean([100 * (r["objective"] / least - 1) for r in runs if r["solver"] == name]), 2)
        for name in SOLVERS
    ]
    return [f"**{gap:.2f}**" if gap == min(gaps) else f"{gap:.2f}" for gap in gaps]


def table():
    print("| n | p | " + " | ".join(SOLVERS) + " |\n" + "|---:" * (2 + len(SOLVERS)) + "|")
    for n, (seconds, counts) in SIZES.items():
        problem = varignon.Problem.continuous(np.random.default_rng(n).random((n, 2)), 1)
        options = {"p": counts, "seeds": SEEDS, "work_seconds": seconds, **SHARED}
        runs = varignon.compare([problem], SOLVERS, out=OUT / f"guidelines-{n}", **options).runs
        for p in counts:
            cells = row([run for run in runs if run["p"] == p])
            print(f"| {n:,} | {p} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    table()
