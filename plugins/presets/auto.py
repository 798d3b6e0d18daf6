"""`auto`, the default solver: a tree of choices that are made once, before the search.

It reads from the top down, with a function for each branch that returns its spec.
`varignon explain auto` prints the whole tree, and docs/architecture.md gives the ideas behind it.
"""

from varignon import Preset

from ..models.covering.cover_first import CoverFirst
from ..models.covering.outliers import Outliers
from ..models.median.by_count import ByCount
from ..models.median.list_annealing import ListAnnealing
from ..models.objectives.by_form import ByForm
from ..models.objectives.folding import FoldPayments
from ..models.objectives.via_centre import ViaCentre
from ..models.terms.terms_last import TermsLast

# The drivers that only `auto` uses. Their names begin with an underscore, which makes them private:
# they are not listed, and any release may change them.
INNER_PARTS = (
    TermsLast,
    FoldPayments,
    CoverFirst,
    ByCount,
    ByForm,
    ListAnnealing,
    Outliers,
    ViaCentre,
)


def _auto() -> str:
    """Four steps make the problem easier where they can, and then the model picks the search.

    Customers that share a place are merged. The problem is tried without its terms, and later
    without its capacities, since the easier problem's answer often stands. In between, payments that
    are only another cost of each pair become that.
    """
    search = f"_fold_payments(solver=uncapacitated_first(solver={_by_model()}))"
    return f"merge_duplicates(solver=_terms_last(solver={search}))"


def _by_model() -> str:
    """`_cover_first` gets everyone within `max_distance` before a search that would only fine that."""
    return f"""by_model(
        median=_cover_first(solver={_median()}),
        centre={_centre()},
        coverage=cover_annealing(effort=20),
        fewest=row_weighting(proving={_share_for_proving_a_cover()}),
        capacities=with_bound(solver={_capacities()}, proving=0.1),
        other=_cover_first(solver={_other_objective()}))"""


def _centre() -> str:
    """In the plane, few facilities would each have too many places to list for all the customers."""
    covers = f"row_weighting(local_search=alt, proving={_share_for_proving_a_cover()})"
    few = """sequence(share=0.25, stages=[
        portfolio([local_annealing(hot=0.3, cold=0.02), vns(local_search=rls)], turns=4),
        _outliers])"""
    return f"""by_kind(
        continuous=by_size(size=max(p / 15, 20 * p / n), limit=1, small={few}, large={covers}),
        discrete={covers})"""


def _share_for_proving_a_cover() -> str:
    """It falls with n, since a large problem is not likely to be proven."""
    return "max(0.1, min(0.4, 4000 / n))"


# Objectives that the kernels call by their address


def _other_objective() -> str:
    """The search goes by the objective's form.

    Nothing says what suits a stranger's formula, so after a first annealing some searches compete.
    """
    general = "iterated_greedy", "reheating", _restarts(hot=0.2)
    return f"""_by_form(
        greatest=payment_weighting,
        separating=dispersal,
        plan=plan_annealing,
        attraction=by_kind(
            continuous=by_size(limit=15000, small={_attraction()}, large={_by_groups_first()}),
            discrete=None, matrix={_attraction()}),
        repelling=sequence([price_annealing(hot=0.25, iterations=30), iterated_greedy], share=0.1),
        rising={_annealing_and_then("_via_centre", *general, detour="_via_centre")},
        other={_annealing_and_then(*general)})"""


def _attraction() -> str:
    """Each move concerns every customer. With few facilities, a district would be the whole map."""
    return f"""by_size(
        size=p, limit=15,
        small={_restarts(hot=0.1, local_search="fast_interchange")},
        large={_annealing_and_then("reheating", _restarts(hot=0.1))})"""


def _by_groups_first() -> str:
    """Near customers are merged, and the real ones then only settle the last few facilities."""
    return f"""sequence(start=spread, share=1, stages=[
        coarsen(solver={_annealing_and_then("reheating")}, groups=max(5000, 30 * p), share=0.6, local_search=None),
        price_annealing(hot=0.005, cold=0.001)])"""


def _annealing_and_then(*rivals: str, detour: str | None = None) -> str:
    stages = (
        "price_annealing(hot=0.25, iterations=200)",
        detour,
        f"portfolio([{', '.join(rivals)}], turns=15)",
    )
    return f"sequence(start=from_median, share=0.3, stages=[{', '.join(filter(None, stages))}])"


def _restarts(hot: float, local_search: str = "None") -> str:
    """Short annealings from fresh starts. Their own iterations end them, and not the effort."""
    return f"""recombine(
        solvers=[price_annealing(hot={hot}, cold=0.02, iterations=30)], effort=2000, pool=0,
        local_search={local_search})"""


# The sum of distances


def _median() -> str:
    return f"""by_kind(
        continuous={_median_in_the_plane()},
        discrete={_median_on_sites()},
        matrix={_median_on_a_matrix()})"""


