"""The data of a solution. docs/architecture.md has a diagram of it."""

from collections.abc import Callable

import numpy as np

from ..basics.containers import Groups, Sums, Worklist, new_groups, new_sums, new_worklist
from ..basics.meter import Meter
from ..geometry.catchment import Catchment, new_catchment
from ..geometry.facilities import Cells, Places, new_cells, new_places
from ..geometry.ranking import Ranking, new_ranking
from ..geometry.space import Sites, Space
from ..geometry.tariff import Tariff
from ..runtime import Floats, Ints, Struct, address_of, floats, ints, pointer_to

FRAME = 5  # numbers that the journal keeps for each open trial
SPARE_TRIALS = 3  # within those that Python has open: two for a kernel, and one for a model's rules


class Journal(Struct):
    """What each customer and facility was before each of the open trials first touched it."""

    depth: int  # how many trials are open
    room: int  # and how many could be
    frames: Ints  # for each: where it begins in the three logs, the count of facilities, `shares`
    customer_depth: Ints  # of the innermost trial that has logged each customer, or 0
    customer_entries: int
    customer_log: Ints  # for each entry: the customer, its former depth, its facility, and `unsure`
    distance_log: Floats
    facility_depth: Ints
    facility_entries: int
    facility_log: Ints  # for each entry: the facility, and its former depth
    place_log: Places
    pending_entries: int
    pending_log: Ints  # copies of the three lists of pending work, each followed by its size


class Cluster(Struct):
    """One facility's customers as weighted points around it, and the best place for them."""

    x: Floats
    y: Floats
    weight: Floats
    customers: Ints
    load: float  # what a site must hold to be considered
    size: int  # customers, each of which gives one point, or two if it is a flow
    best_x: float
    best_y: float
    best_z: float
    best_site: int
    tariff: Tariff  # the solution's, unless its rules weigh the customers otherwise
    landscape: int  # if not 0, a rule (x, y, z) that says what a place costs in the tariff's stead


class Swaps(Struct):
    """Each customer's two nearest facilities, from which the price of any swap follows.

    It catches up with the facilities whenever a price is asked for.
    """

    places: Places  # where the facilities stood when it last caught up
    pending: Worklist  # those that have been written since
    first: Ints  # each customer's nearest facility, or `nobody`
    first_distance: Floats
    second: Ints  # or -1
    fallback: Catchment  # its limits are the distances from the second nearest facilities
    nobody: int  # a spare number that stands for no facility
    loss: Sums  # what each facility's customers would pay more without it
    is_ranked: bool  # whether the next two are up to date:
    cheapest: int  # the facility that costs least to close, of those that may go, or -1
    least_closing: float
    ruled_change: float  # of the swap that `rules.best_leaving` found last
    frozen: Ints  # 1 for facilities that may not be swapped out at present
    rebate: Floats  # scratch: the part of each loss that the place being priced would avoid
    touched: Worklist
    changed: Worklist  # facilities whose customers' entries changed since prices were reviewed
    remembered: int  # for how many of the first sites the next two have entries:
    gain: Floats  # never below what opening the site would save the customers
    near_price: Floats  # never above its best swap with a facility whose customers it attracts


class Rules(Struct, frozen=True):
    """Where a model departs from a sum with nearest assignment: addresses of its code, or 0.

    Each is a C function that takes `memory` first and returns a double.
    """

    memory: int
    value: int  # the solution's cost
    reassign: int
    locate: int  # (facility): move it to its best place
    repair: int  # (facility): find a use for one without customers
    price_swap: int  # (facility, x, y, z, site): the change; -1 opens the place and closes nothing
    price_closing: int  # (facility)
    best_leaving: int  # (x, y, z, site): who is best moved there, or -1; see `ruled_change`


