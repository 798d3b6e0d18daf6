"""An experiment's folder: `experiment.json` lists the runs, and `runs/KEY.json` holds each."""

import ast
import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from ..composer.syntax import Source
from ..errors import InputError, SpecError
from ..results.atomic import FilePath, write_atomically
from ..results.storage import to_json
from ..version import VERSION
from .earlier_specs import describes
from .jobs import Job, Record, Solver
from .pools import Pool

FORMAT = 1
MANIFEST = "experiment.json"
Watcher = Callable[[int, int], object]


class Folder:
    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self._runs = self.path / "runs"
        self._earlier: dict[Solver, list[str]] = {}  # the stored specs that describe each solver

    def _file_of(self, key: str) -> Path:
        return self._runs / f"{key}.json"

    def manifest(self) -> Record:
        try:
            manifest: Record = json.loads((self.path / MANIFEST).read_bytes())
            version = manifest["format"]
        except OSError as error:
            raise InputError(
                f"{self.path} is no experiment: {MANIFEST}: {error.strerror}"
            ) from None
        except ValueError, KeyError, TypeError:
            raise InputError(
                f"{self.path / MANIFEST} is damaged; delete it, and the same command will write it again"
            ) from None
        if version != FORMAT:
            raise InputError(
                f"{self.path} has format {version}, and this version of Varignon reads format {FORMAT}; upgrade it"
            )
        return manifest

    def prepare(self) -> None:
        """Make the folder, unless it is someone else's."""
        try:
            if (self.path / MANIFEST).exists():
                self.manifest()
            elif self.path.exists() and not self._runs.is_dir() and any(self.path.iterdir()):
                raise InputError(f"{self.path} holds other files; give --out a new or empty folder")
            self._runs.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot use the folder {self.path}: {error.strerror}") from None

    def plan(self, jobs: Sequence[Job], whole: str | None = None) -> None:
        """Say which runs the report is about. Those of earlier plans stay, for when they are wanted.

        In an ablation, `whole` is the label of the solver that is taken apart.
        """
        cases = dict.fromkeys(job.case for job in jobs)
        manifest = {
            "format": FORMAT,
            "version": VERSION,
            "budget": jobs[0].budget,
            **({"whole": whole} if whole else {}),
            "cases": [
                {
                    "instance": c.instance,
                    "p": c.problem.p,
                    "reference": c.reference,
                    "target": c.target,
                    "weight_to_cover": c.weight_to_cover,
                }
                for c in cases
            ],
            "runs": [job.labels | {"key": self.key_of(job)} for job in jobs],
        }
        write_atomically(self.path / MANIFEST, to_json(manifest))

    def load(self, key: str) -> Record | None:
        """A finished run. One that a failing disk has damaged counts as not yet run."""
        try:
            record: Any = json.loads(self._file_of(key).read_bytes())
        except OSError, ValueError:
            return None
        is_whole = isinstance(record, dict) and record.get("key") == key and "status" in record
        return record if is_whole else None

    def key_of(self, job: Job) -> str:
        """Its own, unless it was run before its solver gained parameters that it leaves alone."""
        if self._file_of(job.key).exists():
            return job.key
        if job.solver not in self._earlier:
            self._earlier[job.solver] = [
                spec for spec, tree in self._specs.items() if describes(tree, job.solver.component)
            ]
        return next(filter(self.load, map(job.key_with, self._earlier[job.solver])), job.key)

    @cached_property
    def _specs(self) -> dict[str, ast.expr]:
        """Those of the runs that were stored when this command began."""
        runs = filter(None, (self.load(path.stem) for path in self._runs.glob("*.json")))
        trees = {}
        for spec in sorted({str(run.get("spec")) for run in runs}):
            with suppress(SpecError):
                trees[spec] = Source(spec).parse()
        return trees

    def count(self) -> int:
        """How many runs are stored, of any plan."""
        return len(list(self._runs.glob("*.json")))

    def complete(self, jobs: Sequence[Job], pool: Pool, watcher: Watcher | None = None) -> None:
        """Run those of the jobs that are not stored, storing each as it finishes."""
        distinct = {self.key_of(job): job for job in jobs}
        missing = [job for key, job in distinct.items() if self.load(key) is None]
        for done, (job, outcome) in enumerate(pool.run(missing), len(distinct) - len(missing) + 1):
            record = {
                "format": FORMAT,
                "key": job.key,
                **job.labels,
                "spec": job.solver.spec,
                "budget": job.budget,
                **outcome,
            }
            write_atomically(self._file_of(job.key), to_json(record))
            if watcher:
                watcher(done, len(distinct))
