"""A local worker process: it reads jobs from standard input until that closes."""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business.
    # What a plugin prints must not get in among the results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # Nor may anything else touch the jobs. On Windows, a library that looks at standard input as
    # it loads would wait for ever behind the thread that reads it (numpy/numpy#24290).
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    from .jobs import perform

    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)  # The parent has gone, and nobody would store the run.

    threading.Thread(target=listen, daemon=True).start()
    while True:
        record = perform(*jobs.get())
        sys.stdout.flush()
        pickle.dump(record, results)
        results.flush()


if __name__ == "__main__":
    main()
