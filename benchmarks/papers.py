"""Each paper's main comparison, rerun on the data that we have, at its own relative budgets."""

import itertools

import attrs
import numpy as np
from common import main, rows, warm_up

import varignon
from varignon import Budget, Driver, Metaheuristic, parameter

_LARGEST_P = {"eilon50": 25, "p654": 100, "u1060": 100}  # in the tables of brimberg2000
_TERMINALS = [*range(5, 21), 22, 24, 26, 28, 30, 35, 40, 45, 50]  # of bischoff2007's 25 types

# brimberg2014, Tables 3, 4, 6 and 7. For each p: the best cost of its day, the % by which MALT, BLS
# and RLS lay above that, and the costs of VNS1 and VNS2.
_PRINTED_IN_2014 = {
    "p654": {
        10: (115339.03, 0.00, 0.00, 0.00, 115339.03, 115339.03),
        25: (52209.51, 6.24, 0.01, 0.01, 52212.83, 52212.83),
        40: (35704.41, 14.10, 0.16, 0.13, 35707.74, 35710.88),
        55: (26699.17, 23.76, 0.06, 0.02, 26699.17, 26699.17),
        70: (21465.44, 32.59, 0.06, 0.12, 21473.60, 21471.36),
        85: (18316.54, 35.93, 0.43, 0.46, 18343.50, 18372.16),
        100: (16083.54, 41.40, 0.21, 0.16, 16084.40, 16087.76),
        115: (14381.06, 37.21, 0.09, 0.65, 14342.77, 14349.74),
    },
    "u1060": {
        10: (1249564.75, 0.00, 0.03, 0.02, 1249564.75, 1249564.75),
        25: (721988.19, 0.03, 0.01, 0.01, 722029.50, 722001.44),
        40: (529660.12, 1.56, 0.16, 0.18, 529733.31, 529696.94),
        55: (422638.69, 2.90, 0.20, 0.10, 422787.63, 422728.75),
        70: (357335.13, 3.35, 0.17, 0.12, 357360.25, 357375.28),
        85: (313446.59, 4.35, 0.21, 0.16, 313851.50, 313687.50),
        100: (282536.44, 5.62, 0.36, 0.51, 282769.22, 282778.19),
        115: (256763.02, 6.77, 0.48, 0.32, 257199.06, 257098.28),
        130: (235203.39, 8.45, 0.46, 0.42, 235598.81, 235505.97),
        145: (217462.80, 8.68, 0.49, 0.36, 217762.50, 217657.17),
    },
}


def run(problem, preset, seed=0, **budget):
    return varignon.solve(problem, preset, seed=seed, threads=1, **budget)


def last_cost(result):
    """The papers price a solution before its final reassignment."""
    return result.trace[-1][1]


def show(table, digits=2):
    for name, values in table.items():
        print(
            name,
            *(f"{value:.{digits}f}" for value in np.atleast_1d(np.mean(values, axis=0))),
            flush=True,
        )


@attrs.frozen
class CountedInterchange:
    """The descent of hansen1997. Each pass over the swaps counts, as an iteration does there."""

    def improve(self, solution, run):
        improved = True
        while improved and not run.stopped:
            move = run.best_move("p_median", solution)
            run.count(local_searches=1)
            with solution.trial() as trial:
                solution.apply(move)
                if improved := trial.improved:
                    trial.keep()


