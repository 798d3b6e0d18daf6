"""One case: a series of related models on one map, and the relations among their answers.

Any answer that keeps a model's constraints is a witness for it, whichever model it was found for.
The model then has a solution, its bound is at most the witness's cost, and `auto` should not be
clearly dearer. That covers limits and capacities which an answer already keeps, split demand against
single source, the plane against its sites, and bounds against other solvers.
"""

import time
import warnings
import zlib
from unittest import mock

import attrs
import numpy as np

import varignon
from varignon import Budget, SpecError, UnreachableError
from varignon.composer.declaration import name_of
from varignon.control.kinds import is_finite
from varignon.plugins import varignon_drivers

from . import networks, terms
from .arithmetic import ROUNDING, Answer, aim_of, broken, price, uses_the_nearest
from .families import FAMILIES
from .maps import draw_map
from .objectives import PAYMENTS, VALUES

# What is clearly dearer than a witness of this cost, where the weights have this total.
_CLEARLY_DEARER = {
    "Median": lambda cost, _: 1.05 * cost,
    "Centre": lambda cost, _: 1.1 * cost,
    "Coverage": lambda cost, total: cost + 0.02 * total,
    "Fewest": lambda cost, _: max(cost + 1, 1.05 * cost),
    "WorstThree": lambda cost, _: 1.25 * cost,
    **dict.fromkeys(PAYMENTS, lambda cost, total: cost + max(0.05 * abs(cost), 0.02 * total)),
    **dict.fromkeys(VALUES, lambda cost, _: cost + 0.1 * abs(cost)),
}
_RIVAL_EFFORT = 0.1
_TIME_LIMITS = (0.3, 1.0, 1.5)
_OVERRUN = 0.3  # seconds of processor time
_NOISE = 1e-4  # in distances that should be 0, such as on the globe


@attrs.frozen
class _Solved:
    label: str
    model: dict
    result: varignon.Result | None  # None if the solver found nothing feasible
    is_judged: bool  # by its quality


