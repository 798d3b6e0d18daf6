"""The sources that a result's terms speak of, and what each ships to the facilities."""

import math
from typing import Any

import attrs
import numpy as np

from ..kernels import Floats
from .findings import Findings
from .tables import axes_of, labels_of


@attrs.define(eq=False)
class Source:
    term: str
    id: str
    name: str | None
    location: tuple[float, float] | None
    supply: float
    shipments: list[dict[str, Any]] = attrs.Factory(list)
    is_rival: bool = False  # Maps show the objective's rivals in the same way.

    @property
    def label(self) -> str:
        return self.name or (
            f"{self.kind.capitalize()} {self.id}" if self.id.isdecimal() else self.id
        )

    @property
    def kind(self) -> str:
        """As a map's legend has it."""
        return "rival" if self.is_rival else "source"

    @property
    def sent(self) -> float:
        return math.fsum(shipment["amount"] for shipment in self.shipments)


def sources_of(result: Findings) -> list[Source]:
    """Those that terms list, used or not, and any other that a shipment names."""
    found: dict[tuple[Any, ...], Source] = {}

    def source_in(record: dict[str, Any]) -> Source:
        location, supply = record.get("source_location"), record.get("supply")
        term, label = record.get("term", ""), str(record["source"])
        place = None if location is None else (location[0], location[1])
        limit = math.inf if supply is None else supply
        new = Source(term, label, record.get("source_name"), place, limit)
        return found.setdefault((term, label, place), new)

    for record in result.sources:
        source_in(record)
    for shipment in result.shipments:
        source_in(shipment).shipments.append(shipment)
    return list(found.values())


def located_sources(result: Findings) -> tuple[list[Source], Floats]:
    """Those that a map can show, then any rivals; and their locations."""
    sources = [source for source in sources_of(result) if source.location is not None]
    sources += [
        Source("", each["id"], each["name"], tuple(each["location"]), math.inf, is_rival=True)
        for each in result.rivals
    ]
    return sources, np.array([source.location for source in sources], float).reshape(-1, 2)


def has_located_sources(result: Findings) -> bool:
    sources = sources_of(result)
    return bool(sources) and all(source.location is not None for source in sources)


def source_table(result: Findings) -> dict[str, Any]:
    sources = sources_of(result)
    table = _identities(sources, result, "")
    table["facilities"] = [len(source.shipments) for source in sources]
    table["sent"] = [source.sent for source in sources]
    if any(source.supply < math.inf for source in sources):
        table["supply"] = [source.supply for source in sources]
        table["left"] = [max(0.0, source.supply - source.sent) for source in sources]
    if _all_have(result, "cost"):
        table["shipping_cost"] = [
            math.fsum(shipment["cost"] for shipment in source.shipments) for source in sources
        ]
    return table


def shipment_table(result: Findings) -> dict[str, Any]:
    """Facilities are numbered from 1, as in the other tables."""
    sources, labels = sources_of(result), labels_of(result)
    shipments = [shipment for source in sources for shipment in source.shipments]
    facilities = [shipment["facility"] for shipment in shipments]
    table = _identities([each for each in sources for _ in each.shipments], result, "origin_")
    table["facility"] = [facility + 1 for facility in facilities]
    table["facility_name"] = [labels[facility] for facility in facilities]
    if result.locations is not None:
        table |= _coordinates(result.locations[facilities], result, "destination_")
    for key, own in (("amount", "amount"), ("distance", "distance"), ("shipping_cost", "cost")):
        if _all_have(result, own):
            table[key] = [shipment[own] for shipment in shipments]
    return table


def _identities(sources: list[Source], result: Findings, prefix: str) -> dict[str, Any]:
    """The columns that say which source a row is about."""
    table: dict[str, Any] = {"source": [source.id for source in sources]}
    if any(source.name for source in sources):
        table["source_name"] = [source.name or "" for source in sources]
    if len({source.term for source in sources}) > 1:
        table["term"] = [source.term for source in sources]
    if has_located_sources(result):
        table |= _coordinates([source.location for source in sources], result, prefix)
    return table


def _coordinates(locations: Any, result: Findings, prefix: str) -> dict[str, Floats]:
    columns = np.array(locations, float).reshape(-1, 2).T
    return {prefix + axis: values for axis, values in zip(axes_of(result), columns, strict=True)}


def _all_have(result: Findings, key: str) -> bool:
    return all(shipment.get(key) is not None for shipment in result.shipments)
