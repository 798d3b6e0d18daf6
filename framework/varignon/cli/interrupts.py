"""Ctrl-C ends the program without a traceback, wherever it lands. This imports next to nothing."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

INTERRUPTED = 130
_RETRY_SECONDS = 0.01  # enough to have left the callback that swallowed an interrupt


@contextmanager
def quiet_after_ctrl_c() -> Iterator[None]:
    """An interrupted import may raise any error at all, so what counts is that Ctrl-C was heard."""
    heard = False

    def hear(*_: object) -> None:
        nonlocal heard
        heard = True
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, hear)
    sys.unraisablehook = _interrupt_again
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        if not (heard or isinstance(error, KeyboardInterrupt)):
            raise
        sys.exit(INTERRUPTED)


def _interrupt_again(unraisable: sys.UnraisableHookArgs) -> None:
    """In a callback, such as importing has many of, Python would print Ctrl-C and go on."""
    if issubclass(unraisable.exc_type, KeyboardInterrupt):
        retry = threading.Timer(_RETRY_SECONDS, _thread.interrupt_main)
        retry.daemon = True
        retry.start()
    else:
        sys.__unraisablehook__(unraisable)
