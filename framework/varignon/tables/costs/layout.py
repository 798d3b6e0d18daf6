"""Whether costs are a matrix or a long table, which way round, and where the rows' ids are."""

import re
from itertools import combinations

from ...errors import InputError, warn
from .. import vocabulary as known
from ..cells import is_fraction, repeats
from ..matching import best_overlap
from ..options import Options, says_none
from ..table import Table
from .evidence import are_alike, are_codes, are_too_few, names_site, stands_out, verdict
from .margins import margin_rows
from .values import holds_words

_WIDEST_LONG_TABLE = 12  # columns; among more, two that cross prove nothing
_SAMPLED_COLUMNS = 20  # of a matrix, to see what its costs are like
_FEW_PAIRS = 5  # rows; in so few, two columns may nearly cross by chance
_PAIRS = ((known.CUSTOMER, known.SITE), (known.ORIGIN, known.DESTINATION))


def is_long(table: Table, options: Options) -> bool:
    """A long table shows itself by a column of costs among others, or by ids that come again."""
    if options.layout or options.says_long or options.customer_column:
        return options.says_long
    first = 0 if table.index is None else table.index
    labels = [k for k in range(len(table.columns)) if _holds_labels(table, k)]
    repeated = [k for k in labels if k != table.index and table.has_repeats(k)]
    if len(repeated) > 1 or any(
        holds_words(table, k) or _names_customers(table.headings[k]) for k in repeated
    ):
        return True
    if table.find(known.COST, table.others(labels)) and _names_pair(table):
        return True
    if not table.grid.is_frame:  # A frame has its index for ids, so its first column says nothing.
        others = table.others([0])
        if 0 < len(table.find(known.COST.strictly, others)) < len(others):
            return True
        if table.has_repeats(0) and not _begins_with_site(table):
            return True
    if crossing := _crossing_columns(table, first):
        raise InputError(
            f"{table.label} could be a matrix, or a long table with ids under "
            f"{table.listing(crossing)}. Say which with --layout matrix or --layout long"
        )
    return False


def _holds_labels(table: Table, column: int) -> bool:
    heading = table.headings[column]
    is_headed = known.heads_labels(heading) or heading in ("i", "j")
    return holds_words(table, column) or (table.has_header and is_headed)


def _names_customers(heading: str) -> bool:
    """A column of numbers under `Depot` may be that site's costs; under `Origin` it cannot."""
    is_first = len(heading) > 1 and any(first.labels(heading) for first, _ in _PAIRS)
    return is_first or heading.lower() == "id"


def _names_pair(table: Table) -> bool:
    return any(all(any(map(role.labels, table.headings)) for role in pair) for pair in _PAIRS)


def _begins_with_site(table: Table) -> bool:
    if _holds_labels(table, 0) or 0 in table.unheaded:
        return False
    is_alike = table.has_header and are_alike(table.headings) and len(table.columns) != 3
    return (
        is_alike
        or any(map(is_fraction, table.sample(0)))
        or any(holds_words(table, k) for k in table.others([0]))
    )


def _crossing_columns(table: Table, first: int) -> list[int]:
    """Two columns that could be the ids of pairs, in rows that have no names."""
    columns = table.others(table.unheaded)
    has_names = holds_words(table, first) or known.CUSTOMER.labels(table.headings[first])
    if not 3 <= len(columns) <= _WIDEST_LONG_TABLE or (has_names and not table.has_repeats(first)):
        return []
    if table.has_header and all(re.search(r"\d", table.headings[k]) for k in columns[1:]):
        return []  # Numbered sites.
    whole = {
        k: cells
        for k in columns
        if 1 < len(set(cells := table.texts(k))) < len(cells)
        and (holds_words(table, k) or all(map(str.isdecimal, cells)))
    }
    has_fractions = any(is_fraction(cell) for k in columns for cell in table.sample(k))
    for one, other in combinations(whole, 2):
        if len(set(zip(whole[one], whole[other], strict=True))) == len(table):
            counts = len(set(whole[one])), len(set(whole[other]))
            absent = counts[0] * counts[1] - len(table)
            if not absent or has_fractions or (len(table) > _FEW_PAIRS and absent <= max(counts)):
                return [one, other]
    return []


def row_ids(table: Table, options: Options, customers: Table | None) -> int | None:
    """The column of a matrix that holds the rows' ids, if it has one."""
    if options.customer_column:
        if says_none(options.customer_column):
            return None
        return table.named(options.customer_column, "--customer-column")
    first = 0 if table.index is None else table.index
    is_unheaded = first in table.unheaded
    has_margins = table.has_header and bool(margin_rows(table, first, options))
    if holds_words(table, first) or has_margins or (first == table.index and not is_unheaded):
        return first
    if table.has_header and _is_headed_as_ids(table, first):
        return first
    for k in table.others([first]):  # An index may have been saved beside the ids.
        if _names_customers(table.headings[k]) or (len(table) > 1 and holds_words(table, k)):
            return k
    if is_unheaded or _first_column_holds_ids(table, options, customers):
        return first
    return None


