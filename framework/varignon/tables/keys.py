"""The two columns on which a table is joined to places."""

from functools import cached_property

import attrs

from ..errors import InputError
from . import vocabulary as known
from .counters import is_counter
from .matching import as_number, some
from .options import Options
from .points import label_columns
from .table import Table

_FEWEST_MATCHES = 3  # that make two columns a candidate for the key, and not a coincidence


@attrs.frozen(eq=False, slots=False)
class Key:
    own: int  # the column of the places
    other: int  # that of the joined table
    partners: tuple[int, ...]  # for each place its row in the joined table, or -1
    as_numbers: bool = False  # whether ids match only once 007 and 7.0 are taken for 7

    @cached_property
    def matches(self) -> int:
        return len(set(self.partners) - {-1})

    def contradicts(self, key: Key) -> bool:
        return any(
            0 <= own != theirs for own, theirs in zip(self.partners, key.partners, strict=True)
        )


def candidate_keys(places: Table, other: Table, amounts: list[int], options: Options) -> list[Key]:
    """Every pair of columns that have a value in common, but for what the user has ruled out."""
    pinned_own, pinned = (other.guesses.pinned(option) for option in ("on", "id"))
    own = pinned_own or options.id
    columns = [places.named(own, "--id")] if own else range(len(places.columns))
    theirs = [other.named(pinned, "--pin")] if pinned else other.others(amounts)
    texts = {k: other.texts(k) for k in theirs}
    row_of = {k: _rows_by_label(texts[k]) for k in theirs}
    keys = []
    for column in columns:
        labels = places.texts(column)
        for k in theirs:
            key = None
            if not row_of[k].keys().isdisjoint(labels):
                key = Key(column, k, tuple(row_of[k].get(label, -1) for label in labels))
            is_respelt = _is_respelt(places, column) or _is_respelt(other, k)
            may_repair = options.repair or (options.repair is None and key is None and is_respelt)
            if may_repair and _are_whole(places, column) and _are_whole(other, k):
                loose = _as_numbers(column, k, labels, texts[k])
                key = loose if loose and loose.matches > (key.matches if key else 0) else key
            keys += [key] if key else []
    return keys


def _rows_by_label(labels: list[str]) -> dict[str, int]:
    return {label: row for row, label in enumerate(labels) if label}


def _are_whole(table: Table, column: int) -> bool:
    return all(as_number(cell).isdecimal() for cell in table.sample(column))


def _is_respelt(table: Table, column: int) -> bool:
    return any(as_number(cell) != cell for cell in table.sample(column))


def _as_numbers(own: int, other: int, labels: list[str], theirs: list[str]) -> Key | None:
    """None if that would make two ids one."""
    numbers, their_numbers = list(map(as_number, labels)), list(map(as_number, theirs))
    if len(set(numbers)) < len(set(labels)) or len(set(their_numbers)) < len(set(theirs)):
        return None
    row_of = _rows_by_label(their_numbers)
    return Key(own, other, tuple(row_of.get(number, -1) for number in numbers), as_numbers=True)


def best_key(places: Table, other: Table, keys: list[Key], options: Options) -> Key:
    """The pair that matches most rows. Several such pairs must match the same rows."""
    if not (options.id or other.guesses.pinned("on")):
        keys = _without_counters(places, other, keys)
    most = max((key.matches, not key.as_numbers) for key in keys)
    best = [key for key in keys if (key.matches, not key.as_numbers) == most]
    alike = [key for key in best if _are_headed_alike(places, key.own, other, key.other)]
    best = alike if options.id and alike else _with_fewest_counters(places, other, best)
    if len({key.partners for key in best}) > 1:
        pairs = some(f"{places.title(key.own)} with {other.title(key.other)}" for key in best)
        raise InputError(
            f"{places.label} and {other.label} could be joined in several ways: {pairs}. "
            f"Name the column of ids with --id, and head it alike in both; or {_pins(other)}"
        )
    key = next((key for key in alike if key in best), best[0])
    _record_guesses(places, other, key, options)
    return key


def _without_counters(places: Table, other: Table, keys: list[Key]) -> list[Key]:
    """Two tables that number their rows always match on those numbers, whatever the rows hold."""
    counters = [key for key in keys if is_counter(places, key.own) or is_counter(other, key.other)]
    enough = max(_FEWEST_MATCHES, min(len(places), len(other)) / 2)
    real = [key for key in keys if key not in counters and key.matches >= enough]
    kept = [key for key in keys if key not in counters or not any(r.contradicts(key) for r in real)]
    best = max(kept, key=lambda key: key.matches)
    if not real and is_counter(places, best.own) and is_counter(other, best.other):
        _refuse_unmatched_ids(places, other, best)
    return kept


def _with_fewest_counters(places: Table, other: Table, keys: list[Key]) -> list[Key]:
    """Ids that run from 1 match the row numbers as well as each other, and are headed as ids."""

    def counters(key: Key) -> int:
        return places.counts_rows(key.own) + other.counts_rows(key.other)

    def has_ids(key: Key) -> bool:
        sides = (places, key.own), (other, key.other)
        return all(
            table.counts_rows(k) or known.heads_keys(table.headings[k]) for table, k in sides
        )

    least = min(map(counters, keys))
    fewest = [key for key in keys if counters(key) == least]
    are_alike = len({key.partners for key in keys}) == 1
    return fewest if not are_alike and all(map(has_ids, fewest)) else keys


def _refuse_unmatched_ids(places: Table, other: Table, counters: Key) -> None:
    """Beside the counters, both tables may have ids under one heading, spelt in different ways."""
    if counters.partners[: len(other)] != tuple(range(min(len(places), len(other)))):
        return  # The rows are in different orders, so the numbers are more than their positions.
    for own in places.others([counters.own]):
        for k in other.others([counters.other]):
            is_id = known.heads_keys(places.headings[own]) and not places.has_repeats(own)
            if is_id and _are_headed_alike(places, own, other, k):
                raise InputError(
                    f"{places.label} and {other.label} match only on {places.title(counters.own)}, "
                    f"which counts rows, and not on {places.title(own)}: one has "
                    f"{places.texts(own)[0]!r}, and the other {other.texts(k)[0]!r}. Spell those "
                    f"alike, or {_pins(other)}"
                )


def _are_headed_alike(places: Table, own: int, other: Table, column: int) -> bool:
    return places.headings[own].casefold() == other.headings[column].casefold()


def _pins(other: Table) -> str:
    name = other.guesses.table
    return f"give --pin {name}.on=COLUMN and, for {other.label}, --pin {name}.id=COLUMN"


def _record_guesses(places: Table, other: Table, key: Key, options: Options) -> None:
    """One heading in both tables settles the key, if it is a usual one or the user has named it."""
    guesses = other.guesses
    is_named = options.id or guesses.pinned("on")
    # A guess of the places' ids, once it is stated with --id, would name the key as well.
    ids, _ = label_columns(places, [])
    is_contested = ids and ids[0] != key.own and places.headings[ids[0]].casefold() != "id"
    is_usual = places.is_exactly(key.own, known.ID, known.NAME) and not is_contested
    if not (_are_headed_alike(places, key.own, other, key.other) and (is_named or is_usual)):
        if not is_named:
            guesses.take("on", places.reference(key.own))
        if not guesses.pinned("id"):
            guesses.take("id", other.reference(key.other))
    if key.as_numbers:
        options.record_repair()
