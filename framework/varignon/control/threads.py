"""Calls that run side by side, and are finished in order."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context

_WAIT = 0.05  # seconds between two looks, so that callbacks and Ctrl-C are served


def in_order[Outcome](
    calls: Sequence[Callable[[], Outcome]],
    threads: int,
    finish: Callable[[int, Outcome], bool],
    *,
    waiting: Callable[[], object],
    ending: Callable[[], object],
) -> None:
    """Hand each call's number and outcome to `finish`, until that returns true.

    `ending` must make the calls that are still under way return soon.
    """
    if threads == 1 or len(calls) == 1:
        for index, call in enumerate(calls):
            if finish(index, call()):
                return
        return
    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(copy_context().run, call) for call in calls]
        try:
            for index, future in enumerate(futures):
                while wait([future], timeout=_WAIT).not_done:
                    waiting()
                if finish(index, future.result()):
                    return
        finally:
            for future in futures:
                future.cancel()
            ending()
