"""All that a command says of its input, and which of it cannot go together."""

import attrs

from ..errors import InputError
from ..formats.opening import Input
from ..formats.text import require_path
from ..model.cost import Cost
from ..problems.given_networkx import is_networkx
from ..tables.frames import is_frame
from ..tables.options import Heading, Options, says_none
from .modelling import ModelOptions
from .road_notes import DIRECTIONS

_FILES = ("path", "candidates", "fixed", "costs", "flows", "network")


def _as_tuple(given: Input) -> tuple[Input, ...]:
    if given is None:
        return ()
    return tuple(given) if isinstance(given, list | tuple) else (given,)


@attrs.frozen(kw_only=True, eq=False)
class Inputs:
    """The keywords of `read`, but for p."""

    path: Input | None = None
    discrete: bool = False
    metric: str | Cost | None = None
    rounding: str = "none"
    candidates: Input | None = None
    fixed: Input | None = None
    costs: Input | None = None
    flows: Input | None = None
    network: Input | None = None
    direction: str | None = None
    circuity: float | None = None
    served_by: str | None = None
    join: tuple[Input, ...] = attrs.field(default=(), converter=_as_tuple)
    format: str | None = None
    options: Options = attrs.Factory(Options)
    model: ModelOptions = attrs.Factory(ModelOptions)

    @property
    def given_tables(self) -> list[tuple[str, Input]]:
        """Each file, data frame or graph, with the keyword that gives it."""
        named = [(name, getattr(self, name)) for name in _FILES]
        named += [("join", each) for each in self.join]
        return [(name, given) for name, given in named if given is not None]

    def check(self) -> None:
        """Refuse what is wrong before any file is opened."""
        for name, given in self.given_tables:
            if not (is_frame(given) or (name == "network" and is_networkx(given))):
                hint = "; a data frame will do too, and the constructors of varignon.Problem take arrays"
                require_path(given, name, hint)
        if self.path is None and self.costs is None and self.flows is None:
            raise InputError("give an input file, or --costs")
        if self.costs is not None and self.flows is not None:
            raise InputError("flows need coordinates, so --flows and --costs cannot go together")
        if self.costs is None and (self.options.layout or self.options.header is not None):
            raise InputError(
                "--layout and --header describe a table of costs; give it with --costs"
            )
        if self.network is not None:
            self._check_roads()
        elif self.direction is not None:
            raise InputError("--direction is that of travel on roads; give them with --network")

    def _check_roads(self) -> None:
        if self.direction not in (None, *DIRECTIONS):
            raise InputError(f"the direction is to or from, and not {self.direction!r}")
        others = {
            "--costs": self.costs,
            "--flows": self.flows,
            "--format": self.format,
            "--metric": self.metric,
            "--circuity": self.circuity,
            "--rounding": None if self.rounding == "none" else self.rounding,
        }
        if flags := [flag for flag, value in others.items() if value is not None]:
            raise InputError(f"--network gives the costs, so it cannot go with {flags[0]}")

    def refuse_for_matrix(self, *, has_candidates: bool = False) -> None:
        """The options that need coordinates, where a file gives the costs outright."""
        for option, is_used in (
            ("--metric", self.metric),
            ("--rounding", self.rounding != "none"),
            ("--candidates", has_candidates),
        ):
            if is_used:
                raise InputError(
                    f"{option} needs coordinates, and here the costs are given outright"
                )


def served_by_heading(column: object) -> Heading | None:
    """The column that `--served-by` names, which is read as a term's labels are."""
    if column is None or says_none(str(column)):
        return None
    if not isinstance(column, str):
        raise InputError("served_by takes a column's heading; varignon.appraise takes a list")
    return Heading(text=column, of="customers", asker="--served-by", labels=True)
