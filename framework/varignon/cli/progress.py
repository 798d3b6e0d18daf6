"""A progress bar on standard error, if that is a terminal."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

Update = Callable[[float, str], None]


@contextmanager
def progress_bar(label: str, *, shows_compiling: bool = True) -> Iterator[Update | None]:
    """Yields a function of the share that is done and a remark; or None, off a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (
        label,
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    remark = progress.TextColumn("{task.description}", markup=False)
    with progress.Progress(
        *columns,
        remark,
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=1.0)
        show = _showing_compiling(lambda text: bar.update(task, description=text))
        with show if shows_compiling else nullcontext():
            yield lambda share, text: bar.update(task, completed=share, description=text)


@contextmanager
def _showing_compiling(show: Callable[[str], None]) -> Iterator[None]:
    from ..kernels.runtime.units import PROGRESS_LOG

    class Counter(logging.Handler):
        count = 0

        def emit(self, record: logging.LogRecord) -> None:
            self.count += 1
            show(
                f"compiling part {self.count}: {record.getMessage().rpartition('.')[2].strip('_')}"
            )

    log, counter = logging.getLogger(PROGRESS_LOG), Counter()
    level = log.level
    log.setLevel(logging.DEBUG)
    log.addHandler(counter)
    try:
        yield
    finally:
        log.removeHandler(counter)
        log.setLevel(level)
