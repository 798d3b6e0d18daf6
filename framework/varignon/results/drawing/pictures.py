"""Drawings as files, and the curve of a sweep."""

import io
from collections.abc import Callable, Sequence
from itertools import cycle

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ..findings import Findings
from ..plain_text import in_full
from ..sweeps import lowest, measures_of, part_curves, values_of
from ..units import counts_money, units_of
from .scene import COLOURS, INK, PART_COLOURS


def picture(
    extension: str, draw: Callable[[Axes], object], size: tuple[float, float] = (8, 5.5)
) -> bytes:
    """A drawing as the bytes of a file. It needs no display, and leaves pyplot alone."""
    figure, output = Figure(size, layout="constrained"), io.BytesIO()
    draw(figure.add_subplot())
    figure.savefig(output, format=extension[1:], dpi=150, bbox_inches="tight")
    return output.getvalue()


def write_in_full(axis: Axis) -> None:
    """Ticks without an offset or a power of ten."""
    axis.set_major_formatter(lambda value, _: in_full(value))


def draw_curve(results: Sequence[Findings], ax: Axes, *, miles: bool = False) -> None:
    first, units = results[0], units_of(results[0], miles)
    measures, varied = measures_of(results, units), first.varied
    measure, heights = measures[0], [each.shown for each in measures]
    ax.plot(values_of(results), heights, "o-", c=COLOURS[0], label=measure.label.lower())
    for colour, (name, curve) in zip(cycle(PART_COLOURS), part_curves(results).items()):
        ax.plot(*zip(*curve, strict=True), "--", c=colour, label=name.lower())
    if (best := lowest(results)) is not None:
        label, height = f"lowest, with {best.problem['p']:,}", heights[results.index(best)]
        ax.plot(best.problem["p"], height, "*", c=COLOURS[1], markersize=17, label=label)
    if first.today is not None and not varied:
        today = measures_of([first.today], units)[0].shown
        ax.plot(first.today.problem["p"], today, "D", c=INK, fillstyle="none", label="today")
    if len(ax.lines) > 1:
        ax.legend(frameon=False)
    across = varied.words if varied else "facilities"
    ax.set(xlabel=across, ylabel=measure.unit.heading(measure.label.lower()))
    ax.set_title(f"{measure.label} against {across if varied else 'the number of facilities'}")
    if varied:
        write_in_full(ax.xaxis)
    else:
        ax.set_ylim(bottom=0 if ax.dataLim.ymin >= 0 else None)
        ax.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    write_in_full(ax.yaxis)
    if measure.unit.is_share:
        ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    ax.grid(alpha=0.3)
    if first.aim == "median" and not any(map(counts_money, results)):
        demand = float(first.customers.weights.sum())
        mean = ax.secondary_yaxis(
            "right",
            functions=(
                lambda cost: np.divide(cost, demand),
                lambda each: np.multiply(each, demand),
            ),
        )
        mean.set_ylabel(units.distance.heading(units.mean.lower()))
        write_in_full(mean.yaxis)
