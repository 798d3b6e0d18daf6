"""Opening a command's tables, and choosing how they become customers, sites and costs."""

import attrs

from ..errors import InputError
from ..formats.benchmarks import Benchmark
from ..formats.opening import Input, name_of, open_costs, open_input, open_table
from ..formats.orlib import is_orlib, read_orlib
from ..formats.tsplib import is_tsplib, read_tsplib
from ..model.instance import is_spherical
from ..problems.constructors import Problem, cost_of
from ..tables.axes import named_axes
from ..tables.candidates import warn_of_required_sites, without_competitors
from ..tables.flows import flow_axes, read_flows
from ..tables.frames import is_frame
from ..tables.options import Options, says_none
from ..tables.points import Points, read_points
from ..tables.table import Table
from .combining import combined, on_one_map
from .drafts import Draft
from .from_costs import problem_of_costs
from .from_points import problem_of_points
from .from_roads import costs_by_ids, on_network, open_roads
from .inputs import Inputs
from .literature import read_literature

Content = Table | Benchmark | None  # what INPUT holds, if it is given


def problem_of_inputs(inputs: Inputs) -> Draft:
    """The customers and the sites, without any fixed facilities."""
    if inputs.format is not None:
        return _of_literature(inputs, inputs.format)
    content = None if inputs.path is None else _opened(inputs.path, inputs.options)
    if isinstance(content, Benchmark) and inputs.options.crs:
        raise InputError("--crs goes with a table, and not with a benchmark file")
    sites = _candidates(inputs, content)
    if not (inputs.join or inputs.options.sum):
        return _of_content(inputs, content, sites)
    customers = content if isinstance(content, Table) and inputs.flows is None else None
    customers, sites, options = combined(customers, sites, inputs.join, inputs.options)
    draft = _of_content(attrs.evolve(inputs, options=options), customers or content, sites)
    return attrs.evolve(draft, demand=options.demand)


def _opened(source: Input, options: Options) -> Table | Benchmark:
    opened = open_input(source, options, is_main=True)
    if isinstance(opened, str):
        try:
            if is_tsplib(opened):
                if set(options.named_columns) - {options.weight}:
                    raise InputError("a TSPLIB file has no columns to name")
                return read_tsplib(opened, options.weight)
            if is_orlib(opened) and all(map(says_none, options.named_columns)):
                return read_orlib(opened)
        except InputError as error:
            raise InputError(f"{name_of(source)}: {error}") from None
    return open_table(source, options, opened)


def _candidates(inputs: Inputs, content: Content) -> Table | None:
    """Their own table, if they have one. Customers that stand for them draw the same warnings."""
    if inputs.candidates is not None:
        table = open_table(inputs.candidates, inputs.options.for_table("candidates"))
    elif inputs.discrete and isinstance(content, Table):
        table = content
    else:
        return None
    if inputs.fixed is None:
        warn_of_required_sites(table)
    are_customers = inputs.candidates is None
    table = without_competitors(table, are_customers=are_customers)
    return None if are_customers else table


def _of_content(inputs: Inputs, content: Content, sites: Table | None) -> Draft:
    options = inputs.options
    if inputs.network is not None:
        return _on_roads(inputs, content, sites)
    if isinstance(content, Benchmark):
        return attrs.evolve(_of_benchmark(inputs, content, sites), own_p=content.p)
    if content is not None:
        content, sites = on_one_map(content, sites, options, has_metric=bool(inputs.metric))
    if inputs.costs is None:
        return _of_points(inputs, _points_in(inputs, content), sites)
    inputs.refuse_for_matrix()
    costs = open_costs(inputs.costs, options.for_table("costs"), is_main=content is None)
    return problem_of_costs(costs, content, sites, options, inputs.model.allows_no_route)


def _on_roads(inputs: Inputs, content: Content, sites: Table | None) -> Draft:
    """Places with coordinates are snapped to the nodes; any others must name them."""
    options = inputs.options
    if not isinstance(content, Table) or flow_axes(content, options):
        raise InputError("--network goes with a table of customers, and no flows or benchmark file")
    direction = inputs.direction or "to"
    roads = open_roads(inputs.network, options)
    content, sites = on_one_map(content, sites, options, has_metric=False)
    has_axes = not content.has_header or named_axes(content, options)
    if has_axes and roads.points is not None:
        draft = _of_points(attrs.evolve(inputs, discrete=True), _points_in(inputs, content), sites)
        return on_network(draft, roads, direction, options)
    costs = costs_by_ids(roads, content, sites, direction, options)
    options = attrs.evolve(options, cost_column=None)
    draft = problem_of_costs(costs, content, sites, options, inputs.model.allows_no_route)
    return draft.with_fields(is_outbound=direction == "from")


def _of_literature(inputs: Inputs, format: str) -> Draft:
    if inputs.path is None or is_frame(inputs.path):
        raise InputError("--format describes the text of INPUT, so give that as a file")
    others = (inputs.candidates, inputs.costs, inputs.flows, *inputs.join, inputs.options.crs)
    if any(each is not None for each in others):
        raise InputError(
            "with --format, INPUT holds all; leave out --candidates, --costs, --flows, --join and --crs"
        )
    if format != "cpmp":
        inputs.refuse_for_matrix()
    return read_literature(inputs.path, format, inputs.options, inputs.metric, inputs.rounding)


def _of_benchmark(inputs: Inputs, content: Benchmark, sites: Table | None) -> Draft:
    if inputs.costs is not None or inputs.flows is not None:
        raise InputError("--costs and --flows go with a table, and not with a benchmark file")
    if content.points is not None:
        points = Points(
            locations=content.points,
            geographic=content.metric == "great_circle",
            weights=content.weights,
            ids=content.ids,
            notes=(content.note,),
        )
        return _of_points(
            attrs.evolve(inputs, metric=inputs.metric or content.metric), points, sites
        )
    inputs.refuse_for_matrix(has_candidates=sites is not None)
    if content.edges is not None:
        problem = Problem.from_graph(content.edges, 1, nodes=len(content.ids), ids=content.ids)
    else:
        assert content.matrix is not None
        problem = Problem.from_costs(
            content.matrix, 1, weights=content.weights, ids=content.ids, site_ids=content.ids
        )
    return Draft(problem=attrs.evolve(problem, notes=(content.note,)))


def _points_in(inputs: Inputs, table: Table | None) -> Points:
    """The flows, in their own table or in INPUT; or else the customers of INPUT."""
    options = inputs.options
    if inputs.flows is not None:
        flows = open_table(
            inputs.flows, options.for_table("flows"), is_main=table is None, placed=False
        )
        return read_flows(flows, options, table)
    assert table is not None
    if not (options.x or options.lat) and flow_axes(table, options):
        return read_flows(table, options, None)
    geographic = None if inputs.metric is None else is_spherical(cost_of(inputs.metric))
    if inputs.candidates is not None:
        options = options.without_sites()
    return read_points(table, options, geographic=geographic)


def _of_points(inputs: Inputs, points: Points, candidates: Table | None) -> Draft:
    return problem_of_points(
        points,
        candidates,
        inputs.options,
        metric=inputs.metric,
        discrete=inputs.discrete,
        rounding=inputs.rounding,
    )
