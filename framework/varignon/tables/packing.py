"""Millions of cells in little memory. As a text of its own, each would take 60 bytes."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import overload

PIECE = 5_000  # cells that are packed together
_PIECE_OF_TEXT = 1_000_000  # characters
_BETWEEN = "\0"  # A file that holds it is refused as no text.


def packed(cells: Iterable[str]) -> str:
    return _BETWEEN.join(cells)


class PackedColumn(Sequence[str]):
    """Some first cells, and then packed pieces, which are all full but the last."""

    def __init__(self, first: Sequence[str], pieces: Sequence[str]) -> None:
        self._first, self._pieces = first, pieces
        self._length = len(first) + PIECE * (len(pieces) - 1) + pieces[-1].count(_BETWEEN) + 1
        self._opened: tuple[int, list[str]] = (-1, [])  # the piece that was last asked for a cell

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[str]:
        rest = itertools.chain.from_iterable(piece.split(_BETWEEN) for piece in self._pieces)
        return itertools.chain(self._first, rest)

    @overload
    def __getitem__(self, rows: int) -> str: ...
    @overload
    def __getitem__(self, rows: slice) -> Sequence[str]: ...
    def __getitem__(self, rows: int | slice) -> str | Sequence[str]:
        if isinstance(rows, slice):
            return self if rows == slice(None) else [self[row] for row in range(len(self))[rows]]
        if (row := range(len(self))[rows]) < len(self._first):
            return self._first[row]
        piece, position = divmod(row - len(self._first), PIECE)
        if piece != self._opened[0]:
            self._opened = piece, self._pieces[piece].split(_BETWEEN)
        return self._opened[1][position]


def as_lines(cells: Iterable[str]) -> str:
    """The cells, one on each line, without ever holding them all."""
    left = iter(cells)
    return "\n".join(map("\n".join, iter(lambda: list(itertools.islice(left, PIECE)), [])))


def in_pieces(text: str) -> Iterator[str]:
    """Stretches of a text. Each but the last ends with a line feed."""
    start = 0
    while end := text.find("\n", start + _PIECE_OF_TEXT) + 1:
        yield text[start:end]
        start = end
    yield text[start:]
