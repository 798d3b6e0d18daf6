"""From runs to tables: gaps, hits, ranks, and tests of significance paired by case."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..kernels.runtime import Floats
from ..tables.matching import some
from .cases import case_in_words
from .jobs import Record
from .labels import short_labels
from .references import HIT

Table = dict[str, list[Any]]
CaseName = tuple[str, int | None]  # p is None where it is free

_TIE_DECIMALS = 7  # gaps that agree to so many are equal, so that rounding breaks no tie


def as_table(rows: Sequence[Record]) -> Table:
    return {name: [row[name] for row in rows] for name in rows[0]} if rows else {}


def _mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if len(values) else None


class Scores:
    """A case is an instance with one p. Without a reference, its best cost found stands in."""

    def __init__(
        self,
        cases: Sequence[Record],
        runs: Sequence[Record],
        budget: Record,
        whole: str | None = None,
    ) -> None:
        self.whole = whole  # in an ablation, the solver of which the others are variants
        self._budget, self._seeds = budget, {run["seed"] for run in runs}
        self._versions = Counter(run["version"] for run in runs if "version" in run)
        self._given = {(c["instance"], c["p"]) for c in cases if c["reference"] is not None}
        self.solvers: list[str] = list(dict.fromkeys(run["solver"] for run in runs))
        self.runs: defaultdict[tuple[CaseName, str], list[Record]] = defaultdict(list)
        self.failures: defaultdict[tuple[CaseName, str], int] = defaultdict(int)
        for run in runs:
            key = (run["instance"], run["p"]), run["solver"]
            if run["status"] == "done":
                self.runs[key].append(run)
            else:
                self.failures[key] += 1
        self._solved = {case for case, _ in self.runs}
        self.reference: dict[CaseName, float] = {}
        self.target: dict[CaseName, float] = {}
        self._best_found: dict[CaseName, float] = {}
        self.weight_to_cover: dict[CaseName, float] = {}
        for case in cases:
            self._add_case(case)

    def _add_case(self, case: Record) -> None:
        name = case["instance"], case["p"]
        costs = (run["objective"] for solver in self.solvers for run in self.runs[name, solver])
        found = self._best_found[name] = min(costs, default=math.inf)
        self.reference[name] = found if case["reference"] is None else case["reference"]
        self.target[name] = found + HIT * abs(found) if case["target"] is None else case["target"]
        if case.get("weight_to_cover"):
            self.weight_to_cover[name] = case["weight_to_cover"]

    def base(self, case: CaseName) -> float:
        """What a gap is a share of: the reference's size or, under coverage, the weight that it covers."""
        if case in self.weight_to_cover:
            return self.weight_to_cover[case] - self.reference[case]
        return abs(self.reference[case])

    def gap(self, case: CaseName, cost: Any) -> Any:
        """Per cent above the reference; if its base is 0, the difference itself stands in."""
        return 100 * (cost - self.reference[case]) / (self.base(case) or 100)

    def costs(self, case: CaseName, solver: str) -> Floats:
        """One for each seed that has a result."""
        return np.array([run["objective"] for run in self.runs[case, solver]], np.float64)

    def gaps(self, case: CaseName, solver: str) -> Floats:
        return np.asarray(self.gap(case, self.costs(case, solver)))

    @cached_property
    def labels(self) -> dict[str, str]:
        return short_labels(self.solvers)

    def _row(self, cases: Sequence[CaseName], solver: str) -> Record:
        groups = [(case, self.runs[case, solver]) for case in cases if self.runs[case, solver]]
        gaps = [self.gaps(case, solver) for case, _ in groups]
        if len(groups) < len(self._solved.intersection(cases)):
            gaps = []  # A mean over fewer cases than the others' would flatter it.
        seconds = [run["seconds"] for _, runs in groups for run in runs]
        return {
            "solver": solver,
            "mean gap %": _mean([float(np.mean(each)) for each in gaps]),
            "best gap %": _mean([min(each) for each in gaps]),
            "hits": sum(
                run["objective"] <= self.target[case] for case, runs in groups for run in runs
            ),
            "runs": len(seconds),
            "failed": sum(self.failures[case, solver] for case in cases),
            "time to best": _mean([each["best"] for each in seconds]),
            "time": _mean([each["search"] for each in seconds]),
        }

    @cached_property
    def by_case(self) -> Table:
        rows = []
        for case, solver in itertools.product(self.reference, self.solvers):
            reference = self.reference[case] if self.reference[case] < math.inf else None
            source = "given" if case in self._given else "found"
            about = {"instance": case[0], "p": case[1], "reference": reference, "source": source}
            rows.append(about | self._row([case], solver))
        return as_table(rows)

    @cached_property
    def remarks(self) -> list[str]:
        """What a reader of the tables must know."""
        budget = dict(self._budget)
        polish = "on" if budget.pop("polish", True) else "off"
        limits = (f"{name.replace('_', ' ')} = {value:g}" for name, value in budget.items())
        remarks = [
            f"Budget of each run: {', '.join(limits)}. Seeds: {len(self._seeds)}.",
            f"The closing polish of the covering objectives was {polish}.",
        ]
        if beaten := [case_in_words(*case) for case in self.reference if self._is_beaten(case)]:
            remarks.append(f"Below the given reference: {some(beaten)}.")
        if self.weight_to_cover:
            remarks.append(
                "Under coverage, a gap is a share of the weight that the reference covers."
            )
        if len(self._versions) > 1:
            counts = (f"{count} from {name}" for name, count in sorted(self._versions.items()))
            remarks.append(
                "The runs come from different versions of Varignon, which may differ in speed and "
                f"results: {', '.join(counts)}."
            )
        return [*remarks, self.friedman]

    def _is_beaten(self, case: CaseName) -> bool:
        """Whether a run is further below the reference than its printed digits can explain."""
        leeway = self.target[case] - self.reference[case]
        return self._best_found[case] < self.reference[case] - leeway

    @cached_property
    def compared(self) -> list[str]:
        """The solvers that have any result."""
        return [
            solver
            for solver in self.solvers
            if any(self.runs[case, solver] for case in self.reference)
        ]

    @cached_property
    def finished_by_all(self) -> list[CaseName]:
        """The cases on which each of those has a result."""
        return [
            case
            for case in self.reference
            if all(self.runs[case, solver] for solver in self.compared)
        ]

    @cached_property
    def mean_gaps(self) -> Floats:
        """A row for each of those cases, and a column for each of those solvers."""
        gaps = [
            [self._row([case], solver)["mean gap %"] for solver in self.compared]
            for case in self.finished_by_all
        ]
        shape = len(gaps), len(self.compared)
        return np.array(gaps, np.float64).reshape(shape).round(_TIE_DECIMALS)

    @cached_property
    def summary(self) -> Table:
        """A row for each solver, the best mean rank first; those with failed runs come last."""
        gaps = self.mean_gaps
        # Solvers that are level share the mean of their ranks.
        below = (gaps[:, None] < gaps[..., None]).sum(axis=2)
        level = (gaps[:, None] == gaps[..., None]).sum(axis=2)
        ranks = dict(zip(self.compared, map(_mean, (below + (level + 1) / 2).T), strict=True))
        rows = [
            self._row(list(self.reference), solver) | {"mean rank": ranks.get(solver)}
            for solver in self.solvers
        ]
        rows.sort(key=lambda row: (row["mean rank"] or math.inf, row["mean gap %"] or 0))
        return as_table(sorted(rows, key=lambda row: bool(row["failed"])))

    @cached_property
    def friedman(self) -> str:
        (cases, solvers), gaps = self.mean_gaps.shape, self.mean_gaps
        if cases < 2 or solvers < 3:
            return "No Friedman test: it needs three solvers and two cases."
        if not np.ptp(gaps, axis=1).any():
            return "No Friedman test: the solvers tie on every case."
        from scipy import stats

        statistic, p_value = stats.friedmanchisquare(*gaps.T)
        return f"Friedman test over {cases} cases: statistic {statistic:.3f}, p = {p_value:.3g}."

    @cached_property
    def pairs(self) -> Table:
        """Wilcoxon's signed-rank test on each pair's mean gaps, with Holm's correction."""
        gaps, rows = self.mean_gaps, list[Record]()
        if len(gaps) < 2:
            return {}
        order = [
            self.compared.index(solver)
            for solver in self.summary.get("solver", [])
            if solver in self.compared
        ]
        for a, b in itertools.combinations(order, 2):
            difference = np.round(gaps[:, a] - gaps[:, b], _TIE_DECIMALS)
            rows.append(
                {
                    "solver": self.compared[a],
                    "against": self.compared[b],
                    "wins": int((difference < 0).sum()),
                    "losses": int((difference > 0).sum()),
                    "Wilcoxon p": _wilcoxon(difference[difference != 0]),
                }
            )
        corrected = 0.0
        for rank, row in enumerate(sorted(rows, key=lambda row: row["Wilcoxon p"])):
            corrected = max(corrected, (len(rows) - rank) * row["Wilcoxon p"])
            row["Holm p"] = min(1.0, corrected)
        return as_table(rows)


def _wilcoxon(differences: Floats) -> float:
    from scipy import stats

    return float(stats.wilcoxon(differences).pvalue) if len(differences) else 1.0
