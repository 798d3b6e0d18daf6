"""The options that set a result beside today's facilities, and beside its alternatives."""

import dataclasses
from pathlib import Path
from typing import Annotated

from .options import option


@dataclasses.dataclass(kw_only=True)
class Appraising:
    against: Annotated[
        Path | None,
        option(help="Compare with today's facilities: a table, or a saved result.", metavar="FILE"),
    ] = None
    served_by: Annotated[
        str | None,
        option(
            help="The column that names each customer's facility today, for --against.",
            metavar="COLUMN",
        ),
    ] = None
    what_if: Annotated[
        bool,
        option(
            "--what-if",
            help="Add what closing each facility would cost, and its best replacement. "
            "--against, a report and a workbook do so anyway.",
        ),
    ] = False
