"""The contract of a model: whatever a search is told of a solution agrees with recomputation."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..composer.binding import compose
from ..composer.declaration import name_of
from ..control.run import Run
from ..errors import SpecError
from ..kernels.rules.capacitated import ALL_SWAPS_UP_TO
from ..model.instance import Instance
from ..model.move import Move, Restriction
from ..model.roles import role
from ..model.solution import Solution
from .breaches import require
from .examples import customers_of, random_solution
from .recomputation import all_distances, check_solution, is_close, plan_of

_STEPS = 2  # of the walk
_SAMPLE = 3  # facilities, sites or customers whose moves are all tried at a step


def check_model(problem: Instance) -> None:
    """Walk from a random solution, mostly downhill, so as to see infeasible and feasible ones."""
    solution, run = random_solution(problem)
    check_solution(solution, "at the start")
    _check_prices(solution, run)
    for _ in range(_STEPS):
        _descend(solution, run)
        check_solution(solution, "after a move")
        _check_assignment(solution)
        _check_copies(solution)
    _check_prices(solution, run)
    _check_best_moves(solution, run)
    _check_parts(solution, run)


def _vacant(solution: Solution) -> list[int]:
    return [site for site in range(solution.problem.site_count) if solution.is_vacant(site)]


def _some(choices: Any, run: Run) -> list[int]:
    return sorted(run.random.permutation(list(choices))[:_SAMPLE].tolist())


def _contents(solution: Solution) -> object:
    problem, shares = solution.problem, [each.round(9).tolist() for each in solution.shares]
    # Its shares are solved anew, and ties may fall otherwise.
    if problem.split and not problem.is_planned:
        shares = []
    return solution.places[:, :3].tolist(), solution.sites.tolist(), shares


def _tried(solution: Solution, what: str, change: Callable[[], object]) -> float:
    """What a change adds to the cost. It is checked, and so is its undoing."""
    cost, contents = solution.cost, _contents(solution)
    with solution.trial() as trial:
        change()
        check_solution(solution, f"in a trial of {what}")
        added = trial.change
    is_undone = _contents(solution) == contents and is_close(solution.cost, cost)
    require(is_undone, f"undoing {what} does not bring the solution back")
    return added


def _check_assignment(solution: Solution) -> None:
    problem, plan = solution.problem, plan_of(solution)
    if plan is not None and plan.is_whole and not (problem.keeps_assignment or problem.split):
        nearest = all_distances(plan.problem, plan.sites, plan.locations).min(axis=1)
        require(np.allclose(plan.distances, nearest), "a customer is not at its nearest facility")


def _check_prices(solution: Solution, run: Run) -> None:
    if not (vacant := _vacant(solution)):
        return
    site, facilities = int(run.random.choice(vacant)), _some(solution.movable, run)

    def agree(member: str, price: float, change: float) -> None:
        require(
            is_close(price, change, solution.cost),
            f"`{member}` gives {price:.12g}, but that move changes the cost by {change:.12g}",
        )

    def swap(facility: int) -> float:
        move = Move(relocations=((facility, site),))
        return _tried(solution, "a swap", partial(solution.apply, move))

    def open_site() -> None:
        solution.open(site)
        solution.reassign()

    swaps = {facility: swap(facility) for facility in facilities}
    for facility, price in zip(
        facilities, solution.price_swaps([site], facilities)[0], strict=True
    ):
        agree("price_swaps", price, swaps[facility])
    if facilities:
        best, price = solution.price_swap(site)
        rivals = swaps.values() if _tries_every_swap(solution) else ()
        agree("price_swap", price, min([swap(best), *rivals]))
    opening = _tried(solution, "an opening", open_site)
    agree("price_openings", solution.price_openings([site])[0], opening)
    if len(solution) > 1:
        prices = solution.closing_costs()
        for facility in facilities:
            closing = _tried(solution, "a closing", partial(solution.close, facility))
            agree("closing_costs", prices[facility], closing)


def _tries_every_swap(solution: Solution) -> bool:
    """Where each price takes a trial, and facilities are many, only the likeliest are priced."""
    is_by_trial = solution.problem.is_planned or solution.problem.capacities is not None
    return not is_by_trial or len(solution) <= ALL_SWAPS_UP_TO


def _check_best_moves(solution: Solution, run: Run) -> None:
    """A restriction leaves a sample of the moves, and none of those may be better."""
    problem = solution.problem
    pairs = list(itertools.product(range(problem.n), range(len(solution))))
    customer, facility = pairs[run.random.integers(len(pairs))]
    kept = {(customer, each) for each in _some(range(len(solution)), run)}
    kept |= {(each, facility) for each in _some(range(problem.n), run)}
    restriction = Restriction(
        sites=set(range(problem.site_count)).difference(_some(range(problem.site_count), run)),
        facilities=set(solution.movable).difference(_some(solution.movable, run)),
        allocations=set(pairs) - kept,
    )
    for spec in role("exact_neighbourhoods"):
        with suppress(SpecError):
            _check_best_move(compose(spec, problem), solution, restriction, run)


def _check_best_move(
    neighbourhood: Any, solution: Solution, restriction: Restriction, run: Run
) -> None:
    name = name_of(type(neighbourhood))

    def change_by(move: Move) -> float:
        return _tried(solution, f"a move of {name}", partial(solution.apply, move))

    allowed = filter(restriction.allows, neighbourhood.moves(solution, 1, run))
    least = min(map(change_by, allowed), default=math.inf)
    best = run.best_move(neighbourhood, solution, restriction)
    require(best is None or restriction.allows(best), f"{name}'s best move is a forbidden one")
    found = math.inf if best is None else change_by(best)
    is_heuristic = best is not None and best.relocations and not _tries_every_swap(solution)
    require(
        is_heuristic or found <= least or is_close(found, least, solution.cost),
        f"{name}'s best move changes the cost by {found:.12g}, and another by {least:.12g}",
    )


def _check_parts(solution: Solution, run: Run) -> None:
    whole = solution.part(groups=solution.problem.twins)
    require(
        whole.is_feasible == solution.is_feasible
        and (not whole.is_feasible or is_close(whole.objective, solution.objective)),
        f"a part with everything costs {whole.cost:.12g}, and its whole {solution.cost:.12g}",
    )
    if _has_arrays_for_everyone(solution.problem):
        return
    part = solution.part(_some(range(len(solution)), run)[:2])
    put_back = partial(solution.put_back, part)
    added = _tried(solution, "putting a part back", put_back)
    require(
        added <= 0 or is_close(added, 0, solution.cost),
        f"putting a part back unchanged adds {added:.12g} to the cost",
    )
    vacant = _vacant(part)
    if not (vacant and part.movable):
        return
    before = part.cost
    part.apply(Move(relocations=((part.movable[0], vacant[0]),)))
    added = _tried(solution, "putting a changed part back", put_back)
    if solution.problem.is_planned and part.is_feasible:  # Such a part is priced as its whole.
        require(
            is_close(added, part.cost - before, solution.cost) or added < part.cost - before,
            f"a move changes a part by {part.cost - before:.12g}, and its whole by {added:.12g}",
        )


def _has_arrays_for_everyone(problem: Instance) -> bool:
    """Whether it has a `value` with arrays of its own, which fit no part with fewer customers."""
    is_value = problem.form is None and problem.evaluator.shape == "distances"
    return is_value and customers_of(problem.objective) > 0


def _check_copies(solution: Solution) -> None:
    twin = solution.copy()
    require(
        is_close(twin.cost, solution.cost) or (solution.problem.split and not twin.is_feasible),
        f"a copy costs {twin.cost:.12g}, and its original {solution.cost:.12g}",
    )
    check_solution(twin, "in a copy")


def _descend(solution: Solution, run: Run) -> None:
    """Keep the best of some swaps, in a trial within a trial, and locate the facilities anew."""
    sites, facilities = _some(_vacant(solution), run), _some(solution.movable, run)
    with solution.trial() as outer:
        if sites and facilities:
            prices = solution.price_swaps(sites, facilities)
            row, column = np.unravel_index(prices.argmin(), prices.shape)
            with solution.trial() as inner:
                solution.apply(Move(relocations=((facilities[column], sites[row]),)))
                inner.keep()
        before = solution.cost
        solution.locate()
        require(
            solution.cost <= before or is_close(solution.cost, before),
            f"locating the facilities raises the cost from {before:.12g} to {solution.cost:.12g}",
        )
        solution.reassign()
        outer.keep()
