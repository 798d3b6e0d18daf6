"""The neighbourhood that drops a facility by one rule and adds it back by another."""

from typing import Literal

import attrs

from varignon import Move, Restriction, Run, Solution, parameter
from varignon.kernels import open_random_sites

from .rules import AddRule, DropRule


@attrs.frozen(kw_only=True)
class DropAdd:
    """Drop a facility by one rule, then add it at a vacant site by another (brimberg2000, 3.2).

    The paper does not say what is random in a shake. Here a coin decides: k random facilities are
    dropped and added back by the rule, or k random sites are opened and k dropped by the rule.
    """

    drop: DropRule = parameter("second_closest", "Chooses the facility to drop.")
    add: AddRule = parameter("second_closest", "Chooses the site to add.")
    choose_site: Literal["after_drop", "before_drop"] = parameter(
        "after_drop",
        "When the best move chooses its site. After the drop that is often in the hole just left, "
        "which ends a descent.",
        matters="best_move",
    )

    def shake(self, solution: Solution, k: int, run: Run) -> None:
        count, k = len(solution), min(k, len(solution.movable))
        if run.random.random() < 0.5 and count + k <= run.problem.site_count:
            self._add_at_random(solution, k, run)
        else:
            self._drop_at_random(solution, k, run)
        # Only if the run has stopped, or no other site is vacant.
        open_random_sites(solution.state, run.stream, count, False)
        solution.reassign()

    def _add_at_random(self, solution: Solution, k: int, run: Run) -> None:
        count = len(solution)
        open_random_sites(solution.state, run.stream, count + k, False)
        solution.reassign()
        old = list(range(solution.movable.start, count))
        for _ in range(k):
            # The last facility, which takes the number of the one dropped, is a new one.
            old.remove(run.call(self.drop.drop, solution, old, run))

    def _drop_at_random(self, solution: Solution, k: int, run: Run) -> None:
        vacated = set()
        for _ in range(k):
            facility = solution.movable[run.random.integers(len(solution.movable))]
            vacated.add(int(solution.sites[facility]))
            solution.close(facility)
        for _ in range(k):
            if run.stopped:
                return
            if (site := run.call(self.add.site_to_add, solution, vacated - {-1}, run)) is None:
                return
            solution.open(site)
            solution.reassign()

    def best_move(self, solution: Solution, restriction: Restriction, run: Run) -> Move | None:
        allowed = [f for f in solution.movable if f not in restriction.facilities]
        if not allowed:
            return None
        before, site = solution.snapshot(), None
        if self.choose_site == "before_drop":
            site = run.call(self.add.site_to_add, solution, restriction.sites, run)
        with solution.trial():
            facility = run.call(self.drop.drop, solution, allowed, run)
            if self.choose_site == "after_drop":
                barred = {*restriction.sites, int(before.sites[facility])} - {-1}
                site = run.call(self.add.site_to_add, solution, barred, run)
            if site is None:
                return None
            # The rule may have moved others. They get their old numbers back, to see which.
            places = list(solution.places)
            places.insert(facility, before.places[facility])
            if facility + 1 < len(places):
                places.append(places.pop(facility + 1))
            solution.reset(places[len(run.problem.fixed) :])
            others = Move.between(before, solution.snapshot()).relocations
        return Move(
            relocations=((facility, site), *(pair for pair in others if pair[0] in allowed))
        )
