"""Local searches in a row."""

import attrs

from varignon import LocalSearch, Run, Solution, parameter


@attrs.frozen
class Chain:
    """Run several local searches in turn, as in `chain([fast_interchange, alt])`."""

    steps: tuple[LocalSearch, ...] = parameter(
        "[fast_interchange, alt]", "These local searches run one after the other."
    )
    repeat: bool = parameter(
        False,
        "Begin again for as long as a later step improves anything.",
        matters=lambda chain, _: len(chain.steps) > 1,
    )

    def improve(self, solution: Solution, run: Run) -> None:
        again = True
        while again:
            gains = [run.improve(step, solution) for step in self.steps]
            again = self.repeat and any(gains[1:]) and not run.stopped
