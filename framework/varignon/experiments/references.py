"""Best known costs, and which problems they are for."""

import math
from pathlib import PurePosixPath

import attrs

from ..composer.writing import to_spec
from ..errors import InputError, SpecError
from ..formats.delimited import delimited_grid
from ..formats.opening import open_input
from ..formats.text import FilePath, label_of, require_path
from ..kernels import Form
from ..model.objective import Objective
from ..problems.constructors import Problem, cost_of
from ..problems.models import part_of_kind
from ..tables.header import to_table
from ..tables.numerals import read_amounts, read_numbers
from ..tables.options import Options
from ..tables.table import Grid, Table

HIT = 1e-6  # a cost within this share of the reference has reached it

# The models that have names, by the words of `problem.features`.
_MODELS = {
    "median": set(),
    "opening": {"opening_costs"},
    "capacitated-median": {"capacities"},
    "single-source": {"opening_costs", "capacities"},
    "split": {"opening_costs", "capacities", "split"},
    "centre": {"centre"},
    "center": {"centre"},
    "coverage": {"coverage"},
    "fewest": {"fewest"},
}
_IN_OWN_COLUMNS = {"free_p", "rate", "max_distance"}


@attrs.frozen(kw_only=True)
class Reference:
    file: PurePosixPath
    p: int | None  # None if it is free
    cost: float
    leeway: float  # what its printed digits leave open
    kind: str  # These three may be empty, and then fit anything.
    rounding: str
    metric: str
    model: str  # one of those with names, or an objective's spec
    radius: float  # that of coverage, or else the greatest distance allowed
    rate: float

    @property
    def target(self) -> float:
        return self.cost + max(self.leeway, HIT * abs(self.cost))

    def is_for(self, name: str, problem: Problem) -> bool:
        """An instance's name has a folder only where it needs one, and then that must fit too."""
        path = _path(name)
        folders = {path.parent.name, self.file.parent.name} - {""}
        metric = problem.metric and to_spec(problem.metric)
        return (
            path.name in (self.file.name, self.file.stem)
            and len(folders) < 2
            and self.kind in ("", "discrete" if problem.is_discrete else "continuous")
            and self.rounding in ("", problem.rounding)
            and (not self.metric or to_spec(cost_of(self.metric)) == metric)
            and problem.circuity == 1
            and self._has_model_of(problem)
        )

    def _has_model_of(self, problem: Problem) -> bool:
        features = problem.features - _IN_OWN_COLUMNS
        has_radius = math.isclose(self.radius, problem.radius, rel_tol=HIT)
        if not math.isclose(self.rate, problem.rate, rel_tol=HIT):
            return False
        if self.model in _MODELS:
            is_alike = features == _MODELS[self.model] and not problem.is_weighted_centre
            return is_alike and has_radius
        try:
            spec = to_spec(part_of_kind(self.model, Objective, "model"))
        except SpecError as error:
            names = ", ".join(_MODELS)
            raise InputError(
                f"a reference's model is one of {names}, or an objective: {error}"
            ) from None
        has_more = problem.terms or features & {"opening_costs", "capacities"}
        is_alike = bool(features) and not has_more and spec == to_spec(problem.objective)
        return is_alike and (has_radius or problem.form is Form.UNCOVERED)  # Its spec has that.


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def read_references(path: FilePath) -> list[Reference]:
    require_path(path, "references")
    opened = open_input(path, Options())
    grid = opened if isinstance(opened, Grid) else delimited_grid(str(opened), label_of(path))
    table = to_table(grid, ["file", "p", "best"])
    file, _, best = (table.named(name, "references") for name in ("file", "p", "best"))
    costs = read_numbers(table, best, decimal=".")
    counts, radii, rates = (_numbers(table, name) for name in ("p", "radius", "rate"))
    if fractions := [count for count in counts.values() if not count.is_integer()]:
        raise InputError(f"a reference's p must be a whole number, not {fractions[0]:g}")
    kinds, roundings, metrics, models = (
        [""] * len(table) if (column := table.lookup(name)) is None else table.texts(column)
        for name in ("problem", "rounding", "metric", "model")
    )
    models = [model or "median" for model in models]
    decimals = [len(text.partition(".")[2]) for text in table.texts(best)]
    return [
        Reference(
            file=_path(name),
            p=int(counts[row]) if row in counts else None,
            cost=float(costs[row]),
            leeway=0.5 * 10.0 ** -decimals[row] if decimals[row] else 0.0,
            # The literature states the other models on sites.
            kind=kinds[row].lower() or ("" if models[row] == "median" else "discrete"),
            rounding=roundings[row],
            metric=metrics[row],
            model=models[row],
            radius=radii.get(row, math.inf),
            rate=rates.get(row, 1.0),
        )
        for row, name in enumerate(table.texts(file))
    ]


def _numbers(table: Table, heading: str) -> dict[int, float]:
    """Those of a column that may be absent or have gaps, by their rows."""
    if (column := table.lookup(heading)) is None:
        return {}
    values = read_amounts(table, column, "number", decimal=".", gaps=True).tolist()
    return {row: value for row, value in enumerate(values) if math.isfinite(value)}
