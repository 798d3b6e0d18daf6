"""Cases run in a process of their own, since nothing else can end a kernel that is stuck."""

import faulthandler
import multiprocessing
import traceback

import attrs

PATIENCE = 300  # seconds for a case, which may have to compile on a busy machine
_FAREWELL = 0.5  # seconds before the end, at which a stuck process prints where it is


@attrs.frozen
class Outcome:
    name: str
    faults: list[str]
    reached: set[str] = attrs.Factory(set)


class Watchdog:
    """Runs one case after another. A process that hangs or dies is a fault, and is replaced."""

    def __init__(self, patience=PATIENCE, make_runner=None):
        self._patience, self._make_runner = patience, make_runner or case_runner
        self._process = self._pipe = None

    def run(self, name):
        if self._process is None:
            self._start()
        self._pipe.send((name, self._patience))
        try:
            if self._pipe.poll(self._patience):
                return self._pipe.recv()
            fault = f"did not end within {self._patience} s"
        except EOFError, ConnectionError:
            self._process.join()
            fault = f"the process died with status {self._process.exitcode}"
        self.close()
        return Outcome(name, [fault])

    def close(self):
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None

    def _start(self):
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(theirs, self._make_runner), daemon=True
        )
        self._process.start()
        theirs.close()
        self._pipe.recv()  # Its imports are not a case's time.


def _serve(pipe, make_runner):
    faulthandler.enable()
    run = make_runner()
    pipe.send("ready")
    while True:
        name, patience = pipe.recv()
        faulthandler.dump_traceback_later(patience - _FAREWELL)
        outcome = run(name)
        faulthandler.cancel_dump_traceback_later()
        pipe.send(outcome)


def case_runner():
    from .reach import Tracker
    from .study import Study

    tracker = Tracker()

    def run(name):
        try:
            faults = Study(name, tracker.auto).run()
        except Exception:
            faults = [traceback.format_exc(-6)]
        return Outcome(name, faults, tracker.take())

    return run


def report(outcome):
    faults = "\n".join(f"  {fault}" for fault in outcome.faults)
    return f"{outcome.name}\n{faults}\n  To reproduce: python tests/run_soak.py {outcome.name}"
