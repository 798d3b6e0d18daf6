"""Line charts, laid out in percent of their box so that they suit any width."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from ...kernels import Floats
from ..drawing.scene import PART_COLOURS, round_down
from ..findings import Findings
from ..plain_text import in_full
from ..sweeps import lowest, measure_of, part_curves
from ..tables import greatest_distance, with_leeway
from ..units import Units

_STEPS = 3  # along an axis, at least
_SAMPLES = 240  # of a share by distance
_MOST_DOTS = 60


@attrs.frozen
class Axis:
    title: str
    low: float
    high: float
    step: float
    write: Callable[[float], str] = in_full

    @classmethod
    def over(cls, title: str, values: Sequence[float]) -> Axis:
        """It takes in 0 too."""
        low, high = min(0.0, *values), max(0.0, *values)
        high = high if high > low else 1.0
        step = round_down((high - low) / _STEPS)
        return cls(
            title, step * np.floor(low / step + 1e-9), step * np.ceil(high / step - 1e-9), step
        )

    @classmethod
    def of_shares(cls, title: str) -> Axis:
        return cls(title, 0, 1, 0.25, "{:.0%}".format)

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        counts = range(
            int(np.ceil(self.low / self.step - 1e-9)), int(self.high / self.step + 1e-9) + 1
        )
        return [(self.percent(k * self.step), self.write(k * self.step)) for k in counts]


@attrs.frozen
class Series:
    name: str
    style: str  # a class of the style sheet
    points: Sequence[tuple[float, float]]
    has_dots: bool = False


@attrs.frozen
class Chart:
    x: Axis
    y: Axis
    series: list[Series]
    plans: Sequence[tuple[float, float]] = ()  # the point of each plan that a reader can choose


def demand_by_distance(result: Findings, units: Units) -> Chart:
    both = [(result, "New" if result.today else "Demand", "main")]
    both += [(result.today, "Today", "today")] if result.today else []
    greatest = max(greatest_distance(each) for each, *_ in both) / units.distance.size
    x = Axis.over(units.distance.heading(units.quantity.capitalize()), [greatest])
    limits = np.linspace(0, x.high, _SAMPLES)
    series = [
        Series(
            name, style, list(zip(limits, _shares(each, limits * units.distance.size), strict=True))
        )
        for each, name, style in both
    ]
    return Chart(x, Axis.of_shares(f"Share of demand up to each {units.quantity}"), series)


def _shares(result: Findings, limits: Floats) -> Floats:
    """`share_within` for many rising limits, in one pass."""
    links = result.links
    bands = np.searchsorted(with_leeway(limits), links.distance)
    within = np.cumsum(np.bincount(bands, links.weight, len(limits)))[: len(limits)]
    return np.asarray(within / result.customers.weights.sum())


def sweep_curve(results: Sequence[Findings], offered: Sequence[Findings], units: Units) -> Chart:
    def point(result: Findings) -> tuple[float, float]:
        return result.problem["p"], measure_of(result, units).shown

    measure, today = measure_of(results[0], units), results[0].today
    series = [Series(measure.label, "main", list(map(point, results)), len(results) <= _MOST_DOTS)]
    for k, (name, curve) in enumerate(part_curves(results).items()):
        series.append(Series(name, f"part-{k % len(PART_COLOURS)}", curve))
    if (best := lowest(results)) is not None:
        name = f"Lowest, with {best.problem['p']:,}"
        series.append(Series(name, "lowest", [point(best)], has_dots=True))
    if today is not None:
        series.append(Series("Today", "today", [point(today)], has_dots=True))
    counts, heights = zip(*(each for line in series for each in line.points), strict=True)
    span, title = max(counts) - min(counts), measure.unit.heading(measure.label)
    x = Axis(
        "Facilities", min(counts) - 0.5, max(counts) + 0.5, max(1, round_down(span / _STEPS / 2))
    )
    y = Axis.of_shares(title) if measure.unit.is_share else Axis.over(title, heights)
    return Chart(x, y, series, list(map(point, offered)))
