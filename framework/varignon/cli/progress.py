"""A progress bar on standard error, if that is a terminal."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

lazy from rich import console, progress

lazy from ..kernels.runtime.units import PROGRESS_LOG

Update = Callable[[float, str], None]


@contextmanager
def progress_bar(label: str, *, shows_compiling: bool = True) -> Iterator[Update | None]:
    """Yields a function of the share that is done and a remark; or None, off a terminal.

    Until that is first called, the bar only pulses.
    """
    if not sys.stderr.isatty():
        yield None
        return
    with progress.Progress(
        progress.TextColumn("{task.fields[label]}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        # Warnings pass through this console, and the flags that they quote must stay on one line.
        console=console.Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=None, label=label)

        def show_share(share: float, remark: str) -> None:
            bar.update(task, total=1.0, completed=share, description=remark, label=label)

        def show_kernel(count: int) -> None:
            bar.update(task, description=f"part {count} of the solver", label="Compiling")

        with _counting_kernels(show_kernel) if shows_compiling else nullcontext():
            yield show_share


@contextmanager
def _counting_kernels(show: Callable[[int], None]) -> Iterator[None]:
    """Tell how many kernels have begun to compile, each time that one does."""

    class Counter(logging.Handler):
        count = 0

        def emit(self, record: logging.LogRecord) -> None:
            self.count += 1
            show(self.count)

    log, counter = logging.getLogger(PROGRESS_LOG), Counter()
    level = log.level
    log.setLevel(logging.DEBUG)
    log.addHandler(counter)
    try:
        yield
    finally:
        log.removeHandler(counter)
        log.setLevel(level)
