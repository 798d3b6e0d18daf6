"""The commands that show what solvers are made of: list and explain."""

import itertools
import json
import sys
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..results.plain_text import aligned, one_line
from .groups import with_groups
from .options import Json, Modelling, Reading, option
from .studying import study_and_flags
lazy from ..composer import catalogue
lazy from ..composer.authoring import Choice
lazy from ..composer.build import build
lazy from ..composer.declaration import parameters_of
lazy from ..composer.outline import outline, outline_of_branch
lazy from ..composer.writing import to_spec
lazy from ..solving.branches import branch_for
lazy from ..studies.posing import case_of

_WIDTH = 100  # characters
_MOST_LINES = 50  # of a branch with its defaults written out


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
    records = [catalogue.describe(entry) for entry in catalogue.entries(kind)]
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
    context: typer.Context,
    spec: Annotated[str, typer.Argument(metavar="SPEC", show_default=False, help="Such as auto.")],
    full: Annotated[
        bool, typer.Option("--full", help="Write out the defaults in a tree of choices too.")
    ] = False,
    path: Annotated[
        Path | None,
        option(
            "--for",
            metavar="FILE",
            help="Show only the branch that this input, or study file, would take.",
        ),
    ] = None,
    p: Annotated[int | None, option("-p", help="Its number of facilities.", metavar="N")] = None,
    miles: Annotated[bool, option("--miles", help="Its distances and rates are in miles.")] = False,
    model: Modelling,
    reading: Reading,
) -> None:
    """Write a spec out, with every preset and default. The output is itself a spec.

    A tree of choices, such as auto, is outlined instead: without defaults, and with comments.
    """
    study, flags = study_and_flags(context)
    if settings := study.under(flags | {"plugins": None, "facilities": None}).settings:
        _explain_branch(spec, settings, full=full)
        return
    if cls := catalogue.unfinished(spec):
        blanks = (
            f"{name}={catalogue.default_of(each) or '...'}"
            for name, each in parameters_of(cls).items()
        )
        print(f"{spec.strip()}({', '.join(blanks)})", flush=True)
    elif isinstance(component := build(spec), Choice) and not full:
        print(outline(component, _WIDTH), flush=True)
    else:
        print(to_spec(component, width=_WIDTH), flush=True)
    print(catalogue.commentary(spec), file=sys.stderr)


def _explain_branch(spec: str, settings: dict[str, Any], *, full: bool) -> None:
    if not settings.keys() & {"input", "costs", "flows"}:
        raise InputError("the options of a problem need its file too; give that with --for")
    taken = branch_for(case_of(settings).problem, spec)
    text = outline_of_branch(taken, _WIDTH, full=True)
    if text.count("\n") >= _MOST_LINES and not full:
        text = outline_of_branch(taken, _WIDTH, full=False)
    print(text, flush=True)
    print(
        "# A path changes any parameter of it, as in SPEC(COMPONENT.PARAMETER=VALUE).\n"
        "# `varignon explain COMPONENT` says what each one means.",
        file=sys.stderr,
    )
