"""Serving everyone, where many pairs are unreachable and swaps that follow the cost do not."""

import math

import numpy as np

from varignon import Budget, Run, Solution
from varignon.kernels import Meter, floats, ints

from ..tools.lists import Lister
from .weighting import Covering, Links, cover

_MOST_PAIRS = 50_000_000
_CALL_WORK = 10_000_000


def reach_everyone(solution: Solution, run: Run) -> None:
    """Try with half the budget. The solution changes only if that succeeds."""
    problem = run.problem
    n, sites, fixed = problem.n, problem.site_count, len(problem.fixed)
    lister, no_caps = Lister(solution.state), floats(n, math.inf)
    if not (lists := lister.lists(np.arange(sites), no_caps, run, room=0, most=_MOST_PAIRS)):
        return
    customers, lengths = lists.customers, np.diff(lists.start)
    covering = Covering(
        customers_of=Links(start=lists.start, linked=customers),
        sites_of=Links(
            start=np.append(0, np.cumsum(np.bincount(customers, minlength=n))),
            linked=np.repeat(np.arange(sites), lengths)[np.argsort(customers, kind="stable")],
        ),
        chosen=solution.sites,
        fixed=fixed,
        p=problem.p,
        reached=ints(n),
        site_sum=ints(n),
        weight=ints(n, 1),
        stake=lengths,
        changed=ints(sites),
        unreached=np.arange(n),
        slot=np.arange(n),
        count=n,
        meter=Meter(),
    )
    work = run.remaining.expected_work
    until = run.work + (work if work < math.inf else Budget.default(problem).work) / 2
    while run.work < until and not run.stopped:
        is_done = cover(covering, run.stream, _CALL_WORK)
        run.charge(covering.meter)
        if is_done:
            solution.reset(covering.chosen[fixed:])
            return
