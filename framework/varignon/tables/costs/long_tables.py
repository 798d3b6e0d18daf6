"""A long table of costs, with a row for each pair of a customer and a site."""

from collections.abc import Sequence

import attrs
import numpy as np

from ...errors import InputError
from ...kernels.runtime import Floats, Ints
from ...model.matrices import Matrix, SparseMatrix, is_better_sparse
from ...model.memory import require_memory
from .. import vocabulary as known
from ..cells import is_fraction
from ..matching import best_overlap
from ..numerals import read_amounts
from ..options import Options
from ..table import Table
from ..totals import without_totals
from ..weights import find_weight, plausible_weights
from .spellings import Ids, ids_in, merge_spellings
from .units import measure_in
from .values import Costs, holds_words, read_values


def read_long_table(
    table: Table, options: Options, customers: Table | None, weighted: bool
) -> Costs:
    table = without_totals(table, options.decimal)
    used, remarks = _Roles(table, options).settle(customers)
    rows, columns = ids_in(table, used["customer"]), ids_in(table, used["site"])
    if options.repair:
        rows = merge_spellings(rows, columns, table.label)
        columns = merge_spellings(columns, rows, table.label)
    costs = read_values(table, [used["cost"]], options)
    assert isinstance(costs.matrix, np.ndarray)
    matrix, weights = _matrix(table, used["cost"], costs.matrix[:, 0], rows, columns), None
    if weighted and (weight := find_weight(table, options, list(used.values()))) is not None:
        amounts = read_amounts(
            table, weight, "weight", decimal=options.decimal, peers=[used["cost"]]
        )
        weights, used["weight"] = np.zeros(len(rows.labels)), weight
        _scatter(table, weight, amounts, weights, rows.numbers, "this customer")
    said = ", ".join(f"{role} = {table.title(k)}" for role, k in used.items())
    return attrs.evolve(
        costs,
        matrix=matrix,
        customers=rows.labels,
        sites=columns.labels,
        weights=weights,
        **({} if costs.unit else measure_in(table.headings[used["cost"]])),
        notes=(*table.notes, f"Columns of {table.label}: {said}.", *remarks, *costs.notes),
    )


def _matrix(table: Table, cost: int, values: Floats, rows: Ids, columns: Ids) -> Floats | Matrix:
    shape = len(rows.labels), len(columns.labels)
    positions = rows.numbers * shape[1] + columns.numbers
    if is_better_sparse(len(values), shape):
        if not np.diff(np.sort(positions)).all():  # Some pairs come twice.
            positions, numbers = np.unique(positions, return_inverse=True)
            given, values = values, np.empty(len(positions))
            _scatter(table, cost, given, values, numbers, "this pair")
        return SparseMatrix.of_pairs(*np.divmod(positions, shape[1]), values, shape)
    require_memory(table.label, pairs=shape[0] * shape[1])
    matrix = np.full(shape, np.nan)
    _scatter(table, cost, values, matrix.ravel(), positions, "this pair")
    return matrix


def _scatter(
    table: Table, column: int, values: Floats, into: Floats, positions: Ints, what: str
) -> None:
    """Write the values at these positions. Rows that share a position must agree."""
    into[positions] = values
    kept = into[positions]
    if (differs := (kept != values) & ~(np.isnan(kept) & np.isnan(values))).any():
        row = int(differs.argmax())
        raise table.error(
            row, column, f"{what} has {values[row]:g} here, and {kept[row]:g} further down"
        )


