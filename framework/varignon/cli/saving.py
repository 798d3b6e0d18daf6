"""Handing a result over: its files, and what is printed."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from .options import Showing, option

if TYPE_CHECKING:
    from ..problems.constructors import Problem
    from ..results.result import Result


@dataclasses.dataclass(kw_only=True)
class Saving:
    outputs: Annotated[
        list[Path] | None,
        option(
            "-o",
            "--output",
            metavar="FILE",
            help="Write a report (.html), a workbook (.xlsx), .json, .csv (facilities), .geojson, "
            ".gpkg, or a map: .png, .svg, .pdf. Can be repeated.",
        ),
    ] = None
    assignments: Annotated[
        Path | None,
        option(metavar="FILE", help="Write each customer's facility: .csv, .geojson or .gpkg."),
    ] = None

    def check_paths(self, inputs: list[Any]) -> None:
        from ..results import exports
        from ..results.atomic import check_extension, check_outputs

        for path in self.outputs or ():
            check_extension(path, exports.FOR_RESULTS)
        if self.assignments:
            check_extension(self.assignments, exports.FOR_CUSTOMERS)
        check_outputs(filter(None, [*(self.outputs or ()), self.assignments]), filter(None, inputs))

    def check_problem(self, problem: "Problem") -> None:
        from ..results.exports import check_drawable

        sites, points = problem.sites is not None, problem.points is not None
        for path in self.outputs or ():
            check_drawable(path, facilities=sites, customers=points, geographic=problem.geographic)
        if self.assignments:  # Its rows are customers, so only their coordinates count.
            check_drawable(
                self.assignments, facilities=points, customers=points, geographic=problem.geographic
            )

    def write(self, result: "Result", showing: Showing) -> None:
        from ..results.exports import save, save_customers

        # Pictures last: they are slow, and the data is what must not be lost.
        if self.assignments:
            save_customers(result, self.assignments, miles=showing.miles)
        for path in sorted(self.outputs or (), key=lambda path: path.suffix.lower() != ".json"):
            save(result, path, miles=showing.miles, within=showing.distances)


def hand_over(result: "Result", showing: Showing, saving: Saving) -> None:
    """Write the files and print the result; neither is lost if the other fails."""
    from ..results.storage import to_json, to_record
    from ..results.summary import summary
    from ..results.tables import share_within
    from ..results.units import units_of

    try:
        saving.write(result, showing)
    finally:
        if showing.json:
            per = units_of(result, showing.miles).distance.size
            shares = [
                {"distance": each * per, "share": share_within(result, each * per)}
                for each in showing.distances
            ]
            print(to_json(to_record(result) | ({"within": shares} if shares else {})), end="")
        else:
            print(summary(result, miles=showing.miles, within=showing.distances))
    if result.stop == "interrupted":
        raise KeyboardInterrupt
