"""Limits on a search, and how they are shared out."""

from __future__ import annotations

import math

import attrs

from ..model.instance import Instance

WORK_PER_SECOND = 6e8  # on the modest core for which kernels count their work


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
        """That of a run which is given none: 0.3 s of work for 50 customers, 3 s for 1000, 60 s at most."""
        size = max(problem.n, problem.site_count / 40)
        return cls(work=WORK_PER_SECOND * min(0.15 + size / 350, 3.0 * (size / 1000) ** 0.43, 60.0))

    def split(self, share: float, parts: int = 1, *, threads: int = 1) -> list[Budget]:
        """Equal parts of a share of this budget, of which so many threads can use the same time."""
        if not share:  # Nothing, even of an infinite limit.
            return [Budget(iterations=0, work=0)] * parts
        iterations, searches, patience = (
            _deal(count * share, parts)
            for count in (self.iterations, self.local_searches, self.patience)
        )
        return [
            Budget(
                time=self.time * share / math.ceil(parts / threads),
                iterations=iterations[part],
                local_searches=searches[part],
                patience=patience[part],
                work=self.work * share / parts,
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


def _deal(count: float, parts: int) -> list[float]:
    if count == math.inf:
        return [count] * parts
    each, extra = divmod(math.ceil(count), parts)
    return [each + (part < extra) for part in range(parts)]
