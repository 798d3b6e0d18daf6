"""Line charts, laid out in percent of their box so that they suit any width."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from ...kernels import Floats
from ..drawing.scene import PART_COLOURS, round_down
from ..findings import Findings
from ..plain_text import in_full
from ..sweeps import lowest, measures_of, part_curves, values_of
from ..tables import greatest_distance, with_leeway
from ..units import Units

_STEPS = 3  # along an axis, at least
_SAMPLES = 240  # of a share by distance
_MOST_DOTS = 60
_FINEST = 1e-6  # the least share of its values that an axis spans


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
        return cls.around(title, [low, high if high > low else 1.0])

    @classmethod
    def around(cls, title: str, values: Sequence[float]) -> Axis:
        """Close up, so that small differences show."""
        low, high = min(values), max(values)
        if math.isclose(low, high, rel_tol=_FINEST):
            return cls.over(title, values)
        step = round_down((high - low) / _STEPS * (1 + _FINEST))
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
    measures, first = measures_of(results, units), results[0]
    points = [(value, each.shown) for value, each in zip(values_of(results), measures, strict=True)]
    plans = [points[results.index(result)] for result in offered]
    measure = measures[0]
    title = measure.unit.heading(measure.label)
    series = [Series(measure.label, "main", points, len(results) <= _MOST_DOTS)]
    if first.varied:
        values, heights = zip(*points, strict=True)
        x = Axis.around(first.varied.words.capitalize(), values)
        x = attrs.evolve(x, low=x.low - x.step / 4, high=x.high + x.step / 4)  # Room for the dots.
        y = Axis.of_shares(title) if measure.unit.is_share else Axis.around(title, heights)
        return Chart(x, y, series, plans)
    for k, (name, curve) in enumerate(part_curves(results).items()):
        series.append(Series(name, f"part-{k % len(PART_COLOURS)}", curve))
    if (best := lowest(results)) is not None:
        name = f"Lowest, with {best.problem['p']:,}"
        series.append(Series(name, "lowest", [points[results.index(best)]], has_dots=True))
    if first.today is not None:
        today = first.today.problem["p"], measures_of([first.today], units)[0].shown
        series.append(Series("Today", "today", [today], has_dots=True))
    counts, heights = zip(*(each for line in series for each in line.points), strict=True)
    step = max(1, round_down((max(counts) - min(counts)) / _STEPS / 2))
    x = Axis("Facilities", min(counts) - 0.5, max(counts) + 0.5, step)
    y = Axis.of_shares(title) if measure.unit.is_share else Axis.over(title, heights)
    return Chart(x, y, series, plans)
