"""The problems of an experiment, each with a name, a fingerprint and perhaps a reference cost."""

import hashlib
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ..composer.columns import GIVEN
from ..composer.syntax import suggestion
from ..composer.writing import lasting_spec, to_spec
from ..errors import InputError, warn
from ..files.reading import read
from ..files.sources import Source
from ..formats.text import FilePath
from ..kernels import Floats, Form
from ..model.cost import arrays_of
from ..model.matrices import Matrix, blocks_of
from ..model.terms.columns import Table, filled
from ..problems.constructors import Problem
from ..problems.models import may_choose_count
from ..problems.terms import declared_in
from ..tables.frames import is_frame
from ..tables.matching import some
from .fingerprints import code_digest
from .references import Reference, read_references
from .shipping import pack

Instances = Iterable[FilePath | Problem] | Mapping[str, FilePath | Problem]

_ARRAYS_OF_MODELS = (
    "opening_costs",
    "capacities",
    "demands",
    "distance_limits",
    "fixed_opening_costs",
    "fixed_capacities",
)


@attrs.frozen(kw_only=True, eq=False, slots=False)
class Case:
    instance: str
    problem: Problem
    reference: float | None = None
    target: float | None = None  # the reference, with the leeway that its printed digits leave

    @cached_property
    def digest(self) -> str:
        """Changes with anything that a search could notice, and not with labels or file names."""
        problem, digest = self.problem, hashlib.sha256()
        metric = problem.metric and (to_spec(problem.metric), code_digest(problem.metric))
        digest.update(
            repr((problem.p, problem.is_discrete, problem.rounding, problem.fixed, metric)).encode()
        )
        arrays: list[Any] = [
            problem.weights,
            problem.points,
            problem.destinations,
            problem.candidates,
        ]
        arrays += [problem.stored_matrix, *arrays_of(problem.metric).values()]
        if problem.features:  # A plain problem has the key that it had before there were others.
            objective = None if problem.form is Form.SUM else problem.objective
            named = objective and _identity(objective)
            digest.update(repr((named, problem.rate, problem.max_distance, problem.split)).encode())
            arrays += [getattr(problem, name) for name in _ARRAYS_OF_MODELS]
            arrays += _data_of(objective, problem)
        for term in problem.terms:
            digest.update(repr(_identity(term)).encode())
            arrays += _data_of(term, problem)
        if problem.circuity != 1:
            digest.update(repr(problem.circuity).encode())
        if _sees_labels(problem):
            arrays.append(problem.customers_on_sites)
        for array in arrays:
            digest.update(repr(getattr(array, "shape", None)).encode())
            for block in _in_blocks(array):
                digest.update(np.ascontiguousarray(block, "<f8").data)
        return digest.hexdigest()

    @property
    def weight_to_cover(self) -> float | None:
        """Under coverage, the whole weight. Gaps are then shares of what is covered."""
        problem = self.problem
        has_costs = problem.opening_costs is not None or problem.floor < 0
        is_weight = problem.form is Form.UNCOVERED and not has_costs
        return float(problem.weights.sum()) if is_weight else None

    @cached_property
    def payload(self) -> bytes:
        """The problem as it is sent to a worker, which seldom has any use for labels."""
        labels = self.problem.customer_ids if _sees_labels(self.problem) else None
        return pack(attrs.evolve(self.problem, customer_ids=labels, names=None))


def _sees_labels(problem: Problem) -> bool:
    """In a matrix, ids say which customer stands on which site, and so how far apart sites are."""
    return problem.has_matrix and problem.is_planned


def _identity(component: Any) -> tuple[str, str]:
    """The spec and the code of a term or an objective, without the names of columns and files."""
    named = [each.name for each, _, value in declared_in(component) if isinstance(value, str)]
    if named:
        component = attrs.evolve(component, **dict.fromkeys(named, GIVEN))
    return lasting_spec(component), code_digest(component)


def _data_of(component: Any, problem: Problem) -> Iterator[Floats | None]:
    """Its own arrays, and the values of the columns and tables that it names."""
    yield from arrays_of(component).values()
    complete = filled(component, problem)
    for declared, _, given in declared_in(component):
        values = getattr(complete, declared.name)
        if isinstance(values, Table):
            yield from (values.locations, values.to_sites, values.from_customers)
        elif isinstance(given, str):
            yield from map(_as_numbers, values if isinstance(values, tuple) else [values])


def _as_numbers(values: Any) -> Any:
    """Labels count by their text, since a term may look for one."""
    if values.dtype.kind != "U":
        return values
    return np.frombuffer("\0".join(values.tolist()).encode(), np.uint8)


