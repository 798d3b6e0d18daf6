"""Handing results over: their files, and what is printed."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..errors import best_so_far, carrying
from .options import Showing, option

if TYPE_CHECKING:
    from ..formats.text import FilePath
    from ..problems.constructors import Problem
    from ..results.result import Result


def _outputs(further: str) -> Any:
    help = f"Write a report (.html), a workbook (.xlsx), .json, {further}. Can be repeated."
    return option("-o", "--output", metavar="FILE", help=help)


@contextmanager
def losing_nothing(saving: Saving | SweepSaving, showing: Showing) -> Iterator[None]:
    """Hand over whatever an error in the block carries."""
    try:
        yield
    except Exception as error:
        if (best := best_so_far(error)) is not None:
            saving.hand_over(best, showing)
        raise


def _attempt_all(steps: list[Callable[[], object]]) -> None:
    """One that fails does not stop the others. The first error is raised at the end."""
    errors = []
    for step in steps:
        try:
            step()
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]


@dataclasses.dataclass(kw_only=True)
class Saving:
    """The files of one result."""

    outputs: Annotated[
        list[Path] | None,
        _outputs(".csv (facilities), .geojson, .gpkg, or a map: .png, .svg, .pdf"),
    ] = None
    assignments: Annotated[
        Path | None,
        option(metavar="FILE", help="Write each customer's facility: .csv, .geojson or .gpkg."),
    ] = None

    def check_paths(self, inputs: list[FilePath]) -> None:
        from ..results import exports
        from ..results.atomic import check_extension, check_outputs

        for path in self.outputs or ():
            check_extension(path, exports.FOR_RESULTS)
        if self.assignments:
            check_extension(self.assignments, exports.FOR_CUSTOMERS)
        check_outputs(filter(None, [*(self.outputs or ()), self.assignments]), inputs)

    def check_problem(self, problem: Problem) -> None:
        from ..results.exports import check_drawable

        sites, points = problem.sites is not None, problem.points is not None
        for path in self.outputs or ():
            check_drawable(path, facilities=sites, customers=points, geographic=problem.geographic)
        if self.assignments:  # Its rows are customers, so only their coordinates count.
            check_drawable(
                self.assignments, facilities=points, customers=points, geographic=problem.geographic
            )

    def hand_over(self, result: Result, showing: Showing) -> None:
        """Write the files and print the result; none is lost if another fails."""
        from ..results.units import check_within

        check_within(result, showing.distances)
        with carrying(result):
            try:
                self._write(result, showing)
            finally:
                print(_text_of(result, showing))
        if result.stop == "interrupted":
            raise KeyboardInterrupt

    def _write(self, result: Result, showing: Showing) -> None:
        from ..results.exports import save, save_customers

        # The customers and the JSON first: pictures are slow, and the data must not be lost.
        writes: list[Callable[[], object]] = []
        if self.assignments:
            writes.append(partial(save_customers, result, self.assignments, miles=showing.miles))
        for path in sorted(self.outputs or (), key=lambda path: path.suffix.lower() != ".json"):
            writes.append(
                partial(save, result, path, miles=showing.miles, within=showing.distances)
            )
        _attempt_all(writes)


def _text_of(result: Result, showing: Showing) -> str:
    from ..results.storage import to_json, to_record
    from ..results.summary import summary
    from ..results.tables import share_within
    from ..results.units import units_of

    if not showing.json:
        return summary(result, miles=showing.miles, within=showing.distances)
    size = units_of(result, showing.miles).distance.size
    shares = [
        {"distance": each * size, "share": share_within(result, each * size)}
        for each in showing.distances
    ]
    return to_json(to_record(result) | ({"within": shares} if shares else {})).rstrip()


@dataclasses.dataclass(kw_only=True)
class SweepSaving:
    """The files of a sweep."""

    outputs: Annotated[list[Path] | None, _outputs(".csv, or the curve: .png, .svg, .pdf")] = None

    def check_paths(self, inputs: list[FilePath]) -> None:
        from ..results import exports
        from ..results.atomic import check_extension, check_outputs

        for path in self.outputs or ():
            check_extension(path, exports.FOR_SWEEPS)
        check_outputs(self.outputs or (), inputs)

    def hand_over(self, results: list[Result], showing: Showing) -> None:
        """As that of `Saving`."""
        from ..results.exports import save_sweep, sweep_json
        from ..results.summary import sweep_summary
        from ..results.units import check_within

        check_within(results[0], showing.distances)
        write = partial(save_sweep, results, miles=showing.miles, within=showing.distances)
        with carrying(results):
            try:
                _attempt_all([partial(write, path) for path in self.outputs or ()])
            finally:
                print(
                    sweep_json(results).rstrip()
                    if showing.json
                    else sweep_summary(results, miles=showing.miles, within=showing.distances)
                )
        if results[-1].stop == "interrupted":
            raise KeyboardInterrupt
