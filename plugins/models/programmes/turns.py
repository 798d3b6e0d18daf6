"""Sharing work between activities whose steps differ widely in length."""

from collections.abc import Iterator

from varignon import Run

TURN = 2e7  # work


class Activity:
    """Steps that are taken in turns. What a long step overdraws is held back from later turns."""

    def __init__(self, steps: Iterator[object], run: Run) -> None:
        self._steps, self._run, self._credit = steps, run, 0.0
        self.has_ended = False

    def advance(self, work: float) -> None:
        """Take steps for about so much work. One that costs nothing ends the turn."""
        run = self._run
        self._credit = min(self._credit, 0.0) + work
        while self._credit > 0 and not (self.has_ended or run.is_over):
            began = run.work
            self.has_ended = next(self._steps, self) is self
            self._credit -= run.work - began
            if run.work == began or run.stopped:
                return