class State(Struct):
    """A solution as kernels see it. Read its fields, and change it only through the operations."""

    space: Space
    """The problem's geometry."""
    tariff: Tariff
    """What distances cost."""
    sites: Sites
    """The sites that may be opened: the problem's, then any that `run.adding_sites` offers."""
    places: Places
    """Where the facilities stand. `places.count` is their number."""
    fixed: int
    """How many of the first facilities never move."""
    assigned: Ints
    """Each customer's facility, or -1 while there is none."""
    distance: Floats
    """Each customer's distance from it."""
    first_member: Ints
    """One customer of each facility, or -1."""
    next_member: Ints
    """For each customer, the next of the same facility, or -1."""
    unsettled: Worklist
    """The facilities that may not be at the best place for their customers."""
    near: Ints
    """What the latest `nearest_facilities` found."""
    meter: Meter
    """The work that has been done on this solution and is not yet in a run's books."""
    rules: Rules
    cells: Cells
    tenants: Ints  # how many facilities stand on each site
    served: Catchment  # its limits are `distance`
    unsure: Ints  # 1 where a facility that has not moved may be nearer than the assigned one
    members: Groups  # the lists of `first_member` and `next_member`
    total: Sums  # of all payments and opening costs
    value: float  # the cost under `rules.value`, as it was last asked for
    is_valued: bool  # whether that still holds
    version: int  # grows whenever a facility is written
    moved: Worklist  # facilities that have yet to attract customers from their new place
    mixed: Worklist  # facilities that were handed customers whatever the distance
    best: Places  # the cheapest solution that `remember_best` has seen
    best_cost: float
    best_assigned: Ints  # its assignment, where the places do not imply one
    shares: int  # the key under which rules keep the customers' shares, or 0; trials restore it
    best_shares: int
    beyond_best: Worklist  # facilities that have been written since
    journal: Journal
    swaps: Swaps
    ranking: Ranking
    cluster: Cluster


PLAIN_RULES = Rules()


def new_rules(memory: Struct, **rules: Callable[..., float]) -> Rules:
    """From kernels that take this memory, each under its field's name. That compiles them."""
    addresses = {name: address_of(rule) for name, rule in rules.items()}
    return Rules(memory=pointer_to(memory), **addresses)


def room_of(state: State) -> int:
    """How many facilities a state can hold: the length of an array with an entry for each."""
    return state.swaps.nobody


def new_journal(customers: int, facilities: int, trials: int) -> Journal:
    return Journal(
        room=trials,
        frames=ints(FRAME * trials),
        customer_depth=ints(customers),
        customer_log=np.empty(4 * customers * trials, np.int64),
        distance_log=np.empty(customers * trials),
        facility_depth=ints(facilities),
        facility_log=ints(2 * facilities * trials),
        place_log=new_places(facilities * trials),
        pending_log=ints(3 * (facilities + 1) * trials),
    )


def _new_swaps(space: Space, room: int, meter: Meter) -> Swaps:
    customers = space.customers
    return Swaps(
        places=new_places(room),
        pending=new_worklist(room),
        first=ints(customers),
        first_distance=floats(customers),
        second=ints(customers),
        fallback=new_catchment(space, meter),
        nobody=room,
        loss=new_sums(room + 1),
        frozen=ints(room + 1),
        rebate=floats(room + 1),
        touched=new_worklist(room + 1),
        changed=new_worklist(room + 1),
        gain=floats(space.sites.count),
        near_price=floats(space.sites.count),
    )


def new_state(space: Space, tariff: Tariff, p: int, fixed: int, room: int) -> State:
    """A state with room for so many facilities. `serve_nobody` must follow."""
    customers, meter = space.customers, Meter()
    places, cells = new_places(room), new_cells(space, p, room)
    served, members = new_catchment(space, meter), new_groups(room, customers)
    x, y, weight = floats(3 * (2 * customers + 2)).reshape(3, -1)
    return State(
        space=space,
        tariff=tariff,
        sites=space.sites,
        places=places,
        fixed=fixed,
        assigned=ints(customers, -1),
        distance=served.limit,
        first_member=members.first,
        next_member=members.following,
        unsettled=new_worklist(room),
        near=ints(room),
        meter=meter,
        rules=PLAIN_RULES,
        cells=cells,
        tenants=ints(space.sites.count),
        served=served,
        unsure=ints(customers),
        members=members,
        total=new_sums(1),
        moved=new_worklist(room),
        mixed=new_worklist(room),
        best=new_places(room),
        best_cost=float("inf"),
        best_assigned=ints(customers * tariff.keeps_assignment),
        beyond_best=new_worklist(room),
        journal=new_journal(customers, room, SPARE_TRIALS + 2),
        swaps=_new_swaps(space, room, meter),
        ranking=new_ranking(space, places, cells, meter),
        cluster=Cluster(x=x, y=y, weight=weight, customers=ints(customers + 1), tariff=tariff),
    )
