"""Smaller problems that are cut from a solution."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..kernels import Floats, Ints, to_locations, to_points
from .cost import arrays_of
from .instance import Instance
from .layout import Inheritance
from .origin import Origin
from .places import as_numbers
from .planned.surroundings import Surroundings
from .queries import SolutionQueries
from .terms.columns import cut
from .terms.plan import WHOLE, Shares

_BY_SITE = ("opening_costs", "capacities")
_UNLABELLED: dict[str, Any] = dict.fromkeys(
    ("customer_ids", "file_rows", "site_ids", "names", "site_names")
)


def cut_out(
    solution: SolutionQueries,
    facilities: Ints | None,
    sites: ArrayLike | None,
    groups: ArrayLike | None,
) -> tuple[Instance, Origin]:
    """The problem of `Solution.part`."""
    whole, is_everyone = solution.problem.base, facilities is None
    has_same_customers = is_everyone and groups is None
    served, shares = _served_by(solution, facilities)
    facilities = np.arange(len(solution)) if facilities is None else facilities
    members, rows = _members(whole, served, groups)
    labels = None if groups is None else rows
    customers, fields, is_exact = _customers(whole, members, labels, shares)
    is_exact &= len(members) == len(served)

    places, fixed = solution.places[facilities], facilities[facilities < len(whole.fixed)]
    if whole.is_discrete:
        kept = _sites(solution, facilities, customers, sites, is_everyone=is_everyone)
        places[:, 3] = np.searchsorted(kept, places[:, 3])
        fields |= _fields_of_sites(whole, kept, None if has_same_customers else customers)
        fields["fixed"] = tuple(places[: len(fixed), 3].astype(int).tolist())
    elif sites is not None:
        raise ValueError("only a discrete problem can leave sites out; see `Problem.on_sites`")
    else:
        parking = np.arange(whole.n, whole.site_count)  # if there is one
        kept = np.append(customers if is_exact else np.full(len(customers), -1), parking)
        places[:, 3] = np.where(np.isin(places[:, 3], parking), len(customers), -1)
        fields |= _rows(whole, _BY_SITE, np.append(customers, parking))
        fields |= _rows(whole, ("fixed_opening_costs", "fixed_capacities"), fixed)
        fields["fixed"] = tuple(whole.fixed[facility] for facility in fixed)
    if whole.has_parking and not is_everyone:
        fields["expected_p"] = int((places[:, 3] != len(kept) - 1).sum())

    real = kept[: len(kept) - whole.has_parking] if whole.is_discrete else None
    fields["columns"] = cut(whole.columns, customers, real)
    if whole.has_payments:
        fields["cut_from"] = whole, customers, kept
    part = attrs.evolve(whole, p=len(facilities), **_UNLABELLED, **fields)
    if whole.is_discrete and is_exact:
        vars(part)["least_distances"] = whole.least_distances[customers]
    assignment = None
    if whole.keeps_assignment and len(members):
        assignment = np.searchsorted(facilities, solution.assignment[customers])
        assignment = np.minimum(assignment, len(facilities) - 1)  # A split one's may be outside.
    keeps_costs = is_everyone and is_exact and len(facilities) == whole.p
    origin = Origin(
        whole=whole,
        facilities=facilities,
        sites=kept,
        places=places,
        customers=members,
        rows=rows,
        assignment=assignment,
        shares=None,
        keeps_costs=keeps_costs,
        keeps_bounds=keeps_costs and sites is None and not whole.is_planned,
    )
    inherited = _inheritance(whole, customers, are_same=has_same_customers)
    if whole.is_planned:
        inherited = attrs.evolve(inherited, surroundings=Surroundings.of(solution, origin))
        if assignment is not None:
            own = _shares_within(solution, customers, facilities, inherited.surroundings.inside)
            origin = attrs.evolve(origin, shares=own)
    vars(part)["inherited"] = inherited
    return part, origin


def _shares_within(
    solution: SolutionQueries, customers: Ints, facilities: Ints, inside: Floats
) -> Shares:
    """The shares of these customers at these facilities, as the part numbers and measures them."""
    shares, row = Shares(*solution.shares), np.full(solution.problem.n, -1)
    row[customers] = np.arange(len(customers))
    owners, holders, sizes = shares.where(
        (row[shares.customers] >= 0) & np.isin(shares.facilities, facilities)
    )
    return Shares(
        row[owners], np.searchsorted(facilities, holders), sizes / inside[owners]
    ).tidied()


def _served_by(solution: SolutionQueries, facilities: Ints | None) -> tuple[Ints, Floats | None]:
    """The customers of these facilities, or of all; with split demand, also each one's share there."""
    count = solution.problem.n
    if facilities is None:
        return np.arange(count), None
    if not len(facilities):
        raise ValueError("a part needs at least one facility")
    if not solution.problem.split:
        return np.concatenate([solution.members(facility) for facility in facilities]), None
    owners, holders, pieces = solution.shares
    shares = np.bincount(owners, pieces * np.isin(holders, facilities), count).astype(float)
    if solution.problem.is_planned:  # What is unserved goes with the customer's own facility.
        has_part = (shares > 0) | np.isin(solution.assignment, facilities)
        shares += has_part * np.maximum(0.0, WHOLE - np.bincount(owners, pieces, count))
    return np.flatnonzero(shares), shares


