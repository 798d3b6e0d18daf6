"""Where jobs run: in local processes, or on a Dask cluster."""

import os
import pickle
import queue
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from typing import Any, Protocol

from ..errors import InputError, imported, warn
from ..problems import arrays
from ..solving.limits import available_cores
from ..version import VERSION
from .jobs import Job, Record, failure, perform
from .shipping import pack_plugins

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_TO_CONNECT = 10  # seconds that a scheduler may take to answer


class Pool(Protocol):
    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Record]]:
        """Each job with its record, as soon as it has finished."""

    def close(self) -> None: ...


def open_pool(workers: int | None, scheduler: str | None) -> Pool:
    if scheduler and workers is not None:
        raise InputError("a cluster has its own workers; give --scheduler or --workers, not both")
    if scheduler:
        return DaskPool(scheduler)
    return LocalPool(
        available_cores() if workers is None else arrays.whole_number(workers, "workers", 1)
    )


class LocalPool:
    """Plain child processes. Unlike those of `multiprocessing` they do not import the caller's
    script again, and the death of one costs only its own run.
    """

    def __init__(self, workers: int) -> None:
        self._plugins, self._threads = pack_plugins(), ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[subprocess.Popen[bytes]] = queue.SimpleQueue()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._closed = False

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Record]]:
        futures = {self._threads.submit(self._perform, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures[future], future.result()

    def _perform(self, job: Job) -> Record:
        try:
            process = self._idle.get_nowait()
        except queue.Empty:
            process = self._start()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(
                (self._plugins, job.case.payload, job.solver.payload, job.seed, job.budget),
                process.stdin,
            )
            process.stdin.flush()
            record: Record = pickle.load(process.stdout)
        except OSError, EOFError, pickle.UnpicklingError:
            return failure(f"the worker process died, with exit status {process.wait()}")
        self._idle.put(process)
        return record

    def _start(self) -> subprocess.Popen[bytes]:
        # The worker finds what this process can import, but only where this process would look.
        searched = [path or "." for path in sys.path if isinstance(path, str)]
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(searched)},
        )
        self._processes.append(process)
        if self._closed:
            process.kill()
        return process

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.kill()
        self._threads.shutdown()
        for process in self._processes:
            with suppress(OSError), process:
                pass  # Leaving the block closes the pipes and reaps the process.


class DaskPool:
    """Problems and plugins are tasks of the graph, so Dask restores them if a worker is lost."""

    def __init__(self, address: str) -> None:
        distributed = imported("distributed", "--scheduler", extra="dask")
        _require_certificates(address)
        try:
            self._client = distributed.Client(address, timeout=_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        if not self._client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; the runs wait for some")
        self._shared: dict[bytes, Any] = {}
        self._plugins = pack_plugins()

    def run(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Record]]:
        # Dask blames every task that waited on a dying worker, so each suspect gets a turn alone.
        suspects = []
        for job, record in self._attempt(jobs):
            if record is None:
                suspects.append(job)
            else:
                yield job, record
        for job in suspects:
            ((_, record),) = self._attempt([job])
            yield job, record or failure("it brought down several workers")

    def _attempt(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Record | None]]:
        """Each job with its record, or with None if Dask gave up on it after losing workers."""
        import distributed

        futures = {self._submit(job): job for job in jobs}
        for future in distributed.as_completed(futures, loop=self._client.loop):
            try:
                yield futures[future], future.result()
            except distributed.KilledWorker:
                yield futures[future], None
            except Exception as error:  # Not the run's own fault, so it is not recorded.
                raise InputError(f"{_trouble(error)}; the same command will resume") from None

    def _submit(self, job: Job) -> Any:
        shared = self._share(self._plugins), self._share(job.case.payload)
        own = job.solver.payload, job.seed, job.budget
        return self._client.submit(perform, *shared, *own, pure=False)

    def _share(self, content: bytes) -> Any:
        if content not in self._shared:
            self._shared[content] = self._client.submit(bytes, content)
        return self._shared[content]

    def close(self) -> None:
        self._client.close()


def _require_certificates(address: str) -> None:
    """Without them, Dask tries for a long time and then fails on something else."""
    import dask.config

    if address.partition("://")[0] not in ("tls", "wss"):
        return
    if dask.config.get("distributed.client.security-loader", None):
        return
    settings = ("distributed.comm.tls.ca-file", "distributed.comm.tls.client.cert")
    if not all(dask.config.get(setting, None) for setting in settings):
        prefix = "DASK_DISTRIBUTED__COMM__TLS__"
        raise InputError(
            f"{address} needs certificates: name their files in Dask's configuration, or in "
            f"{prefix}CA_FILE, {prefix}CLIENT__CERT and {prefix}CLIENT__KEY"
        )


def _trouble(error: Exception) -> str:
    """The scheduler unpacks each task, so it imports what the workers do."""
    if isinstance(error, ImportError) or "deserialization" in str(error):
        return (
            "the cluster cannot load a run: its scheduler and its workers all need "
            f"Varignon {VERSION} installed ({error.__cause__ or error!r})"
        )
    return f"the cluster failed ({error!r})"
