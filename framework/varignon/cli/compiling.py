"""`varignon compile`."""

from contextlib import nullcontext
from typing import Annotated

import typer

from ..errors import InputError
from .progress import progress_bar
lazy from ..kernels.runtime import ahead, partner
lazy from ..model.roles import role
lazy from ..solving.limits import available_cores


def compile_models(
    models: Annotated[
        list[str] | None,
        typer.Argument(
            help="Any of median, covering, capacities, objectives and terms; by default all.",
            metavar="[MODEL]...",
            show_default=False,
        ),
    ] = None,
) -> None:
    """Fill the cache of compiled code, so that no later run has to wait for it."""
    known = role("kernels_by_model")
    if unknown := [name for name in models or () if name not in known]:
        raise InputError(f"there is no model {unknown[0]!r}; choose from {', '.join(known)}")
    names = [package for name in ("median", *(models or known)) for package in known[name]]
    kernels = ahead.kernels_in(names)
    if not ahead.can_cache(kernels[0]):
        raise InputError("no folder for the cache can be written; name one in NUMBA_CACHE_DIR")
    helped = partner.offering(lambda: names) if available_cores() > 1 else nullcontext()
    with helped, progress_bar("Compiling", shows_compiling=False) as update:
        for done, kernel in enumerate(kernels):
            if update:
                update(done / len(kernels), "")
            ahead.compile_ahead(kernel)
    print(f"{len(kernels)} kernels are compiled and in the cache.")
