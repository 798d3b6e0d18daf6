"""The built-in components. They register through the same entry point and hooks as anyone's.

The classes, and the Protocols of the further kinds, are public under these names only.
"""

from varignon import Preset, hookimpl

from .combinators.coarsen import Coarsen
from .combinators.decompose import Decompose
from .combinators.duplicates import MergeDuplicates
from .combinators.portfolio import Portfolio
from .combinators.recombine import Recombine
from .combinators.structure import ByKind, ByModel, BySize, Sequence
from .combinators.with_bound import WithBound
from .costs import Euclidean, GreatCircle, Lp, Manhattan, Sqeuclidean
from .localsearch.alt import Alt
from .localsearch.chain import Chain
from .localsearch.descent import Descent
from .localsearch.fast_interchange import FastInterchange
from .localsearch.ialt import Ialt
from .localsearch.nearby_swaps import NearbySwaps
from .localsearch.projection import Projection
from .localsearch.rls import Rls
from .localsearch.smoothing import Smoothing
from .metaheuristics.acceptance import Acceptance, Metropolis, Threshold
from .metaheuristics.alns import Alns
from .metaheuristics.annealing import Annealing
from .metaheuristics.ant_colony import AntColony
from .metaheuristics.breeding import (
    Crossover,
    MixAssignments,
    MixLocations,
    Selection,
    SquaredRank,
    Tournament,
)
from .metaheuristics.exhaustive import Exhaustive
from .metaheuristics.genetic import Genetic
from .metaheuristics.grasp import Grasp
from .metaheuristics.local_annealing import LocalAnnealing
from .metaheuristics.multistart import Multistart
from .metaheuristics.operators import (
    DestroyOperator,
    GreedyInsertion,
    NeedyInsertion,
    RandomRemoval,
    RelatedRemoval,
    RepairOperator,
    SampledInsertion,
    WorstRemoval,
)
from .metaheuristics.tabu import Tabu, TabuOptima
from .metaheuristics.vns import Vns
from .models.capacities.bound.proof import KnapsackRelaxation
from .models.capacities.branch_and_bound import BranchAndBound
from .models.capacities.by_demand import ByDemand
from .models.capacities.by_packing import ByPacking
from .models.capacities.cluster_cover import ClusterCover
from .models.capacities.relax_and_round import RelaxAndRound
from .models.capacities.ruin_and_recreate import RuinAndRecreate
from .models.capacities.thin_out import ThinOut
from .models.capacities.transport_annealing import TransportAnnealing
from .models.capacities.uncapacitated_first import UncapacitatedFirst
from .models.covering.cover_annealing import CoverAnnealing
from .models.covering.model import Centre, Coverage, Fewest
from .models.covering.proofs import SetCoverRelaxation
from .models.covering.row_weighting import RowWeighting
from .models.covering.shortfall import CoverageRelaxation
from .models.median.bound import LagrangianRelaxation
from .models.median.branch_and_price import BranchAndPrice
from .models.median.lagrangian import Lagrangian
from .models.median.model import Median
from .models.median.plane.bound import ColumnGeneration
from .models.networks.costs import Closing, Handling, Lanes, Unserved
from .models.networks.inbound import Inbound
from .models.networks.loads import Balance, MinLoad
from .models.networks.pairs import Same, Service
from .models.networks.sites import Apart, Budget, Choose
from .models.objectives.annealing import PriceAnnealing, Reheating
from .models.objectives.attraction_bound import TangentRelaxation
from .models.objectives.capture import Capture
from .models.objectives.covering import ExpectedCoverage, Gradual
from .models.objectives.dispersal import Dispersal
from .models.objectives.distances import Centdian, Dispersion, Obnoxious, Reliable
from .models.objectives.greatest_bound import MulticoverRelaxation
from .models.objectives.rebuilding import IteratedGreedy
from .models.objectives.weighting import PaymentWeighting
from .models.programmes.search import ProgrammeSearch
from .models.terms.annealing import PlanAnnealing
from .neighbourhoods.drop_add import DropAdd
from .neighbourhoods.interchange import Interchange, PMedian
from .neighbourhoods.reallocation import Reallocation
from .neighbourhoods.rules import (
    AddRule,
    DropRule,
    LeastUseful,
    MinimumPotential,
    MostUseful,
    SecondClosest,
)
from .presets.auto import AUTO, INNER_PARTS
from .presets.papers import PAPERS
from .roles import ROLES as ROLES
from .starts.exact import Exact
from .starts.greedy import DropDown, Greedy, SampleGreedy
from .starts.random import RandomAssignment, RandomPoints, RandomSites, Spread
from .starts.relaxed import FromMedian
from .starts.tour import TourPartition


