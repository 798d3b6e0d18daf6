"""The map of a result, and the curve of a sweep."""

import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from ..errors import InputError
from ..kernels.runtime import Floats, Ints
from .findings import Findings
from .plain_text import number, one_line
from .summary import unit_of
from .tables import mean_distance, nearest_names

_COLOURS = np.array(
    [
        "#4477aa",
        "#ee6677",
        "#228833",
        "#ccaa22",
        "#44bbdd",
        "#aa3377",
        "#ee8833",
        "#7766cc",
        "#44aa99",
        "#996644",
    ]
)
MAP_SIZE = (9, 8)
_MOST_SPOKES = 2_500
_MOST_LABELS = 40
_MOST_VECTORS = 20_000  # above this, an SVG or PDF holds the customers as an image


def picture(
    extension: str, draw: Callable[[Axes], object], size: tuple[float, float] = (8, 5.5)
) -> bytes:
    """A drawing as the bytes of a file. It needs no display, and leaves pyplot alone."""
    figure, output = Figure(size, layout="constrained"), io.BytesIO()
    draw(figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(output, format=extension[1:], dpi=150, bbox_inches="tight")
    return output.getvalue()


def plot(result: Findings, ax: Axes | None) -> Figure:
    if result.locations is None and result.customers.points is None:
        raise InputError("there is no map, because the problem has no coordinates")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=MAP_SIZE, layout="constrained")[1]
    draw_map(result, ax)
    return ax.figure  # type: ignore[return-value]


def draw_map(result: Findings, ax: Axes, *, miles: bool = False) -> None:
    customers, p = result.customers, result.problem["p"]
    ends = [end for end in (customers.points, customers.destinations) if end is not None]
    facilities = _near_customers(result) if result.locations is None else result.locations
    facilities, *ends = _projected([facilities, *ends], ax, geographic=result.problem["geographic"])
    colours = _colouring(facilities)
    for end in ends:
        _draw_customers(end, facilities, colours, result, ax)

    size, fixed = np.clip(1500 / p**0.75, 5, 130), np.arange(p) < result.problem["fixed"]
    label = "facility" if result.locations is not None else "facility, at its nearest customer"
    for chosen, marker, name in ((~fixed, "^", label), (fixed, "s", "fixed facility")):
        if chosen.any():
            style: dict[str, Any] = {
                "edgecolors": "black",
                "linewidths": min(1.2, size / 25),
                "zorder": 4,
            }
            ax.scatter(
                x=facilities[chosen, 0],
                y=facilities[chosen, 1],
                s=size,
                marker=marker,
                c=_COLOURS[colours[chosen]],
                **style,
            )
            ax.scatter([], [], s=70, marker=marker, c="white", edgecolors="black", label=name)
    if p <= _MOST_LABELS:
        _label(facilities, result, ax)
    if ends:
        ax.scatter(
            [],
            [],
            s=30,
            c="grey",
            linewidths=0,
            label="customer" + (", sized by weight" if np.ptp(customers.weights) else ""),
        )
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncols=3, frameon=False)
    unit, per = unit_of(result, miles)
    ax.set_title(
        f"{p:,} {'facility' if p == 1 else 'facilities'}: mean distance {number(mean_distance(result) / per)}{unit}"
    )


def _near_customers(result: Findings) -> Floats:
    """Stand-ins for facilities whose sites have no coordinates; nowhere, for an idle one."""
    assert result.customers.points is not None
    places, dearest_first = np.full((result.problem["p"], 2), np.nan), np.argsort(-result.distances)
    places[result.assignment[dearest_first]] = result.customers.points[dearest_first]
    return places


