"""Which leaves of `auto`, and which rarer paths of its drivers, a search has come to."""

import functools
import sys

import attrs

import varignon
from varignon import Choice, Run, solve  # noqa: F401 - its modules must be loaded to be followed
from varignon.composer import binding
from varignon.composer.declaration import name_of
from varignon.composer.paths import without_repeats

# Functions and methods by name alone, in whichever module they are.
RARE_PATHS = [
    "reach_everyone",  # a search for a cover, where the start strands someone
    "OneFewer.advance",  # and where p is free and the bound is weak
    "Brancher.advance",  # the exact step, by branching
    "solve_core",  # and by HiGHS
    "SampledDual.improve",  # a bound on very many sites
    "best_cover",  # HiGHS picks among clusters,
    "best_packed_cover",  # also with capacities
    "ClusterTree.advance",  # the bound in the plane
    "Prover.advance",  # bounds of centre and fewest
    "best_faces",  # covers in the plane
    "bound_large_coverage",  # coverage on a sample of the sites
    "CapacitatedDual.improve",
    "Tree._anneal",  # the tree has decided the sites, and assigns whole customers
    "sites_with_room",  # p is given, and only large sites will do
    "ThinOut._repair",
    "RelaxAndRound.search",
    "TransportAnnealing.search",
    "Decompose._improved",
    "_OnMerged.search",  # customers share places
    "_WithoutAndWith._search_without",  # capacities look slack
    "completed",  # the search has ended infeasible, and p is free
]


def leaves(component, path=""):
    """Each driver that a choice within this component may take, by the path that leads to it."""
    found = {}
    for field in attrs.fields(type(component)):
        held = getattr(component, field.name)
        for child in held if isinstance(held, tuple) else [held]:
            if attrs.has(type(child)) and hasattr(child, "search"):
                step = f"{path}{name_of(type(component))}.{field.name}"
                if isinstance(component, Choice) and not isinstance(child, Choice):
                    found[step] = child
                found |= leaves(child, f"{step} > ")
    return found


def everything():
    return {*leaves(varignon.compose("auto")), *RARE_PATHS}


class Tracker:
    """It changes the library for good, so it belongs in a process of its own."""

    def __init__(self):
        # `solve` would copy any part that stands in two positions, and the copy would not be known.
        self.auto = without_repeats(varignon.compose("auto"), binding.coerce)
        self.reached = set()
        self._leaves = {id(leaf): (path, leaf) for path, leaf in leaves(self.auto).items()}
        self._copies = {}  # Composing makes copies. They are kept, so that no id is used again.
        self._follow_leaves()
        for name in RARE_PATHS:
            self._follow(name)

    def take(self):
        reached, self.reached, self._copies = self.reached, set(), {}
        return reached

    def _path_of(self, component):
        return (self._leaves.get(id(component)) or self._copies.get(id(component)) or [None])[0]

    def _follow_leaves(self):
        bind, lead = binding._bind, Run.lead

        def bind_and_note(component, problem):
            bound = bind(component, problem)
            if path := self._path_of(component):
                self._copies[id(bound)] = path, bound
            return bound

        def lead_and_note(run, solver, solution):
            if (path := self._path_of(solver)) and not run.stopped:
                self.reached.add(path)
            return lead(run, solver, solution)

        binding._bind, Run.lead = bind_and_note, lead_and_note

    def _follow(self, name):
        owner, _, attribute = name.rpartition(".")
        modules = [each for key, each in sys.modules.items() if key.startswith("varignon.")]
        holders = {vars(module).get(owner) for module in modules} - {None} if owner else modules
        holders = [each for each in holders if callable(vars(each).get(attribute))]
        assert holders, f"there is no {name}; rename it in RARE_PATHS"
        for holder in holders:
            setattr(holder, attribute, self._noting(name, vars(holder)[attribute]))

    def _noting(self, name, function):
        @functools.wraps(function)
        def call(*arguments, **keywords):
            self.reached.add(name)
            return function(*arguments, **keywords)

        return call
