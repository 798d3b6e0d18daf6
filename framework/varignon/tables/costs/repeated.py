"""The details that a long table repeats in each row of a customer or a site, such as its demand."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ...errors import InputError
from ...kernels.runtime import Floats
from ..details import Details
from ..matching import are_among
from ..options import Heading, Options
from ..table import Table
from .spellings import Ids


@attrs.frozen(eq=False)
class RepeatedDetails(Details):
    """Its table has a row for each pair, and its values come out with one for each of the `ids`."""

    ids: Sequence[str]
    keys: Sequence[
        Ids
    ]  # the columns that may say whose each row's details are, the likeliest first

    @classmethod
    def of_end(cls, table: Table, own: Ids, other: Ids) -> RepeatedDetails:
        """Of one end of the pairs. Between the same places, details may go with the other end."""
        keys = [own, other] if are_among(own.labels, other.labels) else [own]
        return cls(table, own.labels, keys)

    def amounts(self, column: int, what: str, options: Options, *, gaps: bool = False) -> Floats:
        return self._of_each(super().amounts(column, what, options, gaps=True), column, what)

    def values(self, heading: Heading, options: Options, *, gaps: bool = False) -> Any:
        values = super().values(heading, options, gaps=True)
        return self._of_each(values, self.table.named(heading.text, heading.asker), "value")

    def picked(self, positions: Sequence[int]) -> Details:
        return attrs.evolve(self, ids=[self.ids[position] for position in positions])

    def _of_each(self, values: Any, column: int, what: str) -> Floats:
        is_filled = np.ones(len(values), bool) if values.dtype.kind == "U" else ~np.isnan(values)
        for key in self.keys:
            stated = set(
                zip(key.numbers[is_filled].tolist(), values[is_filled].tolist(), strict=True)
            )
            value_of = {key.labels[number]: value for number, value in stated}
            if len(value_of) == len(stated) and value_of.keys() >= set(self.ids):
                return np.array([value_of[label] for label in self.ids])
        raise InputError(
            f"{self.table.label}: {self.table.headings[column]} must hold one {what} for each id "
            f"such as {self.ids[0]}, the same in all its rows"
        )
