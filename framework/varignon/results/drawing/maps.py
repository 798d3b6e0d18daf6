"""The map of a result, in matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ...errors import InputError
from ...kernels import Floats
from ..findings import OSM_CREDIT, Findings
from ..plain_text import in_full
from ..sentences import answer
from ..units import Unit, units_of
from . import scene as looks
from .labels import Labels
from .names import shortened
from .pictures import write_in_full
from .scene import Frame, Scene, has_map, radius_shown, round_down, scene_of, streets_of

MAP_SIZE = (9, 9)  # inches
_COLOURS = np.array([*looks.COLOURS, looks.UNCOVERED])  # So -1 is the colour of the unserved.
_MOST_SPOKES = 2_500  # customers, up to which each has a line to its facility
_MOST_LABELS = 100
_MOST_VECTORS = 20_000  # above this, an SVG or PDF holds the customers as an image
_NARROWEST = 0.6  # a map's shorter side, as a share of its longer one


def plot(result: Findings, ax: Axes | None) -> Figure:
    if not has_map(result):
        raise InputError("there is no map, because the problem has no coordinates")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=MAP_SIZE, layout="constrained")[1]
    draw_map(result, ax)
    return ax.figure  # type: ignore[return-value]


def draw_map(result: Findings, ax: Axes, *, miles: bool = False) -> None:
    frame, units, p = Frame.around([result]), units_of(result, miles), result.problem["p"]
    scene = scene_of(result, frame)
    size = float(np.clip(1500 / p**0.75, 5, 130))  # of a marker, in square points: many are small
    _draw_world(frame, ax)
    if len(streets := streets_of(result, frame)):
        is_many = len(streets) > _MOST_VECTORS
        ax.plot(*streets.T, c=looks.STREET, linewidth=0.6, zorder=0.5, rasterized=is_many)
        if any(OSM_CREDIT in note for note in result.notes):
            ax.text(
                0.99, 0.005, OSM_CREDIT, size=7, ha="right", va="bottom", transform=ax.transAxes
            )
    _draw_facilities(scene, result, size, ax)
    for end in scene.ends:
        _draw_customers(end, scene, result, ax)
    _draw_others(scene, size, ax)
    _draw_sources(scene, ax)
    if scene.rings:
        radius = units.distance.rounded("up").amount(radius_shown(result) or 0)
        colours = _COLOURS[scene.colours].tolist()
        ax.add_collection(
            LineCollection(scene.rings, colors=colours, linewidths=0.8, linestyles="--")
        )
        ax.plot([], [], "--", c="grey", linewidth=0.8, label=f"within {radius}")
    _set_view(frame, ax)
    bars = [_scale_bar(frame, units.ground, ax)] if frame.geographic else []
    if p + len(scene.sources) <= _MOST_LABELS:
        places = np.vstack([scene.facilities, scene.source_places])
        captions = scene.captions + shortened([source.label for source in scene.sources])
        labels = Labels(ax, places, captions, p, scene.former, size**0.5 / 2 + 0.5)
        labels.obstacles += bars
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4, ncols=3, frameon=False)
    ax.set_title(textwrap.fill(answer(result, units).removesuffix("."), 70))


def _draw_world(frame: Frame, ax: Axes) -> None:
    if land := frame.world("land"):
        ax.set_facecolor(looks.SEA)
        coast = Path.make_compound_path(*(Path(ring, closed=True) for ring in land))
        ax.add_artist(
            PathPatch(
                coast, fc=looks.LAND, ec=looks.COAST, linewidth=0.6, zorder=0, in_layout=False
            )
        )
        borders = LineCollection(
            frame.world("borders"), colors=looks.COAST, linewidths=0.6, zorder=0
        )
        ax.add_collection(borders, autolim=False)


def _set_view(frame: Frame, ax: Axes) -> None:
    """In true proportion, and never a mere strip."""
    middle = (frame.low + frame.high) / 2
    half = np.maximum(frame.size, _NARROWEST * frame.size.max()) / [1, frame.aspect] / 2
    low, high = middle - half, middle + half
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=frame.aspect)
    ax.locator_params(axis="x", nbins=5)  # A tall map has little room for long numbers.
    if not frame.geographic:
        ax.set(xlabel="x", ylabel="y")
        write_in_full(ax.xaxis)
        write_in_full(ax.yaxis)
        return
    ax.set(xlabel="longitude", ylabel="latitude", ylim=(max(low[1], -90), min(high[1], 90)))
    ax.xaxis.set_major_formatter(
        lambda value, _: f"{in_full(round(180 - (180 - value) % 360, 6))}°"
    )
    ax.yaxis.set_major_formatter(lambda value, _: f"{in_full(round(value, 6))}°")


def _scale_bar(frame: Frame, unit: Unit, ax: Axes) -> Any:
    """True at the map's middle latitude, and from north to south everywhere."""
    per_degree = looks.KM_PER_DEGREE / frame.aspect / unit.size
    length = round_down(float(np.ptp(ax.get_xlim())) * per_degree / 4)
    bar = AnchoredSizeBar(
        ax.transData,
        length / per_degree,
        f"{in_full(length)} {unit.name}",
        "lower left",
        pad=0.6,
        sep=3,
        frameon=False,
        color=looks.INK,
        size_vertical=np.ptp(ax.get_ylim()) / 300,
    )
    return ax.add_artist(bar)