def _median_in_the_plane() -> str:
    """A problem that is too large to prove is made small.

    With few customers for each facility it is solved a region at a time. With many, near customers
    are merged into groups first.
    """
    return """by_size(
        size=n, limit=15000,
        small=branch_and_price,
        large=with_bound(proving=0.3, solver=by_size(
            size=n / p, limit=60,
            small=decompose(
                solver=recombine(effort=20, pool=0), size=200, effort=100,
                local_search=chain([fast_interchange, alt])),
            large=sequence([coarsen(share=0.5), decompose(size=16)], share=1))))"""


def _median_on_sites() -> str:
    """A large problem is made small as in the plane, and the bound comes afterwards.

    It is large by either of two measures: the memory of each search grows with n, and the work of
    the bound with n * n / p.
    """
    return f"""by_size(
        size=max(n / 200000, n * n / p / 2e7), limit=1,
        small={_guided_by_the_bound()},
        large=by_size(
            size=n / p, limit=60,
            small=by_size(size=n / p, limit=10, small={_on_lists()}, large={_region_by_region()}),
            large=sequence(share=1, stages=[
                coarsen(solver=lagrangian(exact=False), share=0.4),
                lagrangian(local_search=alt)])))"""


def _on_lists() -> str:
    """The first annealing only shows which sites each customer needs in its list."""
    rough = "_list_annealing(start=spread, hot=0.05, iterations=12)"
    return f"sequence(start={rough}, share=0.65, stages=[_list_annealing, lagrangian])"


def _region_by_region() -> str:
    return """sequence(share=0.4, stages=[
        decompose(
            solver=lagrangian(exact=False), size=1000, effort=200, local_search=fast_interchange),
        lagrangian])"""


def _median_on_a_matrix() -> str:
    """A sweep over the sites reads the whole matrix, so on a large one the first search makes few.

    With few facilities it is cool, since each move is dear and descents rarely go astray.
    """
    brief = "local_annealing(hot=min(0.03, p / 1000), cold=min(0.008, p / 4000), iterations=4)"
    return f"""by_size(
        size=n, limit=1000,
        small=_by_count(given={_guided_by_the_bound()}, free={_plants_on_a_small_matrix()}),
        large={_guided_by_the_bound(start=brief)})"""


def _plants_on_a_small_matrix() -> str:
    """Lists pay where there are many facilities, each with few of the customers."""
    on_lists = "_list_annealing(start=local_annealing(iterations=3), hot=0.13, cold=0.04"
    return f"""by_size(
        size=max(200 / n, n / p / 25), limit=1,
        small=lagrangian(start={on_lists}, iterations=500), solvers=[{on_lists})], effort=20),
        large={_guided_by_the_bound()})"""


def _guided_by_the_bound(start: str = "local_annealing(cold=0.003, iterations=12)") -> str:
    """Short searches among the sites that the Lagrangian bound favours, which also proves the gap."""
    return f"lagrangian(start={start}, unguided=local_annealing(hot=0.24, cold=0.17))"


# Capacities


def _capacities() -> str:
    return f"""by_packing(
        fewest=thin_out,
        lumpy={_few_customers_for_each_facility()},
        fluid={_many_customers_for_each_facility()},
        split={_from_a_rough_packing(then=_split_demand())})"""


def _few_customers_for_each_facility() -> str:
    """Packing is the hard part, so the best clusters of many short searches are put together.

    Where demand crowds together, room is so dear that mild fines let facilities drift away from it,
    and a search with firmer ones takes over.
    """
    firmer = "ruin_and_recreate(fine=5)"
    return f"""by_size(
        size=n, limit=10000,
        small=cluster_cover(fallback={firmer}),
        large=sequence(start=by_demand, stages=[
            ruin_and_recreate,
            decompose(
                solver=cluster_cover(fallback={firmer}, share=0.1), size=100, effort=600,
                local_search=None)]))"""


def _many_customers_for_each_facility() -> str:
    """Little is lost by searching as if demand could be split, and rounding the shares."""
    rounded = f"relax_and_round(solver={_split_demand()})"
    afresh = _from_a_rough_packing(then=rounded)
    return f"""by_size(
        size=n * p, limit=200000,
        small=cluster_cover(solver={afresh}, refiner={rounded}, effort=1000, share=0.1, searches=4),
        large={afresh})"""


def _split_demand() -> str:
    """Each move solves a transportation problem, which is cheap only in a small region."""
    return """decompose(
        solver=transport_annealing, size=16, effort=max(60, 2e6 / n), local_search=alt(rounds=3))"""


def _from_a_rough_packing(then: str) -> str:
    """Facilities find their districts quickest by packing whole groups of near customers."""
    return f"""sequence(start=by_demand, share=0.3, stages=[
        by_kind(
            continuous=coarsen(
                solver=ruin_and_recreate, groups=max(12 * p, 400), share=0.9, local_search=None),
            discrete=None, matrix=ruin_and_recreate),
        {then}])"""


AUTO = Preset(
    _auto(),
    "The default: short runs of local annealing, recombined region by region. A lower bound "
    "guides them and proves the gap. Large problems are coarsened or decomposed.",
)