class Study:
    def __init__(self, name, auto="auto"):
        """The name is a family and a seed, such as `ordinary:7`."""
        family, seed = name.split(":")
        self.family, self.seed, self.auto = FAMILIES[family], int(seed), auto
        self.random = np.random.default_rng([zlib.crc32(family.encode()), self.seed])
        self.case = self.family.draw(self.seed, self.random)
        self.map = draw_map(self.case, self.random)
        self.case["p"] = min(max(self.case["p"], self.map.least_p), self.map.most_p)
        self.faults, self.solved, self.witnesses = [], [], {}

    def run(self):
        """The faults that it finds, as sentences."""
        model = self._tighten()
        if self.family.has_relatives:
            self._solve_relatives(model)
        for solved in self.solved:
            self._compare(solved)
        return self.faults

    def _tighten(self):
        """Add the limit and the capacities one after the other, and solve after each."""
        case, model = self.case, {"p": self.case["p"] if self.case["count"] == "given" else None}
        for option, term in terms.TERMS.items():
            model |= term(case, self.map, self.random) if case[option] else {}
        steps = {"max_distance": terms.kept_limit, "capacities": terms.kept_capacities}
        steps = {option: step for option, step in steps.items() if case[option]}
        if case["capacities"] and case["fullness"]:
            del steps["capacities"]
            model |= terms.tight_capacities(case, self.map, self.random)
            self.witnesses["packing"] = terms.packed(self.map, model, case["p"])
            answer = self._solve("tight capacities", model)
        elif case["max_distance"] and case["is_at_edge"]:
            answer = self._solve("centre", self._plain("centre"))
        elif case["objective"] == "fewest":
            answer = self._solve("median", self._plain("median"))
        else:
            answer = self._solve("unconstrained", model)
        for option, step in steps.items():
            if answer is not None:
                model = model | step(case, answer, self.random)
                answer = self._solve(f"with {option}", model)
        if case["terms"] and answer is not None:
            model = model | {"terms": networks.kept_terms(case, answer, model, self.random)}
            self._solve("with terms", model)
        return model

    def _plain(self, objective):
        return {"p": self.case["p"], "objective": varignon.compose(objective)}

    def _solve_relatives(self, model):
        if not any(solved.model is model for solved in self.solved):
            return
        if "capacities" in model:
            is_lumpy = model["demands"].max() > np.max(model["capacities"])
            if not is_lumpy:
                label = "single source" if model["split"] else "split"
                self._solve(label, model | {"split": not model["split"]}, may_refuse=True)
        if not self.map.is_discrete:
            self._solve("on sites", model, map_=self.map.on_sites(), may_refuse=True)
        for driver in self.random.permutation(varignon_drivers()):
            try:
                rival = varignon.compose(name_of(driver), self._problem(model, self.map))
            except SpecError:
                continue
            if not is_finite(rival):  # Such a one would ignore the budget.
                self._solve(name_of(driver), model, rival=name_of(driver))
                return

    def _problem(self, model, map_):
        with warnings.catch_warnings():  # Drawn data may well look like a misread file.
            warnings.simplefilter("ignore", varignon.VarignonWarning)
            return map_.problem(**model)

    def _solve(self, label, model, *, map_=None, rival=None, may_refuse=False):
        """The answer, which is checked and kept as a witness; None if nothing feasible was found."""
        map_, effort = map_ or self.map, self.family.effort * (_RIVAL_EFFORT if rival else 1)
        try:
            problem = self._problem(model, map_)
        except varignon.InputError:
            if may_refuse:
                return None
            raise
        try:
            result = self._search(label, problem, rival or self.auto, effort)
        except UnreachableError:
            result = None
        if map_ is self.map:
            # On a busy machine the clock may end a run before its work is done.
            is_whole_run = not self.family.is_timed and (
                result is None or result.stop != "backstop"
            )
            is_judged = effort == 1 and is_whole_run
            self.solved.append(_Solved(label, model, result, is_judged))
        if result is None:
            return None
        answer = Answer.of(result, map_)
        self._check(label, model, result, answer)
        self.witnesses[label] = answer if map_ is self.map else answer.in_the_plane(self.map)
        return answer

    def _search(self, label, problem, solver, effort):
        limit = self.random.choice(_TIME_LIMITS) if self.family.is_timed else None
        budget, began = Budget(work=effort * Budget.default(problem).work), time.process_time()
        with mock.patch.object(Budget, "default", lambda _: budget), warnings.catch_warnings():
            warnings.simplefilter("ignore", varignon.VarignonWarning)
            warnings.simplefilter("error", RuntimeWarning)
            result = varignon.solve(problem, solver, seed=self.seed, threads=1, time=limit)
        seconds = time.process_time() - began - result.seconds["compile"]
        if limit and seconds > limit + _OVERRUN:
            self.faults.append(f"{label}: took {seconds:.2f} s for time={limit}")
        return result

    def _check(self, label, model, result, answer):
        if names := broken(answer, model):
            self.faults.append(f"{label}: the answer breaks {', '.join(names)}")
        elif not np.isclose(result.objective, price(answer, model), ROUNDING, self._noise(model)):
            self.faults.append(f"{label}: {result.objective} is really {price(answer, model)}")
        elif not model.keys() & {"capacities", "terms"} and not uses_the_nearest(answer):
            self.faults.append(f"{label}: a customer has a nearer facility")

    def _noise(self, model):
        return 0 if aim_of(model) in ("Fewest", "Coverage") else _NOISE * self.map.weights.max()

    def _compare(self, solved):
        label, model, result = solved.label, solved.model, solved.result
        costs = {
            name: price(witness, model)
            for name, witness in self.witnesses.items()
            if not broken(witness, model, leeway=0)
        }
        best = min(costs, key=costs.get, default=None)
        if result is None:
            if self._is_plainly_solvable(model):
                self.faults.append(f"{label}: infeasible, though any number may be opened")
            elif best and solved.is_judged:
                self.faults.append(f"{label}: infeasible, though the answer '{best}' is feasible")
        elif best:
            cost, noise = costs[best], self._noise(model)
            bound = -np.inf if result.lower_bound is None else result.lower_bound
            if bound > cost + ROUNDING * abs(cost) + noise:
                self.faults.append(f"{label}: the bound {bound} is above '{best}', {cost}")
            dearer = _CLEARLY_DEARER[aim_of(model)](cost, self.map.weights.sum())
            if solved.is_judged and result.objective > dearer + noise:
                self.faults.append(f"{label}: {result.objective} is far above '{best}', {cost}")

    def _is_plainly_solvable(self, model):
        """With a free p, whatever the solver and the budget."""
        if model["p"] is not None or model.get("terms"):
            return False
        if "capacities" not in model or not self.map.is_discrete:
            return True
        is_roomy = (model["demands"].max() <= np.asarray(model["capacities"])).all()
        return self.map.space == "customers" and is_roomy
