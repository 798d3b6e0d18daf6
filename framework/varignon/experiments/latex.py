"""A report as LaTeX, which compiles by itself and can be `\\input` without any package."""

import unicodedata
from collections.abc import Iterator

import attrs

from .scores import Scores
from .tables import Best, Column, Section, for_papers, statistics

# A tabular cannot break, so a table is cut into pieces that each fit on a page.
_MOST_ROWS = 36
_LINE = 150  # characters across
_BETWEEN_COLUMNS = 3  # characters
_LONGEST_CELL = 100  # characters; longer ones are wrapped

_OPENING = r"""% Compile this file, \input it into a document, or copy a tabular from it.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\endofreport{}
\else
  \documentclass{article}
  \usepackage[a4paper, landscape, margin=15mm]{geometry}
  \def\endofreport{\end{document}}
  \begin{document}\small\setlength{\parskip}{1ex}
\fi"""
_SIGNS = {sign: "\\" + sign for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "[": "{[}",  # After the end of a row, this and the star would be read as its options.
    "*": "{*}",
    "±": r"$\pm$",
    "…": r"\ldots{}",
    "×": r"$\times$",
    **{letter: rf"{{\{name}}}" for letter, name in zip("øØłŁı", "oOlLi", strict=True)},
    "ß": r"{\ss}",
    "æ": r"{\ae}",
    "Æ": r"{\AE}",
    "œ": r"{\oe}",
    "Œ": r"{\OE}",
}
_GREEK = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma
    tau upsilon phi chi psi omega"""
_SIGNS |= {
    letter: f"$\\{name}$"
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψω", _GREEK.split(), strict=True)
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)


def as_latex(scores: Scores) -> str:
    parts = [_OPENING]
    for section in [*for_papers(scores), *statistics(scores, scores.labels)]:
        parts.append(rf"\paragraph{{{section.title}}} {_escaped(section.caption)}\par\nopagebreak")
        parts += map(_tabular, _pieces(section))
    return "\n\n".join([*parts, *map(_escaped, scores.remarks), r"\endofreport"]) + "\n"


def _pieces(section: Section) -> Iterator[list[Column]]:
    for columns in _narrowed(section) if section.stub else [section.columns]:
        for top in range(0, len(columns[0].cells), _MOST_ROWS):
            yield [attrs.evolve(each, cells=each.cells[top : top + _MOST_ROWS]) for each in columns]


def _narrowed(section: Section) -> Iterator[list[Column]]:
    """As many columns at a time as fit on a line, after those that name the rows."""
    stub, (first, *rest) = section.columns[: section.stub], section.columns[section.stub :]
    columns = [*stub, first]
    for column in rest:
        if sum(map(_width, [*columns, column])) > _LINE:
            yield columns
            columns = list(stub)
        columns.append(column)
    yield columns


def _width(column: Column) -> int:
    return max(map(len, [column.heading, *column.cells])) + _BETWEEN_COLUMNS


def _tabular(columns: list[Column]) -> str:
    cells = [
        [_escaped(each.heading), *(_cell(cell, each) for cell in each.cells)] for each in columns
    ]
    header, *rows = (" & ".join(row) + r" \\" for row in zip(*cells, strict=True))
    opening = rf"\noindent\begin{{tabular}}{{{''.join(map(_alignment, columns))}}}"
    return "\n".join([opening, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"])


def _alignment(column: Column) -> str:
    if max(map(len, column.cells)) > _LONGEST_CELL:
        return r"p{0.7\linewidth}"
    return "l" if column.is_words else "r"


def _cell(text: str, column: Column) -> str:
    escaped = _escaped(text) if column.is_words else _escaped(text).replace("-", "$-$")
    return rf"\textbf{{{escaped}}}" if isinstance(text, Best) else escaped


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    """One that TeX's own fonts lack, which would stop it, is given by its number in Unicode."""
    if character in _SIGNS or character.isascii():
        return _SIGNS.get(character, character)
    text, *marks = list(unicodedata.normalize("NFD", character))
    if not (text.isascii() and text.isalpha() and _ACCENTS.keys() >= set(marks)):
        return f"(U+{ord(character):04X})"
    for mark in marks:
        text = f"\\{_ACCENTS[mark]}{{{text}}}"
    return text
