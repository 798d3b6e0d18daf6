"""Location-allocation from interchangeable parts. The names in `__all__` are the public ones."""

from .version import VERSION as __version__  # noqa: N811

# Each name is imported on first use, so that `varignon --help` does not wait for numba.
lazy from . import kernels as kernels
lazy from . import sklearn as sklearn
lazy from . import testing as testing
lazy from .composer.authoring import Choice, Metaheuristic, register
lazy from .composer.binding import compose
lazy from .composer.build import parameter
lazy from .composer.columns import column, table
lazy from .composer.hooks import Preset, hookimpl
lazy from .composer.writing import to_spec
lazy from .control.budget import Budget
lazy from .control.kinds import Bound, Driver, LocalSearch, Neighbourhood, Start, is_finite
lazy from .control.monitor import Progress
lazy from .control.run import Run
lazy from .errors import InputError, SpecError, UnreachableError, VarignonWarning
lazy from .experiments.comparing import Experiment, ablate, compare
lazy from .experiments.tuning import Tuning, tune
lazy from .files.given import appraise, evaluate
lazy from .model.cost import Cost
lazy from .model.formulas.evaluator import Evaluator
lazy from .model.instance import Instance
lazy from .model.move import Move, Restriction
lazy from .model.objective import Objective
lazy from .model.snapshot import Snapshot
lazy from .model.solution import Solution
lazy from .model.terms.columns import Table
lazy from .model.terms.plan import Plan
lazy from .model.terms.programme import Programme
lazy from .model.terms.term import Term
lazy from .problems.constructors import Problem
lazy from .results.result import Result, Sweep, load
lazy from .results.scenarios import Scenarios
lazy from .solving.search import solve
lazy from .studies.questions import solve_scenarios, sweep
lazy from .studies.reading import read

__all__ = [
    "Bound",
    "Budget",
    "Choice",
    "Cost",
    "Driver",
    "Evaluator",
    "Experiment",
    "InputError",
    "Instance",
    "LocalSearch",
    "Metaheuristic",
    "Move",
    "Neighbourhood",
    "Objective",
    "Plan",
    "Preset",
    "Problem",
    "Programme",
    "Progress",
    "Restriction",
    "Result",
    "Run",
    "Scenarios",
    "Snapshot",
    "Solution",
    "SpecError",
    "Start",
    "Sweep",
    "Table",
    "Term",
    "Tuning",
    "UnreachableError",
    "VarignonWarning",
    "__version__",
    "ablate",
    "appraise",
    "column",
    "compare",
    "compose",
    "evaluate",
    "hookimpl",
    "is_finite",
    "load",
    "parameter",
    "read",
    "register",
    "solve",
    "solve_scenarios",
    "sweep",
    "table",
    "to_spec",
    "tune",
]


def __dir__() -> list[str]:
    return sorted(__all__)
