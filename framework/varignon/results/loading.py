"""Reading the JSON that `storage` writes, and that every earlier release wrote."""

import json
import math
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..errors import InputError
from .atomic import FilePath
from .findings import Alternative, Customers, Findings, Varied
from .storage import AS_THEY_ARE, FORMAT, OF_FACILITIES
from .tables import UNLIMITED


def is_stored(document: Any) -> bool:
    """Whether parsed JSON looks like a result, a sweep of them, or scenarios."""
    first = document[0] if isinstance(document, list) and document else document
    return isinstance(first, dict) and ("facilities" in first or _has_scenarios(first))


def _has_scenarios(record: Any) -> bool:
    return (
        isinstance(record, dict)
        and "format" in record
        and isinstance(record.get("scenarios"), dict)
    )


def _chosen(record: Any, label: str, p: int | None, plan: str | float | None) -> Any:
    """The record of one result, of the several that a file may hold."""
    if _has_scenarios(record):
        return _of_scenario(record, label, None if plan is None else str(plan))
    if isinstance(record, list) and is_stored(record):
        return _of_sweep(record, label, p, plan)
    if plan is not None:
        raise InputError(f"{label} holds one result, so there is no plan {plan!r} to pick")
    return record


def _of_scenario(record: dict[str, Any], label: str, name: str | None) -> Any:
    if isinstance(failures := record.get("failures"), dict) and name in failures:
        raise InputError(f'{label} has no plan for the scenario "{name}": {failures[name]}')
    if name not in record["scenarios"]:
        raise InputError(
            f"{label} has the scenarios {', '.join(record['scenarios'])}; save one with "
            "`solve --scenario NAME -o FILE.json`, or in Python pick one with load(FILE, plan=NAME)"
        )
    return record["scenarios"][name]


def _of_sweep(record: list[Any], label: str, p: int | None, plan: str | float | None) -> Any:
    points = [each for each in record if isinstance(each, dict)]
    points = [each | {"streets": points[0].get("streets")} for each in points]
    if isinstance(varied := points[0].get("varied"), dict):
        values = [(each.get("varied") or {}).get("value") for each in points]
        if plan not in values:
            raise InputError(
                f"{label} is a sweep over {varied.get('name')} = {', '.join(map(str, values))}; "
                "in Python, load(FILE, plan=VALUE) picks one, which can then be saved by itself"
            )
        return points[values.index(plan)]
    by_p = {str(each.get("p")): each for each in points}
    if (wanted := str(p if plan is None else plan)) not in by_p:
        raise InputError(
            f"{label} is a sweep over p = {', '.join(by_p)}; pick one with "
            "`solve --start FILE -p N`, or in Python with load(FILE, p=N)"
        )
    return by_p[wanted]