def _draw_facilities(scene: Scene, result: Findings, size: float, ax: Axes) -> None:
    fixed = np.arange(len(scene.facilities)) < result.problem["fixed"]
    label = "facility" if result.locations is not None else "facility, at its nearest customer"
    for chosen, marker, name in ((~fixed, "^", label), (fixed, "s", "fixed facility")):
        if chosen.any():
            (x, y), colours = scene.facilities[chosen].T, _COLOURS[scene.colours[chosen]]
            outline = min(1.2, size / 25)
            ax.scatter(
                x, y, size, colours, marker=marker, edgecolors="black", linewidths=outline, zorder=4
            )
            ax.scatter([], [], 70, "white", marker=marker, edgecolors="black", label=name)
    if scene.ends:
        sized = ", sized by weight" if np.ptp(result.customers.weights) else ""
        ax.scatter([], [], 30, looks.COLOURS[0], linewidths=0, label=f"customer{sized}")
        if not scene.is_served.all():
            ax.scatter([], [], 30, looks.UNCOVERED, linewidths=0, label=scene.unserved_caption)


def _draw_customers(points: Floats, scene: Scene, result: Findings, ax: Axes) -> None:
    n, weights, links = len(points), result.customers.weights, result.links
    own = np.where(scene.is_served, scene.colours[result.assignment], -1)
    typical = np.clip(2000 / n**0.7, 0.25, 45)
    areas = np.clip(typical * weights / weights.mean(), max(0.25, typical / 4), 600)
    if n <= _MOST_SPOKES:
        drawn = scene.is_served[links.customer]
        # A spoke that crosses the map's seam would go the wrong way round.
        if result.problem["geographic"]:
            drawn &= np.abs(points[links.customer, 0] - scene.facilities[links.facility, 0]) <= 180
        customers, facilities = links.customer[drawn], links.facility[drawn]
        spokes = list(np.stack([points[customers], scene.facilities[facilities]], axis=1))
        colours = _COLOURS[scene.colours[facilities]].tolist()
        ax.add_collection(LineCollection(spokes, colors=colours, linewidths=0.5, alpha=0.25))
    for colour in np.unique(own):  # One colour at a time is many times quicker to draw.
        chosen = own == colour
        ax.scatter(
            points[chosen, 0],
            points[chosen, 1],
            s=areas[chosen] if np.ptp(areas) else areas[0],
            c=_COLOURS[colour],
            linewidths=0,
            alpha=0.65,
            zorder=2,
            rasterized=n > _MOST_VECTORS,
        )
    if (in_part := scene.is_served_in_part).any():
        x, y = points[in_part].T
        ring: dict[str, Any] = {"edgecolors": looks.UNCOVERED, "linewidths": 1.5}
        ax.scatter(x, y, areas[in_part] + 25, "none", zorder=2, **ring)
        if points is scene.ends[0]:
            ax.scatter([], [], 40, "white", label="served in part", **ring)


def _draw_sources(scene: Scene, ax: Axes) -> None:
    if scene.shipments:
        lines = [[scene.source_places[k], scene.facilities[to]] for k, to, _ in scene.shipments]
        widths = [0.7 + 3.8 * share for *_, share in scene.shipments]
        ax.add_collection(
            LineCollection(lines, colors=looks.INK, linewidths=widths, alpha=0.4, zorder=2.5)
        )
        ax.plot([], [], c=looks.INK, linewidth=2.5, alpha=0.4, label="shipment, by amount")
    is_used = np.array([bool(source.shipments) for source in scene.sources], bool)
    is_rival = np.array([source.is_rival for source in scene.sources], bool)
    for chosen, colour, label in (
        (is_used, looks.INK, "source"),
        (~is_used & ~is_rival, "white", "unused source"),
        (is_rival, looks.INK, "rival"),
    ):
        if chosen.any():
            x, y = scene.source_places[chosen].T
            ax.scatter(x, y, 150, colour, marker="p", edgecolors=looks.INK, zorder=3.8, label=label)


def _draw_others(scene: Scene, size: float, ax: Axes) -> None:
    """The candidates that were not chosen, and today's facilities that do not stay."""
    if count := len(scene.rejected):
        (x, y), area = scene.rejected.T, np.clip(300 / count**0.5, 2, 28)
        style: dict[str, Any] = {
            "linewidths": 0.8,
            "rasterized": count > _MOST_VECTORS,
            "zorder": 3,
        }
        ax.scatter(x, y, area, "#555555", marker="x", label="candidate not chosen", **style)
    if len(scene.former):
        (x, y), moves = scene.former.T, scene.successors >= 0
        label = "today's facility, which moves or closes"
        ax.scatter(
            x, y, size / 2, "white", marker="D", edgecolors=looks.INK, zorder=3.5, label=label
        )
        paths = np.stack([scene.former[moves], scene.facilities[scene.successors[moves]]], axis=1)
        ax.add_collection(LineCollection(list(paths), colors=looks.INK, linewidths=1.2, zorder=3))
