"""Random numbers for kernels (SplitMix64); a numpy Generator costs 30 µs to pass in."""

import numpy as np

from ..runtime import Struct, routine

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)


class Stream(Struct):
    """A source of random numbers. Use `run.stream`, so that a run repeats from its seed."""

    state: int


@routine(inline=True)
def uniform(stream: Stream) -> float:
    """A random number in [0, 1)."""
    bits = np.uint64(stream.state) + _STEP
    stream.state = bits  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@routine(inline=True)
def random_below(stream: Stream, limit: int) -> int:
    """A random integer in [0, limit)."""
    return int(uniform(stream) * limit)
