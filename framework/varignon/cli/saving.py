"""Handing results over: their files, and what is printed."""

import dataclasses
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from ..errors import InputError, best_so_far, carrying
from .options import option
lazy from ..problems.constructors import Problem
lazy from ..results import exports, storage, summary
lazy from ..results.atomic import check_extension, check_outputs
lazy from ..results.result import Result, Sweep
lazy from ..results.scenarios import Scenarios
lazy from ..results.tables import share_within
lazy from ..results.units import check_within, units_of
lazy from ..studies.posing import files_of
lazy from ..studies.study import Study

type Write = Callable[[], object]


def _outputs(further: str) -> Any:
    help = f"Write a report (.html), a workbook (.xlsx), .json, {further}. Can be repeated."
    return option("-o", "--output", metavar="FILE", help=help)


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


@dataclasses.dataclass(kw_only=True)
class SweepSaving:
    """The files of a sweep."""

    outputs: Annotated[list[Path] | None, _outputs(".csv, or the curve: .png, .svg, .pdf")] = None


@dataclasses.dataclass(kw_only=True)
class Delivery:
    """What a study wants written and printed."""

    outputs: list[Path]
    assignments: Path | None
    miles: bool
    within: list[float]
    json: bool
    what_if: bool

    @classmethod
    def of(cls, study: Study) -> Delivery:
        settings = study.settings
        outputs = settings.get("output", [])
        has_document = any(path.suffix.lower() in exports.DOCUMENTS for path in outputs)
        return cls(
            outputs=outputs,
            assignments=settings.get("assignments"),
            miles=settings.get("miles", False),
            within=settings.get("within", []),
            json=settings.get("json", False),
            what_if=study.wants_what_ifs or has_document,
        )

    def check_paths(self, study: Study, saved: Path | None, extensions: Collection[str]) -> None:
        """`saved` is where the study itself is to be written."""
        for path in self.outputs:
            check_extension(path, extensions)
        if self.assignments:
            check_extension(self.assignments, exports.FOR_CUSTOMERS)
        if saved:
            check_extension(saved, [".toml"])
        check_outputs(filter(None, [*self.outputs, self.assignments, saved]), files_of(study))

    def check_for_scenarios(self, study: Study, saved: Path | None) -> None:
        of_one = set(exports.FOR_RESULTS) - set(exports.FOR_SCENARIOS)
        for path in filter(None, [*self.outputs, self.assignments]):
            if path is self.assignments or path.suffix.lower() in of_one:
                raise InputError(
                    f"cannot write {path}: it holds one plan, so choose one with --scenario NAME. "
                    "A report or a workbook holds them all"
                )
        self.check_paths(study, saved, exports.FOR_SCENARIOS)

    def check_problem(self, problem: Problem) -> None:
        sites, points = problem.sites is not None, problem.points is not None
        for path in self.outputs:
            exports.check_drawable(
                path, facilities=sites, customers=points, geographic=problem.geographic
            )
        if self.assignments:  # Its rows are customers, so only their coordinates count.
            exports.check_drawable(
                self.assignments, facilities=points, customers=points, geographic=problem.geographic
            )

    @contextmanager
    def losing_nothing(self) -> Iterator[None]:
        """Hand over whatever an error in the block carries."""
        try:
            yield
        except Exception as error:
            if (best := best_so_far(error)) is not None:
                self.hand_over(best)
            raise

    def hand_over(self, found: Result | Sweep | Scenarios) -> None:
        """Write the files and print what was found; none is lost if another fails."""
        # The customers and the JSON first: pictures are slow, and the data must not be lost.
        writes: list[Write] = []
        if self.assignments and isinstance(found, Result):
            writes.append(
                partial(exports.save_customers, found, self.assignments, miles=self.miles)
            )
        for path in sorted(self.outputs, key=lambda path: path.suffix.lower() != ".json"):
            writes.append(partial(found.save, path, miles=self.miles, within=self.within))
        results = _results_in(found)
        if not self.outputs:  # Saving checks this too.
            check_within(results[0], self.within)
        with carrying(found):
            try:
                _attempt_all(writes)
            finally:
                print(self._json_of(found) if self.json else self._summary_of(found))
        is_interrupted = isinstance(found, Scenarios) and found.is_interrupted
        if is_interrupted or any(result.stop == "interrupted" for result in results):
            raise KeyboardInterrupt

    def _json_of(self, found: Result | Sweep | Scenarios) -> str:
        record: object
        if isinstance(found, Result):
            record = storage.to_record(found) | self._shares(found)
        elif isinstance(found, Sweep):
            record = storage.sweep_record(found)
        else:
            record = storage.scenario_record(found)
        return storage.to_json(record).rstrip()

    def _summary_of(self, found: Result | Sweep | Scenarios) -> str:
        if isinstance(found, Result):
            return summary.summary(found, miles=self.miles, within=self.within)
        if isinstance(found, Sweep):
            return summary.sweep_summary(found, miles=self.miles, within=self.within)
        return summary.scenario_summary(found, miles=self.miles, within=self.within)

    def _shares(self, result: Result) -> dict[str, Any]:
        size = units_of(result, self.miles).distance.size
        shares = [
            {"distance": each * size, "share": share_within(result, each * size)}
            for each in self.within
        ]
        return {"within": shares} if shares else {}


def _results_in(found: Result | Sweep | Scenarios) -> list[Result]:
    if isinstance(found, Scenarios):
        return list(found.results.values())
    return [found] if isinstance(found, Result) else found


def _attempt_all(steps: list[Write]) -> None:
    """One that fails does not stop the others. The first error is raised at the end."""
    errors = []
    for step in steps:
        try:
            step()
        except Exception as error:
            errors.append(error)
    if errors:
        raise errors[0]
