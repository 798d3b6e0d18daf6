"""Cases that hang and crash, for the test of the watchdog, whose process must import them."""

import os

from .watchdog import Outcome


def misbehaving_runner():
    def run(name):
        if name == "hang":  # As in a kernel, no signal handler and no other thread gets a turn.
            sum(range(10**18))
        if name == "crash":
            os._exit(9)
        return Outcome(name, [])

    return run