@hookimpl
def varignon_costs() -> list[type]:
    return [Euclidean, Sqeuclidean, Manhattan, Lp, GreatCircle]


@hookimpl
def varignon_objectives() -> list[type]:
    further = [Gradual, ExpectedCoverage, Reliable, Capture, Centdian, Obnoxious, Dispersion]
    return [Median, Centre, Coverage, Fewest, *further]


@hookimpl
def varignon_terms() -> list[type]:
    costs = [Inbound, Handling, Lanes, Closing, Unserved]
    return [*costs, MinLoad, Balance, Service, Budget, Choose, Apart, Same]


@hookimpl
def varignon_starts() -> list[type]:
    return [
        RandomSites,
        RandomPoints,
        RandomAssignment,
        Spread,
        ByDemand,
        Greedy,
        SampleGreedy,
        DropDown,
        TourPartition,
        Exact,
        FromMedian,
    ]


@hookimpl
def varignon_neighbourhoods() -> list[type]:
    return [Reallocation, Interchange, DropAdd, PMedian]


@hookimpl
def varignon_local_searches() -> list[type]:
    return [Alt, Ialt, FastInterchange, NearbySwaps, Rls, Descent, Smoothing, Projection, Chain]


@hookimpl
def varignon_drivers() -> list[type]:
    return [
        Multistart,
        Vns,
        Exhaustive,
        Tabu,
        TabuOptima,
        Annealing,
        Genetic,
        AntColony,
        Grasp,
        Alns,
        LocalAnnealing,
        Recombine,
        Lagrangian,
        RowWeighting,
        CoverAnnealing,
        BranchAndBound,
        ThinOut,
        RuinAndRecreate,
        TransportAnnealing,
        ClusterCover,
        RelaxAndRound,
        BranchAndPrice,
        WithBound,
        Decompose,
        Coarsen,
        MergeDuplicates,
        Sequence,
        Portfolio,
        ByKind,
        ByModel,
        ByPacking,
        UncapacitatedFirst,
        PlanAnnealing,
        ProgrammeSearch,
        PriceAnnealing,
        PaymentWeighting,
        Reheating,
        IteratedGreedy,
        Dispersal,
        BySize,
        *INNER_PARTS,
    ]


@hookimpl
def varignon_bounds() -> list[type]:
    return [
        LagrangianRelaxation,
        ColumnGeneration,
        KnapsackRelaxation,
        SetCoverRelaxation,
        CoverageRelaxation,
        TangentRelaxation,
        MulticoverRelaxation,
    ]


@hookimpl
def varignon_parts() -> dict[type, list[type]]:
    return {
        DropRule: [LeastUseful, SecondClosest, MinimumPotential],
        AddRule: [MostUseful, SecondClosest],
        Acceptance: [Metropolis, Threshold],
        Selection: [SquaredRank, Tournament],
        Crossover: [MixLocations, MixAssignments],
        DestroyOperator: [RandomRemoval, RelatedRemoval, WorstRemoval],
        RepairOperator: [GreedyInsertion, SampledInsertion, NeedyInsertion],
    }


@hookimpl
def varignon_presets() -> dict[str, Preset]:
    return {"auto": AUTO, "center": Preset("centre", "The same as `centre`.")} | PAPERS
