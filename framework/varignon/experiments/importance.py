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
    distinct = list({each.solver.spec: each for each in candidates}.values())
    place_of = {key: place for place, key in enumerate(sorted({t.sort_key for t in distinct}))}
    rows = []
    for path in dict.fromkeys(path for each in distinct for path in each.choices):
        trials = [each for each in distinct if path in each.choices]
        options = _options([each.choices[path] for each in trials])
        places = defaultdict[str, list[int]](list)
        for option, each in zip(options, trials, strict=True):
            places[option].append(place_of[each.sort_key])
        are_all_tied = len({each.sort_key for each in trials}) == 1
        if not are_all_tied and len(trials) >= _FEWEST_TRIALS and 1 < len(places) < len(trials):
            rows.append(_tested(path, places, winner.choices.get(path)))
    return sorted(rows, key=lambda row: row["test p"])


def _tested(path: str, places: dict[str, list[int]], of_winner: str | float | None) -> Record:
    """`places` has, for each option of this choice, those of the trials that took it."""
    from scipy import stats

    statistic, p_value = stats.kruskal(*places.values())
    trials, options = sum(map(len, places.values())), len(places)
    return {
        "choice": path.removeprefix("solver."),
        "best": min(places, key=lambda option: np.median(places[option])),
        "winner": f"{of_winner:.4g}" if isinstance(of_winner, float) else of_winner,
        "trials": trials,
        "effect": max(0.0, float(statistic - options + 1) / (trials - options)),
        "test p": float(p_value),
    }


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
