"""Counted work, which stands in for time wherever a run must be repeatable."""

from ..runtime import Struct

SLICE = 10_000_000  # the work of one call of a kernel: about 10 ms, so that Ctrl-C is heard


class Meter(Struct):
    """Kernels add their work here, and `run.charge` takes it away into the run's books."""

    work: int
    """In units of about a nanosecond, but counted, so the same in every run."""


def read_and_reset(meter: Meter) -> int:
    record = vars(meter)["_record"]  # Directly, since a run does this after every call.
    work: int = record.work
    record.work = 0
    return work
