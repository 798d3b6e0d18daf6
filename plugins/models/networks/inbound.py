"""Goods that come into the facilities from plants or ports."""

import functools
from typing import Any

import attrs
import numpy as np

from varignon import Instance, Plan, Programme, Table, column, parameter, table
from varignon.kernels import CAPACITY_TOLERANCE, Floats

from ..problems import demands_of, may_leave_out
from .suitability import needs_money
from .words import amount_in_words

_NO_SHIPMENT = 1e-12  # the share of all demand below which an amount is the solver's rounding


@attrs.frozen(kw_only=True)
class Inbound:
    """Demand reaches each facility from the sources, at a rate for a unit of demand and distance.

    It comes from the nearest source or, with `supply`, by the cheapest shipments that keep within
    each source's supply. Shipments may be split. This is the two-echelon problem with its upper
    echelon given.

    Example: --with "inbound(sources='plants.csv', rate=0.3, supply=tonnes)"
    """

    sources: Table = table("The sources, with their coordinates or their distances to the sites.")
    rate: float = parameter(
        doc="What a unit of demand costs per unit of distance.", low=0, unit="per_distance"
    )
    supply: Floats | None = column("sources", "What each source can send.", default=None, low=0)

    def suits(self, problem: Instance) -> str | None:
        demand = float(demands_of(problem).sum())
        supply = np.inf if self.supply is None else float(self.supply.sum())
        if demand > supply * (1 + CAPACITY_TOLERANCE) and not may_leave_out(problem):
            return f"the demand is {demand:,.10g}, and the sources supply {supply:,.10g}"
        return needs_money(problem)

    def price(self, plan: Plan) -> float:
        distances, amounts = self._shipped(plan)
        return self.rate * float(amounts[amounts > 0] @ distances[amounts > 0])

    def violation(self, plan: Plan) -> float:
        """The demand that no source can send."""
        demand = float(plan.used.sum())
        if np.isfinite(plan.distances_from(self.sources)).all():
            sent = np.inf if self.supply is None else float(self.supply.sum())
        else:
            sent = float(self._shipped(plan)[1].sum())
        return demand - sent if demand > sent * (1 + CAPACITY_TOLERANCE) else 0.0

    def lower(self, programme: Programme) -> None:
        distances = programme.distances_from(self.sources)
        has_route = distances < np.inf
        costs = np.where(has_route, self.rate * np.where(has_route, distances, 0.0), np.inf)
        if self.supply is None:
            programme.add_unit_costs(costs.min(axis=0))
        else:
            programme.add_supply(costs, self.supply)

    def figures(self, plan: Plan) -> dict[str, Any]:
        sent = self._shipped(plan)[1].sum(axis=1)
        figures = {"sources": self.sources.ids, "sent": sent}
        if self.supply is None:
            return figures
        slack = float(self.supply.sum() - sent.sum())
        return figures | {"left": np.maximum(self.supply - sent, 0), "slack": slack}

    def describe(self, plan: Plan) -> str:
        sent = self._shipped(plan)[1].sum(axis=1)
        sources = f"{np.count_nonzero(sent)} of the {len(sent)} sources"
        words = f"{amount_in_words(sent.sum())} comes from {sources}"
        if short := self.violation(plan):
            return f"{words}, which is {amount_in_words(short)} short"
        if self.supply is None:
            return words
        return f"{words}, of a supply of {amount_in_words(self.supply.sum())}"

    def shipments(self, plan: Plan) -> list[dict[str, Any]]:
        distances, amounts = self._shipped(plan)
        return [
            {
                **self._identity(source),
                "facility": facility,
                "amount": amounts[source, facility],
                "distance": distances[source, facility],
                "cost": self.rate * amounts[source, facility] * distances[source, facility],
            }
            for source, facility in np.argwhere(amounts > 0).tolist()
        ]

    def origins(self, plan: Plan) -> list[dict[str, Any]]:
        return [
            self._identity(source)
            | {"supply": None if self.supply is None else self.supply[source]}
            for source in range(len(self.sources))
        ]

    def _identity(self, source: int) -> dict[str, Any]:
        sources = self.sources
        return {
            "source": sources.ids[source],
            "source_name": None if sources.names is None else sources.names[source],
            "source_location": None if sources.locations is None else sources.locations[source],
        }

    def _shipped(self, plan: Plan) -> tuple[Floats, Floats]:
        """The distances and the amounts, with a row for each source and a column for each facility."""
        distances = plan.distances_from(self.sources)
        amounts, facilities = np.zeros(distances.shape), np.arange(len(plan))
        amounts[distances.argmin(axis=0), facilities] = plan.used
        amounts[distances == np.inf] = 0.0
        if self.supply is None or (amounts.sum(axis=1) <= self.supply).all():
            return distances, amounts
        keys = (np.asarray(each, float).tobytes() for each in (distances, self.supply, plan.used))
        return distances, _remembered_shipments(*keys)


@functools.lru_cache(maxsize=4)
def _remembered_shipments(distances: bytes, supplies: bytes, needs: bytes) -> Floats:
    """A plan's price, figures and tables all ask for the same shipments. Bytes can be hashed."""
    of_sources, of_facilities = np.frombuffer(supplies), np.frombuffer(needs)
    table = np.frombuffer(distances).reshape(len(of_sources), len(of_facilities))
    amounts = _cheapest_shipments(table, of_sources, of_facilities)
    amounts.flags.writeable = False
    return amounts


def _cheapest_shipments(distances: Floats, supplies: Floats, needs: Floats) -> Floats:
    """The transportation problem. Where not all needs can be met, as much is sent as can be."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    sources, facilities = np.nonzero(distances < np.inf)
    routes, total = np.arange(len(sources)), float(needs.sum())
    costs = distances[sources, facilities] / (distances[sources, facilities].max() or 1.0)
    rows = np.append(sources, len(supplies) + facilities)
    solved = linprog(
        costs - 2.0 * min(distances.shape),  # A reward for sending, above the cost of any detour.
        A_ub=coo_array(
            (np.ones(len(rows)), (rows, np.tile(routes, 2))),
            shape=(sum(distances.shape), len(routes)),
        ),
        b_ub=np.append(np.minimum(supplies, total), needs) / total,
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    amounts = np.zeros(distances.shape)
    amounts[sources, facilities] = np.where(solved.x > _NO_SHIPMENT, solved.x * total, 0.0)
    return amounts
