"""Proven gaps in the plane, and what the proof costs the search; on one thread."""

import numpy as np
from common import main, measure, record, rows
from quality import keep_if_new


def proofs(name, files, seconds):
    def run(data):
        records = []
        for row in rows(data, *files):
            result = measure(row, "auto", seconds, seed=0)
            keep_if_new(row, result)
            records.append(
                {
                    "file": row.name,
                    "p": row.p,
                    "cost": result.objective,
                    "published": row.published,
                    "gap": row.gap(result.objective),
                    "proven": 100 * result.gap,
                    "optimal": result.stop == "optimal",
                    "seconds": result.seconds["search"],
                }
            )
            record(f"bounds-{name}", records)
        report(records)

    return name, run


def report(records):
    times = [each["seconds"] for each in records if each["optimal"]] or [np.nan]
    print(f"{sum(each['optimal'] for each in records)} of {len(records)} proven optimal")
    print(f"seconds to a proof: median {np.median(times):.2f}, most {max(times):.2f}")
    for key, label in (("proven", "proven gap"), ("gap", "gap to the best known")):
        values = [each[key] for each in records]
        print(f"{label}: mean {np.mean(values):.4f}%, worst {max(values):.4f}%")
    for each in records:
        # The papers print two decimals, or more.
        is_below = each["cost"] < (each["published"] or 0) - 0.011
        if is_below or not each["optimal"]:
            verdict = "optimal" if each["optimal"] else f"within {each['proven']:.4f}%"
            print(f"  {each['file']} {each['p']}: {each['cost']:.2f} is {verdict};", end=" ")
            print(f"published: {each['published']}", flush=True)


def equal_time(data):
    """Runs that are too short for a proof, beside the same searches without the bound."""
    for seconds in (1, 3):
        for spec in ("auto", "recombine"):
            cases = rows(data, "pcb3038", p=(50, 150, 300, 500))
            gaps = [row.gap(measure(row, spec, seconds, seed=0).objective) for row in cases]
            print(f"{spec}, {seconds} s: mean gap {np.mean(gaps):.4f}%", flush=True)


SUITES = [
    proofs("eilon50", ["eilon50"], 1),
    proofs("plane", ["p654", "u1060"], 5),
    proofs("pcb3038", ["pcb3038"], 20),
    ("equal-time", equal_time),
]

if __name__ == "__main__":
    main(__doc__, dict(SUITES))