class _Roles:
    """Finds the three columns: by the options, then by headings, then by what the cells hold."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        given = {
            "customer": options.customer_column,
            "site": options.site_column,
            "cost": options.cost_column,
        }
        self.found = {
            role: table.named(name, f"--{role}-column") for role, name in given.items() if name
        }
        weight = table.lookup(options.weight) if options.weight else None
        self.amounts = plausible_weights(table, []) if weight is None else [weight]

    @property
    def free(self) -> list[int]:
        """The columns without a role, but for an index that only tells the rows apart."""
        table = self.table
        return [
            k
            for k in table.others([*self.found.values(), *self.amounts])
            if not (k in table.unheaded and len(table.columns) > 3 and k in (0, table.index))
        ]

    def settle(self, customers: Table | None) -> tuple[dict[str, int], list[str]]:
        """The column of each role, and a remark if one rests on a convention."""
        table, remarks = self.table, []
        # Headings that name a role outright.
        self._take("cost", table.find(known.COST, self.free, all_plausible=True))
        for role, words in (("customer", known.CUSTOMER), ("site", known.SITE)):
            self._take(role, self._best_labels(words, table.find(words, self.free)))
        origins, destinations = (
            self._best_labels(end, [k for k in self.free if end.labels(table.headings[k])])
            for end in (known.ORIGIN, known.DESTINATION)
        )
        ends = origins + destinations if len(origins) == len(destinations) == 1 else []
        self._take_sole("cost", self._costs_by_values([k for k in self.free if k not in ends]))
        # Neither end is known: the customer by its values, or else by convention.
        if "cost" in self.found and not self.found.keys() & {"customer", "site"}:
            self._take_sole("customer", self._customers_by_values(ends or self.free, customers))
            if ends and "customer" not in self.found:
                self.found["customer"] = ends[0]
                remarks.append(
                    f"The first of the pair, {table.headings[ends[0]]}, is taken as the customer; "
                    f"--customer-column {table.headings[ends[1]]} turns that round."
                )
        # One end is known: the other is what remains.
        if "cost" in self.found and self.found.keys() & {"customer", "site"}:
            ends = [k for k in self.free if k in origins + destinations]
            if "customer" not in self.found and len(self.free) > 1:
                self._take_sole("customer", self._customers_by_values(ends or self.free, customers))
            for role in ("customer", "site"):
                self._take_sole(role, [k for k in ends if k in self.free] or self.free)
        if len(set(self.found.values())) < 3:
            raise InputError(
                f"{table.label}: which of the columns {table.listing()} hold the customer, the site and "
                "the cost? Name them with --customer-column, --site-column and --cost-column. "
                "If this is a matrix, give --layout matrix"
            )
        return {role: self.found[role] for role in ("customer", "site", "cost")}, remarks

    def _take(self, role: str, columns: Sequence[int]) -> None:
        """Several columns are a question."""
        if role not in self.found:
            self.table.only(columns, f"the {role}", f"--{role}-column")
            self._take_sole(role, columns)

    def _take_sole(self, role: str, columns: Sequence[int]) -> None:
        if len(columns) == 1:
            self.found.setdefault(role, columns[0])

    def _best_labels(self, role: known.Role, columns: list[int]) -> list[int]:
        """Of FacilityID, FacilityName and FacilityRank, the first."""
        labels = [k for k in columns if role.labels(self.table.headings[k])] or columns
        return self.table.find(known.ID, labels, all_plausible=True) or labels

    def _costs_by_values(self, among: list[int]) -> list[int]:
        """The only numbers, or else the only fractions, or else the last of three columns."""
        table = self.table
        numbers = [
            k for k in among if not (holds_words(table, k) or known.heads_labels(table.headings[k]))
        ]
        fractions = [k for k in numbers if any(map(is_fraction, table.sample(k)))]
        for found in (numbers, fractions):
            if len(found) == 1:
                return found
        return [2] if len(table.others([table.index])) == 3 and 2 in numbers else []

    def _customers_by_values(self, among: list[int], customers: Table | None) -> list[int]:
        """The columns that hold most of the input's ids, or on which a demand depends."""
        table = self.table
        if customers is not None:
            overlaps = {k: best_overlap(customers, table.texts(k)) for k in among}
            return [k for k in among if overlaps[k] == max(overlaps.values()) > 0]
        demands = table.texts(self.amounts[0]) if self.amounts else range(len(table))
        return [
            k
            for k in among
            if len(set(zip(table.texts(k), demands, strict=True)))
            == len(set(table.texts(k)))
            < len(table)
        ]
