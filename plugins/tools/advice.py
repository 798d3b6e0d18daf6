"""What a relaxation has learnt about the sites, for the searches that follow it in a run."""

import attrs

from varignon import Run
from varignon.kernels import Floats


@attrs.define
class Advice:
    usage: Floats | None = None  # how far the relaxation opens each site, from 0 to 1


def advice_of(run: Run) -> Advice:
    """It is shared by the runs on one problem that wait for each other."""
    return run.remember(Advice, Advice)
