"""Text whose columns are lined up with spaces, so that a heading or a name may hold spaces too."""

import re
from itertools import pairwise

import numpy as np

from ..tables.cells import looks_numeric
from ..tables.header import TITLE_ROWS
from ..tables.table import Rows

Span = tuple[int, int]

_WORD = re.compile(r"\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_WIDEST = 100_000_000  # characters in all, once every line is padded to the longest


def aligned_rows(text: str) -> Rows | None:
    """A row for each line, cut by position; None if the words are the cells, or nothing lines up."""
    if '"' in text or "\t" in text:
        return None
    lines = re.split(r"\r\n|\r|\n", text)
    filled = [k for k, line in enumerate(lines) if line.strip()]
    wordy = [k for k in filled[:TITLE_ROWS] if not any(map(looks_numeric, lines[k].split()))]
    # The header is the last line without numbers, or the next, if sites are numbered; or the first.
    guesses = [filled.index(wordy[-1]) + later for later in (0, 1)] if wordy else []
    for header in dict.fromkeys([*guesses, 0]):
        body = [lines[k] for k in filled[header + 1 :]]
        if body and (cut := _cut(lines[filled[header]], body)):
            rows = [[line.strip()] for line in lines]
            for k, row in zip(filled[header:], cut, strict=True):
                rows[k] = row
            return rows
    return None


def with_corner(text: str) -> str:
    """pandas prints the name of an index on a padded line of its own; it belongs in the header."""
    if not (top := re.match(r"([^\r\n]+)(\r?\n)((\S+(?: \S+)*)  +)(?=\r?\n)", text)):
        return text
    header, line_break, padded, corner = top.groups()
    rest = re.sub(r"^\S+( \S+)*", lambda name: " " * len(name[0]), header)  # The columns' name.
    if len(padded) != len(header) or looks_numeric(corner) or rest[: len(corner) + 1].strip():
        return text
    return corner + rest[len(corner) :] + line_break + text[top.end() :]


def _cut(header: str, body: list[str]) -> Rows | None:
    """The cells under the headings; or else the words, under headings that are two spaces apart."""
    counts, words = {len(line.split()) for line in body}, header.split()
    begins_blank = not header[: len(body[0]) - len(body[0].lstrip()) + 1].strip()
    if counts == {len(words)} and not begins_blank:
        return None
    if columns := _columns(header, _spans(body)):
        rows = [[line[begin:end].strip() for _, (begin, end) in columns] for line in body]
        if not any(map(_is_several_numbers, (cell for row in rows for cell in row))):
            return [[heading for heading, _ in columns], *rows]
    phrases = _PHRASE.findall(header)
    if counts == {len(phrases)} != {len(words)}:
        return [phrases, *(line.split() for line in body)]
    return None


def _is_several_numbers(cell: str) -> bool:
    return " " in cell and all(map(looks_numeric, cell.split()))


def _spans(lines: list[str]) -> list[Span]:
    """The runs of positions at which any line has a character."""
    width = max(map(len, lines))
    if width * len(lines) > _WIDEST:
        return []
    letters = np.array(lines, f"U{width}").view(np.uint32).reshape(len(lines), width)
    edges = np.diff((letters > ord(" ")).any(axis=0).astype(int), prepend=0, append=0)
    return list(
        zip(np.flatnonzero(edges > 0).tolist(), np.flatnonzero(edges < 0).tolist(), strict=True)
    )


def _columns(header: str, spans: list[Span]) -> list[tuple[str, Span]] | None:
    """Each heading with the cells under it. Only the first column may lack a heading."""
    columns: list[tuple[str, Span]] = []
    left, headings = list(spans), _headings(header, spans)
    is_flush_right = {end for _, end in headings} <= {end for _, end in spans}
    for begin, end in headings:
        before = [span for span in left if span[1] <= begin]
        under = [span for span in left if begin < span[1] and span[0] < end]
        left = left[len(before) + len(under) :]
        # The words of a name are one space apart, and its heading may stand over any of them.
        while (
            under and before and before[-1][1] + 1 == under[0][0] and (columns or len(before) > 1)
        ):
            under.insert(0, before.pop())
        while (
            not is_flush_right
            and under
            and left
            and under[-1][1] + 1 == left[0][0]
            and not header[end : left[0][1]].strip()
        ):
            under.append(left.pop(0))
        if (before and columns) or _has_wide_gap(before) or _has_wide_gap(under):
            return None
        if before:
            columns.append(("", (before[0][0], before[-1][1])))
        columns.append((header[begin:end], (under[0][0], under[-1][1]) if under else (0, 0)))
    return columns if len(columns) > 1 and not left else None


def _has_wide_gap(spans: list[Span]) -> bool:
    return any(after[0] - before[1] > 1 for before, after in pairwise(spans))


def _headings(header: str, spans: list[Span]) -> list[Span]:
    """Headings are two spaces apart, or else one ends just where its column does."""
    ends, headings = {end for _, end in spans}, []
    for phrase in _PHRASE.finditer(header):
        begin = phrase.start()
        for word in _WORD.finditer(header, *phrase.span()):
            is_last = word.end() == phrase.end()
            another_follows = any(word.end() < own < phrase.end() for own, _ in spans)
            if is_last or (word.end() in ends and another_follows):
                headings.append((begin, word.end()))
                begin = word.end() + 1
    return headings