def _fields_of_sites(whole: Instance, sites: Ints, customers: Ints | None) -> dict[str, Any]:
    """Those of a discrete part. If it has the whole's own customers (None), it shares the matrix."""
    fields, real = _rows(whole, _BY_SITE, sites), sites[: len(sites) - whole.has_parking]
    fields["candidates"] = None if whole.sites is None else whole.sites[real]
    if matrix := whole.stored_matrix:
        fields["matrix"] = (
            matrix.of_sites(sites) if customers is None else matrix.take(customers, sites)
        )
    return fields


def _inheritance(whole: Instance, customers: Ints, *, are_same: bool) -> Inheritance:
    space, bridge = whole.layout.space, whole.layout.bridge
    return Inheritance(
        bridge=bridge,
        cost_rows=space.foreign_row[space.number[customers]] if bridge else None,
        tree=space.tree if are_same else None,
        tie_rate=whole.pricing.tie_rate,
    )


def _members(whole: Instance, customers: Ints, groups: ArrayLike | None) -> tuple[Ints, Ints]:
    """Those of the customers that the groups do not leave out, and the part's number of each."""
    if groups is None:
        return customers, np.arange(len(customers))
    labels = _labels(whole, groups)[customers]
    customers, labels = customers[labels >= 0], labels[labels >= 0]
    return customers, (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def _customers(
    whole: Instance, customers: Ints, labels: Ints | None, shares: Floats | None
) -> tuple[Ints, dict[str, Any], bool]:
    """One customer for each of the part's, the part's fields, and whether no cost has changed."""
    is_exact = True
    weights, demands = whole.weights[customers], _rows(whole, ("demands",), customers)
    if shares is not None:
        weights = weights * shares[customers]
        demands = {name: each * shares[customers] for name, each in demands.items()}
    if not len(customers):  # Kernels need a customer, and one without weight changes nothing.
        customers, weights, labels = np.zeros(1, np.int64), np.zeros(1), None
        demands = dict.fromkeys(demands, weights)
    ends = [end[customers] for end in whole.ends]
    if labels is not None:
        first = np.empty(labels.max() + 1, np.int64)
        first[labels[::-1]] = np.arange(len(labels))[::-1]
        own = [array[customers] for array in arrays_of(whole.metric).values()]
        is_exact &= whole.can_merge or len(first) == len(labels)
        if all(np.array_equal(each, each[first][labels]) for each in (*ends, *own)):
            ends = [end[first] for end in ends]
        else:
            centres = [_centres(whole, end, weights, labels) for end in ends]
            # A group has the data of one member, so that one should be typical.
            if whole.has_payments:
                order = np.argsort(-np.abs(ends[0] - centres[0][labels]).sum(axis=1), kind="stable")
                first[labels[order]] = order
            ends, is_exact = centres, False
        customers, weights = customers[first], _joint_weights(whole, weights, labels)
        demands = {name: np.bincount(labels, each) for name, each in demands.items()}
    if not ends and whole.points is not None:  # A matrix may have points, for the map.
        ends = [whole.points[customers]]
    fields = dict(zip(("points", "destinations"), ends, strict=False), weights=weights)
    fields |= demands | _rows(whole, ("distance_limits",), customers)
    cost: Any = whole.metric
    if sliced := {name: array[customers] for name, array in arrays_of(cost).items()}:
        fields["metric"] = attrs.evolve(cost, **sliced)
    return customers, fields, is_exact


def _rows(whole: Instance, names: tuple[str, ...], rows: Ints) -> dict[str, Any]:
    """These rows of those of the named arrays that the problem has."""
    arrays = {name: getattr(whole, name) for name in names}
    return {name: array[rows] for name, array in arrays.items() if array is not None}


def _joint_weights(whole: Instance, weights: Floats, labels: Ints) -> Floats:
    if not whole.is_weighted_centre:
        return np.bincount(labels, weights).astype(float)
    greatest = np.zeros(labels.max() + 1)
    np.maximum.at(greatest, labels, weights)
    return greatest


def _labels(whole: Instance, groups: ArrayLike) -> Ints:
    labels = np.asarray(groups)
    if labels.shape != (whole.n,) or labels.dtype.kind not in "iu":
        raise ValueError(f"groups must be {whole.n} whole numbers, one for each customer")
    if whole.has_matrix and np.bincount(labels[labels >= 0]).max(initial=0) > 1:
        raise ValueError("customers are merged at their centre, and a matrix has no coordinates")
    return labels.astype(np.int64)


def _centres(whole: Instance, locations: Floats, weights: Floats, labels: Ints) -> Floats:
    pulls = weights + math.ulp(1.0) * (weights.max() or 1.0)  # So that every group has a centre.
    axes = to_points(locations, globe=whole.geographic).T
    sums = np.column_stack([np.bincount(labels, pulls * axis) for axis in axes])
    return to_locations(sums / np.bincount(labels, pulls)[:, None], globe=whole.geographic)


def _sites(
    solution: SolutionQueries,
    facilities: Ints,
    customers: Ints,
    wanted: ArrayLike | None,
    *,
    is_everyone: bool,
) -> Ints:
    """Those wanted or near, and those that the part's facilities use; none that others use."""
    whole, space, in_use = solution.problem, solution.state.space, solution.sites
    is_kept, homes = np.zeros(whole.site_count, bool), space.home[space.number[customers]]
    if wanted is not None:
        is_kept[as_numbers(wanted, "sites")] = True
    elif whole.stored_matrix:
        is_kept[slice(None) if is_everyone else whole.stored_matrix.sites_for(customers)] = True
    elif whole.candidates is None:
        is_kept[slice(None) if is_everyone and whole.sites_differ else homes] = True
    elif not is_everyone:
        low, high = whole.candidates[homes].min(axis=0), whole.candidates[homes].max(axis=0)
        is_inside = ((whole.candidates >= low) & (whole.candidates <= high)).all(axis=1)
        is_kept[np.flatnonzero(is_inside)] = True
    else:
        is_kept[:] = True
    is_kept[in_use] = False
    is_kept[in_use[facilities]] = True
    is_kept[-1] |= whole.has_parking
    if whole.has_parking and not is_kept[:-1].any():  # Parked facilities need somewhere to open.
        is_kept[np.setdiff1d(np.arange(whole.site_count - 1), in_use)[:1]] = True
    return np.flatnonzero(is_kept)
