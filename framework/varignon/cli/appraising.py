"""The options that set a result beside today's facilities, and beside its alternatives."""

import dataclasses
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import attrs

from ..errors import InputError, VarignonWarning, warn
from .options import option

if TYPE_CHECKING:
    from ..files.drafts import Draft
    from ..files.facilities import Facilities
    from ..files.sources import Source
    from ..problems.constructors import Problem
    from ..results.result import Result
    from ..solving.baseline import Baseline


@dataclasses.dataclass(kw_only=True)
class Appraising:
    against: Annotated[
        Path | None,
        option(help="Compare with today's facilities: a table, or a saved result.", metavar="FILE"),
    ] = None
    what_if: Annotated[
        bool,
        option(
            "--what-if",
            help="Add what closing each facility would cost, and its best replacement. "
            "--against, a report and a workbook do so anyway.",
        ),
    ] = False

    def today(self, source: Source, draft: Draft, problem: Problem) -> Baseline | None:
        """Priced before the search, so that a mistake in the file costs no time."""
        if self.against is None:
            return None
        from ..solving.baseline import baseline_of

        # Today's facilities may be all the sites, and loading would then refuse a limit that they break.
        lenient = attrs.evolve(
            source.model, max_distance=None, split=problem.capacities is not None
        )
        loaded, facilities = attrs.evolve(source, model=lenient).load_with(
            self.against, draft, "against"
        )
        posed = loaded.on_same_map(max_distance=problem.max_distance, split=problem.split)
        return baseline_of(posed, facilities)

    def appraised(
        self,
        problem: Problem,
        result: Result,
        today: Baseline | None,
        outputs: Sequence[Path] | None,
    ) -> Result:
        """The result beside today's, and with its what-ifs if an option or an output wants them."""
        from ..results.exports import DOCUMENTS
        from ..solving.appraisal import with_alternatives
        from ..solving.baseline import beside

        result = beside(result, today)
        has_document = any(path.suffix.lower() in DOCUMENTS for path in outputs or ())
        if (self.what_if or self.against or has_document) and result.stop != "interrupted":
            try:
                return with_alternatives(problem, result)
            except KeyboardInterrupt:
                warn("the closings and replacements were interrupted, and are left out")
        return result


def start_as_today(problem: Problem, start: Facilities | None) -> Baseline | None:
    """A start need not serve everyone, so one that cannot be priced is simply not compared with."""
    from ..solving.baseline import baseline_of

    if start is not None:
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", VarignonWarning)  # The result's notes say the same.
            baseline = baseline_of(problem, start)
            return None if baseline.today is None else baseline
    return None
