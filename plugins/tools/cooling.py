"""What the annealers share: a geometric schedule, and Metropolis's rule drawn before a move."""

import math

import numpy as np

from varignon.kernels import Stream, routine, uniform

_STILL_TO_GAIN = (
    3.0  # how many times the gain of its last round of alternation a trial may still gain
)


def temperature_at(progress: float, hot: float, cold: float, *, unit: float = 1.0) -> float:
    """It falls geometrically from `hot` to `cold` units, as progress goes from 0 to 1."""
    return float(unit * hot * (cold / hot) ** progress)


@routine(inline=True)
def draw_allowance(stream: Stream, temperature: float) -> float:
    """The most that the next move may add to the cost: −T ln u, for a uniform u.

    A rise of d is then accepted with probability exp(−d / T). Since this is known in advance, a move
    can be given up halfway.
    """
    return -temperature * math.log(1.0 - uniform(stream))


def random_allowance(random: np.random.Generator, temperature: float) -> float:
    """As `draw_allowance`, for a search that is not compiled."""
    return -temperature * math.log(1 - random.random())


def log_uniform(random: np.random.Generator, limits: tuple[float, float]) -> float:
    """A draw between two limits that makes each order of size as likely, as suits a temperature."""
    return math.exp(random.uniform(*np.log(limits)))


@routine(inline=True)
def is_hopeless(previous: float, cost: float, limit: float) -> bool:
    """Whether rounds of alternation, which gain less and less, will hardly get down to a limit."""
    return cost - limit > _STILL_TO_GAIN * (previous - cost)
