"""The commands that show what solvers are made of: list and explain."""

import itertools
import json
import sys
from operator import itemgetter
from typing import Annotated

import typer

from ..results.plain_text import aligned, one_line
from .groups import with_groups
from .options import Json

_WIDTH = 100  # characters


@with_groups
def list_entries(
    *,
    kind: Annotated[
        str | None,
        typer.Argument(
            metavar="KIND",
            show_default=False,
            help="Such as driver, neighbourhood, local_search, start, cost, objective, term or preset.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the components and presets, and who supplied each."""
    from ..composer.catalogue import describe, entries

    records = [describe(entry) for entry in entries(kind)]
    if as_json:
        print(json.dumps(records, indent=1))
        return
    for (name, words), group in itertools.groupby(records, itemgetter("kind", "group")):
        rows = list(group)
        if words:
            print(f"Drivers {words}")
        fields = {name: "name", "from": "provider", "what it is": "summary"}
        columns = {
            heading: [one_line(str(row[field]), _WIDTH) for row in rows]
            for heading, field in fields.items()
        }
        print(aligned(columns, left=list(fields)), end="\n\n")
    print("`varignon explain NAME` shows the parameters of each.")


@with_groups
def explain(
    *,
    spec: Annotated[str, typer.Argument(metavar="SPEC", show_default=False, help="Such as auto.")],
    full: Annotated[
        bool, typer.Option("--full", help="Write out the defaults in a tree of choices too.")
    ] = False,
) -> None:
    """Write a spec out, with every preset and default. The output is itself a spec.

    A tree of choices, such as auto, is outlined instead: without defaults, and with comments.
    """
    from ..composer.authoring import Choice
    from ..composer.build import build
    from ..composer.catalogue import commentary, default_of, unfinished
    from ..composer.declaration import parameters_of
    from ..composer.outline import outline
    from ..composer.writing import to_spec

    if cls := unfinished(spec):
        blanks = (
            f"{name}={default_of(each) or '...'}" for name, each in parameters_of(cls).items()
        )
        print(f"{spec.strip()}({', '.join(blanks)})", flush=True)
    elif isinstance(component := build(spec), Choice) and not full:
        print(outline(component, _WIDTH), flush=True)
    else:
        print(to_spec(component, width=_WIDTH), flush=True)
    print(commentary(spec), file=sys.stderr)
