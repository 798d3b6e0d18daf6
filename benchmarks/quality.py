"""Gaps to the best known costs, at fixed times on one thread."""

import json
from pathlib import Path

import numpy as np
from common import SEEDS, main, measure, record, references, rows, use_processor_time, warm_up
from scaling import in_fresh_process, peak_megabytes

import varignon

BEATEN = Path(__file__).parent / "solutions.json"


def suite(name, files, seconds, *, spec="auto", seeds=SEEDS, discrete=False, p=None):
    def run(data):
        records = []
        for row in rows(data, *files, discrete=discrete, p=p):
            for seed in seeds:
                result = measure(row, spec, seconds, seed)
                keep_if_new(row, result)
                records.append(
                    {
                        "file": row.name,
                        "p": row.p,
                        "seed": seed,
                        "gap": row.gap(result.objective),
                        "hit": bool(
                            result.objective
                            <= row.best + max(1e-4, 2e-7 * row.best * (not discrete))
                        ),
                        "proven": None if result.gap is None else 100 * result.gap,
                        "overrun": result.seconds["search"] - seconds,
                        "trace": [(time, row.gap(cost)) for time, cost in result.trace],
                    }
                )
            record(name, records)
        report(records)

    return name, run


def report(records):
    gaps = [each["gap"] for each in records]
    print(f"{len(gaps)} runs: mean gap {np.mean(gaps):.5f}%, worst {max(gaps):.5f}%")
    print(f"at the best known cost or below: {sum(each['hit'] for each in records)}")
    print(f"greatest overrun: {max(each['overrun'] for each in records):.3f} s")
    if proven := [each["proven"] for each in records if each["proven"] is not None]:
        print(f"proven gap: median {np.median(proven):.4f}%, worst {max(proven):.4f}%")
    for case in dict.fromkeys((each["file"], each["p"]) for each in records):
        own = [each["gap"] for each in records if (each["file"], each["p"]) == case]
        if len(records) <= 15 or max(own) > 0.002:
            print(
                " ", *case, f"mean {np.mean(own):.4f}%:", *(f"{gap:.4f}" for gap in own), flush=True
            )


def keep_if_new(row, result):
    """Store a solution that goes below the published cost, by more than its printed digits."""
    if row.published is None or result.objective > row.published - (0.5 if row.discrete else 0.06):
        return
    kept = json.loads(BEATEN.read_text(encoding="utf-8")) if BEATEN.exists() else {}
    key = f"{row.path.parent.name}/{row.path.name} p={row.p} {'discrete' if row.discrete else 'continuous'}"
    if key not in kept or result.objective < kept[key]["cost"] - 1e-3:
        where = (
            {"steps": np.diff(np.sort(result.sites), prepend=0).tolist()}
            if row.discrete
            else {"locations": result.locations.round(5).tolist()}
        )
        kept[key] = {
            "cost": round(result.objective, 4),
            "published": row.published,
            "rounding": row.rounding,
        } | where
        lines = (
            f"{json.dumps(key)}: {json.dumps(kept[key], separators=(',', ':'))}"
            for key in sorted(kept)
        )
        BEATEN.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def solve_huge(path, p, seed):
    use_processor_time()
    warm_up("auto", True)
    problem = varignon.read(path, p, discrete=True, rounding="floor")
    result = varignon.solve(problem, time=60, seed=seed, threads=1)
    return result.objective, result.lower_bound or 0, peak_megabytes()


def huge(data):
    """ara238025, in a minute of processor time."""
    for row in references(data, "huge"):
        for seed in SEEDS if "ara238025" in row["file"] else ():
            best, p = float(row["best"]), int(row["p"])
            cost, bound, peak = in_fresh_process(solve_huge, data / row["file"], p, seed)
            assert bound <= best, f"a false bound on {row}"
            proven = f"proven within {100 * (1 - bound / cost):.3f}%"
            print(f"p={p}: {100 * (cost / best - 1):+.3f}%, {proven}, {peak} MB", flush=True)


def tutorials_annealer():
    page = (Path(__file__).parents[1] / "docs/kernels.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], scope := {"__name__": "tutorial"})
    return scope["MyAnnealer"]()


VNS = "vns(neighbourhood=interchange, local_search={})"
SWAPS = "vns(neighbourhood=p_median, local_search=fast_interchange)"
SUITES = [
    suite("vns-alt", ["u1060"], 5, spec=VNS.format("alt"), seeds=range(5), p=(50, 100, 150)),
    suite("vns-rls", ["u1060"], 5, spec=VNS.format("rls"), seeds=range(5), p=(50, 100, 150)),
    suite("vns-orlib", ["pmed"], 2, spec=SWAPS, discrete=True),
    suite("grasp", ["pcb3038"], 2, spec="grasp", seeds=range(5), discrete=True, p=(100,)),
    suite("alns", ["pcb3038"], 2, spec="alns", seeds=range(5), discrete=True, p=(100,)),
    suite("tutorial", ["pcb3038"], 2, spec=tutorials_annealer(), seeds=range(5), p=(100,)),
    suite("local-annealing", ["pcb3038"], 2, spec="local_annealing", seeds=range(5), p=(100,)),
    suite("eilon50", ["eilon50"], 1),
    suite("plane", ["p654", "u1060"], 5),
    suite("pcb3038", ["pcb3038"], 20),
    suite("orlib", ["pmed"], 2, discrete=True),
    suite("sites", ["rl1304", "fl1400", "pcb3038", "rl5934"], 10, discrete=True),
    suite("usa13509", ["usa13509"], 60, discrete=True, p=(100, 1000, 5000)),
    suite("pla85900", ["pla85900"], 120, discrete=True, p=(20000,)),
    ("huge", huge),
]

if __name__ == "__main__":
    main(__doc__, dict(SUITES))
