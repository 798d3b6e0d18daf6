"""What a study with scenarios returns, with the ways to show and store it."""

from collections.abc import Sequence

import attrs

from . import exports
from .atomic import FilePath
from .regrets import ScenarioFindings
from .result import Result
from .summary import scenario_summary
from .units import check_within


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Scenarios(ScenarioFindings[Result]):
    """Each scenario's result, and how its plan, which is its facilities, does in the others."""

    def save(self, path: FilePath, *, miles: bool = False, within: Sequence[float] = ()) -> None:
        """Write a file by its extension: .html, .xlsx, .json or .csv. The rest is as for a `Result`."""
        check_within(self.results[self.featured], within)
        exports.save_scenarios(self, path, miles=miles, within=within)

    def __str__(self) -> str:
        return scenario_summary(self)

    def _repr_html_(self) -> str:
        from .report.page import framed, scenario_report

        return framed(scenario_report(self), repr(self))

    def __repr__(self) -> str:
        return f"<Scenarios: {', '.join(self.names)}>"
