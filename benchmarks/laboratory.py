"""What fair runs rest on: how long a nominal second of work lasts, and what credit costs."""

from functools import cache
from unittest import mock

import numpy as np
from common import main, record, use_processor_time

import varignon
from varignon.composer import catalogue
from varignon.control.ledger import CALL

WORK_SECONDS = 0.2
LEAST_SECONDS = 0.02  # of a run whose ratio says anything
PAIRS = 150
SLOTS = {
    "start": "multistart(start={}, local_search=None)",
    "neighbourhood": "vns(neighbourhood={})",
    "local_search": "vns(local_search={})",
    "bound": "with_bound(bound={}, proving=0.9)",
    "destroy_operator": "alns(destroy=[{}])",
    "repair_operator": "alns(repair=[{}])",
    "drop_rule": "vns(neighbourhood=drop_add(drop={}))",
    "add_rule": "vns(neighbourhood=drop_add(add={}))",
    "acceptance": "annealing(acceptance={})",
    "crossover": "genetic(crossover={})",
    "selection": "genetic(selection={})",
    "driver": "{}",
    "preset": "{}",
}
SITES = {"discrete": True}
# A component is measured on the first of these that it suits.
MODELS = {
    "plane": {},
    "sites": SITES,
    "centre": SITES | {"objective": "centre"},
    "coverage": SITES | {"objective": "coverage(radius=700)"},
    "capacities": SITES | {"capacity": 24},
    "fewest": SITES | {"capacity": 24, "objective": "fewest", "max_distance": 1500, "p": None},
    "second centre": SITES | {"objective": "centre(neighbour=2)"},
    "centdian": SITES | {"objective": "centdian(share=0.5)"},
    "dispersion": SITES | {"objective": "dispersion"},
    "expected coverage": SITES | {"objective": "expected_coverage(radius=700, busy=0.3)"},
    "terms": SITES | {"terms": ["apart(distance=900)"]},
}


@cache
def problem_of(data, model):
    return varignon.read(data / "tsplib/u1060.tsp", **{"p": 50} | MODELS[model])


def suits(spec, problem):
    try:
        varignon.compose(spec, problem)
    except varignon.SpecError:
        return False
    return True


def specs(data):
    """Each built-in in a spec that runs it, with its model; and `auto` with every model."""
    for entry in catalogue.entries():
        if entry.kind in SLOTS and entry.name not in ("auto", "center"):
            spec = SLOTS[entry.kind].format(entry.name)
            yield spec, next((each for each in MODELS if suits(spec, problem_of(data, each))), None)
    yield from (("auto", model) for model in MODELS)


def work(data):
    """Seconds of the processor for each nominal second, on u1060 with p = 50."""
    use_processor_time()
    ratios = {}
    for spec, model in specs(data):
        if model is None:
            print(f"  {spec}: suits none of the models")
            continue
        problem = problem_of(data, model)
        varignon.solve(problem, spec, work_seconds=WORK_SECONDS / 8, threads=1, polish=False)
        result = varignon.solve(problem, spec, work_seconds=WORK_SECONDS, threads=1, polish=False)
        if result.seconds["search"] > LEAST_SECONDS:
            ratio = ratios[f"{spec}, {model}"] = result.seconds["search"] / result.work_seconds
            print(f"  {spec}, {model}: {ratio:.2f}", flush=True)
    values = np.array(list(ratios.values()))
    print(
        f"{((values >= 0.5) & (values <= 2)).sum()} of {len(values)} within a factor of two; "
        f"median {np.median(values):.2f}, from {values.min():.2f} to {values.max():.2f}"
    )
    record("work", ratios)


def _iterate_without_credit(run):
    """`Run.iterate`, less all that it does for credit."""
    while not run.stopped:
        searches, run._iterating = run.local_searches, 1
        try:
            yield run.iterations
        finally:
            if run.budget.local_searches < np.inf:
                run.local_searches = max(run.local_searches, searches + 1)
            run._iterating = 0
            run.iterations += 1
            run.work += CALL


def credit(data):
    """The time of a run over that of the same run without credit: the median of many short pairs."""
    use_processor_time()
    without_credit = mock.patch.multiple(
        varignon.Run,
        iterate=_iterate_without_credit,
        _begin=lambda run, _: (run.monitor.clock.now(), 0, None, None),
    )

    def seconds(spec, seed):
        options = {"work_seconds": 0.015, "seed": seed, "threads": 1}
        return varignon.solve(problem_of(data, "plane"), spec, **options).seconds["search"]

    for spec in ("auto", "alns", "genetic", "vns", "annealing", "vns(reallocation)"):
        ratios = []
        for seed in range(PAIRS):
            first = seconds(spec, seed) if seed % 2 else None
            with without_credit:
                plain = seconds(spec, seed)
            ratios.append((first or seconds(spec, seed)) / plain)
        print(f"  {spec}: {100 * (np.median(ratios) - 1):+.1f}%", flush=True)


if __name__ == "__main__":
    main(__doc__, {"work": work, "credit": credit})
