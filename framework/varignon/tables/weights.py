"""Finding the column of weights, and reading it."""

from collections.abc import Sequence

from ..errors import InputError, warn
from ..kernels.runtime import Floats
from . import vocabulary as known
from .counters import is_counter
from .numerals import read_amounts
from .options import Options, says_none
from .table import Table


def find_weight(
    table: Table, options: Options, taken: Sequence[int], guess: int | None = None
) -> int | None:
    """The column of weights, or None if every weight is 1."""
    if options.weight is not None:
        is_none = says_none(options.weight) and table.lookup("none") is None
        return None if is_none else table.named(options.weight, "--weight")
    plausible = plausible_weights(table, taken)
    of_terms = [each.text for each in options.declared]
    claimed = [table.lookup(name) for name in options.claimed_columns]
    if guess is not None and (is_counter(table, guess) or guess in map(table.lookup, of_terms)):
        guess = None
    # Beside `--capacity max_volume`, that is no weight; beside `--opening-cost population`, it may be.
    plausible = [k for k in plausible if k not in claimed] or [
        k for k in plausible if known.WEIGHT.is_all_of(table.headings[k])
    ]
    found = table.only(plausible, "the weight", "--weight NAME, or --weight none")
    if found is not None and known.RATIO.search(table.headings[found]):
        raise InputError(
            f"{table.label}: {table.headings[found]} looks like a ratio, and not an amount of demand. "
            f"Say which of {table.listing(_unused(table, taken) or [found])} is the weight with "
            "--weight NAME, or give --weight none"
        )
    if (found := guess if found is None else found) is not None:
        table.guess_column("weight", found, known.WEIGHT)
    return found


def plausible_weights(table: Table, taken: Sequence[int]) -> list[int]:
    """A column named outright counts even if it holds no numbers, so that its faults are seen."""
    free = table.others(taken)
    labels = {
        k
        for role in (known.ID, known.NAME)
        for k in table.find(role.strictly, free, all_plausible=True)
    }
    amounts = [k for k in free if k not in labels and not known.heads_no_amounts(table.headings[k])]
    named = table.find(known.WEIGHT, amounts, all_plausible=True)
    # A word within a heading, as in `demand_point`, does not make row numbers weights.
    named = [
        k for k in named if not is_counter(table, k) or known.WEIGHT.is_all_of(table.headings[k])
    ]
    clear = [k for k in named if table.is_numeric(k) or len(known.words_of(table.headings[k])) == 1]
    return clear or [k for k in named if not _holds_words(table, k)]


def _holds_words(table: Table, column: int) -> bool:
    """As a `Sales manager` does, and an `Annual demand` of `12 t`, or of nothing at all, does not."""
    cells = table.sample(column)
    return 2 * sum(cell[0].isalpha() for cell in cells) > len(cells)


def read_weights(
    table: Table,
    column: int | None,
    options: Options,
    peers: Sequence[int],
    labels: Sequence[int | None] = (),
) -> tuple[Floats | None, str]:
    """The weights, and a few words on where they came from. `peers` and `labels` are in use."""
    if column is not None:
        weights = read_amounts(table, column, "weight", decimal=options.decimal, peers=peers)
        if not options.weight and is_counter(table, column):
            table.guess_column("weight", column)
            warn(
                f"{table.label}: the weights under {table.title(column)} count the rows. If they are "
                "meant, name that column with --weight; if not, give --weight none"
            )
        return weights, f"weight = {table.title(column)}"
    in_model = [table.lookup(name) for name in options.model_columns]
    if not options.weight and (unused := _unused(table, [*peers, *labels, *in_model])):
        table.guesses.take("weight", "none")
        warn(
            f"{table.label}: every weight is 1, and the numbers under {table.listing(unused)} are not "
            "used. Name the column of demands with --weight NAME, or give --weight none"
        )
        return None, f"every weight is 1 (--weight can name one of {table.listing(unused)})"
    return None, "every weight is 1"


def _unused(table: Table, taken: Sequence[int | None]) -> list[int]:
    """The columns of numbers that could be amounts, and have no other role."""
    roles = (known.ID, known.LATITUDE, known.LONGITUDE, known.X, known.Y, known.CAPACITY)
    explained = [k for role in roles for k in table.find(role, all_plausible=True)]
    as_weights = table.find(known.WEIGHT, all_plausible=True)
    return [
        k
        for k in table.others({*taken, *explained, table.index})
        if table.is_numeric(k)
        and not known.heads_labels(table.headings[k])
        and not known.heads_no_amounts(table.headings[k])
        and (k != 0 or k in as_weights or not (k in table.unheaded or table.counts_rows(k)))
    ]
