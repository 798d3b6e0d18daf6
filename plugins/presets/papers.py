"""The methods of the papers, with their own settings. docs/papers.md sets them beside the tables."""

from varignon import Preset

_INTERCHANGE = "fast_interchange(improvement=best)"
_ONE_ROUND = "alt(rounds=1)"
_UNREPAIRED = "alt(repair=False)"

HANSEN_1997 = {
    "greedy": Preset("multistart(start=greedy, local_search=None, iterations=1)", "Greedy (G)."),
    "greedy_interchange": Preset(
        f"multistart(start=greedy, local_search={_INTERCHANGE}, iterations=1)",
        "Greedy, then fast interchange (G+I).",
    ),
    "multistart_interchange": Preset(
        f"multistart(start=random_sites, local_search={_INTERCHANGE})",
        "Fast interchange from random sites, for as long as the run lasts (MI).",
    ),
    "vns": Preset(
        f"vns(sideways=False, start=greedy, neighbourhood=p_median, local_search={_INTERCHANGE}, k_max=p)",
        "Basic VNS from G+I. The paper's limit of 750 counts passes over the swaps, so we leave "
        "the budget to the run.",
    ),
    "ts2": Preset(
        "tabu(start=hansen1997.greedy_interchange, neighbourhood=p_median, local_search=None, "
        "tenure=p / 2, entry_tenure=0, facility_tenure=1, aspiration=True, iterations=750)",
        "Tabu search with chain substitution, from G+I, for 750 moves, with the aspiration that "
        "section 5.6 implies. The paper gives no list lengths; ours are tuned on OR-Library.",
    ),
}

_RESTARTS = "iterations=min(10 * p, 100)"
HANSEN_1998 = {
    "mwpm": Preset(
        "multistart(start=exact, local_search=alt(rounds=1, repair=False), iterations=1)",
        "The exact p-median, then a Weber point for each of its clusters. The paper's figure is the "
        "last cost in the trace; the objective comes after a final reassignment.",
    ),
    "pm_alt": Preset(
        f"multistart(start=exact, local_search={_UNREPAIRED}, iterations=1)",
        "The exact p-median, then alternation to convergence.",
    ),
    "pm_proj": Preset(
        "multistart(start=exact, local_search=chain([alt(rounds=1, repair=False), "
        "projection(repair=False)]), iterations=1)",
        "MWPM, then the projection method, built from the paper's outline.",
    ),
    "pm": Preset(
        "hansen1997.multistart_interchange(iterations=10)",
        "The heuristic p-median of Table 4: the best of ten descents on the customers' points. That "
        "table's next columns are mwpm, pm_alt and pm_proj with start=hansen1998.pm.",
    ),
    "malt": Preset(
        f"multistart(start=random_sites, local_search={_UNREPAIRED}, {_RESTARTS})",
        "Alternation from customers' points. The paper mentions no repair, so there is none.",
    ),
    "mproj": Preset(
        f"multistart(start=tour_partition, local_search=projection(repair=False), {_RESTARTS})",
        "The projection method from stretches of a tour, built from the paper's outline.",
    ),
}

_ANYWHERE = "interchange(near=0)"
_CH = f"descent(neighbourhood={_ANYWHERE}, local_search={_ONE_ROUND})"
_DA2 = "drop_add(drop=second_closest, add=second_closest)"
_DLU = "least_useful(settle=False)"
_FIFTEEN_INSERTIONS = "tenure=0, entry_tenure=15, facility_tenure=0"
_OUR_START = " The paper names no start; ours is random customers' points."
_OVERRUN = " As in the paper, the last local search is completed; we allow it the budget once more."


def _timed(driver: str, arguments: str, doc: str) -> Preset:
    """A method that the paper stops by the clock."""
    return Preset(f"{driver}({arguments}, overrun=1)", doc + _OVERRUN)


def _drop_add(drop: str, add: str, doc: str) -> Preset:
    descent = f"descent(neighbourhood=drop_add(drop={drop}, add={add}), local_search=alt)"
    spec = f"multistart(start=random_sites, local_search=chain([alt, {descent}]), iterations=1)"
    return Preset(spec, f"One drop/add descent: {doc}.{_OUR_START}")


