"""The core of a relaxation: the few sites among which the best solutions are likely to lie."""

import numpy as np
from numpy.typing import ArrayLike

from varignon.kernels import Floats, Ints

_IN_USE = 0.01  # the usage from which the relaxation counts as using a site


def core_of(
    usage: Floats,
    reduced_costs: Floats,
    extra: int,
    *,
    among: Ints | None = None,
    kept: ArrayLike = (),
    most: int | None = None,
) -> Ints:
    """The sites that the relaxation uses, and `extra` others of the least reduced costs, in order.

    The others are taken from `among`, if that is given. If the two groups together exceed `most`,
    the least promising are left out. The `kept` sites are added in any case.
    """
    kept = np.asarray(kept, np.int64)
    is_taken = usage > _IN_USE
    used = np.flatnonzero(is_taken)
    used = used[np.argsort(-usage[used], kind="stable")]
    is_taken[kept] = True
    others = np.flatnonzero(~is_taken) if among is None else among[~is_taken[among]]
    others = others[np.argsort(reduced_costs[others], kind="stable")]
    return np.union1d(np.append(used, others[:extra])[:most], kept)
