"""The first ascent of the Lagrangian bound, which also shows the search where to look."""

from collections.abc import Callable, Iterator

from .dual import Dual
from .site_search import SiteSearch

_PASSES, _STEPS = 30, 80
_EARLY_PASSES = 3  # in which the multipliers still move far, so that they need a wide core
_EARLY_HEADROOM, _HEADROOM = 0.6, 0.25  # see `Dual.improve`
_EARLY_WEIGHT, _WEIGHT = 0.1, 0.04  # of the newest step in the running means
_FIRST_STEP, _LEAST_STEP = 0.1, 0.01  # with which a pass begins
_WIDEST_GAP = 0.05  # of the bound; a wider one says more about the solution than about the bound
_STALLED = 0.02  # the share of the gap below which a pass gains too little,
_STALLS = 2  # so many times in a row
_SETTLED = 0.1  # of the bound. After a pass that gains more, the sites' usage means little.


def ascend_root(dual: Dual, search: SiteSearch, cutoff: Callable[[], float]) -> Iterator[float]:
    """Yield the bound after each pass, until it stalls or reaches the cutoff.

    Between two passes the caller may open or close sites in the dual.
    """
    ascent, stalls = dual.ascent, 0
    ascent.step = _FIRST_STEP
    dual.scale_multipliers()
    for number in range(_PASSES):
        before, is_early = dual.value(0.0 if number else 1.0), number < _EARLY_PASSES
        if before >= cutoff():
            yield before
            return
        ascent.step = max(ascent.step, _LEAST_STEP)
        headroom, weight = (_EARLY_HEADROOM, _EARLY_WEIGHT) if is_early else (_HEADROOM, _WEIGHT)
        bound = dual.improve(cutoff(), _STEPS, headroom, weight)
        if not is_early or bound - before <= _SETTLED * abs(bound):
            search.advise(ascent.usage, dual.reduced_costs()[0])
            search.suggest(ascent.usage)
        gap = min(cutoff() - bound, _WIDEST_GAP * abs(bound))
        stalls = stalls + 1 if not is_early and bound - before <= _STALLED * gap else 0
        yield bound
        if stalls == _STALLS:
            return