def hansen1997(data, seeds=5, passes=750):
    """Tables 1, 4 and section 5.1: total % error on the 40 problems, and how many are solved."""
    counted = {"local_search": CountedInterchange()}
    once = ["greedy_interchange", "ts2", "ts2(aspiration=False)"]
    solvers = {name: varignon.compose(f"hansen1997.{name}") for name in once}
    repeated = {
        "multistart_interchange": attrs.evolve(
            varignon.compose("hansen1997.multistart_interchange"), **counted
        ),
        "vns": attrs.evolve(
            varignon.compose("hansen1997.vns(start=hansen1997.greedy_interchange)"), **counted
        ),
    }
    table = {name: [] for name in solvers | repeated}
    for row in rows(data, "pmed", discrete=True):
        problem = row.problem()
        for name, solver in solvers.items():
            table[name].append([row.gap(run(problem, solver, target=row.best).objective)])
        for name, solver in repeated.items():
            results = (
                run(problem, solver, seed, local_searches=passes, target=row.best)
                for seed in range(seeds)
            )
            table[name].append([row.gap(result.objective) for result in results])
    for name, gaps in table.items():
        totals, solved = np.sum(gaps, axis=0), np.sum(np.equal(gaps, 0), axis=0)
        print(f"{name}: {totals.mean():.2f}; by seed {totals.round(2)}, solving {solved}")
    row = rows(data, "pcb3038", discrete=True, p=(100,))[0]
    problem = varignon.read(row.path, 100, discrete=True)
    for name in ("greedy", "greedy_interchange"):
        result = run(problem, f"hansen1997.{name}")
        print(
            f"Table 2, pcb3038, p=100, {name}: {result.objective:.1f} in {result.seconds['search']:.3f} s"
        )


def hansen1998(data):
    """Table 2, and the methods of Table 4, on p654: total % above the best of Table 2's three."""
    refined = ["mwpm", "pm_alt", "pm_proj"]
    methods = ["mwpm", "mproj", "malt", "pm_alt", "pm_proj", "pm"]
    methods += [f"{name}(start=hansen1998.pm)" for name in refined]
    costs, proven = [], 0
    for row in rows(data, "p654", p=range(2, 51)):
        problem = row.problem()
        results = [run(problem, f"hansen1998.{name}") for name in methods]
        costs.append([last_cost(result) for result in results])
        proven += any("is proven" in note for note in results[0].notes)
    errors = 100 * (costs / np.min(np.array(costs)[:, :3], axis=1, keepdims=True) - 1)
    show({name: [total] for name, total in zip(methods, errors.sum(axis=0), strict=True)})
    print(f"p-medians proven: {proven} of {len(costs)}")


@attrs.frozen(kw_only=True)
class WithinWork(Metaheuristic):
    """Give a driver a count of work, which repeats where milliseconds do not; note what it spent."""

    solver: Driver = parameter("vns", "The driver.")
    work: float | None = parameter(None, "Its budget; None lets it end by itself.")

    finite = True

    def search(self, solution, run):
        budget = None if self.work is None else Budget(work=self.work - run.work)
        run.solve(self.solver, solution, budget)
        run.note(str(run.work))


def run_within(work, problem, preset, seed):
    """A result, and the work that it took."""
    solver = varignon.compose(preset)
    result = run(problem, WithinWork(start=solver.start, solver=solver, work=work), seed)
    return result, int(next(filter(str.isdigit, result.notes)))


def brimberg2000(data, seeds=2):
    """Tables 2 to 11: mean % above the best known, in the work of 100 runs of ALT, and seconds."""
    limited = ["fns", "vns1", "ga", "ts2", "vns2", "ts3", "vns3", "vns4"]
    descents = ["ch", "pm2"]
    # Making our tour would take all the work. A descent of the paper's took up to 1.8 of ALT's.
    proj = f"proj(iterations={round(100 / 1.8)})"
    for file, limit in _LARGEST_P.items():
        print(file)
        is_small = file == "eilon50"
        presets = ["malt", proj, *limited, *descents, *["ts1", "pm1", "dlu_amu"] * is_small]
        table = {name: [] for name in presets}
        for row, seed in itertools.product(rows(data, file, p=range(limit + 1)), range(seeds)):
            problem, budget = row.problem(), None
            for name in presets:
                work = budget if name in (*limited, "ts1") else None
                result, spent = run_within(work, problem, f"brimberg2000.{name}", seed)
                budget = spent if name == "malt" else budget
                table[name].append([row.gap(last_cost(result)), result.seconds["search"]])
        show(table, 4)


