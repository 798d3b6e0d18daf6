"""Labels that cover neither each other nor a facility, and leave no doubt whose they are."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox, IdentityTransform

from ...kernels import Floats
from .scene import INK

_GAPS = (0, 9, 20, 34, 52)  # points beyond the marker; from any but the first, a line leads back
_DIRECTIONS = np.radians(
    [0, 180, 40, -40, 140, -140, 90, -90, 20, -20, 160, -160, 65, -65, 115, -115]
)
_PADDING = 1.0  # points around each label
_CLEARLY = 4.0  # points by which a label without a line is nearer to its marker than to any other


class Labels(Artist):
    """Places its annotations each time the map is drawn, since only then are their sizes known.

    One without room shrinks to its number, and is left out if even that does not fit.
    """

    zorder = 4.5  # The annotations are drawn after it.

    def __init__(
        self,
        ax: Axes,
        places: Floats,
        names: Sequence[str],
        numbered: int,
        avoided: Floats,
        radius: float,
    ) -> None:
        """The first so many of the places are `numbered`. The rest have only their names."""
        super().__init__()
        self.ax, self.places, self.radius = ax, places, radius
        self.avoided = np.vstack([places, avoided])
        self.obstacles: list[Artist] = []
        self.numbers = [str(k + 1) if k < numbered else "" for k in range(len(names))]
        self.texts = [
            f"{number} {name if _can_draw(name) else ''}".strip()
            for number, name in zip(self.numbers, names, strict=True)
        ]
        size = 9 if len(names) <= 20 else 7.5
        self.annotations = [
            _annotation(ax, text, place, size)
            for text, place in zip(self.texts, places, strict=True)
        ]
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        point = renderer.points_to_pixels(1.0)
        markers = self.ax.transData.transform(self.avoided)
        taken = [np.hstack([markers - self.radius * point, markers + self.radius * point])]
        taken += [np.array(each.get_window_extent(renderer).extents) for each in self.obstacles]
        boxes = np.vstack(taken)
        for k, annotation in enumerate(self.annotations):
            annotation.set_visible(True)
            others = np.delete(markers, k, axis=0)
            for text in filter(None, (self.texts[k], self.numbers[k])):
                annotation.set_text(text)
                box = self._place(annotation, markers[k], others, boxes, renderer)
                if box is not None:
                    boxes = np.vstack([boxes, box])
                    break
            else:
                annotation.set_visible(False)

    def _place(
        self, annotation: Annotation, at: Floats, others: Floats, boxes: Floats, renderer: Any
    ) -> Floats | None:
        """Move it to the nearest free room, and return that."""
        point, view = renderer.points_to_pixels(1.0), self.ax.bbox
        if not view.contains(*at):
            return None
        half = np.array(annotation.get_window_extent(renderer).size) / 2 + _PADDING * point
        for gap, angle in itertools.product(_GAPS, _DIRECTIONS):
            heading = np.array([math.cos(angle), math.sin(angle)])
            towards = heading / np.abs(heading).max()
            edge = at + towards * (self.radius + gap + 0.1) * point
            centre = edge + half * towards
            low, high = centre - half, centre + half
            is_inside = (low >= view.min).all() and (high <= view.max).all()
            if not is_inside or ((boxes[:, :2] < high) & (boxes[:, 2:] > low)).all(axis=1).any():
                continue
            if gap:
                _lead(at + heading * self.radius * point / 2, edge, view, renderer)
            elif not _is_nearest(at, others, centre, half, _CLEARLY * point):
                continue
            annotation.xyann = tuple((centre - at) / point)
            return np.append(low, high)
        return None


def _is_nearest(own: Floats, others: Floats, centre: Floats, half: Floats, margin: float) -> bool:
    """Whether a marker is the nearest both to the middle of a label and to its edge."""
    offsets = np.abs(np.vstack([own, others]) - centre)
    for gaps in (offsets, np.maximum(offsets - half, 0)):
        distances = np.linalg.norm(gaps, axis=1)
        if (distances[1:] < distances[0] + margin).any():
            return False
    return True


def _annotation(ax: Axes, text: str, place: Floats, size: float) -> Annotation:
    return ax.annotate(
        text,
        tuple(place),
        xytext=(0, 0),
        textcoords="offset points",
        ha="center",
        va="center",
        color=INK,
        fontsize=size,
        zorder=5,
        path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")],
        parse_math=False,
        usetex=False,
        in_layout=False,
    )


def _lead(start: Floats, end: Floats, view: Bbox, renderer: Any) -> None:
    xs, ys = np.column_stack([start, end])
    Line2D(xs, ys, color=INK, linewidth=0.5, transform=IdentityTransform(), clip_box=view).draw(
        renderer
    )


def _can_draw(name: str) -> bool:
    """Whether the fonts in use have every character, which would else be an empty box."""
    families = font_manager.FontProperties().get_family()
    paths = [font_manager.findfont(font_manager.FontProperties(family=[each])) for each in families]
    fonts = [font_manager.get_font(path) for path in paths]
    return all(any(font.get_char_index(ord(c)) for font in fonts) for c in name)
