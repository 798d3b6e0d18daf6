"""Help in sections, with the options that most calls need at the top."""

import dataclasses
from typing import Any

from typer.core import TyperCommand

from .options import Modelling, Search


def _names(group: type) -> list[str]:
    return [field.name for field in dataclasses.fields(group)]


# The names of the parameters in each section. Any other stands above them, under "Options".
_SECTIONS = {
    "Where facilities may go": ["discrete", "candidates", "fixed"],
    "What to minimise, and within what limits": _names(Modelling),
    "Distances": ["metric", "rounding", "circuity", "network", "direction", "costs", "flows"],
    "The search": [*_names(Search), "start", "seeds", "workers", "scheduler", "plugins"],
    "Columns, where their headings leave doubt": [
        *("x", "y", "lat", "lon", "weight", "id", "name"),
        *("customer_column", "site_column", "cost_column"),
    ],
    "Reading files": [
        *("strict", "pin", "join", "sum", "crs", "sheet", "format", "layout", "header"),
        *("repair", "skip_incomplete", "decimal", "encoding"),
    ],
}


class SectionedCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        section_of = {name: title for title, names in _SECTIONS.items() for name in names}
        rows: dict[str, list[Any]] = {title: [] for title in ("Arguments", "Options", *_SECTIONS)}
        for each in self.get_params(ctx):
            if record := each.get_help_record(ctx):
                is_argument = each.param_type_name == "argument"
                title = "Arguments" if is_argument else section_of.get(each.name or "", "Options")
                rows[title].append(record)
        for title, records in rows.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
