"""A report as terminal text and as Markdown."""

import re

from ..results.plain_text import aligned
from .scores import Scores
from .tables import Best, Section, for_papers, statistics

_MOST_ROWS = 30  # of a secondary table on the terminal


def as_text(scores: Scores) -> str:
    return "\n\n".join([*map(section_as_text, statistics(scores)), "\n".join(scores.remarks)])


def section_as_text(section: Section) -> str:
    title, rows = section.title, len(section.columns[0].cells)
    if title not in ("Contributions", "Solvers") and rows > _MOST_ROWS:
        return f"{title}: {rows} rows, in {title.lower()}.csv."
    columns = {column.heading: column.cells for column in section.columns}
    left = [column.heading for column in section.columns if column.is_words]
    return f"{title}. {section.caption}\n{aligned(columns, left)}"


def as_markdown(scores: Scores) -> str:
    sections = map(_markdown, [*for_papers(scores), *statistics(scores)])
    return "\n\n".join([*sections, *map(_escaped, scores.remarks)]) + "\n"


def _markdown(section: Section) -> str:
    columns = [
        [_escaped(each.heading), "---" if each.is_words else "---:", *map(_escaped, each.cells)]
        for each in section.columns
    ]
    table = "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))
    return f"## {section.title}\n\n{section.caption}\n\n{table}"


def _escaped(text: str) -> str:
    escaped = re.sub(r"[\\`*_|<>\[\]$]", r"\\\g<0>", text)
    return f"**{escaped}**" if isinstance(text, Best) else escaped
