"""What a search returns: its findings, with the ways to show and store them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs

from . import exports, loading, spatial, storage, tables
from .atomic import FilePath
from .findings import Customers, Findings
from .plain_text import facilities
from .summary import summary, sweep_summary
from .sweeps import sweep_table
from .units import check_within, units_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["Customers", "Result", "Sweep", "from_record", "load"]


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Result(Findings):
    """The best solution of a run, priced afresh, with all that is needed to repeat the run."""

    def facility_table(self) -> dict[str, Any]:
        """Columns with a row for each facility, numbered from 1, as `pandas.DataFrame` takes them."""
        return tables.facility_table(self)

    def customer_table(self) -> dict[str, Any]:
        """Columns with a row for each customer, with its facility's number from 1."""
        return tables.customer_table(self)

    def to_geopandas(self, layer: str = "facilities") -> Any:
        """The `facilities`, `customers`, `sources` or `shipments` as a GeoDataFrame; on the globe, in EPSG:4326."""
        return spatial.to_geodataframe(self, layer)

    def comparison(self) -> dict[str, Any] | None:
        """With `today`: the `saving`, the `switched_demand`, and the `changes`, a row for each facility.

        With `served_by`, also the `saving_from_reassigning` and the `saving_from_moving`.
        """
        return storage.comparison_record(self)

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the map, on new matplotlib axes or on those given."""
        from .drawing.maps import plot

        return plot(self, ax)

    def save(self, path: FilePath, *, miles: bool = False, within: Sequence[float] = ()) -> None:
        """Write a file by its extension: .html, .xlsx, .json, .csv, .geojson, .gpkg, .png, .svg or .pdf.

        `miles` and `within` do what the options of `varignon solve` do.
        """
        check_within(self, within)
        exports.save(self, path, miles=miles, within=within)

    @staticmethod
    def load(path: FilePath, *, p: int | None = None, plan: str | float | None = None) -> Result:
        """The same as `varignon.load`."""
        return load(path, p=p, plan=plan)

    def __str__(self) -> str:
        return summary(self)

    def _repr_html_(self) -> str:
        from .report.page import framed, report

        return framed(report([self]), repr(self))

    def __repr__(self) -> str:
        return f"<Result: {facilities(self.problem['p'])}, objective {self.objective:.10g}>"


class Sweep(list[Result]):
    """The results of `sweep`: a list, in rising order of the number that was varied."""

    def table(self) -> dict[str, Any]:
        """Columns with a row for each result, as `pandas.DataFrame` takes them."""
        return sweep_table(self, units_of(self[0]))

    def save(self, path: FilePath, *, miles: bool = False, within: Sequence[float] = ()) -> None:
        """Write a file by its extension: .html, .xlsx, .json, .csv, or the curve as .png, .svg or .pdf."""
        check_within(self[0], within)
        exports.save_sweep(self, path, miles=miles, within=within)

    def __str__(self) -> str:
        return sweep_summary(self) if self else repr(self)

    def _repr_html_(self) -> str | None:
        from .report.page import framed, report

        return framed(report(self), "A sweep") if self else None


def from_record(
    record: Any, label: str, p: int | None = None, plan: str | float | None = None
) -> Result:
    """The result in parsed JSON, or one of several, as `load` picks it."""
    return _as_result(loading.findings_in(record, label, p, plan))


def _as_result(findings: Findings) -> Result:
    fields = attrs.asdict(findings, recurse=False)
    fields["today"] = findings.today and _as_result(findings.today)
    return Result(**fields)


def load(path: FilePath, *, p: int | None = None, plan: str | float | None = None) -> Result:
    """The result in a .json file that this or an earlier version wrote.

    `p` picks one of a sweep over p. `plan` picks one by another varied number, or by its scenario.
    """
    return from_record(loading.read_json(path), str(path), p, plan)
