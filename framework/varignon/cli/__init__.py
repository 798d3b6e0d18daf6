"""The command line. Commands import what they need when they run, so that `--help` is instant."""

import gc

from .interrupts import quiet_after_ctrl_c

__all__ = ["main"]

_OBJECTS_AT_START = 300_000  # a little more than the imports make


def main() -> None:
    _postpone_first_collection()
    with quiet_after_ctrl_c():
        from . import app

        app.main()


def _postpone_first_collection() -> None:
    """Imports leave next to no garbage, and looking for it would take a fifteenth of a short run."""
    usual = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_OBJECTS_AT_START)
    gc.callbacks.append(resume)
