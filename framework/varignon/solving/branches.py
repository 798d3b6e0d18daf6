"""The branch of a solver that a problem would take."""

from contextlib import suppress

from ..composer.binding import compose
from ..composer.branches import Branch, Taken
from ..errors import UnreachableError
from ..model.instance import Instance
from .circuity import straightened
from .idle_capacities import without_idle_capacities
from .search import solve, with_spec

_PROBE_SECONDS = 5.0  # of work, at most


def bound_branch(problem: Instance, solver: str | object) -> Branch:
    """As far as it is known before the search."""
    positions, _ = with_spec(solver)
    component, branch = positions[0].part, Branch(positions)
    with branch.following():
        compose(component, without_idle_capacities(straightened(problem)[0], component))
    return branch


def branch_for(problem: Instance, solver: str | object) -> Taken:
    """Where a choice waits for a subproblem that only the search makes, one iteration is run."""
    branch = bound_branch(problem, solver)
    if branch.is_provisional:
        with suppress(UnreachableError):
            probe = solve(problem, solver, iterations=1, work_seconds=_PROBE_SECONDS, polish=False)
            paths = {row["path"] for row in probe.credit}
            active = {each for each in branch.positions if each.path in paths}
            return Taken.of(branch.positions, reached=active, wrapping=active)
    return branch.taken()
