"""The data of a study with scenarios, and the regrets that follow from it."""

import math
from collections.abc import Sequence

import attrs

from .findings import Findings
from .sweeps import open_sites

_ROUNDING = 1e-9  # the share of a cost by which two sums of the same parts may differ


@attrs.frozen(kw_only=True, eq=False, repr=False)
class ScenarioFindings[Found: Findings]:
    """The fields of `Scenarios`. A plan is the facilities of a scenario, and has its name."""

    names: tuple[str, ...]  # of all the scenarios, in their order
    results: dict[str, Found]
    """The result of each scenario that has one, by its name."""
    failures: dict[str, str]
    """For each of the others, why it has none."""
    costs: dict[str, dict[str, float]]
    """`costs[plan][scenario]`; inf if infeasible, and absent if they differ in objective or sites."""
    changes: dict[str, str]  # what each scenario overrides, in words
    is_interrupted: bool = False

    @property
    def regrets(self) -> dict[str, dict[str, float]]:
        """Likewise, each cost less the least that any plan has in that scenario."""
        least = {
            name: min(self.costs[plan][name] for plan in self.costs[name]) for name in self.costs
        }
        return {
            plan: {name: _excess(cost, least[name]) for name, cost in costs.items()}
            for plan, costs in self.costs.items()
        }

    @property
    def least_regret(self) -> str | None:
        """The plan whose worst regret is least, of the largest group that can be compared.

        It is None if no two can be, or if each is infeasible in some scenario.
        """
        return next(map(self.safest_of, self.groups), None)

    @property
    def common_sites(self) -> list[str]:
        """The ids of the sites that open in every scenario that has a result."""
        sites = open_sites(list(self.results.values()))
        return [site.id for site in sites if all(site.is_open)]

    @property
    def groups(self) -> list[list[str]]:
        """The scenarios whose plans can be compared with each other, most first. Private."""
        groups = dict.fromkeys(tuple(costs) for costs in self.costs.values() if len(costs) > 1)
        return sorted(map(list, groups), key=len, reverse=True)

    def safest_of(self, group: Sequence[str]) -> str | None:
        """A tie goes to the plan whose regrets have the least sum. Private."""
        regrets = {plan: own.values() for plan, own in self.regrets.items()}
        plan = min(group, key=lambda plan: (max(regrets[plan]), sum(regrets[plan])))
        return plan if max(regrets[plan]) < math.inf else None

    @property
    def featured(self) -> str:
        """The scenario on which a report opens. Private."""
        return self.least_regret or next(iter(self.results))


def _excess(cost: float, least: float) -> float:
    return 0.0 if math.isclose(cost, least, rel_tol=_ROUNDING) else cost - least