BRIMBERG_2000 = {
    "malt": Preset(
        "multistart(start=random_assignment, local_search=alt, iterations=100)",
        "Alternation from 100 random partitions, as section 1 describes it.",
    ),
    "proj": _timed(
        "multistart",
        "start=tour_partition, local_search=projection",
        "The projection method from stretches of a tour, built from the paper's outline.",
    ),
    "ts1": Preset(
        "tabu(start=random_assignment, neighbourhood=reallocation, local_search=None, tenure=20, "
        "entry_tenure=0, facility_tenure=0, patience=n)",
        "Tabu search over single reallocations. The paper gives no ntabu or nbmax; ours are 20 and n.",
    ),
    "ts2": _timed(
        "tabu",
        f"start=random_sites, neighbourhood={_DA2}, local_search=alt, {_FIFTEEN_INSERTIONS}",
        f"Tabu search over DA-2 moves, with the last 15 insertions tabu.{_OUR_START}",
    ),
    "ts3": _timed(
        "tabu",
        f"start=random_sites, neighbourhood={_ANYWHERE}, local_search={_ONE_ROUND}, "
        f"{_FIFTEEN_INSERTIONS}",
        f"Tabu search over CH moves, with the last 15 insertions tabu.{_OUR_START}",
    ),
    "fns": _timed(
        "vns",
        "sideways=False, start=random_assignment, neighbourhood=reallocation, k_min=n / 2, k_max=n / 2",
        "Fixed neighbourhood search with n/2 reallocations, from MALT's start.",
    ),
    "vns1": _timed(
        "vns",
        "sideways=False, start=random_assignment, neighbourhood=reallocation, k_max=n",
        "VNS over reallocations, from MALT's start.",
    ),
    "vns2": _timed(
        "vns",
        f"sideways=False, start=random_sites, neighbourhood={_DA2}, k_max=p, "
        f"local_search=chain([{_ONE_ROUND}, descent(neighbourhood={_DA2}, local_search={_ONE_ROUND})])",
        "VNS over drop/add. We read its local search as DA-2 descent with one round of alternation "
        f"after each move.{_OUR_START}",
    ),
    "vns3": _timed(
        "vns",
        f"sideways=False, start=random_sites, neighbourhood={_ANYWHERE}, local_search={_CH}, k_max=p",
        "VNS over interchanges. We read its local search as CH, which has one round of alternation "
        f"after each move.{_OUR_START}",
    ),
    "vns4": _timed(
        "vns",
        f"sideways=False, start=random_sites, neighbourhood={_ANYWHERE}, local_search={_INTERCHANGE}, "
        f"k_max=p, polish={_ONE_ROUND}",
        "VNS on the customers' points, where both the facilities and the sites of a shake are "
        f"random; each new incumbent is located in the plane.{_OUR_START}",
    ),
    "pm1": Preset("hansen1998.mwpm", "The same as hansen1998.mwpm."),
    "pm2": Preset(
        f"multistart(start=random_sites, local_search=chain([{_INTERCHANGE}, {_ONE_ROUND}]), iterations=1)",
        f"One descent on the customers' points, then one round of alternation.{_OUR_START}",
    ),
    "ch": Preset(
        f"multistart(start=random_sites, local_search={_CH}, iterations=1)",
        f"One descent by the best interchange and one round of alternation.{_OUR_START}",
    ),
    "da1": _drop_add("minimum_potential", "second_closest", "DMP and ASC"),
    "da2": _drop_add("second_closest", "second_closest", "DSC and ASC"),
    "dlu_amu": _drop_add(_DLU, "most_useful", "DLU, after which the others stay, and AMU"),
    "dlu_asc": _drop_add(_DLU, "second_closest", "DLU, after which the others stay, and ASC"),
    "ga": _timed(
        "genetic",
        "start=random_sites, crossover=mix_locations, selection=squared_rank, mutation=0, "
        "founders=15, capacity=30, children=1, uniformity=1",
        "The genetic algorithm. It ends early if the whole population has one cost.",
    ),
}

_ASSIGNMENTS = f"start=random_assignment, local_search={_UNREPAIRED}"
_EXCHANGES = f"{_ASSIGNMENTS}, neighbourhood=reallocation"

