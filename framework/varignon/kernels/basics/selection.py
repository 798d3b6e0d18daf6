"""Quickselect."""

from ..runtime import Floats, Ints, routine


@routine
def select(keys: Floats, items: Ints, begin: int, end: int, rank: int) -> None:
    """Reorder a range of keys, and their items, so that none before `rank` is above any from it on.

    This is Hoare's selection, which takes linear time.
    """
    left, right = begin, end - 1
    while left < right and left <= rank <= right:
        pivot, up, down = keys[rank], left, right
        while up <= down:
            while keys[up] < pivot:
                up += 1
            while keys[down] > pivot:
                down -= 1
            if up <= down:
                keys[up], keys[down] = keys[down], keys[up]
                items[up], items[down] = items[down], items[up]
                up, down = up + 1, down - 1
        if down < rank:
            left = up
        if rank < up:
            right = down
