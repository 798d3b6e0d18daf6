"""The walk: a move around each seed in turn, and after each such sweep a review of the fines."""

from varignon.kernels import Stream, Struct, kernel, routine

from ....tools.cooling import draw_allowance
from .patch import discard
from .plan import PackedPlan, is_overloaded, keep_if_best, recount
from .recreate import recreate
from .ruin import Ruin, ruin_patch

_COPYING = 100  # customers that can be copied in the time of a move


class PackingWalk(Struct):
    temperature: float  # in units of cost
    rise: float  # the factor on the fine of a facility that ends a sweep overloaded,
    fall: float  # and on that of any other
    lowest_fine: float
    highest_fine: float
    position: int  # within the sweep
    sweeps: int  # that this call may still complete
    since_copy: int  # moves since the plan was last considered for the best


@routine
def _review(plan: PackedPlan, walk: PackingWalk) -> None:
    recount(plan)
    keep_if_best(plan)
    for facility in range(plan.count):
        fine = plan.fine[facility] * (walk.rise if is_overloaded(plan, facility) else walk.fall)
        plan.fine[facility] = min(max(fine, walk.lowest_fine), walk.highest_fine)


@kernel
def walk_on(ruin: Ruin, walk: PackingWalk, stream: Stream, until: int) -> None:
    """Go on until the sweeps or the work are done."""
    patch, plan = ruin.patch, ruin.patch.plan
    while walk.sweeps and plan.state.meter.work < until:
        if ruin_patch(ruin, stream, walk.position):
            allowance = draw_allowance(stream, walk.temperature)
            if recreate(patch, stream, allowance) and walk.since_copy * _COPYING > ruin.seed_count:
                keep_if_best(plan)
                walk.since_copy = 0
        discard(patch)
        walk.position, walk.since_copy = walk.position + 1, walk.since_copy + 1
        if walk.position == ruin.seed_count:
            walk.position, walk.sweeps = 0, walk.sweeps - 1
            _review(plan, walk)
    keep_if_best(plan)
