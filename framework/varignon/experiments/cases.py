"""The problems of an experiment, each with a name, a fingerprint and perhaps a reference cost."""

import hashlib
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs
import cloudpickle
import numpy as np

from ..composer.syntax import suggestion
from ..composer.writing import to_spec
from ..errors import InputError, warn
from ..files.reading import Source, read
from ..files.text import FilePath
from ..problems.constructors import Problem
from ..tables.frames import is_frame
from ..tables.matching import some
from .fingerprints import code_digest
from .references import read_references

Instances = Iterable[FilePath | Problem] | Mapping[str, FilePath | Problem]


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
        for array in (
            problem.weights,
            problem.points,
            problem.destinations,
            problem.candidates,
            problem.matrix,
        ):
            digest.update(repr(getattr(array, "shape", None)).encode())
            digest.update(b"" if array is None else np.ascontiguousarray(array, "<f8").data)
        return digest.hexdigest()

    @cached_property
    def payload(self) -> bytes:
        return bytes(cloudpickle.dumps(attrs.evolve(self.problem, customer_ids=None, names=None)))


def load_cases(
    instances: Instances,
    p: int | Iterable[int] | None,
    references: FilePath | None,
    reading: Mapping[str, Any],
) -> list[Case]:
    """Each instance with each p. Without p: its own, or else those that the references list."""
    known = [] if references is None else read_references(references)
    counts = [p] if isinstance(p, int) else list(dict.fromkeys([] if p is None else p))
    cases = []
    for name, instance in _named(instances):
        problem, own_p = _load(instance, reading)
        own = {each.p: each for each in known if each.is_for(name, problem)}
        if reading.get("metric") and any(not each.metric for each in own.values()):
            warn(f"the references name no metric; they are taken to be for {reading['metric']}")
        if not (wanted := counts or ([own_p] if own_p else list(own))):
            raise InputError(f"how many facilities for {name}? Give their numbers with -p")
        for count in wanted:
            try:
                case = Case(instance=name, problem=problem.with_p(count))
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            if found := own.get(count):
                case = attrs.evolve(case, reference=found.cost, target=found.target)
            cases.append(case)
    lacking = [f"{case.instance} p={case.problem.p}" for case in cases if case.reference is None]
    if known and lacking:
        warn(f"the best cost found stands in where no reference fits: {some(lacking)}")
    return cases


def _load(instance: FilePath | Problem, reading: Mapping[str, Any]) -> tuple[Problem, int | None]:
    """The problem, and the p that comes with it."""
    options = inspect.signature(read).parameters.keys() - {"path", "p"}
    for option in reading.keys() - options:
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
    listed = list({id(each) if is_frame(each) else each: each for each in given}.values())
    names = [
        Path(each).name if isinstance(each, str | os.PathLike) else f"problem {k}"
        for k, each in enumerate(listed, 1)
    ]
    for name, instance in zip(names, listed, strict=True):
        yield name if names.count(name) == 1 else os.fspath(instance), instance
