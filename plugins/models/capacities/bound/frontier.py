"""The order in which a tree's nodes are explored.

The node of the least bound comes first, so the proven bound rises all the time. From each, the
search dives for as long as that looks promising, which is how it finds solutions.
"""

import heapq
import itertools
import math

from .nodes import Node

_DIVE = 0.5  # a dive ends once its bound has crossed this share of the gap
_MOST_NUMBERS = 20_000_000  # in the waiting nodes; beyond that, the search goes depth first


class Frontier:
    """The nodes that are still to be explored."""

    def __init__(self, root: Node) -> None:
        self._tickets = itertools.count(0, -1)  # Among equal bounds, the newest comes first.
        self._waiting: list[tuple[float, int, Node]] = []
        self._dive = [root]
        self._most_waiting = _MOST_NUMBERS // len(root.multipliers)

    def __bool__(self) -> bool:
        return bool(self._waiting or self._dive)

    @property
    def bound(self) -> float:
        """The least of the nodes' bounds."""
        bounds = [node.bound for node in self._dive] + [each[0] for each in self._waiting[:1]]
        return min(bounds, default=math.inf)

    def pop(self) -> Node:
        return self._dive.pop() if self._dive else heapq.heappop(self._waiting)[2]

    def dive_into(self, nodes: list[Node]) -> None:
        self._dive += nodes[::-1]

    def add(self, children: list[Node], cutoff: float) -> None:
        """Dive into the first child if it is promising, and let the others wait."""
        if len(self._waiting) > self._most_waiting:
            self.dive_into(children)
            return
        lowest = self._waiting[0][0] if self._waiting else math.inf
        depth = _DIVE * (cutoff - lowest)
        if children and (not self._waiting or children[0].bound - lowest <= depth):
            self._dive.append(children.pop(0))
        for child in children:
            heapq.heappush(self._waiting, (child.bound, next(self._tickets), child))
