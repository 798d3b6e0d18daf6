"""What a relaxation has learnt, for the searches that follow it in a run."""

import attrs

from varignon import Run
from varignon.kernels import Floats


@attrs.define
class Advice:
    usage: Floats | None = None  # how far the relaxation opens each site, from 0 to 1
    tolls: Floats | None = None  # of the facilities, while a rounded solution is being repaired


def advice_of(run: Run) -> Advice:
    """It is shared by the runs on one problem that wait for each other."""
    return run.remember(Advice, Advice)
