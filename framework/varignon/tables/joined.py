"""`--join`: the amounts of other tables become columns of the customers or of the candidates."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ..errors import InputError, warn
from . import vocabulary as known
from .amounts import demand_column, read_column
from .cells import NumberColumn
from .counters import is_counter
from .keys import Key, best_key, candidate_keys
from .matching import as_number, refuse_repeated_ids, some
from .options import Options
from .points import for_side_table
from .sums import summed
from .table import Table
from .weights import find_weight, plausible_weights

Wanted = dict[str, int]  # for each option, its column in the joined table


def joined(
    customers: Table | None, candidates: Table | None, others: Sequence[Table], options: Options
) -> tuple[Table | None, Table | None, Options]:
    """Both tables with the others' amounts, and options that name those under their new headings."""
    source_of: dict[str, str] = {}
    renamed: dict[str, Any] = {}
    for other in others:
        wanted = _named_columns(other, options)
        to_customers, to_sites = _targets(customers, candidates, other, wanted, options)
        if to_sites:
            assert candidates is not None
            of_sites = {option: k for option, k in wanted.items() if option in options.site_amounts}
            wanted = {option: k for option, k in wanted.items() if option not in of_sites}
            candidates = _onto_candidates(candidates, other, of_sites, options)
            _refuse_twice(source_of, of_sites, other)
        if to_customers:
            assert customers is not None
            customers, wanted = _onto_customers(customers, other, wanted, options)
            _refuse_twice(source_of, wanted, other)
            renamed |= {option: _new_heading(other, k) for option, k in wanted.items()}
    return customers, candidates, attrs.evolve(options, **renamed)


def _named_columns(table: Table, options: Options) -> Wanted:
    """For each option that names a column of this table, that column."""
    names = {"weight": options.weight, **options.site_amounts}
    found = {option: table.lookup(name) for option, name in names.items() if name}
    found["demand"] = demand_column(table, options.demand)
    return {option: column for option, column in found.items() if column is not None}


def _targets(
    customers: Table | None, sites: Table | None, other: Table, wanted: Wanted, options: Options
) -> tuple[bool, bool]:
    """Whether the table adds to the customers, and whether to the candidates."""
    tables = {"input": customers, "candidates": sites}
    if (pinned := other.guesses.pinned("to")) is not None:
        if tables.get(pinned) is None:
            raise InputError(f"{other.label} can be joined to input or to candidates, if given")
        return pinned == "input", pinned == "candidates"
    if customers is None or sites is None:
        return customers is not None, sites is not None
    amounts = list(wanted.values())
    of_customers, of_sites = (
        max((key.matches for key in candidate_keys(table, other, amounts, own)), default=0)
        for table, own in ((customers, options), (sites, for_side_table(sites, options)))
    )
    names = [name for option, name in options.site_amounts.items() if option in wanted]
    has_demand = bool(wanted.keys() - options.site_amounts.keys()) or (
        options.weight is None and bool(plausible_weights(other, amounts))
    )
    if names and not (has_demand and all(sites.lookup(name) is not None for name in names)):
        return has_demand and of_customers > of_sites, True
    is_of_sites = not has_demand and (of_sites, len(sites) == len(other)) > (of_customers, False)
    return not is_of_sites, is_of_sites


def _onto_customers(
    customers: Table, other: Table, wanted: Wanted, options: Options
) -> tuple[Table, Wanted]:
    if options.weight is None and (weight := find_weight(other, options, [])) is not None:
        wanted = wanted | {"weight": weight}
    key = _key(customers, other, wanted, options)
    wanted = wanted or {"weight": _sole_amount(other, key.other, options)}
    added = [k for option, k in wanted.items() if option not in options.site_amounts]
    return _with_amounts(customers, other, key, wanted, added, options), wanted


def _onto_candidates(candidates: Table, other: Table, wanted: Wanted, options: Options) -> Table:
    if not wanted:
        raise InputError(
            f"{other.label} goes with the candidates, but no flag names any of its columns "
            f"{other.listing()}. Name one with --opening-cost or --capacity"
        )
    options = for_side_table(candidates, options)
    key = _key(candidates, other, wanted, options)
    return _with_amounts(candidates, other, key, wanted, list(wanted.values()), options)


