"""From a plan on a programme's places to a solution that the run is offered."""

import numpy as np

from varignon import Programme, Run, Solution
from varignon.kernels import Floats, Ints, to_points

from ...tools.slots import in_slots
from .allocation import Shares

_OFFER_WORK = 1_000_000


def hand_over(
    programme: Programme, places: Ints, shares: Shares, solution: Solution, run: Run
) -> bool:
    """Offer the run a plan on some of a programme's places, and say whether it is feasible.

    In the plane they must be in rising order, so that the fixed ones come first.
    """
    problem = solution.problem
    if len(places) > problem.p:
        return False
    customers, facilities, sizes = shares
    if problem.is_discrete:
        slot = np.empty(problem.site_count, np.int64)
        sites = np.append(problem.fixed, in_slots(places, solution)).astype(np.int64)
        slot[sites] = np.arange(problem.p)
        facilities = slot[places][facilities]
    # Under a plugin's objective, customers go to their nearest facility, whatever they would pay.
    own = None if problem.form is None else (customers, facilities, sizes)
    solution.reset(movable_places(programme, places, solution), shares=own)
    run.offer(solution)
    run.charge(solution)
    run.charge(_OFFER_WORK)
    return solution.is_feasible


def movable_places(programme: Programme, places: Ints, solution: Solution) -> Ints | Floats:
    """What `solution.reset` takes for these open places: all but the fixed ones, and then parking."""
    problem = solution.problem
    if problem.is_discrete:
        return in_slots(places, solution)
    assert programme.locations is not None
    points = to_points(programme.locations[places[len(problem.fixed) :]], globe=problem.geographic)
    rows = np.column_stack([points, np.full(len(points), -1)])
    if not problem.has_parking:
        return rows
    sites, parking = solution.state.sites, problem.parking_site
    parked = sites.x[parking], sites.y[parking], sites.z[parking], parking
    return np.vstack([rows, np.tile(parked, (problem.p - len(places), 1))])
