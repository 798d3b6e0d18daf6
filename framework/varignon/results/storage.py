"""Writing a result as JSON, which `loading` reads. Fields may be added to a format; none is ever changed or removed."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from .comparison import comparison_of
from .findings import Alternative, Findings
from .regrets import ScenarioFindings
from .tables import axes_of

FORMAT = 1
# The fields that a result and its record hold in the same form.
AS_THEY_ARE = (
    "solver",
    "seed",
    "budget",
    "problem",
    "version",
    "stop",
    "iterations",
    "local_searches",
    "seconds",
    "components",
)
_OF_SEARCH = ("work_seconds", "branch", "credit", "found_by")  # which today's facilities never had
_OF_TERMS = ("breakdown", "terms", "sources", "shipments")
_STREET_DECIMALS = 6  # of a degree, which is a tenth of a metre
# The fields that only some models have, by their key in each of the `facilities`.
OF_FACILITIES = {"opening_cost": "opening_costs", "capacity": "capacities", "used": "used"}


def to_record(result: Findings) -> dict[str, Any]:
    """The whole result in plain lists and dictionaries."""
    return {
        "format": FORMAT,
        "objective": result.objective,
        "opening_cost": result.opening_cost,
        "transport_cost": result.transport_cost,
        "breakdown": result.breakdown,
        "terms": list(result.terms),
        "sources": list(result.sources),
        "shipments": list(result.shipments),
        **{name: list(own) for name in ("figures", "rivals") if (own := getattr(result, name))},
        **({} if result.reassigned is None else {"reassigned": result.reassigned}),
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "facilities": _facility_records(result),
        "assignment": result.assignment.tolist(),
        "shares": [list(share) for share in result.shares],
        "share_distances": list(result.share_distances),
        "rejected": _listed(result.rejected),
        **({"rejected_names": result.rejected_names} if result.rejected_names else {}),
        **({} if result.streets is None else {"streets": _street_lines(result)}),
        **{name: getattr(result, name) for name in AS_THEY_ARE},
        "work_seconds": result.work_seconds,
        "branch": result.branch,
        "credit": result.credit,
        "trace": result.trace,
        "found_by": result.found_by,
        "notes": result.notes,
        "customers": _customer_record(result),
        **({"varied": attrs.asdict(result.varied)} if result.varied else {}),
    } | _of_today(result)


def sweep_record(results: Sequence[Findings]) -> list[dict[str, Any]]:
    """All have the same streets, which are bulky, so only the first holds them."""
    light = [*results[:1], *(attrs.evolve(result, streets=None) for result in results[1:])]
    return [{"p": result.problem["p"]} | to_record(result) for result in light]


def scenario_record(study: ScenarioFindings[Any]) -> dict[str, Any]:
    """JSON has no infinity, so null stands for the cost and the regret of an infeasible plan."""

    def finite(table: dict[str, dict[str, float]]) -> dict[str, Any]:
        return {
            plan: {name: value if value < math.inf else None for name, value in row.items()}
            for plan, row in table.items()
        }

    return {
        "format": FORMAT,
        "least_regret": study.least_regret,
        "common_sites": study.common_sites,
        "costs": finite(study.costs),
        "regrets": finite(study.regrets),
        "failures": study.failures,
        "scenarios": {name: to_record(result) for name, result in study.results.items()},
    }


def _facility_records(result: Findings) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {}
    if result.locations is not None:
        columns |= dict(zip(axes_of(result), result.locations.T.tolist(), strict=True))
    if result.sites is not None:
        columns |= {"site": result.site_ids, "site_index": result.sites.tolist()}
    if result.site_names is not None:
        columns["name"] = result.site_names
    columns["fixed"] = [number < result.problem["fixed"] for number in range(result.problem["p"])]
    columns |= {"load": result.loads.tolist(), "cost": result.costs.tolist()}
    columns |= {
        key: _listed(values)
        for key, name in OF_FACILITIES.items()
        if (values := getattr(result, name)) is not None
    }
    if result.alternatives:
        columns["what_if"] = [each and _alternative_record(each) for each in result.alternatives]
    return _rows(columns)


def _street_lines(result: Findings) -> list[list[list[float]]]:
    assert result.streets is not None
    streets = result.streets
    if result.problem["geographic"]:
        streets = streets.round(_STREET_DECIMALS)
    points, ends = streets.tolist(), np.flatnonzero(np.isnan(streets[:, 0])).tolist()
    return [points[before + 1 : end] for before, end in pairwise([-1, *ends])]


def _customer_record(result: Findings) -> dict[str, Any]:
    customers = result.customers
    arrays = {
        "weights": customers.weights,
        "distances": result.distances,
        "points": customers.points,
        "destinations": customers.destinations,
    }
    optional = {"demands": customers.demands, "nearest_distances": result.nearest_distances}
    arrays |= {name: array for name, array in optional.items() if array is not None}
    lists = {name: _listed(array) for name, array in arrays.items()}
    return lists | {"ids": customers.ids, "names": customers.names}


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _listed(array: np.ndarray | None) -> Any:
    """JSON has no infinity, so null stands for it."""
    if array is not None and np.isinf(array).any():
        array = np.where(np.isinf(array), np.array(None), array)
    return None if array is None else array.tolist()


def _alternative_record(alternative: Alternative) -> dict[str, Any]:
    """What was not priced is left out, and what is not feasible is null."""
    known = {key: value for key, value in attrs.asdict(alternative).items() if value is not None}
    return {key: None if value == math.inf else value for key, value in known.items()}


def comparison_record(result: Findings) -> dict[str, Any] | None:
    if (comparison := comparison_of(result, far_moves=True)) is None:
        return None
    return {
        "saving": comparison.saving,
        **comparison.savings_by_cause,
        "switched_demand": comparison.switched_demand,
        "changes": _rows(comparison.table()),
    }


def _of_today(result: Findings) -> dict[str, Any]:
    """Today's customers are the same ones, so only their distances are stored again."""
    if result.today is None:
        return {}
    whole = to_record(attrs.evolve(result.today, streets=None))
    today = {key: value for key, value in whole.items() if key not in _OF_SEARCH}
    if not result.today.terms:  # The breakdown then follows from the other fields.
        today = {key: value for key, value in today.items() if key not in _OF_TERMS}
    today["customers"] = {
        name: values for name, values in today["customers"].items() if name.endswith("distances")
    }
    return {"comparison": comparison_record(result), "today": today}


def to_json(record: object) -> str:
    return json.dumps(record, allow_nan=False, separators=(", ", ": ")) + "\n"
