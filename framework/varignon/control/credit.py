"""Who earned what: for each position in a spec, its calls and work, and how its moves ended.

A *move* is an iteration of a driver, with every part that it calls. A call outside any iteration is
a move by itself. A solution is a new best only once it has reached the outermost run, which for a
task happens after its move has ended. So a best solution travels with the move that found it.
"""

from collections import defaultdict
from collections.abc import Hashable

OUTCOMES = ("rejected", "accepted", "better", "new_best")
REJECTED, ACCEPTED, BETTER, NEW_BEST = range(len(OUTCOMES))

type Position = Hashable  # of a part in its spec, as the composer knows it


class Tally:
    """What one position has done. Its work includes that of the parts that it calls."""

    __slots__ = ("calls", "outcomes", "work")

    def __init__(self) -> None:
        self.calls = self.work = 0
        self.outcomes = [0] * len(OUTCOMES)


class Attempt:
    """One move, within the one that was under way when it began."""

    __slots__ = ("bests", "is_iteration", "outcome", "parts", "within")

    def __init__(self, within: Attempt | None, is_iteration: bool = False) -> None:
        self.within, self.is_iteration = within, is_iteration
        self.parts: dict[Position, Tally] = {}  # in the order of their first calls
        self.outcome: int | None = None  # once it has ended
        self.bests = 0

    def end(self, outcome: int) -> None:
        self.outcome = outcome
        if not self.bests:
            for tally in self.parts.values():
                tally.outcomes[outcome] += 1

    @property
    def finder(self) -> Position | None:
        """The part that began it or, if it has none, the move around it."""
        if self.parts:
            return next(iter(self.parts))
        return self.within.finder if self.within else None


class Credit(defaultdict[Position, Tally]):
    """The tallies of a run and of the runs that it waits for."""

    def __init__(self) -> None:
        super().__init__(Tally)

    def reward(self, attempt: Attempt | None) -> None:
        """Count a new best solution for this move and for all those around it.

        An iteration counts once. A call counts each, since a driver finds many in one.
        """
        while attempt:
            if not (attempt.bests and attempt.is_iteration):
                for position in attempt.parts:
                    outcomes = self[position].outcomes
                    outcomes[NEW_BEST] += 1
                    if attempt.outcome is not None and not attempt.bests:
                        outcomes[attempt.outcome] -= 1
            attempt.bests += 1
            attempt = attempt.within

    def add(self, other: Credit) -> None:
        for position, tally in other.items():
            own = self[position]
            own.calls += tally.calls
            own.work += tally.work
            own.outcomes = [a + b for a, b in zip(own.outcomes, tally.outcomes, strict=True)]
