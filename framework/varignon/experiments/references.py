"""Best known costs, and which problems they are for."""

from pathlib import PurePosixPath

import attrs

from ..composer.writing import to_spec
from ..files.opening import open_input, text_grid
from ..files.text import FilePath, label_of, require_path
from ..problems.constructors import Problem, cost_of
from ..tables.header import to_table
from ..tables.numerals import read_amounts
from ..tables.options import Options
from ..tables.table import Grid

HIT = 1e-6  # a cost within this share of the reference has reached it


@attrs.frozen(kw_only=True)
class Reference:
    file: PurePosixPath
    p: int
    cost: float
    leeway: float  # what its printed digits leave open
    kind: str  # These three may be empty, and then fit anything.
    rounding: str
    metric: str

    @property
    def target(self) -> float:
        return self.cost + max(self.leeway, HIT * self.cost)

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
        )


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def read_references(path: FilePath) -> list[Reference]:
    require_path(path, "references")
    opened = open_input(path, Options())
    grid = opened if isinstance(opened, Grid) else text_grid(str(opened), label_of(path))
    table = to_table(grid, ["file", "p", "best"])
    file, p, best = (table.named(name, "references") for name in ("file", "p", "best"))
    counts, costs = (read_amounts(table, column, "number", decimal=".") for column in (p, best))
    kinds, roundings, metrics = (
        [""] * len(table) if (column := table.lookup(name)) is None else table.texts(column)
        for name in ("problem", "rounding", "metric")
    )
    decimals = [len(text.partition(".")[2]) for text in table.texts(best)]
    return [
        Reference(
            file=_path(name),
            p=int(counts[row]),
            cost=float(costs[row]),
            leeway=0.5 * 10.0 ** -decimals[row] if decimals[row] else 0.0,
            kind=kinds[row].lower(),
            rounding=roundings[row],
            metric=metrics[row],
        )
        for row, name in enumerate(table.texts(file))
    ]
