"""A case is one problem of a study, with how it is searched and what it is compared with."""

from collections.abc import Callable
from typing import Any

import attrs
from numpy.typing import ArrayLike

from ..control.monitor import Callback
from ..errors import warn
from ..problems.constructors import Problem
from ..results.result import Result
from .appraisal import with_alternatives
from .baseline import Baseline, beside
from .evaluating import evaluate
from .search import solve

# Given a case's name, its position and how many there are, this returns the callback for its search.
type Watch = Callable[[str, int, int], Callback | None]

HALTS = ("interrupted", "callback")  # A search that stops so ends the whole study.


@attrs.frozen(eq=False)
class Case:
    problem: Problem
    search: dict[str, Any] = attrs.Factory(dict)  # the keywords of `solve`
    today: Baseline | None = None
    given: Result | ArrayLike | None = None  # facilities that are evaluated, in place of a search

    def result(self, start: Result | None = None, callback: Callback | None = None) -> Result:
        if self.given is not None:
            return evaluate(self.problem, self.given)
        changes: dict[str, Any] = {"start": start, "callback": callback}
        changes = {name: value for name, value in changes.items() if value is not None}
        return solve(self.problem, **self.search | changes)

    def appraised(self, result: Result, *, what_if: bool) -> Result:
        """The result beside today's, and with its what-ifs if they are wanted."""
        result = beside(result, self.today)
        if what_if and result.stop != "interrupted":
            try:
                return with_alternatives(self.problem, result)
            except KeyboardInterrupt:
                warn("the closings and replacements were interrupted, and are left out")
        return result
