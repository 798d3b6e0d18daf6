"""The program: its commands, and how errors and warnings reach the user."""

import gc
import sys
import traceback
import warnings
from typing import Annotated, Any

import typer

from ..errors import InputError, UnreachableError, VarignonWarning, best_so_far
from ..model.memory import machine_memory
from ..results.plain_text import harmless
from ..version import VERSION
from . import analysis, compiling, components, laboratory
from .help import SectionedCommand
from .interrupts import INTERRUPTED
from .streams import PatientStream

BROKEN_PIPE, BAD_INPUT, UNREACHABLE, FAULT = 1, 2, 3, 4
_AFTER_A_FAULT = (
    "Varignon or a plugin failed, as shown above. The best solution so far was still printed and "
    "written, wherever the failure allowed it"
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=SectionedCommand)(analysis.solve)
app.command(cls=SectionedCommand)(analysis.sweep)
app.command(cls=SectionedCommand)(analysis.evaluate)
app.command("list")(components.list_entries)
app.command(cls=SectionedCommand)(components.explain)
app.command(cls=SectionedCommand)(laboratory.compare)
app.command(cls=SectionedCommand)(laboratory.ablate)
app.command()(laboratory.report)
app.command(cls=SectionedCommand)(laboratory.tune)
app.command("compile")(compiling.compile_models)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"varignon {VERSION}")
        raise typer.Exit


@app.callback()
def _program(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Place p facilities so that the weighted cost of serving the customers is least.

    Try: varignon solve customers.csv -p 5 -o map.png
    """


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {harmless(str(message))}", file=sys.stderr)


def run(arguments: list[str] | None = None) -> int:
    """Carry out a command, and return the exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", VarignonWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="varignon")
        except SystemExit as end:
            return int(end.code or 0)
        except (InputError, UnreachableError) as error:
            print(f"error: {harmless(str(error))}", file=sys.stderr)
            return BAD_INPUT if isinstance(error, InputError) else UNREACHABLE
        except MemoryError as error:
            limit = f"this command can have {machine_memory() / 1e9:,.1f} GB at most"
            print(
                f"error: the machine ran out of memory; {limit}. {error}".strip(), file=sys.stderr
            )
            return BAD_INPUT if best_so_far(error) is None else FAULT
        except KeyboardInterrupt:
            return INTERRUPTED
        except Exception as error:
            if best_so_far(error) is None:
                raise
            traceback.print_exception(error)
            print(f"error: {_AFTER_A_FAULT}", file=sys.stderr)
            return FAULT
    return 0


def _run_with_patient_streams() -> int:
    if sys.stdout is None or sys.stderr is None:  # The caller has closed it.
        return run()
    sys.stdout = output = PatientStream(sys.stdout)
    sys.stderr = PatientStream(sys.stderr)
    status = run()
    output.flush()
    if output.failure is None:
        return status
    if isinstance(output.failure, BrokenPipeError):  # Its reader, such as `head`, has had enough.
        return status or BROKEN_PIPE
    print(f"error: cannot write to standard output: {output.failure.strerror}", file=sys.stderr)
    return status or BAD_INPUT


def main() -> None:
    status = _run_with_patient_streams()
    gc.freeze()  # Python's last collections over numba's objects would take a fifth of a short run.
    sys.exit(status)
