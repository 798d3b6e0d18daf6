"""From the programme's solution to one of the problem."""

import numpy as np

from varignon import Solution
from varignon.kernels import Floats, Ints, ints, kernel, open_random_sites

from .master import Columns
from .setting import Setting

_CHANCE = 0.3  # by how much of itself a usage is changed at random, so that roundings differ


def round_into(solution: Solution, columns: Columns, setting: Setting) -> None:
    """Open facilities at the clusters most in use, skipping those whose customers have one."""
    problem, usage = solution.problem, columns.usage[: columns.count]
    noisy_usage = usage * setting.random.uniform(1 - _CHANCE, 1 + _CHANCE, len(usage))
    order = np.argsort(-noisy_usage, kind="stable")[: np.count_nonzero(usage)]
    wanted = problem.p - len(problem.fixed)
    if problem.has_parking:
        wanted = min(wanted, max(round(usage.sum()), not problem.fixed))
    picked = order[: _pick(columns, order, setting.rate, ints(problem.n))][:wanted]
    places = columns.places.reshape(-1, 3)[picked]
    solution.reset(np.column_stack([places, np.full(len(places), -1.0)]))
    while problem.has_parking and len(solution) < problem.p:
        solution.open(problem.parking_site)
    open_random_sites(solution.state, setting.stream, problem.p, True)
    solution.reassign()
    setting.meter.work += 300 * problem.n + 2 * int(columns.start[columns.count])


@kernel
def _pick(columns: Columns, order: Ints, rate: Floats, is_served: Ints) -> int:
    """Bring to the front, in turn, the columns that serve mostly new weight; count them."""
    picked = 0
    for position in range(len(order)):
        column, balance = order[position], 0.0
        begin = columns.start[column]
        for k in range(begin, begin + columns.size[column]):
            balance += rate[columns.rows[k]] * (1 - 2 * is_served[columns.rows[k]])
        if balance > 0.0:
            for k in range(begin, begin + columns.size[column]):
                is_served[columns.rows[k]] = True
            order[picked], picked = column, picked + 1
    return picked