def _refuse_twice(source_of: dict[str, str], wanted: Wanted, other: Table) -> None:
    """`source_of` says which table has given each option's amounts so far."""
    for option in wanted:
        if option in source_of:
            raise InputError(
                f"both {source_of[option]} and {other.label} could give the "
                f"{option.replace('_', ' ')}. Head the two columns differently, and name one with "
                f"--{option.replace('_', '-')}"
            )
        source_of[option] = other.label


def _key(places: Table, other: Table, wanted: Wanted, options: Options) -> Key:
    if not (keys := candidate_keys(places, other, list(wanted.values()), options)):
        raise InputError(
            f"no column of {other.label} holds the ids of {places.label}; ids must match as text. "
            "--join adds columns to INPUT, or to the table of --candidates"
        )
    return best_key(places, other, keys, options)


def _with_amounts(
    places: Table, other: Table, key: Key, wanted: Wanted, added: list[int], options: Options
) -> Table:
    """The places with the wanted columns. Under --sum, those that are `added` are added up."""
    if options.sum:
        other = summed(other, key.other, list(set(added)), options)
    places, rows = _matched(places, other, key, options)
    for option, column in wanted.items():
        # A gap is left out with the places' own.
        what = "capacity" if option == "capacity" else "number"
        amounts = read_column(rows, column, what, options, gaps=options.skip_incomplete)
        places = places.with_new_column(_new_heading(other, column), NumberColumn(amounts))
    how = " as numbers" if key.as_numbers else ""
    note = (
        f"Joined from {other.label}, where {other.title(key.other)} matches "
        f"{places.title(key.own)}{how}: {', '.join(map(other.title, dict.fromkeys(wanted.values())))}."
    )
    return attrs.evolve(places, notes=(*places.notes, *other.notes, note))


def _new_heading(table: Table, column: int) -> str:
    """A number would be taken for that of one of the places' own columns."""
    heading = table.headings[column]
    return f"joined {table.title(column)}" if heading.isdecimal() else heading


def _sole_amount(table: Table, key: int, options: Options) -> int:
    if options.weight is not None:
        return table.named(options.weight, "--weight")
    numbers = [
        k
        for k in table.others([key, table.index])
        if table.is_numeric(k)
        and not (known.heads_labels(table.headings[k]) or is_counter(table, k))
    ]
    if (found := table.only(numbers, "the weight", "--weight NAME")) is None:
        raise InputError(
            f"{table.label} has no column of amounts among {table.listing()}; name one with --weight"
        )
    table.guess_column("weight", found)
    return found


def _matched(places: Table, other: Table, key: Key, options: Options) -> tuple[Table, Table]:
    """Both tables with their rows in step. No demand may be lost, or counted twice, unnoticed."""
    if places.guesses.table == "input":  # A candidate may have a row for each of its sizes.
        refuse_repeated_ids(places, key.own, advice="; a join needs each once")
    refuse_repeated_ids(other, key.other, advice="; a join needs each once, and --sum adds them up")
    spelling = as_number if key.as_numbers else str
    row_of = {spelling(label): row for row, label in enumerate(other.texts(key.other)) if label}
    partners = np.array([row_of.get(spelling(label), -1) for label in places.texts(key.own)])
    notes = []
    for table, column, partner, partner_column, rows in (
        (places, key.own, other, key.other, np.flatnonzero(partners < 0)),
        (other, key.other, places, key.own, np.setdiff1d(np.arange(len(other)), partners)),
    ):
        if not rows.size:
            continue
        texts = table.texts(column)
        labels = [texts[row] for row in rows]
        fault = (
            f"{rows.size:,} of {len(table):,} rows of {table.label} have no partner in "
            f"{partner.label}: {some(map(repr, labels))}"
        )
        if not set(map(as_number, labels)).isdisjoint(
            map(as_number, partner.texts(partner_column))
        ):
            fault += ". Some differ from a partner only as 07, 7 and 7.0 do, which --repair matches"
        if not options.skip_incomplete:
            raise InputError(f"{fault}. --skip-incomplete leaves those out")
        notes.append(f"{fault}. They are left out.")
        warn(notes[-1])
    kept = np.flatnonzero(partners >= 0)
    return places.with_rows(kept.tolist(), *notes), other.with_rows(partners[kept].tolist())
