"""The ids in a column of a long table, where one place may be spelt in two ways."""

import itertools
import unicodedata
from collections import defaultdict

import attrs
import numpy as np

from ...errors import warn
from ...kernels.runtime import Ints
from ..cells import NumberColumn
from ..matching import some
from ..table import Table


@attrs.frozen(eq=False)
class Ids:
    labels: list[str]  # in their order of appearance
    numbers: Ints  # for each row, which of them it has


def ids_in(table: Table, column: int) -> Ids:
    index: dict[str, int] = defaultdict(itertools.count().__next__)
    cells = table.columns[column]
    if isinstance(cells, NumberColumn):  # Only the distinct numbers need to become texts.
        _, firsts, inverse = np.unique(cells.values, return_index=True, return_inverse=True)
        numbers = np.empty(len(firsts), np.int64)
        numbers[firsts.argsort()] = [
            index[text] for text in NumberColumn(cells.values[np.sort(firsts)])
        ]
        numbers = numbers[inverse]
    else:
        numbers = np.fromiter(map(index.__getitem__, map(str.strip, cells)), np.int64, len(cells))
    if "" in index:
        raise table.error(int((numbers == index[""]).argmax()), column, "the cell is empty")
    return Ids(list(index), numbers)


def merge_spellings(ids: Ids, partners: Ids, label: str) -> Ids:
    """Spellings of one id become the commonest, unless two of them have a cost for the same partner."""
    groups: dict[str, list[int]] = defaultdict(list)
    for number, text in enumerate(ids.labels):
        groups[_folded(text)].append(number)
    if len(groups) == len(ids.labels):
        return ids
    counts = np.bincount(ids.numbers)
    own_partners = np.split(partners.numbers[np.argsort(ids.numbers)], np.cumsum(counts)[:-1])
    becomes, merged, apart = np.arange(len(ids.labels)), list[str](), list[str]()
    labels = list(ids.labels)
    for group in (group for group in groups.values() if len(group) > 1):
        met = [set(own_partners[number].tolist()) for number in group]
        spellings = " and ".join(repr(ids.labels[number]) for number in group)
        if len(set().union(*met)) == sum(map(len, met)):
            becomes[group] = group[0]
            labels[group[0]] = ids.labels[max(group, key=counts.__getitem__)]
            merged.append(spellings)
        elif any(own != met[0] for own in met):
            apart.append(spellings)
    if merged:
        warn(f"{label}: taken as spellings of one id: {some(merged)}. --no-repair keeps them apart")
    if apart:
        warn(f"{label}: taken as different ids: {some(apart)}. If they are one, spell them alike")
    kept, numbers = np.unique(becomes, return_inverse=True)
    return Ids([labels[number] for number in kept], numbers[ids.numbers])


def _folded(text: str) -> str:
    """Without what case, width, composed accents, spaces and a final stop add."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
