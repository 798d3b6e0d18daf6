"""Whom a facility would best serve, given what each customer gains there.

Without cuts that is all who gain. A cut adds its multiplier once two of its customers are taken,
which leaves a few of them in doubt, and a depth-first search decides about those.
"""

from varignon.kernels import Floats, Ints, Meter, Struct, floats, ints, kernel, routine

from .master import Rows

_MOST_STEPS = 5000  # of one search


class Subset(Struct):
    """The customers on offer, and those that `choose` took."""

    offered: Ints
    gain: Floats  # for each customer: its multiplier less its cost
    bonus: Floats  # for each customer: the sum of its cuts' multipliers that are above 0
    chosen: Ints
    size: int
    value: float  # of the chosen
    present: Ints  # for each cut: how many of its customers might be taken; 0 between uses
    involved: Ints  # those customers
    doubtful: Ints
    most_added: Floats  # the most that the doubtful can add, from each one on
    is_taken: Ints  # for each of the doubtful
    meter: Meter


def new_subset(n: int, meter: Meter) -> Subset:
    return Subset(
        offered=ints(n),
        gain=floats(n),
        bonus=floats(n),
        chosen=ints(n),
        present=ints(0),
        involved=ints(n),
        doubtful=ints(n),
        most_added=floats(n + 1),
        is_taken=ints(n),
        meter=meter,
    )


@routine
def _take(rows: Rows, subset: Subset, customer: int, sign: int) -> float:
    """Count a customer in its cuts, or with -1 no longer; return the change in value."""
    change = subset.gain[customer]
    for at in range(rows.first_cut[customer], rows.first_cut[customer + 1]):
        cut = rows.cuts[at]
        if max(rows.tally[cut], rows.tally[cut] + sign) == 2:
            change += rows.multiplier[cut]
        rows.tally[cut] += sign
    return float(sign * change)


@routine
def _prospects(rows: Rows, subset: Subset, customer: int) -> tuple[float, float]:
    """The least and the most that a customer can add, whoever joins those that are taken."""
    least = most = subset.gain[customer]
    for at in range(rows.first_cut[customer], rows.first_cut[customer + 1]):
        cut = rows.cuts[at]
        if subset.present[cut] >= 2 and rows.tally[cut] < 2:
            multiplier = rows.multiplier[cut]
            is_sure = subset.present[cut] == 2 and rows.tally[cut] == 1
            least += multiplier if is_sure else min(multiplier, 0.0)
            most += multiplier if is_sure else max(multiplier, 0.0)
    return least, most


@routine
def _search(rows: Rows, subset: Subset, count: int, floor: float) -> float:
    """Decide about the doubtful, and return a bound on the value."""
    doubtful, most_added, is_taken = subset.doubtful, subset.most_added, subset.is_taken
    most_added[count] = 0.0
    for k in range(count - 1, -1, -1):
        most_added[k] = most_added[k + 1] + max(0.0, _prospects(rows, subset, doubtful[k])[1])
    value, sure, depth, best = subset.value, subset.size, 0, max(floor, subset.value)
    ceiling = value + most_added[0]
    for _ in range(_MOST_STEPS):
        subset.meter.work += 25
        if depth < count and value + most_added[depth] > best:
            value += _take(rows, subset, doubtful[depth], 1)
            is_taken[depth], depth = True, depth + 1
            if value > best:
                best, subset.value, subset.size = value, value, sure
                for k in range(depth):
                    subset.chosen[subset.size] = doubtful[k]
                    subset.size += is_taken[k]
            continue
        while depth and not is_taken[depth - 1]:
            depth -= 1
        if not depth:
            return float(best)
        value += _take(rows, subset, doubtful[depth - 1], -1)
        is_taken[depth - 1] = False
    return float(ceiling)


@kernel
def choose(rows: Rows, subset: Subset, count: int, floor: float) -> float:
    """Take the best of the first `count` on offer, and return a value that no choice exceeds.

    That is their own value, unless it is below `floor` or the search was too long.
    """
    involved, doubtful, subset.size, subset.value = 0, 0, 0, 0.0
    for k in range(count):
        customer = subset.offered[k]
        if subset.gain[customer] + subset.bonus[customer] <= 0.0:
            continue
        if rows.first_cut[customer] == rows.first_cut[customer + 1]:
            subset.chosen[subset.size] = customer
            subset.size += 1
            subset.value += subset.gain[customer]
            continue
        subset.involved[involved] = customer
        involved += 1
        for at in range(rows.first_cut[customer], rows.first_cut[customer + 1]):
            subset.present[rows.cuts[at]] += 1
    for k in range(involved):
        customer = subset.involved[k]
        least, most = _prospects(rows, subset, customer)
        if least >= 0.0:
            subset.value += _take(rows, subset, customer, 1)
            subset.chosen[subset.size] = customer
            subset.size += 1
        elif most > 0.0:
            subset.doubtful[doubtful] = customer
            doubtful += 1
    ceiling = _search(rows, subset, doubtful, floor)
    for k in range(involved):
        for at in range(rows.first_cut[subset.involved[k]], rows.first_cut[subset.involved[k] + 1]):
            subset.present[rows.cuts[at]] = rows.tally[rows.cuts[at]] = 0
    subset.meter.work += 20 + 4 * count + 40 * involved
    return ceiling
