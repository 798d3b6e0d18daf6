"""Finding the two columns of a location, and reading them."""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import attrs
import numpy as np

from ..errors import InputError, warn
from ..kernels.runtime import Floats
from . import vocabulary as known
from .degrees import LIMITS, may_be_degrees, may_be_radians, read_degrees
from .numerals import read_numbers
from .options import Options
from .systems import System, onto_globe, system_of, warn_of_mercator
from .table import Table

_FAR_FROM_ZERO = 20  # degrees; beside points that are all so far off, one at 0°, 0° is suspect


class _Axis(NamedTuple):
    name: str | None  # of its column, if the user has given one
    flag: str
    role: known.Role


@attrs.frozen(kw_only=True)
class Axes:
    """The two columns of a location: x and y, or latitude and longitude."""

    columns: tuple[int, int]
    geographic: bool
    weight: int | None = None  # in a table without a header, what seems to be the weight
    system: System | None = None  # if the columns are x and y in one

    @property
    def are_degrees(self) -> bool:
        return self.geographic and self.system is None

    @property
    def roles(self) -> dict[str, known.Role]:
        """The options that name the two columns, and the words that head them."""
        if self.are_degrees:
            return {"lat": known.LATITUDE, "lon": known.LONGITUDE}
        return {"x": known.X, "y": known.Y}

    def record_guesses(self, table: Table, options: Options) -> None:
        for (option, role), column in zip(self.roles.items(), self.columns, strict=True):
            is_declared = table.grid.geometry and column < 2 and column not in table.inferred
            if not (getattr(options, option) or is_declared):
                table.guess_column(option, column, role)

    def describe(self, table: Table) -> str:
        roles = ("latitude", "longitude") if self.are_degrees else ("x", "y")
        said = ", ".join(
            f"{role} = {table.title(k)}" for role, k in zip(roles, self.columns, strict=True)
        )
        if self.system is None:
            return said
        return f"{said} (in {self.system.name}{', taken onto the globe' * self.geographic})"

    def in_system(self, declared: System | None, options: Options, *, flat: bool = False) -> Axes:
        """With x and y in the system that their source declares, or else in that of --crs."""
        if self.geographic or (system := declared or _named_system(options)) is None:
            return self
        stays_flat = (options.is_planar or flat) and system.is_projected
        return attrs.evolve(self, system=system, geographic=not stays_flat)

    def read(self, table: Table, options: Options) -> Floats:
        if self.system is not None and self.geographic:
            plane = Axes(columns=self.columns, geographic=False)
            return onto_globe(plane.read(table, options), self.system, table)
        shared: dict[str, Any] = {"decimal": options.decimal, "peers": self.columns}
        points = np.column_stack(
            [
                read_degrees(table, k, signs, **shared)
                if self.geographic
                else read_numbers(table, k, **shared)
                for k, signs in zip(self.columns, ("NS", "EW"), strict=True)
            ]
        )
        if self.geographic:
            _check_degrees(points, table, self.columns)
        elif self.system is not None:
            warn_of_mercator(points, self.system, table.label)
        return points


def _check_degrees(points: Floats, table: Table, columns: tuple[int, int]) -> None:
    if (beyond := np.abs(points) > LIMITS).any():
        row, axis = np.argwhere(beyond)[0]
        first, second = (table.headings[k] for k in columns)
        hint = (
            f"Are the columns swapped? Try --lat {second} --lon {first}"
            if (np.abs(points) <= LIMITS[::-1]).all()
            else f"If these are not degrees, use --x {second} --y {first}"
        )
        limit = f"{('latitude', 'longitude')[axis]} lies within ±{LIMITS[axis]}"
        raise table.error(
            row, columns[axis], f"a {limit}, and this is {points[row, axis]:g}. {hint}"
        )
    if may_be_radians(points):
        warn(
            f"{table.label}: all places lie in the sea within a few degrees of 0°, 0°. If the numbers "
            "are radians, say so in their headings, as in `latitude (rad)`, or convert them"
        )
    if (zero := ~points.any(axis=1)).any():
        others = np.abs(points[~zero]).max(axis=1)
        if len(others) > 1 and others.min() > _FAR_FROM_ZERO:
            warn(f"{table.where(int(zero.argmax()))} is at 0°, 0°; has its geocoding failed?")


