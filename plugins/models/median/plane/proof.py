"""The tree of nodes, worked on for a while at a time."""

import math

import attrs

from varignon import Instance, LocalSearch, Run, Solution
from varignon.kernels import Floats, Form, Ints, is_better

from ....combinators.regions import take_better_regions
from ....costs import form_of
from ....tools.slots import is_in_use
from .cuts import best_pair, best_triples
from .master import Columns
from .node import NO_CUTS, Cuts, Node, Steps
from .rounding import round_into
from .setting import Setting

RELAXED = frozenset({"max_distance", "capacities", "split"})  # features that the bound ignores

# A pass is some rounds on a node's programme, and a proof. The root's first passes are short, so
# that there is soon a bound, and stiff, since the multipliers have far to go.
_FIRST_PASSES = ((6, 0.2), (10, 0.05), (15, 0.015))  # rounds, and stiffness
_ROUNDS = 15
# Later ones are soft, which moves usage quickly, while the bound lags behind the programme's cost.
# Once it has caught up they stiffen, which moves the multipliers.
_SOFTEST, _STIFFEST, _STIFFEN = 0.005, 0.4, 3.0
_LAG = 0.5  # the share of the programme's gap up to which the bound counts as having caught up
_LOSS = 0.03  # the share of the gap that a proof may give away,
_LEAST_LOSS = 0.6  # and at least this share of the run's margin
_PATIENCE = 4  # passes, in which cuts must close
_PROGRESS = 0.15  # this share of a node's gap, or it branches
_RECENT = 5  # rounds within which a column must have been in use to pass to a branch
_MANY_BRANCHES = 2  # that wait, beside the one being explored
_MOST_ENTRIES = 10_000_000  # of waiting branches, from which on the newest goes first


def why_unprovable(problem: Instance) -> str | None:
    if problem.form is not Form.SUM:
        return "off the sites, one is known only for the objective `median`"
    if problem.p == len(problem.fixed):
        return "it weighs where facilities could go, and here all are fixed"
    if form_of(problem) is None:
        return "it needs the slopes of the cost, which are known only for the built-in metrics"
    return None if problem.rounding == "none" else "rounded distances are not convex"


@attrs.frozen(eq=False)
class _Branch:
    """A node that is waiting."""

    bound: float
    cuts: Cuts
    multipliers: Floats
    columns: Columns


class ClusterTree:
    """Branch, cut and price on a problem, or on its relaxation if it has limits or capacities."""

    def __init__(self, problem: Instance, local_search: LocalSearch | None) -> None:
        problem = problem.relaxed() if problem.features & RELAXED else problem
        self.bound = -math.inf
        self.is_complete = False
        self._best, self._candidate = Solution(problem), Solution(problem)
        self._local_search, self._fixed = local_search, len(problem.fixed)
        self._waiting: list[_Branch] = []
        self._closed = math.inf  # the least bound of the nodes that are done
        self._steps = self._search()

    def advance(self, places: Floats, run: Run) -> Floats:
        """Go on for as long as the run allows, given good facilities; return the best known."""
        self._run = run
        self._candidate.reset(places[self._fixed :])
        self._merge()
        for _ in self._steps:
            run.charge(self._setting.meter)
            run.prove(self.bound)
            if run.stopped:
                break
        else:
            self.is_complete = True
            run.prove(self.bound)
        return self._best.places[self._fixed :]

    @property
    def is_far_off(self) -> bool:
        """Whether branches pile up. Regions are then split one within another, and an end is unlikely."""
        return len(self._waiting) >= _MANY_BRANCHES

    @property
    def _goal(self) -> float:
        return self._best.cost - self._run.margin(self._best.cost)

    def _search(self) -> Steps[None]:
        self._polish()
        setting = self._setting = Setting(self._best, self._run.random.spawn(1)[0])
        if not len(setting.paying) or setting.constant >= self._goal:
            self.bound = setting.constant
            return
        self._waiting.append(_Branch(setting.constant, NO_CUTS, *setting.beginning(self._best)))
        passes: tuple[tuple[int, float], ...] = _FIRST_PASSES
        while self._waiting:
            branch = min(reversed(self._waiting), key=lambda each: each.bound)
            if sum(len(each.columns.rows) for each in self._waiting) > _MOST_ENTRIES:
                branch = self._waiting[-1]
            self._waiting.remove(branch)
            yield from self._explore(branch, passes)
            passes = ()

    def _explore(self, branch: _Branch, first_passes: tuple[tuple[int, float], ...]) -> Steps[None]:
        """Raise a node's bound until it reaches the goal, or the node is split in two."""
        node = Node(self._setting, branch.cuts, branch.multipliers, branch.columns, branch.bound)
        for rounds, stiffness in first_passes:
            yield from self._make_pass(node, rounds, stiffness)
        stiffness, gaps = _SOFTEST, list[float]()
        while node.bound < self._goal:
            gaps.append(self._goal - node.estimate)
            has_caught_up = node.estimate - node.bound < _LAG * gaps[-1]
            if 0 < gaps[-1] < math.inf:
                findings = node.examine()
                pair = best_pair(findings)
                if has_caught_up and _has_stalled(gaps) and pair is not None:
                    self._split(node, pair)
                    return
                node.add_cuts(best_triples(findings, node.rows))
            stiffness *= _STIFFEN if has_caught_up else 1 / _STIFFEN
            stiffness = min(max(stiffness, _SOFTEST), _STIFFEST)
            yield from self._make_pass(node, _ROUNDS, stiffness)
        self._closed = min(self._closed, node.bound)
        self._record(node.bound)

    def _make_pass(self, node: Node, rounds: int, stiffness: float) -> Steps[None]:
        if node.bound >= self._goal:
            return
        best = self._best
        hints = best.places[is_in_use(best), :3]
        yield from node.improve(rounds, stiffness, hints)
        round_into(self._candidate, node.columns, self._setting)
        self._polish()
        # The programme's gap is soon the smaller one, but the bound takes passes to follow.
        proven_gap = best.cost - node.bound
        gap = min(proven_gap, max(abs(best.cost - node.estimate), _LOSS * proven_gap))
        yield from node.prove(max(_LOSS * gap, _LEAST_LOSS * (best.cost - self._goal)))
        self._record(node.bound)
        yield

    def _split(self, node: Node, pair: Ints) -> None:
        """The pair is in no cluster, or in one."""
        columns = node.kept_columns(_RECENT, 0)
        for demand, sign in ((0.0, -1.0), (1.0, 1.0)):
            cuts = node.cuts.plus(pair, demand, sign)
            self._waiting.append(_Branch(node.bound, cuts, node.rows.multiplier, columns))

    def _record(self, bound: float) -> None:
        """Every partition belongs to the present node, to one that waits or to one that is done."""
        least = min(bound, self._closed, *(branch.bound for branch in self._waiting))
        self.bound = max(self.bound, least)

    def _polish(self) -> None:
        if self._local_search is not None:
            self._run.solve(self._local_search, self._candidate, counted=False)
        self._merge()

    def _merge(self) -> None:
        """Give the best solution whatever is better in the candidate."""
        best, other = self._best, self._candidate.snapshot()
        if len(best) == len(self._candidate):
            take_better_regions(best, other, self._run)
        if len(best) < len(self._candidate) or is_better(other.cost, best.cost):
            best.restore(other)


def _has_stalled(gaps: list[float]) -> bool:
    return len(gaps) > _PATIENCE and gaps[-1] > (1 - _PROGRESS) * gaps[-1 - _PATIENCE]