def findings_in(
    record: Any, label: str, p: int | None = None, plan: str | float | None = None
) -> Findings:
    """A result; or one of several, by its p, by another varied number or by its scenario."""
    record = _chosen(record, label, p, plan)
    version = record.get("format") if isinstance(record, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{label} is no result of Varignon: it has no format number")
    if version != FORMAT:
        raise InputError(
            f"{label} has format {version}, and this version of Varignon reads format {FORMAT}; upgrade it"
        )
    try:
        return _from_format_1(record)
    except (KeyError, TypeError, ValueError, IndexError, AttributeError) as error:
        raise InputError(f"{label} is a damaged result: {type(error).__name__} {error}") from None


def _from_format_1(record: dict[str, Any]) -> Findings:
    """A field that is looked up with `get` came after release 1.0."""
    customers, n, p = record["customers"], record["problem"]["n"], record["problem"]["p"]
    assignment = np.array(record["assignment"], np.int64).reshape(n)
    if len(record["facilities"]) != p or not -1 <= assignment.min() <= assignment.max() < p:
        raise ValueError("the assignment does not fit the facilities")
    return Findings(
        objective=float(record["objective"]),
        opening_cost=float(record.get("opening_cost", 0.0)),
        transport_cost=float(record.get("transport_cost", record["objective"])),
        breakdown=record.get("breakdown") or _breakdown_in(record),
        terms=tuple(record.get("terms", ())),
        **_supply_in(record, p),
        figures=tuple(record.get("figures", ())),
        rivals=tuple(record.get("rivals", ())),
        reassigned=record.get("reassigned"),
        lower_bound=record["lower_bound"],
        assignment=assignment,
        distances=_distances(customers["distances"], n),
        nearest_distances=_distances(customers.get("nearest_distances"), n),
        rejected=_array(record.get("rejected"), -1, 2),
        rejected_names=tuple(record.get("rejected_names") or ()) or None,
        streets=_streets_in(record),
        today=_today_in(record),
        work_seconds=record.get("work_seconds"),
        varied=Varied(**record["varied"]) if "varied" in record else None,
        branch=record.get("branch"),
        credit=list(record.get("credit", ())),
        found_by=tuple(record.get("found_by", ())),
        trace=tuple((time, cost) for time, cost in record["trace"]),
        notes=tuple(record["notes"]),
        customers=Customers(
            weights=_array(customers["weights"], n),
            demands=_array(customers.get("demands"), n),
            points=_array(customers["points"], n, 2),
            destinations=_array(customers["destinations"], n, 2),
            ids=customers["ids"] and tuple(customers["ids"]),
            names=customers["names"] and tuple(customers["names"]),
        ),
        **_facilities_in(record),
        **_shares_in(record, n, p),
        **{name: record[name] for name in AS_THEY_ARE},
    )


def _streets_in(record: dict[str, Any]) -> Any:
    if (lines := record.get("streets")) is None:
        return None
    return _array([point for line in lines for point in (*line, [math.nan] * 2)], -1, 2)


def _breakdown_in(record: dict[str, Any]) -> dict[str, float]:
    """Before there were terms, only opening costs could stand beside the objective's own part."""
    name = record["problem"].get("objective", "median").partition("(")[0]
    opening = (
        {"opening_cost": record["opening_cost"]} if record["problem"].get("opening_costs") else {}
    )
    own = record["objective"] - sum(opening.values())
    return {"transport" if name == "median" else name: own} | opening


def _array(values: Any, *shape: int) -> Any:
    return None if values is None else np.array(values, float).reshape(shape)


def _distances(values: Any, count: int) -> Any:
    """Null stands for infinity."""
    distances = _array(values, count)
    return None if values is None else np.where(np.isnan(distances), math.inf, distances)


def _supply_in(record: dict[str, Any], p: int) -> dict[str, Any]:
    sources, shipments = (tuple(record.get(key, ())) for key in ("sources", "shipments"))
    if not all(0 <= shipment["facility"] < p for shipment in shipments):
        raise ValueError("the shipments do not fit the facilities")
    return {"sources": sources, "shipments": shipments}


def _facilities_in(record: dict[str, Any]) -> dict[str, Any]:
    facilities = record["facilities"]

    def column(name: str) -> Any:
        return tuple(facility[name] for facility in facilities) if name in facilities[0] else None

    amounts = {name: _array(column(key), len(facilities)) for key, name in OF_FACILITIES.items()}
    if (capacities := amounts["capacities"]) is not None:
        capacities[np.isnan(capacities) | (capacities >= UNLIMITED)] = math.inf
    first, second = map(column, ("lat", "lon") if record["problem"]["geographic"] else ("x", "y"))
    return {
        "locations": None if first is None else np.column_stack([first, second]).astype(float),
        "sites": None if column("site") is None else np.array(column("site_index"), np.int64),
        "site_ids": column("site"),
        "site_names": column("name"),
        "alternatives": tuple(each and _alternative(each) for each in column("what_if") or ()),
        **amounts,
    }


def _alternative(record: dict[str, Any]) -> Alternative:
    """Without any field that a later version has added."""
    known = {key: record[key] for key in attrs.fields_dict(Alternative) if key in record}
    fields: dict[str, Any] = {key: math.inf if v is None else v for key, v in known.items()}
    return Alternative(**fields)


def _shares_in(record: dict[str, Any], n: int, p: int) -> dict[str, Any]:
    shares = tuple((int(c), int(f), float(share)) for c, f, share in record.get("shares", ()))
    distances = tuple(map(float, record.get("share_distances", ())))
    if len(distances) != len(shares) or not all(0 <= c < n and 0 <= f < p for c, f, _ in shares):
        raise ValueError("the shares do not fit the customers and facilities")
    return {"shares": shares, "share_distances": distances}


def _today_in(record: dict[str, Any]) -> Findings | None:
    if (today := record.get("today")) is None:
        return None
    customers = record["customers"] | {"nearest_distances": None} | today["customers"]
    if "used" not in today["facilities"][0]:  # They may have been exempt from all that needs them.
        customers["demands"] = None
    return _from_format_1(today | {"customers": customers})


def read_json(path: FilePath) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None
