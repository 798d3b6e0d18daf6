"""Which of our names give way to a plugin's: all that release 1 did not have.

A plugin may have taken any other name before we did, and must keep it. So these two lists are
frozen: a new built-in is never added to them.
"""

BUILT_IN = "varignon"  # our name as a provider, and the prefix that picks ours

_KINDS = """
    Cost Start Neighbourhood LocalSearch Driver Acceptance AddRule Crossover DropRule Selection
"""
_COMPONENTS_AND_PRESETS = """
    euclidean sqeuclidean manhattan lp great_circle random_sites random_points random_assignment
    spread greedy drop_down tour_partition exact reallocation interchange drop_add p_median alt
    ialt fast_interchange rls descent smoothing projection chain multistart vns exhaustive tabu
    tabu_optima annealing genetic ant_colony local_annealing recombine lagrangian decompose
    coarsen merge_duplicates sequence by_kind by_size metropolis threshold most_useful
    second_closest mix_locations mix_assignments least_useful minimum_potential squared_rank
    tournament auto hansen1997.greedy hansen1997.greedy_interchange
    hansen1997.multistart_interchange hansen1997.vns hansen1997.ts2 hansen1998.mwpm
    hansen1998.pm_alt hansen1998.malt hansen1998.mproj brimberg2000.malt brimberg2000.proj
    brimberg2000.ts1 brimberg2000.ts2 brimberg2000.ts3 brimberg2000.fns brimberg2000.vns1
    brimberg2000.vns2 brimberg2000.vns3 brimberg2000.vns4 brimberg2000.pm1 brimberg2000.pm2
    brimberg2000.ch brimberg2000.da1 brimberg2000.da2 brimberg2000.dlu_amu brimberg2000.dlu_asc
    brimberg2000.ga bischoff2007.ms bischoff2007.kns bischoff2007.vns bischoff2007.ts
    bischoff2007.sa bischoff2007.ta bischoff2007.ea bischoff2007.aco bischoff2007.aco_plus
    brimberg2014.malt brimberg2014.bls brimberg2014.rls brimberg2014.vns1 brimberg2014.vns2
    love1982.h1 love1982.h2 love1982.h3 love1982.h4 love1982.h5
"""
FIRST_KINDS = frozenset(_KINDS.split())
FIRST_NAMES = frozenset(_COMPONENTS_AND_PRESETS.split())


def is_later_name(name: str) -> bool:
    """Whether a component or preset of ours with this name would have come after release 1."""
    return name not in FIRST_NAMES


def is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] == BUILT_IN


def is_later_kind(kind: type) -> bool:
    """Whether a Protocol is one that we added after release 1."""
    return is_ours(kind) and kind.__name__ not in FIRST_KINDS


def qualified(name: str) -> str:
    """The name that means ours, whatever plugins there are."""
    return f"{BUILT_IN}.{name}"
