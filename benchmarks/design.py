"""The studies of docs/experiments.md. Their budgets are counted work, and each resumes after a kill."""

import json

import numpy as np
from common import OUT, main
from networks import Study
from scipy import stats

import varignon
from varignon.composer import catalogue

PAPERS = ["hansen1997", "hansen1998", "brimberg2000", "bischoff2007", "brimberg2014"]
# What the designs for other models may use: the generic searches, and those that are made for them.
GENERIC = "vns,annealing,sequence,interchange,p_median,alt,fast_interchange,metropolis,spread"
FOR_OBJECTIVES = f"{GENERIC},from_median,price_annealing,reheating,iterated_greedy,local_annealing"
FOR_TERMS = f"{GENERIC},random_sites,programme_search,plan_annealing"
SHARED = {"workers": None}
SEEDS = 5


def files(data, *names):
    return [data / f"tsplib/{name}.tsp" for name in names]


def against(experiment, design):
    """Each other solver beside the design, with Holm's correction for these comparisons alone."""
    costs = {}
    for run in experiment.runs:
        own = costs.setdefault(run["solver"], {}).setdefault((run["instance"], run["p"]), [])
        own.append(np.inf if run["objective"] is None else run["objective"])
    means = {
        name: np.array([np.mean(each) for each in own.values()]) for name, own in costs.items()
    }
    rows = []
    for name, own in means.items():
        if name != design:
            # Where only the design has failed, this is -100; where both have, they tie.
            with np.errstate(invalid="ignore"):
                ratios = own / np.abs(means[design]) - np.sign(means[design])
            excess = 100 * np.where(np.isnan(ratios), 0.0, ratios)
            is_apart = np.abs(excess) > 1e-7
            p_value = stats.wilcoxon(excess[is_apart]).pvalue if is_apart.any() else 1.0
            wins, losses = (int((sign * excess[is_apart] > 0).sum()) for sign in (1, -1))
            rows.append([name, excess.mean(), wins, losses, p_value])
    corrected = 0.0
    for rank, row in enumerate(sorted(rows, key=lambda row: row[-1])):
        row.append(corrected := min(1.0, max(corrected, (len(rows) - rank) * row[-1])))
    for name, excess, wins, losses, p_value, holm in sorted(rows, key=lambda row: row[1]):
        print(
            f"  {name}: {excess:+.3f}% on the design, which wins {wins} cases and loses {losses}; "
            f"p = {p_value:.2g}, corrected {holm:.2g}"
        )


def designed(name, training, held_out, **options):
    found = varignon.tune(training, holdout=held_out, out=OUT / name, **options, **SHARED)
    print(found.solver, *found.choices[:6], sep="\n  ", flush=True)
    return found.solver


def papers(data):
    """A hybrid of the papers' components beside all of their presets, and then taken apart."""
    training, held_out = (
        files(data, "p654", "dsj1000", "rl1304"),
        files(data, "u1060", "fl1400", "u1817"),
    )
    budget = {"work_seconds": 0.25, "p": [25, 50, 100, 150]}
    design = designed("papers", training, held_out, components=PAPERS, trials=160, **budget)
    presets = [each.name for each in catalogue.entries("preset") if "." in each.name]
    judging = {"out": OUT / "papers", "seeds": SEEDS, **budget, **SHARED}
    against(varignon.compare(held_out, [design, *presets], **judging), design)
    against(varignon.compare(held_out, [design, "auto"], **judging), design)
    print(varignon.ablate(held_out, design, **judging | {"p": [50, 150]}).report())


def beside_auto(name, training, held_out, trials, components, **options):
    design = designed(name, training, held_out, trials=trials, components=components, **options)
    judging = {"out": OUT / name, "seeds": SEEDS, **options, **SHARED}
    against(varignon.compare(held_out, [design, "auto"], **judging), design)


def objective(name, spec):
    def run(data):
        training, held_out = (
            files(data, "p654", "dsj1000"),
            files(data, "u1060", "rl1304", "fl1400"),
        )
        model = {"objective": spec, "discrete": True, "p": [10, 30, 80]}
        beside_auto(name, training, held_out, 48, FOR_OBJECTIVES, work_seconds=0.25, **model)

    return run


def network(data):
    """Designed on the five studies of France, and judged on those of the USA."""

    def studies(country):
        folder = data / "networks" / country
        cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
        return {
            f"{country} {kind}": Study(folder, kind, case).problem() for kind, case in cases.items()
        }

    beside_auto("network", studies("france"), studies("usa"), 16, FOR_TERMS, work_seconds=1)


if __name__ == "__main__":
    suites = {
        "papers": papers,
        "reliable": objective("reliable", "reliable(failure=0.2, levels=3, penalty=0)"),
        "centdian": objective("centdian", "centdian(share=0.5)"),
        "network": network,
    }
    main(__doc__, suites)
