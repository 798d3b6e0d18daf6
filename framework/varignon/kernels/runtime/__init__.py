"""How kernels are compiled, cached and handed their data. Nothing here knows about facilities."""

from .decorators import address_of, kernel, routine
from .struct import Floats, Ints, Struct, floats, ints, pointer_to

__all__ = [
    "Floats",
    "Ints",
    "Struct",
    "address_of",
    "floats",
    "ints",
    "kernel",
    "pointer_to",
    "routine",
]
