"""A data frame of edges, as pandana or osmnx has it, with its headings and its nodes' labels."""

from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from ..tables import vocabulary as known
from ..tables.edges import end_columns
from ..tables.frames import Frame, first_value, frame_table
from ..tables.numerals import read_amounts
from ..tables.one_way import one_way_column
from ..tables.table import Table
from . import arrays
from .arrays import Labels
from .given_graphs import GivenGraph, of_edges

_OSMNX_INDEX = ["u", "v", "key"]  # Its edges run one way each.


def graph_of_frame(
    frame: Frame, length: str, nodes: int | None, directed: bool, ids: Labels
) -> GivenGraph:
    """Nodes are numbers from 0, as in a list of edges, if they have no gaps or their count is given."""
    if hasattr(frame, "iloc"):
        directed |= list(frame.index.names) == _OSMNX_INDEX
        frame = frame.reset_index(drop=frame.index.nlevels == 1)
    table = frame_table(frame, "the edges")
    tail, head, cost = _columns(table, length)
    if not directed and (column := one_way_column(table)) is not None:
        warn(
            f"the edges have a column {table.headings[column]}, which is ignored: each runs both "
            "ways. List each direction and give directed=True, or use varignon.read(network=...)"
        )
    lengths = read_amounts(table, cost, "length")
    for column in (tail, head):
        if "" in (labels := table.texts(column)):
            raise table.error(labels.index(""), column, "the cell is empty")
    tails, heads = (_labels(frame, table, column) for column in (tail, head))
    found = list(dict.fromkeys([*tails, *heads]))
    are_whole = all(isinstance(node, int) for node in found)
    heading = table.headings[cost] if table.has_header else None
    if are_whole and (nodes is not None or _are_numbered(found, ids)):
        edges = np.column_stack([tails, heads, lengths])
        return attrs.evolve(of_edges(edges, nodes, directed, ids), heading=heading)
    if nodes is not None:
        raise InputError("these edges have their own labels for nodes, so leave out `nodes`")
    found = sorted(found) if are_whole else found
    number_of = {node: number for number, node in enumerate(found)}
    ends = [[number_of[node] for node in column] for column in (tails, heads)]
    return GivenGraph(
        nodes=found,
        edges=np.column_stack([*ends, lengths]),
        directed=directed,
        ids=arrays.labels(found if ids is None else ids, len(found), "ids"),
        is_labelled=True,
        heading=heading,
    )


def _are_numbered(nodes: list[int], ids: Any) -> bool:
    count = len(ids) if hasattr(ids, "__len__") else len(nodes)
    return min(nodes) >= 0 and max(nodes) + 1 == count


def _labels(frame: Frame, table: Table, column: int) -> list[Any]:
    """Whole numbers stay numbers, so that the caller can list nodes as the frame has them."""
    texts = table.texts(column)
    are_whole = all(text.removeprefix("-").isdecimal() for text in texts)
    if are_whole and not isinstance(first_value(frame, column), str):
        return list(map(int, texts))
    return texts


def _columns(table: Table, length: str) -> tuple[int, int, int]:
    """From, to and the length: by their headings, or else the three columns in their order."""
    ends = end_columns(table)
    cost = table.lookup(length) if table.has_header else None
    if len(table.columns) == 3 and len(ends) < 2:
        ends = table.others([cost])[:2]
    if cost is None and length == "length" and len(ends) == 2:
        others = table.others(ends)
        others = others if len(others) == 1 else table.find(known.COST, others)
        cost = others[0] if len(others) == 1 else None
    if cost is None or len(ends) < 2:
        raise InputError(
            f"the edges need the columns from, to and {length}, and have {table.listing()}. "
            "length= names the column of costs"
        )
    return ends[0], ends[1], cost
