"""Limits on a search, and how they are shared out."""

import math

import attrs

from ..model.instance import Instance

WORK_PER_SECOND = 6e8  # on the modest core for which kernels count their work
# A second of `work_seconds`. It is measured over all the built-ins, Python and all, on a slow core
# (benchmarks/laboratory.py). It can never change, since stored runs are known by their budgets.
NOMINAL_SECOND = 3.5e8

# The default budget grows in step with a small problem, so that toys answer at once, and then ever
# more slowly, so that 100,000 customers take about 20 s.
_LEAST_SECONDS, _CUSTOMERS_PER_SECOND = 0.15, 350
_SECONDS_FOR_1000, _GROWTH = 3.0, 0.43
_MOST_SECONDS = 60.0
_LEAST_SECONDS_FOR_TERMS = 3.0  # since each price may be a call of Python
_SITES_PER_CUSTOMER = 40  # beyond which it is the sites that make a problem large


@attrs.frozen(kw_only=True)
class Budget:
    """Limits on a search, which stops at the first that it reaches. Infinity is no limit.

    `a & b` is the budget that keeps to both.
    """

    time: float = math.inf
    """Seconds."""
    iterations: float = math.inf
    """Iterations of the driver."""
    local_searches: float = math.inf
    """Local searches."""
    patience: float = math.inf
    """Iterations in a row without a better solution of the whole run."""
    work: float = math.inf
    """Counted work, of which a unit is about a nanosecond."""

    @classmethod
    def default(cls, problem: Instance) -> Budget:
        """That of a run which is given none: 0.5 nominal seconds for 50 customers, 5 for 1,000, 103 at most."""
        size = max(problem.n, problem.site_count / _SITES_PER_CUSTOMER)
        if_small = _LEAST_SECONDS + size / _CUSTOMERS_PER_SECOND
        if_large = _SECONDS_FOR_1000 * (size / 1000) ** _GROWTH
        least = _LEAST_SECONDS_FOR_TERMS if problem.is_planned else 0.0
        return cls(work=WORK_PER_SECOND * max(least, min(if_small, if_large, _MOST_SECONDS)))

    def share(self, fraction: float) -> Budget:
        """This budget with each limit multiplied by a fraction. Counts are rounded up."""
        if not fraction:  # Nothing, even of an infinite limit.
            return Budget(iterations=0, work=0)
        return Budget(
            time=self.time * fraction,
            iterations=_rounded_up(self.iterations * fraction),
            local_searches=_rounded_up(self.local_searches * fraction),
            patience=_rounded_up(self.patience * fraction),
            work=self.work * fraction,
        )

    def split(self, parts: int, *, threads: int = 1) -> list[Budget]:
        """Equal budgets for so many tasks, which together keep to this one.

        Tasks that run side by side, on so many `threads`, use the same seconds.
        """
        iterations, searches, patience = (
            _deal(count, parts) for count in (self.iterations, self.local_searches, self.patience)
        )
        return [
            Budget(
                time=self.time / math.ceil(parts / threads),
                iterations=iterations[part],
                local_searches=searches[part],
                patience=patience[part],
                work=self.work / parts,
            )
            for part in range(parts)
        ]

    def __and__(self, other: Budget) -> Budget:
        return Budget(
            time=min(self.time, other.time),
            iterations=min(self.iterations, other.iterations),
            local_searches=min(self.local_searches, other.local_searches),
            patience=min(self.patience, other.patience),
            work=min(self.work, other.work),
        )

    @property
    def is_timed(self) -> bool:
        """Whether the clock is the only limit. Runs then differ anyway, so plans may use threads."""
        counts = (self.iterations, self.local_searches, self.patience, self.work)
        return self.time < math.inf and min(counts) == math.inf

    @property
    def expected_work(self) -> float:
        """About how much work one thread can do within the limits on time and work."""
        return min(self.work, self.time * WORK_PER_SECOND)


def _rounded_up(count: float) -> float:
    return count if count == math.inf else math.ceil(count)


def _deal(count: float, parts: int) -> list[float]:
    """Whole numbers that add up to the count, the greater ones first."""
    if count == math.inf:
        return [count] * parts
    each, extra = divmod(math.ceil(count), parts)
    return [each + (part < extra) for part in range(parts)]
