"""A program that uses each of the private parts of numba that `accelerated` relies on."""

import sys

import numpy as np

from . import Floats, Struct, address_of, decorators, kernel, pointer_to, routine
from .foreign import call_foreign


class _Sum(Struct):
    terms: Floats
    count: int


@routine(inline=True)
def _term(terms: Floats, position: int) -> float:
    return float(terms[position])


@routine(reorder=True)
def _add_up(held: _Sum) -> float:
    total = 0.0
    for position in range(held.count):
        total += _term(held.terms, position)
    return total


@kernel
def _scaled(held: _Sum, factor: float) -> float:
    return factor * _add_up(held)


@kernel
def _in_each_way(held: _Sum, others: Floats, address: int, memory: int) -> float:
    if not len(others):
        raise ValueError("there are no others")
    return _scaled(held, 1.0) + float(call_foreign(address, (memory, 10.0))) + _term(others, 1)


def _works() -> bool:
    held = _Sum(terms=np.arange(100.0), count=100)
    links = address_of(_scaled), pointer_to(held)
    try:
        _in_each_way(held, np.empty(0), *links)
    except ValueError:
        return _in_each_way(held, np.array([0.0, 0.5]), *links) == 11 * 4950 + 0.5
    return False


if __name__ == "__main__":
    sys.exit(0 if decorators.backend.__name__.endswith("accelerated") and _works() else 1)
