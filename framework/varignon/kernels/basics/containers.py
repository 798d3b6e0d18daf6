"""Small containers over the integers below a fixed limit."""

from ..runtime import Floats, Ints, Struct, floats, ints, routine


class Worklist(Struct):
    """A set that remembers the order of arrival."""

    items: Ints
    """The first `size` are in the set."""
    listed: Ints  # 1 for each integer that is in the set
    size: int
    """How many there are."""


def new_worklist(limit: int) -> Worklist:
    return Worklist(items=ints(limit + 1), listed=ints(limit), size=0)


@routine(inline=True)
def push(worklist: Worklist, item: int) -> None:
    # Without a branch: whether an item is new is as good as random.
    size = worklist.size
    worklist.items[size] = item
    worklist.size = size + 1 - worklist.listed[item]
    worklist.listed[item] = 1


@routine(inline=True)
def take(worklist: Worklist, position: int) -> int:
    """Remove and return the item at a position, whose place the last item takes."""
    item = worklist.items[position]
    worklist.size -= 1
    worklist.items[position] = worklist.items[worklist.size]
    worklist.listed[item] = 0
    return int(item)


@routine
def discard(worklist: Worklist, item: int) -> None:
    """Remove an item if it is there, which is quickest for a late arrival."""
    position = worklist.size - 1
    while worklist.listed[item]:
        if worklist.items[position] == item:
            take(worklist, position)
        position -= 1


@routine
def clear(worklist: Worklist) -> None:
    for position in range(worklist.size):
        worklist.listed[worklist.items[position]] = 0
    worklist.size = 0


@routine
def extend(worklist: Worklist, other: Worklist) -> None:
    for position in range(other.size):
        push(worklist, other.items[position])


class Groups(Struct):
    """Items in disjoint groups, as doubly linked lists that end in -1."""

    first: Ints
    following: Ints
    preceding: Ints


def new_groups(groups: int, items: int) -> Groups:
    return Groups(first=ints(groups, -1), following=ints(items), preceding=ints(items))


@routine(inline=True)
def join(groups: Groups, group: int, item: int) -> None:
    head = groups.first[group]
    groups.following[item] = head
    groups.preceding[item] = -1
    if head >= 0:
        groups.preceding[head] = item
    groups.first[group] = item


@routine(inline=True)
def leave(groups: Groups, group: int, item: int) -> None:
    before, after = groups.preceding[item], groups.following[item]
    if before >= 0:
        groups.following[before] = after
    else:
        groups.first[group] = after
    if after >= 0:
        groups.preceding[after] = before


class Sums(Struct):
    """Running sums that keep their rounding errors, so that no run of updates makes them drift."""

    rounded: Floats
    error: Floats


def new_sums(count: int) -> Sums:
    return Sums(rounded=floats(count), error=floats(count))


@routine(inline=True)
def accumulate(sums: Sums, index: int, term: float) -> None:
    old = sums.rounded[index]
    new = old + term
    absorbed = new - old
    sums.error[index] += (old - (new - absorbed)) + (term - absorbed)
    sums.rounded[index] = new


@routine(inline=True)
def sum_of(sums: Sums, index: int) -> float:
    return float(sums.rounded[index] + sums.error[index])
