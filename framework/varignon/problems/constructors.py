"""The constructors of problems, which check a caller's data and look metrics up by name."""

from collections.abc import Mapping
from typing import Any, Self, Unpack

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..model.cost import Cost
from ..model.instance import Instance
from ..tables.frames import is_frame
from . import given_graphs, given_networkx, signs
from .arrays import Labels
from .counts import checked_count
from .feasibility import refuse_stranded, refuse_too_little_capacity, refuse_unsuited_terms
from .given_costs import resolve_costs
from .given_edges import graph_of_frame
from .given_facilities import resolve_places
from .given_points import Sites, resolve_points
from .models import Model, distance_limit, may_choose_count, part_of_kind, terms_of, with_model
from .terms import at_nodes


class Problem(Instance):
    """A location-allocation problem. It is immutable, and holds copies of the caller's arrays.

    Every constructor, and `with_model`, takes these keywords as `**model`. With opening costs or the
    objective `fewest`, p may be left out, and is then found too.

    | Keyword | Default | Meaning |
    | --- | --- | --- |
    | `objective` | `"median"` | A spec, such as `"coverage(radius=50)"`, or an `Objective` |
    | `terms` | None | Further costs and rules: specs, such as `"budget(limit=90, cost=rent)"`, or `Term`s |
    | `rate` | 1 | What a unit of weight costs per unit of distance |
    | `opening_costs` | None | One number, or one for each site |
    | `max_distance` | None | A pair that is further apart is unreachable |
    | `capacities` | None | One number, or one for each site |
    | `demands` | The weights | What each customer takes of a capacity or a load |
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
        fields = resolve_points(points, cost_of(metric), weights=weights, ids=ids, fixed=fixed)
        return cls._posed(fields, p, fixed, model)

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
        cost, sites = cost_of(metric), Sites(candidates, site_ids, rounding)
        fields = resolve_points(points, cost, weights=weights, ids=ids, fixed=fixed, sites=sites)
        return cls._posed(fields, p, fixed, model)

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
        fields = resolve_points(
            origins,
            cost_of(metric),
            weights=weights,
            ids=ids,
            fixed=fixed,
            destinations=destinations,
            sites=None if candidates is None else Sites(candidates, site_ids, rounding),
        )
        return cls._posed(fields, p, fixed, model)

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
        strict: bool = False,
        **model: Unpack[Model],
    ) -> Self:
        """Costs have a row for each customer and a column for each site; `inf` is unreachable.

        A data frame is understood as a file of costs is: a matrix with its ids, or a long table.
        With `strict`, a layout that its headings do not settle is refused, and not guessed.
        Missing values are unreachable too, with a warning.
        """
        fields = resolve_costs(costs, weights, ids, site_ids, strict=strict)
        return cls._posed(fields, p, fixed, model)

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

        `edges` is a networkx graph, whose edges have the attribute that `length` names; a data frame
        with the columns from, to and that one; or a list of (from, to, length), with nodes numbered
        from 0. `customers`, `candidates` and `fixed` list
        nodes; by default all are customers and candidates. Weights, demands, capacities and opening
        costs are in their order, or map nodes to numbers, or name an attribute of the nodes.
        A table of a term or an objective may list any nodes.
        Paths beyond `max_distance` may be infinite in `matrix`.
        """
        if is_frame(edges):
            graph = graph_of_frame(edges, length, nodes, directed, ids)
        elif not given_networkx.is_networkx(edges):
            graph = given_graphs.of_edges(edges, nodes, directed, ids)
        elif nodes is not None or (directed and not edges.is_directed()):
            raise InputError("a networkx graph has its own nodes and directions")
        else:
            graph = given_networkx.of_networkx(edges, length, ids)
        if customers is None and isinstance(weights, Mapping):
            customers = list(weights)
        rows = graph.numbers(customers, "customers")
        columns = graph.numbers(candidates, "candidates")
        if fixed is not None and (graph.is_labelled or candidates is not None):
            columns, fixed = given_graphs.with_fixed(columns, graph.numbers(fixed, "fixed"))
        given: dict[str, Any] = {"weights": weights, **model}
        for name in given.keys() & {"weights", "demands", "opening_costs", "capacities"}:
            is_of_customers = name in ("weights", "demands")
            owners, listed = (rows, customers) if is_of_customers else (columns, candidates)
            given[name] = graph.amounts(given[name], owners, name.replace("_", " "), listed)
        given["terms"] = [
            at_nodes(term, graph, rows, columns) for term in terms_of(given.get("terms"))
        ]
        given["objective"] = at_nodes(given.get("objective"), graph, rows, columns)
        labels: dict[str, Any] = {"ids": graph.labels(rows), "site_ids": graph.labels(columns)}
        costs: Any = graph.distances(rows, columns, distance_limit(model))
        problem = cls.from_costs(costs, p, fixed=fixed, **labels, **given)
        return attrs.evolve(problem, **graph.map_of(rows, columns), **graph.description(length))

    def with_model(self, p: int | None = None, **model: Unpack[Model]) -> Self:
        """The same customers, sites and fixed facilities under this model, and none of the old one.

        Without a p, it is free if the model can find it, and otherwise stays as it is.
        """
        problem = with_model(self, model)
        return problem.with_p(self.p if p is None and not may_choose_count(problem) else p)

    def with_p(self, p: int | None) -> Self:
        """The same problem with another number of facilities, or with None a free one."""
        problem = attrs.evolve(self, p=checked_count(self, p))  # type: ignore[arg-type]
        # Its terms may ask for p, and they say who may be left out.
        if problem.is_planned or problem.form is None:
            refuse_unsuited_terms(problem)
            refuse_stranded(problem)
        refuse_too_little_capacity(problem)
        return problem

    @classmethod
    def _posed(
        cls, fields: dict[str, Any], p: int | None, fixed: ArrayLike | None, model: Model
    ) -> Self:
        """Fixed facilities come first, since they may add sites; then the model; then p."""
        problem = cls(p=1, **fields)
        if problem.has_matrix:
            signs.check_costs(problem)
        elif problem.candidates is not None:
            signs.check_places(problem, problem.candidates, "candidates")
        # As a list, numbers of sites are questioned if they could be labels.
        listed = fixed.tolist() if isinstance(fixed, np.ndarray) else fixed
        grown, places = resolve_places(problem, [] if listed is None else listed, "fixed")
        grown = attrs.evolve(grown, fixed=tuple(places))
        return with_model(grown, model, problem.site_count).with_p(p)


def cost_of(metric: str | Cost) -> Cost:
    """The cost that a name or a spec stands for."""
    cost: Cost = part_of_kind(metric, Cost, "metric")
    return cost
