"""Descent on a smooth stand-in for the cost."""

import math

import attrs
import numpy as np

from varignon import Instance, Run, Solution, parameter
from varignon.kernels import Floats, State, floats, kernel, to_locations

from ..tools.suitability import needs_all_pairs, needs_plane
from .slopes import distance_at, slope

_NEGLIGIBLE = 1e-16  # a facility's share in a customer's smooth distance
_PAIR_WORK = 6  # times that of a distance in the kernels, which take sixteen at a time


@attrs.frozen(kw_only=True)
class Smoothing:
    """Replace each customer's least cost by a smooth function, and minimise by quasi-Newton steps.

    Chen's method (brimberg2000, section 1), with the limited-memory form of BFGS. The result is
    kept if its true cost is lower.
    """

    exponent: float = parameter(
        100, "N in (sum of cost^-N)^(-1/N).", low=1, high=1e4, tune=(10, 300)
    )
    steps: int = parameter(
        200, "The descent takes at most so many quasi-Newton steps.", low=1, tune=(20, 300)
    )

    handles = frozenset({"rate", "opening_costs"})  # It follows the gradient of a sum.

    def suits(self, problem: Instance) -> str | None:
        return needs_plane(problem) or needs_all_pairs(problem)

    def improve(self, solution: Solution, run: Run) -> None:
        fixed, unit, origin = solution.movable.start, solution.cost, solution.places[:, :3]
        if not (unit and solution.movable):
            return
        scale = solution.state.space.extent / len(solution) ** 0.5

        def placed(shifts: Floats) -> Floats:
            return np.vstack([origin[:fixed], origin[fixed:] + scale * shifts.reshape(-1, 3)])

        def value_and_gradient(shifts: Floats) -> tuple[float, Floats]:
            points, gradient = placed(shifts).ravel(), floats(origin.size)
            value = _smoothed(solution.state, points, self.exponent, floats(len(origin)), gradient)
            return value / unit, gradient[3 * fixed :] * scale / unit

        def stop_if_due(_: object) -> None:
            run.charge(solution)
            if run.stopped:
                raise StopIteration

        found = run.imported("scipy.optimize").minimize(
            value_and_gradient,
            floats(origin[fixed:].size),
            jac=True,
            method="L-BFGS-B",
            callback=stop_if_due,
            options={"maxiter": self.steps, "gtol": 1e-9},
        )
        with solution.trial() as trial:
            solution.reset(to_locations(placed(found.x)[fixed:], globe=run.problem.geographic))
            if trial.improved:
                trial.keep()


@kernel
def _smoothed(
    state: State, points: Floats, exponent: float, away: Floats, gradient: Floats
) -> float:
    """Chen's objective, in which (sum of distance^-N)^(-1/N) stands for the least distance.

    `points` has three numbers for each facility, and so has the gradient, which is added to.
    `away` is scratch, with one for each.
    """
    space, count, total = state.space, len(away), 0.0
    cutoff = _NEGLIGIBLE ** (-1.0 / exponent)
    for customer in range(space.customers):
        least, powers, rate = math.inf, 0.0, state.tariff.rate[customer]
        for j in range(count):
            away[j] = distance_at(
                space, customer, points[3 * j], points[3 * j + 1], points[3 * j + 2]
            )
            least = min(least, away[j])
        for j in range(count):
            powers += (least / away[j]) ** exponent if away[j] < cutoff * least else 0.0
        smooth = least * powers ** (-1.0 / exponent) if powers else 0.0
        total += rate * smooth
        for j in range(count):
            if away[j] < cutoff * least:
                pull = rate * (smooth / away[j]) ** (exponent + 1.0)
                gx, gy, gz = slope(
                    space, customer, points[3 * j], points[3 * j + 1], points[3 * j + 2]
                )
                gradient[3 * j] += pull * gx
                gradient[3 * j + 1] += pull * gy
                gradient[3 * j + 2] += pull * gz
    state.meter.work += _PAIR_WORK * space.customers * (count + 30) * space.effort
    return total
