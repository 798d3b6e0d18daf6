"""Location-allocation from interchangeable parts. The names in `__all__` are the public ones."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .version import VERSION as __version__  # noqa: N811

if _TYPE_CHECKING:
    from .composer.authoring import Choice, Metaheuristic, register
    from .composer.binding import compose
    from .composer.build import parameter
    from .composer.columns import column, table
    from .composer.hooks import Preset, hookimpl
    from .composer.writing import to_spec
    from .control.budget import Budget
    from .control.kinds import Bound, Driver, LocalSearch, Neighbourhood, Start, is_finite
    from .control.monitor import Progress
    from .control.run import Run
    from .errors import InputError, SpecError, UnreachableError, VarignonWarning
    from .experiments.comparing import Experiment, compare
    from .experiments.tuning import Tuning, tune
    from .files.given import appraise, evaluate
    from .files.reading import read
    from .model.cost import Cost
    from .model.instance import Instance
    from .model.move import Move, Restriction
    from .model.objective import Objective
    from .model.snapshot import Snapshot
    from .model.solution import Solution
    from .model.terms.columns import Table
    from .model.terms.plan import Plan
    from .model.terms.programme import Programme
    from .model.terms.term import Term
    from .problems.constructors import Problem
    from .results.result import Result, load
    from .solving.search import solve
    from .solving.studies import sweep

# Each name is imported on first use, so that `varignon --help` does not wait for numba.
_HOMES = {
    "composer.authoring": ["Choice", "Metaheuristic", "register"],
    "composer.binding": ["compose"],
    "composer.build": ["parameter"],
    "composer.columns": ["column", "table"],
    "composer.hooks": ["Preset", "hookimpl"],
    "composer.writing": ["to_spec"],
    "control.budget": ["Budget"],
    "control.kinds": ["Bound", "Driver", "LocalSearch", "Neighbourhood", "Start", "is_finite"],
    "control.monitor": ["Progress"],
    "control.run": ["Run"],
    "errors": ["InputError", "SpecError", "UnreachableError", "VarignonWarning"],
    "experiments.comparing": ["Experiment", "compare"],
    "experiments.tuning": ["Tuning", "tune"],
    "files.reading": ["read"],
    "files.given": ["appraise", "evaluate"],
    "model.cost": ["Cost"],
    "model.snapshot": ["Snapshot"],
    "model.instance": ["Instance"],
    "model.move": ["Move", "Restriction"],
    "model.objective": ["Objective"],
    "model.solution": ["Solution"],
    "model.terms.columns": ["Table"],
    "model.terms.plan": ["Plan"],
    "model.terms.programme": ["Programme"],
    "model.terms.term": ["Term"],
    "solving.studies": ["sweep"],
    "problems.constructors": ["Problem"],
    "results.result": ["Result", "load"],
    "solving.search": ["solve"],
}

__all__ = [
    "Bound",
    "Budget",
    "Choice",
    "Cost",
    "Driver",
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
    "Snapshot",
    "Solution",
    "SpecError",
    "Start",
    "Table",
    "Term",
    "Tuning",
    "UnreachableError",
    "VarignonWarning",
    "__version__",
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
    "sweep",
    "table",
    "to_spec",
    "tune",
]

if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f".{module}", __name__), name)
                return globals()[name]
        if name in ("kernels", "sklearn", "testing"):
            return _import_module(f".{name}", __name__)
        raise AttributeError(f"module 'varignon' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(__all__)
