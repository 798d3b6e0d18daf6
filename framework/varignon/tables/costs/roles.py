"""Which columns of a long table hold the customer, the site and the cost."""

from collections.abc import Sequence

from ...errors import InputError
from .. import vocabulary as known
from ..amounts import demand_column
from ..cells import is_fraction
from ..matching import best_overlap
from ..options import Options
from ..table import Table
from ..weights import plausible_weights
from .evidence import names_site
from .margins import is_site_amount
from .values import holds_words

_ROLES = {"customer": known.CUSTOMER, "site": known.SITE, "cost": known.COST}


class Roles:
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
        self.named = set(self.found)
        self.of_model = [
            *map(table.lookup, options.claimed_columns),
            demand_column(table, options.demand),
        ]
        weight = table.lookup(options.weight) if options.weight else None
        self.amounts = plausible_weights(table, []) if weight is None else [weight]

    @property
    def free(self) -> list[int]:
        """The columns without a role, but for an index that only tells the rows apart."""
        table = self.table
        return [
            k
            for k in table.others([*self.found.values(), *self.amounts, *self.of_model])
            if not (k in table.unheaded and len(table.columns) > 3 and k in (0, table.index))
        ]

    def settle(self, customers: Table | None) -> tuple[dict[str, int], list[str]]:
        """The column of each role, and a remark if one rests on a convention."""
        table, remarks = self.table, []
        # Headings that name a role outright.
        costs = table.find(known.COST, self.free, all_plausible=True)
        self._take("cost", [k for k in costs if not is_site_amount(table.headings[k])] or costs)
        if not self.found.keys() & {"customer", "site"}:
            self._take_store_beside_depot()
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
                which = "first"
                if self._holds_sites(ends[0]) and not self._holds_sites(ends[1]):
                    ends, which = ends[::-1], "second"
                self.found["customer"] = ends[0]
                remarks.append(
                    f"The {which} of the pair, {table.headings[ends[0]]}, is taken as the customer; "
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
        for role in (role for role in _ROLES if role not in self.named):
            table.guess_column(f"{role}_column", self.found[role], _ROLES[role])
        return {role: self.found[role] for role in _ROLES}, remarks

    def _holds_sites(self, column: int) -> bool:
        """Whether its heading, or each of its ids, has a word such as depot or DC."""

        def says_so(label: str) -> bool:
            return names_site(label) or "dc" in known.words_of(label)

        ids = self.table.sample(column)
        return says_so(self.table.headings[column]) or (bool(ids) and all(map(says_so, ids)))

    def _take_store_beside_depot(self) -> None:
        """A store is a site beside customers, and a customer beside depots."""
        table = self.table
        stores = [k for k in self.free if "store" in known.words_of(table.headings[k])]
        depots = [k for k in self.free if k not in stores and self._holds_sites(k)]
        if stores and depots and not table.find(known.CUSTOMER, self.free):
            self._take("customer", self._best_labels(known.SITE, stores))
            self._take("site", self._best_labels(known.SITE, depots))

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
