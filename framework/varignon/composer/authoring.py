"""What a plugin's author needs beside `parameter` and the hooks."""

import os
from pathlib import Path

import attrs

from ..control.kinds import Driver, Start
from ..control.run import Run
from ..model.instance import Instance
from ..model.solution import Solution
from .build import parameter
from .registry import registry


@attrs.frozen(kw_only=True)
class Metaheuristic:
    """A base class for drivers, with the two parameters that they share."""

    start: Start = parameter("spread", "Builds the first solution, unless the driver is given one.")
    """Builds the first solution, unless the driver is given one."""
    iterations: int | None = parameter(None, "The driver's own budget, within the run's.", low=0)
    """The driver's own budget, within the run's. `run.iterate()` keeps to it."""


@attrs.frozen(kw_only=True)
class Choice:
    """A base class for drivers that only pick another one, before the search begins.

    Only the driver that is chosen must suit the problem, and its start is the one that is used.
    """

    iterations: int | None = parameter(None, "If given, replaces the chosen driver's own.", low=0)
    """If given, replaces the chosen driver's own."""

    def choose(self, problem: Instance) -> Driver:
        """The driver for this problem. Formulas among the parameters are numbers by now."""
        raise NotImplementedError(f"{type(self).__name__} must define `choose`")

    def search(self, solution: Solution, run: Run) -> None:
        run.solve(self, solution)  # Composing it for the problem makes the choice.


def register[Thing](plugin: Thing) -> Thing:
    """Make a plugin usable in specs, without packaging it. This works as a decorator too.

    It may be a component's class, presets as `{name: spec}`, a module or object with hooks, or
    the path of a Python file.
    """
    if isinstance(plugin, str | os.PathLike):
        registry().load_file(Path(plugin))
    else:
        registry().register(plugin)
    return plugin