def _is_headed_as_ids(table: Table, column: int) -> bool:
    """It holds numbers. A site may be called Depot or City, and its costs give it away."""
    heading = table.headings[column]
    if _names_customers(heading) or known.ID.usual.occur_in(known.words_of(heading)):
        return True
    if not (known.heads_labels(heading) or known.ID.matches([heading])):
        return False
    may_be_site = known.SITE.is_all_of(heading) or known.NAME.is_all_of(heading)
    if table.grid.is_frame and may_be_site:
        return table.counts_rows(column)
    return not (may_be_site and any(map(is_fraction, table.sample(column))))


def _first_column_holds_ids(table: Table, options: Options, customers: Table | None) -> bool:
    """It holds numbers, and its heading says nothing."""
    cells, (corner, *sites) = table.texts(0), table.headings
    if not sites or repeats(cells) or not all(cells):
        return False
    costs = [cell for k in table.others([0])[:_SAMPLED_COLUMNS] for cell in table.sample(k)]
    are_whole = not any(map(is_fraction, cells))
    by_heading = table.has_header and (
        set(cells) == set(sites) or (are_whole and stands_out(corner, sites))
    )
    by_values = are_codes(cells, costs) or (len(cells) > 1 and table.counts_rows(0))
    if table.grid.is_frame:  # Its ids belong in its index, so doubt is only worth a warning.
        if by_heading and all(map(str.isdecimal, sites)):
            return True
        if by_values and len(cells) > 3 and table.has_header and not are_alike(table.headings):
            warn(
                f"{table.label}: {corner} is taken for a site, though it looks like ids. If it holds "
                "the customers' ids, call it customer"
            )
        return False
    if customers is not None and best_overlap(customers, cells) == len(cells):
        return True
    found = verdict(
        by_heading
        or by_values
        or bool(re.search(r"[/\\]", corner) or known.COST.is_all_of(corner)),
        not are_whole or (table.has_header and are_alike(table.headings) and not by_heading),
    )
    if found is None and not options.layout:
        raise InputError(
            f"{table.label}: does {table.title(0)} hold the customers' ids, or the costs of a site? "
            "Give --layout matrix if it holds ids, and --customer-column none if it holds costs"
        )
    return found is not False


def refuse_sites_in_rows(table: Table, ids: int | None, customers: Table | None) -> None:
    """A matrix is never transposed unasked, nor solved as it stands against the evidence."""
    if ids is not None and (reason := _sign_of_sites_in_rows(table, ids, customers)):
        raise InputError(
            f"{table.label} seems to have its sites in rows and its customers in columns: {reason}. "
            "If so, give --layout transposed; if not, --layout matrix"
        )
    if ids is not None and customers is None and _has_too_few_rows(table, ids):
        warn(
            f"{table.label} is read as {len(table):,} customers, such as {table.sample(ids)[0]}, and "
            f"{len(table.others([ids, table.index])):,} sites, though customers are usually the more "
            "numerous. If its rows are the sites, give --layout transposed; if not, --layout matrix"
        )


def _has_too_few_rows(table: Table, ids: int) -> bool:
    """By its shape alone, where no word says that the rows are customers."""
    rows, columns = table.sample(ids), [table.headings[k] for k in table.others([ids, table.index])]
    if not (table.has_header and rows and are_too_few(len(table), len(columns))):
        return False
    says_customers = any(
        known.CUSTOMER.matches([label]) for label in (table.headings[ids], rows[0])
    )
    has_demands = any(map(_is_demand, columns))
    return not (
        says_customers or has_demands or names_site(columns[-1]) or set(rows) <= set(columns)
    )


def _sign_of_sites_in_rows(table: Table, ids: int, customers: Table | None) -> str | None:
    rows, columns = table.texts(ids), [table.headings[k] for k in table.others([ids])]
    if customers is not None:
        if best_overlap(customers, rows):
            return None
        if best_overlap(customers, columns):
            return f"{customers.label} holds the ids of its columns, and none of its rows"
    if set(rows) <= set(columns) or any(map(_is_demand, columns)):
        return None
    if _is_demand(rows[-1]) or _is_demand(rows[0]):
        return "it has a row of demands"
    if capacities := [heading for heading in columns if known.CAPACITY.is_all_of(heading)]:
        return f"it has a column {capacities[0]}"
    if all(map(names_site, columns)) or all(known.CUSTOMER.matches([row]) for row in rows):
        return None
    corner = re.split(r"[/\\]", table.headings[ids])[0]  # Of `Warehouse \ Customer`, the rows.
    if known.SITE.labels(corner) and names_site(corner):
        return f"its rows are headed {table.headings[ids]}"
    if all(map(names_site, rows)):
        return f"its rows have names such as {rows[0]}"
    if table.has_header and all(known.CUSTOMER.matches([heading]) for heading in columns):
        return f"its columns have names such as {columns[0]}"
    return None


def _is_demand(label: str) -> bool:
    return len(label) > 1 and known.WEIGHT.is_all_of(label)
