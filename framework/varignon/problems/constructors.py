"""The constructors of problems, which check a caller's data and look metrics up by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self, Unpack

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..composer.syntax import suggestion
from ..errors import InputError
from ..kernels.geometry.space import ROUNDINGS, SQUARED
from ..model.cost import Cost, arrays_of, metric_of
from ..model.instance import Instance, is_spherical
from ..model.memory import require_memory
from ..tables.shapes import is_spatial
from ..tables.systems import refuse_mixture
from . import arrays, given_graphs, signs
from .arrays import Labels
from .feasibility import refuse_too_little_capacity
from .given_costs import resolve_costs
from .given_facilities import resolve_places
from .models import Model, check_count, distance_limit, may_choose_count, part_of_kind, with_model


class Problem(Instance):
    """A location-allocation problem. It is immutable, and holds copies of the caller's arrays.

    Every constructor, and `with_model`, takes these keywords as `**model`. With opening costs or the
    objective `fewest`, p may be left out, and is then found too.

    | Keyword | Default | Meaning |
    | --- | --- | --- |
    | `objective` | `"median"` | A spec, such as `"coverage(radius=50)"`, or an `Objective` |
    | `rate` | 1 | What a unit of weight costs per unit of distance |
    | `opening_costs` | None | One number, or one for each site |
    | `max_distance` | None | A pair that is further apart is unreachable |
    | `capacities` | None | One number, or one for each site |
    | `demands` | The weights | What each customer takes of a capacity |
    | `split` | False | Whether facilities may share a customer |
    | `fixed_opening_costs` | None | One for each fixed facility; NaN leaves it that of its site |
    | `fixed_capacities` | None | Likewise |
    """

    @classmethod
    def continuous(
        cls,
        points: ArrayLike,
        p: int | None = None,
        *,
        weights: ArrayLike | None = None,
        metric: str | Cost = "euclidean",
        fixed: ArrayLike | None = None,
        ids: Labels = None,
        **model: Unpack[Model],
    ) -> Self:
        """Facilities go anywhere. `fixed` holds the locations of those that exist already.

        With the metric `great_circle`, locations are (latitude, longitude) and costs are in km.
        There a data frame's headings, such as lon and lat or x and y, say which column is which.
        """
        return cls._of_points(points, None, p, weights, metric, fixed, ids, model)

    @classmethod
    def discrete(
        cls,
        points: ArrayLike,
        p: int | None = None,
        *,
        weights: ArrayLike | None = None,
        metric: str | Cost = "euclidean",
        fixed: ArrayLike | None = None,
        ids: Labels = None,
        candidates: ArrayLike | None = None,
        site_ids: Labels = None,
        rounding: str = "none",
        **model: Unpack[Model],
    ) -> Self:
        """Facilities go on the candidates, which by default are the customers' own points.

        `fixed` holds the numbers of sites, from 0, or their labels as text, or locations, which
        become sites if need be.
        """
        sites = {"candidates": candidates, "site_ids": site_ids, "rounding": rounding}
        return cls._of_points(points, None, p, weights, metric, fixed, ids, model, sites)

    @classmethod
    def flows(
        cls,
        origins: ArrayLike,
        destinations: ArrayLike,
        p: int | None = None,
        *,
        weights: ArrayLike | None = None,
        metric: str | Cost = "euclidean",
        fixed: ArrayLike | None = None,
        ids: Labels = None,
        candidates: ArrayLike | None = None,
        site_ids: Labels = None,
        rounding: str = "none",
        **model: Unpack[Model],
    ) -> Self:
        """Each flow passes through one facility, which stands on a candidate if any are given."""
        if candidates is None and rounding != "none":
            raise InputError("only a discrete problem can round its distances; give candidates")
        sites = {"candidates": candidates, "site_ids": site_ids, "rounding": rounding}
        return cls._of_points(
            origins,
            destinations,
            p,
            weights,
            metric,
            fixed,
            ids,
            model,
            None if candidates is None else sites,
        )

    @classmethod
    def from_costs(
        cls,
        costs: ArrayLike,
        p: int | None = None,
        *,
        weights: ArrayLike | None = None,
        fixed: ArrayLike | None = None,
        ids: Labels = None,
        site_ids: Labels = None,
        **model: Unpack[Model],
    ) -> Self:
        """Costs have a row for each customer and a column for each site; `inf` is unreachable.

        A data frame is understood as a file of costs is: a matrix with its ids, or a long table.
        Missing values are unreachable too, with a warning.
        """
        given = resolve_costs(costs, weights, ids, site_ids)
        problem = cls(
            p=p or 1,
            weights=arrays.weights(
                given.weights if weights is None else weights, given.matrix.shape[0]
            ),
            is_discrete=True,
            matrix=given.matrix,
            customer_ids=None if given.customers is None else tuple(given.customers),
            site_ids=None if given.sites is None else tuple(given.sites),
            notes=given.notes,
            unit=given.unit,
        )
        signs.check_costs(problem)
        return with_model(problem._with_fixed(fixed), model, problem.site_count).with_p(p)

    @classmethod
    def from_graph(
        cls,
        edges: Any,
        p: int | None = None,
        *,
        weights: Any = None,
        fixed: Any = None,
        ids: Labels = None,
        nodes: int | None = None,
        directed: bool = False,
        length: str = "length",
        customers: given_graphs.Nodes = None,
        candidates: given_graphs.Nodes = None,
        **model: Unpack[Model],
    ) -> Self:
        """Costs are shortest paths. In a directed graph, they run from customer to facility.

        `edges` is a networkx graph, whose edges have the attribute that `length` names; or a list of
        (from, to, length), with nodes numbered from 0. `customers`, `candidates` and `fixed` list
        nodes; by default all are customers and candidates. Weights, demands, capacities and opening
        costs are in their order, or map nodes to numbers, or name an attribute of the nodes.
        Paths beyond `max_distance` may be infinite in `matrix`.
        """
        if not given_graphs.is_networkx(edges):
            graph = given_graphs.of_edges(edges, nodes, directed, ids)
        elif nodes is not None or (directed and not edges.is_directed()):
            raise InputError("a networkx graph has its own nodes and directions")
        else:
            graph = given_graphs.of_networkx(edges, length, ids)
        if customers is None and isinstance(weights, Mapping):
            customers = list(weights)
        rows, columns = (
            graph.numbers(customers, "customers"),
            graph.numbers(candidates, "candidates"),
        )
        if fixed is not None and (graph.native is not None or candidates is not None):
            columns, fixed = given_graphs.with_fixed(columns, graph.numbers(fixed, "fixed"))
        given: dict[str, Any] = {"weights": weights, **model}
        for name in given.keys() & {"weights", "demands", "opening_costs", "capacities"}:
            owners = rows if name in ("weights", "demands") else columns
            given[name] = graph.amounts(given[name], owners, name.replace("_", " "))
        labels: dict[str, Any] = {"ids": graph.labels(rows), "site_ids": graph.labels(columns)}
        costs: Any = graph.distances(rows, columns, distance_limit(model))
        problem = cls.from_costs(costs, p, fixed=fixed, **labels, **given)
        return attrs.evolve(problem, **graph.map_of(rows, columns))

    def with_model(self, p: int | None = None, **model: Unpack[Model]) -> Self:
        """The same customers, sites and fixed facilities under this model, and none of the old one.

        Without a p, it is free if the model can find it, and otherwise stays as it is.
        """
        problem = with_model(self, model)
        return problem.with_p(self.p if p is None and not may_choose_count(problem) else p)

    def with_p(self, p: int | None) -> Self:
        """The same problem with another number of facilities, or with None a free one."""
        check_count(self, p)
        problem = attrs.evolve(self, p=p if p is None else self._checked(p))  # type: ignore[arg-type]
        refuse_too_little_capacity(problem)
        return problem

    def _checked(self, p: int) -> int:
        p, fixed = arrays.whole_number(p, "p", 1), len(self.fixed)
        if p < fixed:
            raise InputError(f"p={p} includes the fixed facilities, of which there are {fixed}")
        room, what = self.site_count, "sites"
        if self.capacities is not None and not self.is_discrete:
            room, what = max(room, p * self.split), "customers"  # A crowded place may need several.
        elif not self.has_matrix and self.points is not None and self.capacities is None:
            columns = (
                [self.points] if self.destinations is None else [self.points, self.destinations]
            )
            if self.candidates is not None:
                columns = [self.candidates]
            else:
                what = "distinct points" if self.destinations is None else "distinct flows"
                if self.fixed and not self.is_discrete:
                    columns = [np.vstack([column, np.array(self.fixed)]) for column in columns]
            room = arrays.count_distinct(*columns, globe=self.geographic, enough=p)
        if p > max(room, fixed):
            raise InputError(f"p={p} is more than the number of {what}, which is {room}")
        return p

    def _with_fixed(self, fixed: ArrayLike | None) -> Self:
        # As a list, numbers of sites are questioned if they could be labels.
        listed = fixed.tolist() if isinstance(fixed, np.ndarray) else fixed
        problem, places = resolve_places(self, [] if listed is None else listed, "fixed")
        return attrs.evolve(problem, fixed=tuple(places))

    @classmethod
    def _of_points(
        cls,
        points: ArrayLike,
        destinations: ArrayLike | None,
        p: int | None,
        weights: ArrayLike | None,
        metric: str | Cost,
        fixed: ArrayLike | None,
        ids: Labels,
        model: Model,
        sites: dict[str, Any] | None = None,
    ) -> Self:
        cost = cost_of(metric)
        arrays.refuse_misalignment(getattr(points, "index", None), weights)
        if shape := getattr(points, "shape", ()):
            require_memory(f"a problem of {shape[0]:,} customers", points=shape[0])
        globe = is_spherical(cost)
        origins = arrays.coordinates(
            points, "points" if destinations is None else "origins", globe=globe
        )
        fields: dict[str, Any] = {"customer_ids": arrays.labels(ids, len(origins), "ids")}
        if destinations is not None:
            ends = fields["destinations"] = arrays.coordinates(
                destinations, "destinations", globe=globe
            )
            if len(ends) != len(origins):
                raise InputError(f"there are {len(origins)} origins but {len(ends)} destinations")
        for name, array in arrays_of(cost).items():
            if len(array) != len(origins):
                raise InputError(
                    f"the metric's {name} has {len(array)} entries for {len(origins)} customers"
                )
        if sites is not None:
            fields |= _sites(len(origins), fields["customer_ids"], globe, **sites)
        if not globe:
            given: dict[str, Any] = {"points": points, "destinations": destinations, "fixed": fixed}
            given |= sites or {}
            refuse_mixture({name: v.crs for name, v in given.items() if is_spatial(v)})
            others = {name: fields.get(name) for name in ("destinations", "candidates")}
            arrays.refuse_strays({"points": origins} | others, squared=metric_of(cost) == SQUARED)
        problem = cls(
            p=p or 1,
            weights=arrays.weights(weights, len(origins)),
            is_discrete=sites is not None,
            points=origins,
            metric=cost,
            geographic=globe,
            **fields,
        )
        if problem.candidates is not None:
            signs.check_places(problem, problem.candidates, "candidates")
        return with_model(problem._with_fixed(fixed), model, problem.site_count).with_p(p)


def cost_of(metric: str | Cost) -> Cost:
    """The cost that a name or a spec stands for."""
    cost: Cost = part_of_kind(metric, Cost, "metric")
    return cost


def _sites(
    count: int,
    ids: tuple[str, ...] | None,
    globe: bool,
    *,
    candidates: ArrayLike | None,
    site_ids: Labels,
    rounding: str,
) -> dict[str, Any]:
    """The fields that make a problem of points discrete."""
    if rounding not in ROUNDINGS:
        hint = suggestion(str(rounding), ROUNDINGS)
        raise InputError(f"rounding must be one of {', '.join(ROUNDINGS)}, not {rounding!r}.{hint}")
    if candidates is None:
        return {"site_ids": arrays.labels(site_ids, count, "site ids") or ids, "rounding": rounding}
    sites = arrays.coordinates(candidates, "candidates", globe=globe)
    return {
        "candidates": sites,
        "site_ids": arrays.labels(site_ids, len(sites), "site ids"),
        "rounding": rounding,
    }
