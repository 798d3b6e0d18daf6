"""Which choices of a tuning mattered: how much of the order of the trials each one explains."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .jobs import Record
from .racing import Candidate
from .rendering import section_as_text
from .scores import as_table
from .tables import as_section

_FEWEST_TRIALS = 6  # that made a choice, below which it is not judged
_RANGES = 3  # into which the values of a number are cut
_SHOWN = 8  # choices, on the terminal


def choices_that_mattered(candidates: Sequence[Candidate], winner: Candidate) -> list[Record]:
    """By the Kruskal-Wallis test on the places of the trials that made each choice; the surest first.

    Its `effect` is η², the share of the variance of their places that the choice explains.
    """
    from scipy import stats

    distinct = list({each.solver.spec: each for each in candidates}.values())
    order = sorted({each.standing for each in distinct})
    rows = []
    for path in dict.fromkeys(path for each in distinct for path in each.choices):
        trials = [each for each in distinct if path in each.choices]
        places = defaultdict[str, list[int]](list)
        for option, each in zip(_options([t.choices[path] for t in trials]), trials, strict=True):
            places[option].append(order.index(each.standing))
        is_level = len({each.standing for each in trials}) == 1
        if is_level or len(trials) < _FEWEST_TRIALS or not 1 < len(places) < len(trials):
            continue
        statistic, p_value = stats.kruskal(*places.values())
        own = winner.choices.get(path)
        rows.append(
            {
                "choice": path.removeprefix("solver."),
                "best": min(places, key=lambda option: np.median(places[option])),
                "winner": f"{own:.4g}" if isinstance(own, float) else own,
                "trials": len(trials),
                "effect": max(
                    0.0, float(statistic - len(places) + 1) / (len(trials) - len(places))
                ),
                "test p": float(p_value),
            }
        )
    return sorted(rows, key=lambda row: row["test p"])


def choices_as_text(rows: Sequence[Record]) -> str:
    if not rows:
        return "The trials are too few, or too much alike, to tell which choices mattered."
    caption = "Those that most surely mattered, of all in choices.csv."
    return section_as_text(as_section("Choices", caption, as_table(rows[:_SHOWN])))


def _options(drawn: Sequence[str | float]) -> list[str]:
    """Words as they are; for a number, the range of equally many trials in which it lies."""
    if isinstance(drawn[0], str):
        return list(map(str, drawn))
    values = np.array(drawn, float)
    ranges = np.searchsorted(np.quantile(values, np.arange(1, _RANGES) / _RANGES), values)
    ends = ((values[ranges == each].min(), values[ranges == each].max()) for each in ranges)
    return [f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}" for low, high in ends]
