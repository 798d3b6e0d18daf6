"""Where the programme's solution is no partition: triples to cut with, and pairs to branch on.

Of a partition's clusters, at most one holds two or more of any three customers. These are the
subset-row cuts of vehicle routing. And any two customers are either together or apart, which is
Ryan and Foster's rule for branching.

The programme can dodge either by giving up a customer's gain, so those who gain most are preferred.
"""

import numpy as np

from varignon.kernels import (
    Floats,
    Ints,
    Meter,
    Stream,
    Struct,
    floats,
    ints,
    kernel,
    random_below,
    routine,
)

from .master import WIDTH, Columns, Rows

_IN_USE = 0.005  # the least usage of a column that counts
_VIOLATION = 0.03  # the least that is worth a cut
_PARTNERS = 6  # that are drawn for each customer
_MOST_CUTS = 6  # of one customer: many would make `choose` slow


class Findings(Struct):
    """For each of some customers, the best triple and the best pair that it is in."""

    customers: Ints
    first_column: Ints  # for each customer, where its stretch of `columns` begins
    columns: Ints  # those in use
    gain: Floats  # what each customer gains in the programme's solution
    triples: Ints
    triple_merit: Floats
    partners: Ints
    pair_merit: Floats
    held: Ints  # scratch: for each column, how many of a pair it holds
    overlap: Floats  # scratch: for each customer, its usage with just one of that pair
    meter: Meter


def examine(
    rows: Rows, columns: Columns, gain: Floats, customers: Ints, stream: Stream, meter: Meter
) -> Findings:
    owners = np.repeat(np.arange(columns.count), np.diff(columns.start[: columns.count + 1]))
    members = columns.rows[: len(owners)]
    counts = (members < rows.customers) & (columns.usage[owners] > _IN_USE)
    order = np.argsort(members[counts], kind="stable")
    findings = Findings(
        customers=customers,
        first_column=np.searchsorted(members[counts][order], np.arange(rows.customers + 1)),
        columns=owners[counts][order],
        gain=gain,
        triples=ints(WIDTH * len(customers)),
        triple_merit=floats(len(customers)),
        partners=ints(len(customers)),
        pair_merit=floats(len(customers)),
        held=ints(columns.count),
        overlap=floats(rows.customers),
        meter=meter,
    )
    _examine(columns, findings, customers, stream)
    meter.work += 40 * len(owners)
    return findings


def best_triples(findings: Findings, rows: Rows) -> Ints:
    """The most promising, of which no two share a customer."""
    triples, merit = findings.triples.reshape(-1, WIDTH), findings.triple_merit
    taken, busy = [], set(np.flatnonzero(np.diff(rows.first_cut) >= _MOST_CUTS).tolist())
    for triple in triples[np.argsort(-merit, kind="stable")[: np.count_nonzero(merit)]].tolist():
        if busy.isdisjoint(triple):
            taken.append(triple)
            busy.update(triple)
    return np.array(taken, np.int64).reshape(-1, WIDTH)


def best_pair(findings: Findings) -> Ints | None:
    """The most promising of those that are together in part, as the members of a cut."""
    best = findings.pair_merit.argmax()
    pair = np.array([[findings.customers[best], findings.partners[best], -1]])
    return pair if findings.pair_merit[best] > 0 else None


@routine
def _try_pair(columns: Columns, findings: Findings, position: int, one: int, other: int) -> None:
    """Rate a pair, and its best triple. The scratch arrays end as zeros again."""
    held, together = findings.held, 0.0
    for customer in (one, other):
        for at in range(findings.first_column[customer], findings.first_column[customer + 1]):
            held[findings.columns[at]] += 1
            together += columns.usage[findings.columns[at]] * (held[findings.columns[at]] == 2)
    gain = min(findings.gain[one], findings.gain[other])
    merit = gain * (min(together, 1.0 - together) - _VIOLATION)
    if merit > findings.pair_merit[position]:
        findings.pair_merit[position], findings.partners[position] = merit, other
    for customer in (one, other):
        for at in range(findings.first_column[customer], findings.first_column[customer + 1]):
            column = findings.columns[at]
            begin, end = _thirds(columns, findings, column, merit > 0.0)
            for k in range(begin, end):
                findings.overlap[columns.rows[k]] += columns.usage[column]
    for customer in (one, other):
        for at in range(findings.first_column[customer], findings.first_column[customer + 1]):
            column = findings.columns[at]
            begin, end = _thirds(columns, findings, column, merit > 0.0)
            for k in range(begin, end):
                _try_triple(findings, position, (one, other, columns.rows[k]), together, gain)
            held[column] = 0


@routine(inline=True)
def _thirds(columns: Columns, findings: Findings, column: int, is_wanted: bool) -> tuple[int, int]:
    """The stretch of a column's customers if it holds just one of the pair, or else an empty one."""
    size = columns.size[column] if is_wanted and findings.held[column] == 1 else 0
    findings.meter.work += 10 + 3 * size
    return columns.start[column], columns.start[column] + size


@routine(inline=True)
def _try_triple(
    findings: Findings, position: int, triple: tuple[int, int, int], together: float, gain: float
) -> None:
    """Rate it by how far its cut is violated, given the usage and the least gain of its first two."""
    one, other, third = triple
    excess, findings.overlap[third] = together + findings.overlap[third] - 1.0 - _VIOLATION, 0.0
    rating = excess * min(gain, findings.gain[third])
    if rating > findings.triple_merit[position] and third not in (one, other):
        findings.triple_merit[position] = rating
        for k in range(WIDTH):
            findings.triples[WIDTH * position + k] = triple[k]


@kernel
def _examine(columns: Columns, findings: Findings, customers: Ints, stream: Stream) -> None:
    for position in range(len(customers)):
        one = customers[position]
        first, last = findings.first_column[one], findings.first_column[one + 1]
        if last == first:
            continue
        for _ in range(_PARTNERS):
            column = findings.columns[first + random_below(stream, last - first)]
            other = columns.rows[columns.start[column] + random_below(stream, columns.size[column])]
            if other != one:
                _try_pair(columns, findings, position, one, other)