def _projected(groups: list[Floats], ax: Axes, *, geographic: bool) -> list[Floats]:
    """Plane coordinates in true proportion. The globe is cut where it is emptiest."""
    if not geographic:
        ax.set(xlabel="x", ylabel="y")
        ax.set_aspect("equal", adjustable="datalim")
        return groups
    everything = np.vstack(groups)
    latitudes, longitudes = everything[~np.isnan(everything[:, 0])].T
    occupied = np.unique(np.floor(longitudes % 360))
    gaps = np.diff(occupied, append=occupied[0] + 360)
    cut = -180.0 if gaps.max() < 30 else occupied[gaps.argmax()] + gaps.max() / 2 + 0.5 - 360
    middle = np.radians((latitudes.min() + latitudes.max()) / 2)
    ax.set(xlabel="longitude", ylabel="latitude")
    ax.set_aspect(1 / max(np.cos(middle), 0.05))
    ax.locator_params(axis="x", nbins=4)  # A tall map has little room for long longitudes.
    ax.xaxis.set_major_formatter(lambda value, _: f"{round(180 - (180 - value) % 360, 6):g}°")
    ax.yaxis.set_major_formatter(lambda value, _: f"{round(value, 6):g}°")
    return [np.column_stack([(group[:, 1] - cut) % 360 + cut, group[:, 0]]) for group in groups]


def _colouring(facilities: Floats) -> Ints:
    """For each facility, a colour that its neighbours lack."""
    places, count = np.nan_to_num(facilities), len(_COLOURS)
    colours = np.full(len(places), -1)
    neighbours = KDTree(places).query(places, k=list(range(1, min(len(places), count) + 1)))[1]
    for facility, near in enumerate(neighbours):
        taken = set(colours[near].tolist())
        colours[facility] = next(
            c % count for c in range(facility, facility + count) if c % count not in taken
        )
    return colours


def _draw_customers(
    points: Floats, facilities: Floats, colours: Ints, result: Findings, ax: Axes
) -> None:
    n, weights, own = len(points), result.customers.weights, colours[result.assignment]
    typical = np.clip(2000 / n**0.7, 0.25, 45)
    areas = np.clip(typical * weights / weights.mean(), max(0.25, typical / 4), 600)
    if n <= _MOST_SPOKES:
        spokes = np.stack([points, facilities[result.assignment]], axis=1)
        ax.add_collection(
            LineCollection(list(spokes), colors=_COLOURS[own].tolist(), linewidths=0.5, alpha=0.3)
        )
    for colour in np.unique(own):  # One colour at a time is many times quicker to draw.
        chosen = own == colour
        ax.scatter(
            points[chosen, 0],
            points[chosen, 1],
            s=areas[chosen] if np.ptp(areas) else areas[0],
            c=_COLOURS[colour],
            linewidths=0,
            alpha=0.75,
            zorder=2,
            rasterized=n > _MOST_VECTORS,
        )


def _label(facilities: Floats, result: Findings, ax: Axes) -> None:
    names = result.site_names or (result.site_ids if result.problem["metric"] == "matrix" else None)
    blank = [""] * len(facilities)
    near = nearest_names(result) if result.customers.names else None
    texts = [own or other for own, other in zip(names or blank, near or blank, strict=True)]
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for count, (place, text) in enumerate(zip(facilities, texts, strict=True), 1):
        ax.annotate(
            one_line(f"{count} {text}", 26),
            tuple(place),
            xytext=(7, 5),
            textcoords="offset points",
            fontsize=9,
            zorder=5,
            path_effects=halo,
            parse_math=False,
            usetex=False,
        )


def draw_curve(results: Sequence[Findings], ax: Axes, *, miles: bool = False) -> None:
    unit, per = unit_of(results[0], miles)
    demand = float(results[0].customers.weights.sum())
    ax.plot(
        [each.problem["p"] for each in results],
        [each.objective / per for each in results],
        "o-",
        c=_COLOURS[0],
    )
    ax.set(xlabel="facilities", ylabel="total cost", title="Cost against the number of facilities")
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    ax.grid(alpha=0.3)
    mean = ax.secondary_yaxis(
        "right",
        functions=(lambda cost: np.divide(cost, demand), lambda each: np.multiply(each, demand)),
    )
    mean.set_ylabel("mean distance" + (f" in{unit}" if unit else ""))
