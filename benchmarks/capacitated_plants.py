"""Capacities on sites: the literature's suites with opening costs, and the gaps that are proven."""

import csv
import statistics

from common import main

import varignon


def read(data, row):
    split = {"split": True} if row["model"] == "split" else {}
    return varignon.read(data / row["file"], format=row["file"].split("/")[0], **split)


def suite(name, seconds):
    def run(data, seeds=3, seconds=seconds, rows=slice(None)):
        with (data / "model-references.csv").open(encoding="utf-8") as file:
            found = [row for row in csv.DictReader(file) if row["suite"] == name][rows]
        varignon.solve(read(data, found[0]), time=0.5, threads=1)  # So that no timed run compiles.
        gaps, proven_gaps, proofs = [], [], []
        for row in found:
            best = float(row["best"])
            for seed in range(seeds):
                result = varignon.solve(read(data, row), time=seconds, seed=seed, threads=1)
                assert result.lower_bound <= best + 0.01, f"a false bound on {row['file']}"
                gaps.append(max(0, 100 * (result.objective - 0.01) / best - 100))
                proven_gaps.append(100 * result.gap)
                proofs += [result.seconds["search"]] * (result.stop == "optimal")
                print(
                    f"{row['file']}: {gaps[-1]:.3f}% above, proven within {proven_gaps[-1]:.3f}%;",
                    f"found at {result.seconds['best']:.2f} of {result.seconds['search']:.2f} s",
                    flush=True,
                )
        print(f"above the references: mean {statistics.mean(gaps):.4f}%, worst {max(gaps):.4f}%")
        print(
            f"proven gap: median {statistics.median(proven_gaps):.3f}%, {max(proven_gaps):.3f}% at most"
        )
        print(
            f"{len(proofs)} of {len(gaps)} proven optimal, in at most {max(proofs, default=0):.2f} s"
        )

    return run


SECONDS = {"orlib-small": 2, "orlib-large": 30, "holmberg": 5, "yang": 30}

if __name__ == "__main__":
    main(__doc__, {name: suite(name, seconds) for name, seconds in SECONDS.items()})
