"""A table of further places that a term or an objective is given, such as plants or rivals."""

from collections.abc import Sequence

from ..formats.opening import Input, open_table
from ..model.instance import Instance
from ..model.terms.columns import Table
from ..tables.details import Details
from ..tables.options import Heading, Options
from ..tables.points import for_side_table
from ..tables.systems import System, refuse_mixture
from .facilities import read_places


def read_table(
    source: Input,
    problem: Instance,
    headings: Sequence[Heading],
    options: Options,
    system: System | None,
) -> tuple[Table, Sequence[str]]:
    """The places with these columns of theirs, and notes on how they were read."""
    table = open_table(source, options.for_table("sources"))
    options = for_side_table(table, options)
    places = read_places(table, options, geographic=problem.geographic, plane=system)
    refuse_mixture({"INPUT": system, table.label: places.system})
    assert places.table is not None
    details = Details(places.table)
    return Table(
        ids=tuple(places.ids or (str(row + 1) for row in range(len(places.locations)))),
        names=None if places.names is None else tuple(places.names),
        locations=places.locations,
        columns={each.text: details.values(each, options) for each in headings},
    ), places.notes
