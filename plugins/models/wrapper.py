"""The base of the drivers that a choice puts around the solver which it was given."""

from typing import Any, Self

import attrs

from varignon import Driver, Instance, Metaheuristic, compose, is_finite, parameter


@attrs.frozen(kw_only=True)
class Wrapper(Metaheuristic):
    """It adds a step before or after its solver, and otherwise starts and ends as that would."""

    solver: Driver = parameter()

    @classmethod
    def around(cls, solver: Driver, problem: Instance, **fields: Any) -> Self:
        """The solver is composed at once, since only the branch that it takes has the right start."""
        wrapper = cls(solver=compose(solver, problem), **fields)
        return attrs.evolve(wrapper, start=getattr(wrapper.solver, "start", wrapper.start))

    @property
    def finite(self) -> bool:
        return is_finite(self.solver)
