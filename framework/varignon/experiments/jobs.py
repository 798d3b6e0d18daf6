"""One run of an experiment: what identifies it, and how a worker performs it."""

import hashlib
import json
import pickle
import traceback
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from ..composer.binding import compose
from ..composer.blanks import has_blanks
from ..composer.grids import grid
from ..composer.templates import Template
from ..composer.writing import lasting_spec, to_spec
from ..errors import InputError, SpecError
from ..solving.limits import check_limits
from ..solving.search import as_solver, solve
from .cases import Case
from .fingerprints import code_digest
from .shipping import pack, unpack_plugins

Record = dict[str, Any]
Solvers = Iterable[str | object] | Mapping[str, str | object]

# The fields of a result that a run's record keeps.
_KEPT = (
    "objective",
    "lower_bound",
    "stop",
    "iterations",
    "local_searches",
    "work_seconds",
    "seconds",
    "trace",
    "found_by",
    "components",
    "credit",
    "branch",
    "version",
)


@attrs.frozen(kw_only=True, eq=False)
class Solver:
    label: str  # as the user wrote or named it
    component: object
    spec: str  # written out
    code: str  # a digest of the strangers' code in it
    payload: bytes  # what is sent to a worker

    @classmethod
    def of(cls, solver: object, cases: Sequence[Case], label: str | None = None) -> Solver:
        """Checked against every case."""
        component = as_solver(solver)
        label = label or (
            " ".join(solver.split()) if isinstance(solver, str) else to_spec(component)
        )
        for case in cases:
            try:
                compose(component, case.problem)
            except SpecError as error:
                raise SpecError(f"{label}, on {case.instance}: {error}") from None
        # A spec is composed by the worker, whose registry then holds the very classes it names.
        payload = pack(solver if isinstance(solver, str) else component)
        return cls(
            label=label,
            component=component,
            spec=lasting_spec(component),
            code=code_digest(component),
            payload=payload,
        )


def expand_solvers(solvers: Solvers, cases: Sequence[Case]) -> list[Solver]:
    """The solvers, with each grid expanded. Those that are written alike count once."""
    if isinstance(solvers, Mapping):
        listed = [Solver.of(given, cases, str(label)) for label, given in solvers.items()]
    else:
        given = (
            [solvers] if isinstance(solvers, str) or not isinstance(solvers, Iterable) else solvers
        )
        listed = [Solver.of(each, cases) for one in given for each in _expanded(one, cases)]
    expanded = {solver.label: solver for solver in listed}
    if not expanded:
        raise InputError("give at least one solver, with --solver")
    return list(expanded.values())


def _expanded(solver: object, cases: Sequence[Case]) -> Iterable[object]:
    if isinstance(solver, str) and has_blanks(solver):
        return grid(Template(solver, [case.problem for case in cases]))
    return [solver]


def equal_budget(
    time: float | None,
    iterations: int | None,
    local_searches: int | None,
    patience: int | None,
    work_seconds: float | None,
    polish: bool,
) -> Record:
    """The arguments of `solve` that every run shares."""
    limits = check_limits(time, iterations, local_searches, None, patience, work_seconds, polish)
    budget = {name: value for name, value in limits.items() if value is not None}
    if not budget.keys() - {"polish"}:
        raise InputError(
            "a fair comparison needs a budget: give --time, --work-seconds or --local-searches"
        )
    return budget


@attrs.frozen(kw_only=True, eq=False)
class Job:
    case: Case
    solver: Solver
    seed: int
    budget: Mapping[str, Any]

    @property
    def key(self) -> str:
        """Equal for two jobs only if one's result can stand for the other's."""
        return self.key_with(self.solver.spec)

    def key_with(self, spec: str) -> str:
        """The key that this job had when its solver was written out like this."""
        parts = [self.case.digest, spec, self.solver.code, self.seed, dict(self.budget)]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def labels(self) -> Record:
        return {
            "instance": self.case.instance,
            "p": self.case.problem.p,
            "solver": self.solver.label,
            "seed": self.seed,
        }


def perform(
    plugins: bytes, problem: bytes, solver: bytes, seed: int, budget: Mapping[str, Any]
) -> Record:
    """What a worker does. The problem arrives bare, so every run pays for its own set-up."""
    try:
        unpack_plugins(plugins)
        result = solve(pickle.loads(problem), pickle.loads(solver), seed=seed, threads=1, **budget)
    except Exception as error:  # Whatever a plugin raises is this run's result.
        return failure(f"{type(error).__name__}: {error}") | {"traceback": traceback.format_exc()}
    if result.stop == "interrupted":
        raise KeyboardInterrupt
    facilities = result.locations if result.sites is None else result.sites
    assert facilities is not None
    kept = {name: getattr(result, name) for name in _KEPT}
    return {"status": "done", "error": None, "facilities": facilities.tolist()} | kept


def failure(message: str) -> Record:
    return {"status": "failed", "error": message, "objective": None}
