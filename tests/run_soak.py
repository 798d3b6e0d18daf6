"""Run the sweep at length, or show the cases that are named, such as `ordinary:7`."""

import argparse
import itertools
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from soak.families import AIMED, FAMILIES
from soak.reach import everything
from soak.study import Study
from soak.watchdog import PATIENCE, Watchdog, report

_TURNS = {
    "tiny": 10,
    "small": 4,
    "ordinary": 1,
    "timed": 1,
    "tiny-terms": 6,
    "small-terms": 2,
}  # cases for each seed


def cases(first, family):
    """The cases of each seed in turn, without end."""
    for seed in itertools.count(first):
        if family:
            yield f"{family}:{seed}"
            continue
        for name, count in _TURNS.items():
            yield from (f"{name}:{count * seed + k}" for k in range(count))
        yield f"{list(AIMED)[seed % len(AIMED)]}:{seed // len(AIMED)}"


def soak(arguments):
    names, lock, outcomes = cases(arguments.seed, arguments.family), threading.Lock(), []
    end, is_interrupted = time.monotonic() + 60 * arguments.minutes, threading.Event()

    def work():
        with closing(Watchdog(arguments.patience)) as watchdog:
            while time.monotonic() < end and not is_interrupted.is_set():
                with lock:
                    name = next(names)
                outcome = watchdog.run(name)
                if not is_interrupted.is_set():
                    outcomes.append(outcome)
                    if outcome.faults:
                        print(report(outcome), flush=True)

    with ThreadPoolExecutor(arguments.workers) as pool:
        try:
            for worker in [pool.submit(work) for _ in range(arguments.workers)]:
                worker.result()
        except KeyboardInterrupt:
            is_interrupted.set()
    for path in sorted(everything().difference(*(outcome.reached for outcome in outcomes))):
        if not arguments.family:
            print(f"Not reached: {path}")
    failures = sum(bool(outcome.faults) for outcome in outcomes)
    print(f"{len(outcomes)} cases, of which {failures} failed. The next is {next(names)}.")
    return failures


def show(name):
    """In this process, so that a debugger can follow."""
    study = Study(name)
    print(name, study.case, flush=True)
    faults = study.run()
    for solved in study.solved:
        result = solved.result
        print(f"  {solved.label}:", result and (result, result.lower_bound, result.stop))
    print(*(f"  FAULT {fault}" for fault in faults), sep="\n")
    return len(faults)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="FAMILY:SEED")
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0, help="the first")
    parser.add_argument("--family", choices=FAMILIES, help="take only this one")
    parser.add_argument("--patience", type=float, default=PATIENCE, help="seconds for a case")
    given = parser.parse_args()
    sys.exit(int(bool(sum(map(show, given.names)) if given.names else soak(given))))
