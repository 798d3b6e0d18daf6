"""`auto`, the default solver. docs/architecture.md gives the reasons for its shape."""

from varignon import Preset

_UNGUIDED = "local_annealing(hot=0.24, cold=0.17)"
_ON_SITES = f"lagrangian(start=local_annealing(cold=0.003, iterations=12), unguided={_UNGUIDED})"
_WITHOUT_PROOF = "lagrangian(exact=False)"

_IN_THE_PLANE = """by_size(
    size=n, limit=15000, small=branch_and_price,
    large=with_bound(proving=0.3, solver=by_size(
        size=n / p, limit=60,
        small=decompose(
            solver=recombine(effort=20, pool=0), size=200, effort=100,
            local_search=chain([fast_interchange, alt])),
        large=sequence([coarsen(share=0.5), decompose(size=16)], share=1))))"""

# The dual's work grows with n * n / p, and the memory of each search with n.
_ON_MANY_SITES = f"""by_size(
    size=max(n / 200000, n * n / p / 2e7), limit=1, small={_ON_SITES},
    large=by_size(
        size=n / p, limit=60,
        small=sequence(share=0.6, stages=[
            decompose(solver={_WITHOUT_PROOF}, size=1000, effort=200, local_search=fast_interchange),
            lagrangian]),
        large=sequence(share=1, stages=[
            coarsen(solver={_WITHOUT_PROOF}, share=0.4),
            lagrangian(local_search=alt)])))"""

# A sweep over the sites reads the whole matrix, so the first search makes few. With few facilities
# it is cool, since each move is dear and descents rarely go astray.
_ON_A_MATRIX = f"""by_size(
    size=n, limit=1000, small={_ON_SITES},
    large=lagrangian(
        start=local_annealing(hot=min(0.03, p / 1000), cold=min(0.008, p / 4000), iterations=4),
        unguided={_UNGUIDED}))"""

_MEDIAN = f"by_kind(continuous={_IN_THE_PLANE}, discrete={_ON_MANY_SITES}, matrix={_ON_A_MATRIX})"

_PROVING = "proving=max(0.1, min(0.4, 4000 / n))"  # A large problem is not likely to be proven.

_CENTRE = f"row_weighting(local_search=alt, {_PROVING})"

_COVERAGE = "cover_annealing"

_FEWEST = f"row_weighting({_PROVING})"

_COARSE_PACKING = """by_kind(
    continuous=coarsen(solver=ruin_and_recreate, groups=max(12 * p, 400), share=0.9, local_search=None),
    discrete=None, matrix=ruin_and_recreate)"""

_BY_TRANSPORT = """decompose(
    solver=transport_annealing, size=16, effort=max(60, 2e6 / n), local_search=alt(rounds=3))"""

_ROUNDED = f"relax_and_round(solver={_BY_TRANSPORT})"

_FLUID = f"sequence(start=by_demand, share=0.3, stages=[{_COARSE_PACKING}, {_ROUNDED}])"

# Where demand crowds together, room is so dear that mild fines let facilities drift away from it.
_FIRM = "fallback=ruin_and_recreate(fine=5)"

_CAPACITIES = f"""by_packing(
    fewest=thin_out,
    lumpy=by_size(
        size=n, limit=10000, small=cluster_cover({_FIRM}),
        large=sequence(start=by_demand, stages=[
            ruin_and_recreate,
            decompose(solver=cluster_cover({_FIRM}, share=0.1), size=100, effort=600, local_search=None)])),
    fluid=by_size(
        size=n * p, limit=200000, large={_FLUID},
        small=cluster_cover(
            solver={_FLUID}, refiner={_ROUNDED}, effort=1000, share=0.1, searches=4)),
    split=sequence(start=by_demand, share=0.3, stages=[{_COARSE_PACKING}, {_BY_TRANSPORT}]))"""

# In the plane, `with_bound` says why there is none.
_OTHER = "with_bound(solver=local_annealing(start=from_median, hot=0.01))"

AUTO = Preset(
    f"""merge_duplicates(solver=terms_last(solver=uncapacitated_first(solver=by_model(
        median=cover_first(solver={_MEDIAN}),
        centre={_CENTRE}, coverage={_COVERAGE}, fewest={_FEWEST},
        capacities=with_bound(solver={_CAPACITIES}, proving=0.1), other=cover_first(solver={_OTHER})))))""",
    "The default: short runs of local annealing, recombined region by region. A lower bound "
    "guides them and proves the gap. Large problems are coarsened or decomposed.",
)
