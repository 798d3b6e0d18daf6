"""A bound at work in one run: what the scheduler may ask of it, and the answers by default."""

import math
import numbers
from collections.abc import Callable
from enum import StrEnum
from typing import Any

import numpy as np

from varignon import Bound, Run, Snapshot, Solution, SpecError
from varignon.kernels import Floats, Ints

from .rounds import Round
from .slots import in_slots

# A solution that a step came upon: as a whole, by its sites, or by its movable facilities' places.
Found = Solution | Snapshot | Ints | Floats | None


class ProofState(StrEnum):
    """How a proof stands to the search, which tells the scheduler how to divide a round."""

    WAITING = "waiting"
    """It needs a good solution first, so the round is cut to one search."""
    LEADING = "leading"
    """The search would gain from its next step, so that comes first and the search is kept short."""
    SHARING = "sharing"
    """Its step runs beside a full round of searches."""
    REPLACING = "replacing"
    """Its step takes the place of as many of the round's searches as it is worth."""
    FOLLOWING = "following"
    """Its step comes after the round's searches, and is dropped if they end the run."""
    FINISHED = "finished"
    """It has nothing more to give."""


class Proof:
    """The state of a bound in one run. It records what it proves with `run.prove`."""

    state = ProofState.SHARING

    def worth(self, best: Solution, round_: Round, run: Run) -> float:
        """Settle the next step, and say how many searches' work it deserves; 0 sits the round out.

        It is asked before each step, while no search is under way.
        """
        return 1.0

    def advance(self, best: Solution, run: Run) -> Found:
        """Take that step, until the run stops at the latest."""
        raise NotImplementedError

    def core(self, best: Solution, size: int, run: Run) -> Ints | None:
        """The sites that the relaxation uses and about `size` more for each facility, once known."""
        return None


class OneStep(Proof):
    """A bound that is computed once, before the search, so that the search can stop at it."""

    state = ProofState.LEADING

    def __init__(self, compute: Callable[[Solution, Run], float | None]) -> None:
        self._compute = compute

    def advance(self, best: Solution, run: Run) -> None:
        self.state = ProofState.FINISHED
        if (bound := self._compute(best, run)) is None:
            return
        if not isinstance(bound, numbers.Real) or math.isnan(bound):
            raise SpecError(f"`lower_bound` must return a number or None, not {bound!r}")
        run.prove(float(bound))


class _Completed(Proof):
    """A plugin's own object, with the defaults for whatever it leaves out."""

    def __init__(self, own: Any) -> None:
        if not hasattr(own, "advance"):
            raise SpecError(f"`begin_proof` must return an object with `advance`, not {own!r}")
        self.advance = own.advance  # type: ignore[method-assign]
        self.worth = getattr(own, "worth", self.worth)  # type: ignore[method-assign]
        self.core = getattr(own, "core", self.core)  # type: ignore[method-assign]
        self._own = own

    @property
    def state(self) -> ProofState:  # type: ignore[override]
        state = getattr(self._own, "state", ProofState.SHARING)
        if state not in list(ProofState):
            raise SpecError(
                f"a proof's `state` must be one of {', '.join(ProofState)}, not {state!r}"
            )
        return ProofState(state)


def works_in_steps(bound: Bound) -> bool:
    return getattr(type(bound), "begin_proof", Bound.begin_proof) is not Bound.begin_proof


def proof_of(bound: Bound, solution: Solution, run: Run) -> Proof:
    """Set any bound to work in a run."""
    if not works_in_steps(bound):
        return OneStep(lambda best, own: own.call(bound.lower_bound, best, own))
    proof = run.call(bound.begin_proof, solution, run)
    return proof if isinstance(proof, Proof) else _Completed(proof)


def take_over(found: Found, solution: Solution) -> bool:
    """Make a solution the one that was found; say whether there was one, with all p facilities."""
    if found is None:
        return False
    if isinstance(found, Solution | Snapshot):
        solution.restore(found.snapshot() if isinstance(found, Solution) else found)
    else:
        places = np.asarray(found)
        solution.reset(in_slots(places.astype(np.int64), solution) if places.ndim == 1 else places)
    return len(solution) == solution.problem.p


def explain_no_bound(reason: str, run: Run) -> None:
    if run.lower_bound is None and not run.is_proven:
        run.note(f"There is no lower bound: {reason}.")