def drop_add(data, seeds=3):
    """Table 7 of brimberg2000 under other readings: mean % above the best known, for each file."""
    readings = {
        f"da1 from {start}": f"brimberg2000.da1(start={start})"
        for start in ("random_sites", "random_assignment", "random_points")
    }
    for rules in (
        "drop=second_closest",
        "drop=second_closest, choose_site=before_drop",
        "drop=minimum_potential, choose_site=before_drop",
        "drop=least_useful(settle=False)",
        "drop=least_useful(settle=True)",
    ):
        descent = f"descent(neighbourhood=drop_add({rules}), local_search=alt)"
        readings[rules] = f"brimberg2000.da2(local_search=chain([alt, {descent}]))"
    files = [
        [(row, row.problem()) for row in rows(data, file, p=range(limit + 1))]
        for file, limit in _LARGEST_P.items()
    ]
    for name, spec in readings.items():
        gaps = [
            [
                row.gap(last_cost(run(problem, spec, seed)))
                for (row, problem), seed in itertools.product(cases, range(seeds))
            ]
            for cases in files
        ]
        show({name: [[np.mean(each) for each in gaps]]})


def flows(terminals, seed):
    """The recipe of bischoff2007, section 4."""
    random = np.random.default_rng([terminals, seed])
    points, (tails, heads) = random.integers(0, 1001, (terminals, 2)), np.triu_indices(terminals, 1)
    weights, p = random.integers(5, 26, len(tails)), (terminals + 1) // 2
    return varignon.Problem.flows(
        points[tails], points[heads], p, weights=weights, metric="sqeuclidean"
    )


def on_flows(methods, sizes, problems, seeds):
    """Print each method's mean % above the best that any found, calls of LA, and seconds."""
    table = []
    for terminals, number in itertools.product(sizes, range(problems)):
        problem = flows(terminals, number)
        results = [
            [run(problem, f"bischoff2007.{name}", seed) for seed in range(seeds)]
            for name in methods
        ]
        values = np.array(
            [
                [(r.objective, r.local_searches, r.seconds["search"]) for r in each]
                for each in results
            ]
        )
        values[..., 0] = 100 * (values[..., 0] / values[..., 0].min() - 1)
        table.append(values.mean(axis=1))
    show(dict(zip(methods, np.swapaxes(table, 0, 1), strict=True)), 3)


def bischoff2007(_):
    """Tables 2, 3 and 5, on all 25 types."""
    methods = ["ms", "kns", "vns", "ts", "sa", "ta", "ea", "aco", "aco_plus"]
    on_flows(methods, _TERMINALS, problems=2, seeds=1)


def bischoff2007_readings(_):
    """Other readings of the paper, on its types 1, 3, ..., 15."""
    methods = ["vns", "kns", "kns_best", "ea", "ea(mutation=4)", "ea(uniformity=None)"]
    methods += [f"aco(reinforcement={factor})" for factor in ("p", "n", 0)]
    on_flows(methods, _TERMINALS[:15:2], problems=3, seeds=2)


def brimberg2014(data):
    """Tables 3, 4, 6 and 7: mean % above today's best, ours and the paper's, in 1/200 of its time."""
    methods = ["malt", "bls", "rls", "vns1", "vns2"]
    for name in methods:
        warm_up(f"brimberg2014.{name}", False)
    for file, seconds in (("p654", 120), ("u1060", 300)):
        print(file)
        table = {name: [] for name in methods}
        for row in rows(data, file, p=_PRINTED_IN_2014[file]):
            best, *gaps, vns1, vns2 = _PRINTED_IN_2014[file][row.p]
            printed = [*(best * (1 + gap / 100) for gap in gaps), vns1, vns2]
            for name, cost in zip(methods, printed, strict=True):
                time = (300 if "vns" in name else seconds) / 200
                result = run(row.problem(), f"brimberg2014.{name}", time=time)
                table[name].append([row.gap(result.objective), row.gap(cost)])
        show(table, 3)


if __name__ == "__main__":
    suites = [hansen1997, hansen1998, brimberg2000, drop_add]
    suites += [bischoff2007, bischoff2007_readings, brimberg2014]
    main(__doc__, {suite.__name__: suite for suite in suites})
