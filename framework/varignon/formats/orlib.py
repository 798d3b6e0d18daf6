"""OR-Library's p-median graphs: `nodes edges p`, then `from to cost` for each edge."""

import re

import numpy as np

from ..errors import InputError
from ..model.memory import require_memory
from .benchmarks import Benchmark, parse_numbers

_THREE_COUNTS = re.compile(r"\s*(\d+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*[\r\n]")


def is_orlib(text: str) -> bool:
    """Whether the first line is three counts, and the next is an edge between such nodes."""
    if not (head := _THREE_COUNTS.match(text)):
        return False
    nodes, edges, p = map(int, head.groups())
    first = text[head.end() : head.end() + 200].split()[:2]
    ends = len(first) == 2 and all(word.isdecimal() and 1 <= int(word) <= nodes for word in first)
    return ends and 1 <= p <= nodes and edges > 0


def read_orlib(text: str) -> Benchmark:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    nodes, count, p = map(int, lines[0][1].split())
    if len(lines) - 1 != count:
        raise InputError(
            f"as an OR-Library graph this file promises {count} edges, but it has {len(lines) - 1}; "
            "if it is a table, give it a header"
        )
    require_memory(f"the distances between {nodes:,} nodes", pairs=nodes * nodes)
    edges = {}
    for number, line in lines[1:]:
        tail, head, cost = parse_numbers(number, line, 3)
        if not all(end % 1 == 0 and 1 <= end <= nodes for end in (tail, head)) or cost < 0:
            raise InputError(
                f"line {number}: expected two nodes from 1 to {nodes} and a cost of 0 or more"
            )
        # Of repeated edges, the last counts.
        edges[min(tail, head) - 1, max(tail, head) - 1] = cost
    return Benchmark(
        ids=[str(node + 1) for node in range(nodes)],
        edges=np.array([[*ends, cost] for ends, cost in edges.items()]),
        p=p,
        note=f"OR-Library graph of {count:,} edges; costs are shortest paths.",
    )