def _named_system(options: Options) -> System | None:
    system = system_of(options.crs, "--crs")
    if options.crs and system is None:
        raise InputError(f"--crs {options.crs} is neither a projection nor in degrees")
    return system


def named_axes(
    table: Table,
    options: Options,
    among: Sequence[int] | None = None,
    *,
    prefer_plane: bool = False,
) -> Axes | None:
    """The axes that the options name, or that the headings show."""
    if table.grid.geometry and not (options.x or options.lat):
        geographic = table.grid.geometry[0] == "longitude"
        axes = Axes(columns=(1, 0) if geographic else (0, 1), geographic=geographic)
        flat = table.grid.prefers_plane and not options.crs
        return axes.in_system(table.grid.system, options, flat=flat)
    globe = (
        _Axis(options.lat, "--lat", known.LATITUDE),
        _Axis(options.lon, "--lon", known.LONGITUDE),
    )
    plane = _Axis(options.x, "--x", known.X), _Axis(options.y, "--y", known.Y)
    named = [pair for pair in (globe, plane) if any(axis.name for axis in pair)]
    pairs = named or ([plane, globe] if prefer_plane else [globe, plane])
    for strictly, pair in product((True, False), pairs):
        roles = [axis.role.strictly if strictly else axis.role for axis in pair]
        found = [
            [table.named(axis.name, axis.flag)] if axis.name else table.find(role, among)
            for axis, role in zip(pair, roles, strict=True)
        ]
        wider = [table.find(role, among, all_plausible=True) for role in roles]
        if not named and min(map(len, wider)) > 1:  # `lat` beside `Customer lat`
            found = wider
        if all(found):
            for axis, columns in zip(pair, found, strict=True):
                option = axis.flag.removeprefix("--")
                table.only(columns, f"the {option}", table.guesses.flag_for(option))
            (first,), (second,) = found
            if first == second:
                raise InputError(
                    f"{table.label}: both coordinates would be {table.headings[first]}"
                )
            return Axes(columns=(first, second), geographic=pair is globe).in_system(None, options)
    return None


def require_axes(table: Table, options: Options, *, geographic: bool | None = None) -> Axes:
    """As `named_axes`, or in a table without a header, what can only be the coordinates."""
    if axes := named_axes(table, options, prefer_plane=geographic is False):
        return axes
    if table.has_header or options.x or options.y or options.lat or options.lon:
        raise InputError(
            f"{table.label}: no coordinates among the columns {table.listing()}. "
            "Head them x and y, or lat and lon; or name those of INPUT with --x and --y, "
            "or with --lat and --lon"
            + (
                f"; or its own with {own}"
                if "--pin" in (own := table.guesses.flag_for("x"))
                else ""
            )
        )
    return _unheaded_axes(table, options, in_plane=geographic is False or bool(options.crs))


def _unheaded_axes(table: Table, options: Options, *, in_plane: bool) -> Axes:
    """Perhaps a running number, then x and y, and perhaps a weight. Degrees could be in either order."""
    numeric = [k for k in range(len(table.columns)) if table.is_numeric(k)]
    if len(numeric) < 2:
        raise InputError(
            f"{table.label} is no table of points: it has neither a header nor two columns of numbers"
        )
    values = {
        k: read_numbers(table, k, decimal=options.decimal, peers=numeric) for k in numeric[:4]
    }
    if len(numeric) > 2 and len(table) > 2 and (np.diff(values[numeric[0]]) == 1).all():
        del numeric[0]  # A running number.
    x, y, *others = numeric
    are_whole = [not (values[k] % 1).any() for k in numeric[:3]]
    has_weight = len(others) == 1 and (
        are_whole == [False, False, True] or options.weight == str(others[0] + 1)
    )
    is_flat = in_plane or not may_be_degrees(np.column_stack([values[x], values[y]]))
    if is_flat and (has_weight or not others):
        axes = Axes(columns=(x, y), geographic=False, weight=others[0] if others else None)
        return axes.in_system(None, options)
    first, second, *rest = (k + 1 for k in numeric)
    raise InputError(
        f"{table.label} has no header, so what its columns hold is ambiguous. Give them by number: "
        f"--x {first} --y {second} or --lat {first} --lon {second}"
        + (f", and --weight {rest[0]}" if rest else "")
    )