BISCHOFF_2007 = {
    "ms": Preset(f"multistart({_ASSIGNMENTS}, iterations=2 * n)", "Multi-start."),
    "kns": Preset(
        f"exhaustive({_EXCHANGES}, k_max=1, improvement=first)",
        "The 1-neighbourhood search. It moves to the first better neighbour, which fits the calls "
        "of Table 3; the pseudo-code is kns_best.",
    ),
    "kns_best": Preset(
        "bischoff2007.kns(improvement=best)",
        "The 1-neighbourhood search as printed: it moves to the best of all neighbours.",
    ),
    "vns": Preset(
        f"vns(sideways=False, {_EXCHANGES}, k_max=n, patience=1)",
        "VNS, until one whole cycle fails.",
    ),
    "ts": Preset(
        f"tabu_optima({_EXCHANGES}, k_max=max(1, floor(n / 4)), tenure=3, patience=5)",
        "Tabu search over local optima; it ends when J exceeds 4. We reset J only at a new best: "
        "reset at every descent, as printed, it can circle for ever, which Table 3 does not show.",
    ),
    "sa": Preset(
        f"annealing({_EXCHANGES}, k_max=n / 3, hot=1, cold=1e-8, iterations=2 * n)",
        "Simulated annealing. A worse solution has a positive difference; the paper's sign is a slip.",
    ),
    "ta": Preset("bischoff2007.sa(acceptance=threshold)", "Threshold accepting."),
    "ea": Preset(
        f"genetic({_EXCHANGES}, crossover=mix_assignments(rate=1 / 3), "
        "selection=tournament(size=p / 2.718281828), mutation=2 * (p - 1) / p, founders=p, capacity=p, "
        "children=p, replace=min(0.9 * p, p - 1), patience=100, uniformity=0.95)",
        "The evolutionary algorithm. The paper's K is undefined; its call counts fit K = p. A "
        "mutated customer may draw its own facility, hence the factor (p - 1) / p.",
    ),
    "aco": Preset(
        f"ant_colony({_ASSIGNMENTS}, ants=p / 2, greed=0.1, deposit=0.9, wear=0.1, heuristic=0, "
        "reinforcement=p, patience=100)",
        "The ant colony system, with K = p. Trails start at 1 / (p F*). The paper prints n F*, with "
        "which a deposit weakens them; that is reinforcement=0.",
    ),
    "aco_plus": Preset("bischoff2007.aco(heuristic=1)", "The same with heuristic information."),
}

_RLS = f"rls(continuous={_UNREPAIRED}, discrete={_INTERCHANGE}, reset=10)"

BRIMBERG_2014 = {
    "malt": Preset(
        "multistart(start=random_points, local_search=alt)",
        "Alternation from uniform points. The paper is silent on idle facilities. We put them back "
        "to use, since its Tables 3 and 4 are not reproduced otherwise.",
    ),
    "bls": Preset(
        f"multistart(start=random_sites, local_search=chain([{_INTERCHANGE}, {_UNREPAIRED}]))",
        "Basic local search, restarted: swaps on the customers' points, then alternation.",
    ),
    "rls": Preset(
        f"multistart(start=random_points, local_search={_RLS})",
        "Reformulation local search, restarted from uniform points. We keep the added sites from "
        "one start to the next, until ten in a row are fruitless.",
    ),
    "vns1": Preset(
        "brimberg2000.vns3(overrun=0)", "VNS-3 of brimberg2000, stopped on time like vns2."
    ),
    "vns2": Preset(
        f"vns(sideways=False, start=random_points, neighbourhood={_ANYWHERE}, local_search={_RLS}, k_max=p)",
        "VNS with RLS. The paper names no start; ours is that of RLS.",
    ),
}


def _love(improvement: str, k_max: int, doc: str) -> Preset:
    descent = f"descent(neighbourhood=reallocation(together=True), improvement={improvement}, k_max={k_max})"
    return Preset(f"multistart(start=random_assignment, local_search={descent}, iterations=1)", doc)


# Love and Juel's paper is known here only through brimberg2000 and bischoff2007.
LOVE_1982 = {
    "h1": _love("first", 1, "Single exchanges. We take H1 to make the first that improves."),
    "h2": _love("next", 1, "Single exchanges. We take H2 to go on from the last one that it made."),
    "h3": _love("best", 1, "Single exchanges, always the best, as in the tabu search built on it."),
    "h4": _love("first", 2, "Also two customers to one facility. We take H4 to make the first."),
    "h5": _love("best", 2, "Also two customers to one facility. We take H5 to make the best."),
}

PAPERS = {
    f"{paper}.{name}": preset
    for paper, presets in {
        "hansen1997": HANSEN_1997,
        "hansen1998": HANSEN_1998,
        "brimberg2000": BRIMBERG_2000,
        "bischoff2007": BISCHOFF_2007,
        "brimberg2014": BRIMBERG_2014,
        "love1982": LOVE_1982,
    }.items()
    for name, preset in presets.items()
}