def _in_blocks(array: Floats | Matrix | None) -> Iterable[Floats]:
    """A sparse matrix has the key of its dense array, which may not fit into memory."""
    if isinstance(array, Matrix):
        return map(array.block, blocks_of(array.shape))
    return [] if array is None else [array]


def load_cases(
    instances: Instances,
    p: int | Iterable[int] | None,
    references: FilePath | None,
    reading: Mapping[str, Any],
) -> list[Case]:
    """Each instance with each p. Without p: its own, a free one, or those of the references."""
    known = [] if references is None else read_references(references)
    counts = [] if p is None else list(dict.fromkeys(p if isinstance(p, Iterable) else [p]))
    cases = []
    for name, instance in list(_named(instances)) or _costs_alone(reading):
        problem, own_p = _load(instance, reading)
        own = {each.p: each for each in known if each.is_for(name, problem)}
        _warn_of_doubts(list(own.values()), problem, reading)
        wanted: Sequence[int | None] = counts or (
            [own_p] if own_p or may_choose_count(problem) else list(own)
        )
        if not wanted:
            raise InputError(f"how many facilities for {name}? Give their numbers with -p")
        for count in wanted:
            try:
                case = Case(instance=name, problem=problem.with_p(count))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if found := own.get(count):
                case = attrs.evolve(case, reference=found.cost, target=found.target)
            cases.append(case)
    if known and (lacking := [case for case in cases if case.reference is None]):
        _warn_of_lack(lacking)
    return cases


def case_in_words(instance: str, p: int | None) -> str:
    return f"{instance} p={p or 'free'}"


def _warn_of_lack(cases: Sequence[Case]) -> None:
    names = some(case_in_words(case.instance, case.problem.p) for case in cases)
    message = f"the best cost found stands in where no reference fits: {names}"
    if any(case.problem.terms for case in cases):
        message += ". A reference is for a problem without terms"
    elif any(case.problem.features for case in cases):
        message += (
            ". A reference must name the model, and is for sites unless its problem is continuous"
        )
    warn(message)


def _warn_of_doubts(
    references: Sequence[Reference], problem: Problem, reading: Mapping[str, Any]
) -> None:
    """References are matched by the file's name, and options can make another problem of it."""
    if reading.get("metric") and any(not each.metric for each in references):
        warn(f"the references name no metric; they are taken to be for {reading['metric']}")
    for name in ("opening_cost", "capacity"):
        given = str(reading.get(name) or "none")
        if references and reading.get("format") and given != "none":
            warn(f"the references are taken to be for {name} = {given}, and not the file's own")
    if problem.features == {"capacities"} and not problem.has_matrix:
        # Of the literature's capacitated medians, some round their distances and some do not.
        unsaid = [each for each in references if not each.rounding]
        if any((each.leeway == 0) != (problem.rounding != "none") for each in unsaid):
            warn(
                f"the references are taken to be for --rounding {problem.rounding}, though by their "
                "digits they seem to be for another"
            )


def _costs_alone(reading: Mapping[str, Any]) -> list[tuple[str, None]]:
    """A table of costs needs no input, and is then the one instance."""
    costs = reading.get("costs")
    return [(Path(costs).name, None)] if isinstance(costs, str | os.PathLike) else []


def _load(
    instance: FilePath | Problem | None, reading: Mapping[str, Any]
) -> tuple[Problem, int | None]:
    """The problem, and the p that comes with it."""
    options = inspect.signature(read).parameters.keys() - {"path", "p"}
    if unknown := reading.keys() - options:
        option = min(unknown)
        raise InputError(f"there is no option {option}.{suggestion(option, options)}")
    if not isinstance(instance, Problem):
        return Source.of(path=instance, **reading).load()
    if reading:
        raise InputError(f"{', '.join(reading)} can apply to files, but not to a Problem")
    return instance, instance.p


def _named(instances: Instances) -> Iterator[tuple[str, FilePath | Problem]]:
    if isinstance(instances, Mapping):
        yield from instances.items()
        return
    is_one = isinstance(instances, str | os.PathLike | Problem) or is_frame(instances)
    given: Iterable[Any] = [instances] if is_one else instances
    # Each counts once. A data frame has no hash, so it is known by its identity.
    listed = list({id(each) if is_frame(each) else each: each for each in given}.values())
    names = [
        Path(each).name if isinstance(each, str | os.PathLike) else f"problem {k}"
        for k, each in enumerate(listed, 1)
    ]
    for name, instance in zip(names, listed, strict=True):
        yield name if names.count(name) == 1 else os.fspath(instance), instance
