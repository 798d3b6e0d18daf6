"""The command line. Commands import what they need when they run, so that `--help` is instant."""

from .interrupts import quiet_after_ctrl_c

__all__ = ["main"]


def main() -> None:
    with quiet_after_ctrl_c():
        from . import app

        app.main()
