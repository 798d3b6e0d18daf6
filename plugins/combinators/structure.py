"""Drivers that only arrange other drivers: one after another, or one of several."""

import attrs

from varignon import Choice, Driver, Instance, Metaheuristic, Run, Solution, is_finite, parameter
from varignon.kernels import Form


@attrs.frozen
class Sequence(Metaheuristic):
    """Run drivers one after another, each from the best solution so far.

    Their own starts are not used, and their iterations are this driver's.
    """

    stages: tuple[Driver, ...] = parameter(
        "[local_annealing, vns]", "The drivers, in the order in which they run."
    )
    share: float = parameter(
        0.5,
        "The most that a stage, other than the last, may use of the budget that is left.",
        low=0.01,
        high=1,
        matters=lambda sequence, _: len(sequence.stages) > 1,
    )

    @property
    def finite(self) -> bool:
        return all(map(is_finite, self.stages))

    def search(self, solution: Solution, run: Run) -> None:
        for number, stage in enumerate(self.stages, 1):
            if not run.stopped:
                share = self.share if number < len(self.stages) else 1
                run.solve(stage, solution, run.remaining.share(share))


@attrs.frozen(kw_only=True)
class ByKind(Choice):
    """Choose a driver by the kind of problem."""

    continuous: Driver = parameter("vns", "The driver where facilities go anywhere.")
    discrete: Driver | None = parameter(
        "vns(local_search=fast_interchange)",
        "The driver where they stand on sites; None leaves that to `continuous`.",
    )
    matrix: Driver | None = parameter(
        None, "The driver where costs are a matrix; None leaves that to `discrete`."
    )

    def choose(self, problem: Instance) -> Driver:
        if problem.has_matrix and self.matrix is not None:
            return self.matrix
        if problem.is_discrete and self.discrete is not None:
            return self.discrete
        return self.continuous


@attrs.frozen(kw_only=True)
class ByModel(Choice):
    """Choose a driver by what is minimised. Capacities decide before the objective does."""

    median: Driver = parameter(
        "vns", "The driver for the sum of distances, with any opening costs and `max_distance`."
    )
    centre: Driver = parameter("vns", "The driver for the greatest distance, the p-centre.")
    coverage: Driver = parameter("vns", "The driver for maximal covering (MCLP).")
    fewest: Driver = parameter("vns", "The driver for the fewest facilities, set covering (LSCP).")
    capacities: Driver = parameter(
        "vns", "The driver where there are capacities, whatever the objective."
    )
    other: Driver = parameter("vns", "The driver for any other objective.")

    def choose(self, problem: Instance) -> Driver:
        if problem.capacities is not None:
            return self.capacities
        drivers = {
            Form.SUM: self.median,
            Form.GREATEST: self.centre,
            Form.UNCOVERED: self.coverage,
            Form.COUNT: self.fewest,
        }
        return drivers[problem.form] if problem.form else self.other


@attrs.frozen(kw_only=True)
class BySize(Choice):
    """Choose a driver by any measure of the problem's size, such as `n / p`."""

    size: float = parameter("n", "The measure of size, as a formula in n and p.")
    limit: float = parameter(10_000, "The greatest size that counts as small.")
    small: Driver = parameter("vns", "The driver where the size is at most the limit.")
    large: Driver = parameter("decompose", "The driver where the size is above the limit.")

    def choose(self, problem: Instance) -> Driver:
        return self.small if self.size <= self.limit else self.large
