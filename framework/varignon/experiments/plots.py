"""A report's plots, drawn for one column of a paper and for print in grey."""

import io
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from ..kernels.runtime import Floats
from . import attribution, curves
from .curves import Curve
from .scores import Scores, Table

_WIDTH, _HEIGHT, _LEGEND_ROW = 3.35, 2.3, 0.135  # inches; the width is 85 mm
_LINEAR_BELOW = 1e-3  # per cent; gaps above this are on a log scale
_STEPS = 400  # along a curve
_MARKERS = 4  # on each curve
_THICKEST, _THINNEST = 1.3, 0.8  # points; each curve is thinner than those under it
_APART = 1.2  # points between curves of shares, which would often coincide
_MOST_LIFT = 2.0  # points that this may move a curve, which is under 2% of the axis
_SIDE_BY_SIDE = 23  # characters of the longest label, up to which the legend has two columns
_MARGIN = 1.5  # the axis ends this factor after the last event, so that it shows
_BAR, _BAR_MARGINS = 0.125, 0.75  # inches
_MOST_PARTS, _LONGEST_NAME = 36, 32  # bars, and characters of the name of each
_SHADES = {"new best": "#332288", "better": "#4477aa", "accepted": "#88ccee", "rejected": "#dddddd"}
# Paul Tol's colours, which the colour-blind can tell apart; a marker; lengths of dashes and gaps.
_STYLES: list[tuple[str, str, tuple[float, ...]]] = [
    ("#4477aa", "o", ()),
    ("#ee6677", "s", (4, 2)),
    ("#228833", "^", (1, 1.5)),
    ("#aa3377", "D", (6, 2, 1, 2)),
    ("#ee7733", "v", (9, 4)),
    ("#000000", "x", (2, 3)),
    ("#33bbee", "P", (5, 2, 1, 2, 1, 2)),
    ("#999933", "<", (8, 2, 3, 2)),
    ("#332288", "*", (1, 4)),
    ("#882255", ">", (3, 2, 3, 7)),
]
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "legend.fontsize": 6.5,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "lines.scale_dashes": False,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.usetex": False,
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "savefig.bbox": "standard",
    "svg.hashsalt": "varignon",  # With this and no dates, the same runs give the same files.
}
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}


def pictures(scores: Scores, target_gap: float | None) -> dict[str, bytes]:
    """Each plot in each format, by the name of its file."""
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figures = {
            "convergence": convergence(scores),
            "time_to_target": time_to_target(scores, target_gap),
            "profile": profile(scores),
        }
        if table := attribution.credit(scores):
            figures["credit"] = credit(scores, table)
        return {
            f"{name}.{extension}": content
            for name, figure in figures.items()
            for extension, content in _files(figure)
        }


def convergence(scores: Scores) -> Figure:
    ax, times = _axes(scores, "time (s)", "mean gap (%)"), _times(scores)
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=_LINEAR_BELOW)
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    shown = {solver: curves.mean_gap(scores, solver, times) for solver in _shown(scores)}
    return _draw(ax, scores, times, shown)


def time_to_target(scores: Scores, target_gap: float | None) -> Figure:
    target = f"with a gap ≤ {target_gap:g}%" if target_gap else "at the reference"
    ax, times = _axes(scores, "time (s)", f"runs {target}"), _times(scores)
    ax.set_xscale("log")
    _show_shares(ax)
    shown = {
        solver: curves.share_at_target(scores, solver, times, target_gap)
        for solver in _shown(scores)
    }
    return _draw(ax, scores, times, shown, apart=_APART)


def profile(scores: Scores) -> Figure:
    ax = _axes(scores, "margin above the best solver (%)", "cases within the margin")
    ax.set_xscale("symlog", linthresh=_LINEAR_BELOW)
    _show_shares(ax)
    widest = max(
        curves.excesses(scores, solver).high.max(initial=_LINEAR_BELOW) for solver in _shown(scores)
    )
    scale = ax.xaxis.get_transform()
    ends = scale.transform([0, _MARGIN * widest])
    margins = scale.inverted().transform(np.linspace(ends[0], ends[1], _STEPS))
    shown = {solver: curves.share_within(scores, solver, margins) for solver in _shown(scores)}
    return _draw(ax, scores, margins, shown, apart=_APART)


def credit(scores: Scores, table: Table) -> Figure:
    """How the moves of each part ended, and its share of the work. Each solver has a heading."""
    rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
    # Of an ablation the whole solver is shown, and otherwise as many of the best as fit.
    shown = [each for each in table["solver"] if each == scores.whole] or table["solver"]
    solvers = list(dict.fromkeys(shown[:_MOST_PARTS]))
    rows = [row for row in rows if row["solver"] in solvers]
    places = np.array([k + solvers.index(row["solver"]) + 1 for k, row in enumerate(rows)])
    figure = Figure((_WIDTH, _BAR_MARGINS + _BAR * (places[-1] + 1)), layout="constrained")
    moves, work = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
    counts = np.array([[row[outcome] for row in rows] for outcome in _SHADES], float)
    shares = 100 * counts / np.maximum(counts.sum(axis=0), 1)
    for (outcome, shade), own, end in zip(
        _SHADES.items(), shares, shares.cumsum(axis=0), strict=True
    ):
        moves.barh(places, own, left=end - own, color=shade, label=outcome)
    work.barh(places, [row["work %"] for row in rows], color="0.45")
    moves.set_yticks(places, [_name_of_part(row) for row in rows], fontsize=6, parse_math=False)
    style: dict[str, Any] = {"size": 6.5, "weight": "bold", "va": "center", "parse_math": False}
    for solver in solvers:
        above = places[[row["solver"] for row in rows].index(solver)] - 1
        moves.text(2, above, scores.labels[solver], in_layout=False, **style)
    moves.set(xlabel="moves (%)", xlim=(0, 100), ylim=(places[-1] + 0.6, -0.6))
    work.set(xlabel="work (%)", xlim=(0, 100))
    work.tick_params(left=False)
    figure.legend(loc="outside lower center", ncols=len(_SHADES), frameon=False, columnspacing=0.8)
    return figure


def _name_of_part(row: Mapping[str, Any]) -> str:
    """Its component, after the end of its path."""
    steps = row["path"].partition(".")[2]
    name = f"{steps}: {row['component']}" if steps else row["component"]
    return str(name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :])


def _shown(scores: Scores) -> list[str]:
    """The best solvers, as many as can be told apart."""
    return [each for each in scores.summary["solver"] if each in scores.compared][: len(_STYLES)]


def _times(scores: Scores) -> Floats:
    spans = [
        curves.history(run)[0][[0, -1]]
        for solver in _shown(scores)
        for case in scores.reference
        for run in scores.runs[case, solver]
    ]
    return np.geomspace(np.min(spans), np.max(spans) * _MARGIN, _STEPS)


def _legend_columns(scores: Scores) -> int:
    return 2 if all(len(scores.labels[each]) <= _SIDE_BY_SIDE for each in _shown(scores)) else 1


def _axes(scores: Scores, across: str, up: str) -> Axes:
    height = _HEIGHT + _LEGEND_ROW * np.ceil(len(_shown(scores)) / _legend_columns(scores))
    ax = Figure((_WIDTH, height), layout="constrained").add_subplot(xlabel=across, ylabel=up)
    ax.grid(color="0.9", linewidth=0.5)
    return ax


def _show_shares(ax: Axes) -> None:
    ax.set_ylim(-0.05, 1.05)
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))


def _draw(
    ax: Axes, scores: Scores, across: Floats, shown: Mapping[str, Curve], apart: float = 0
) -> Figure:
    """Where curves coincide, their widths differ and their markers take turns."""
    figure = ax.figure
    assert isinstance(figure, Figure)
    widths = np.linspace(_THICKEST, _THINNEST, len(shown))
    lift = min(apart * (len(shown) - 1) / 2, _MOST_LIFT)
    lifts = np.linspace(lift, -lift, len(shown))
    for turn, (low, middle, high) in enumerate(shown.values()):
        colour, marker, dashes = _STYLES[turn]
        spots = (np.arange(_MARKERS) + (turn + 0.5) / len(shown)) / _MARKERS * _STEPS
        begins = np.isfinite(middle).argmax()
        ax.fill_between(across, low, high, step="post", color=colour, alpha=0.15, linewidth=0)
        (line,) = ax.plot(
            across,
            middle,
            drawstyle="steps-post",
            color=colour,
            linestyle=(0, dashes) if dashes else "solid",
            linewidth=widths[turn],
            marker=marker,
            markevery=np.unique(np.maximum(spots.astype(int), begins)).tolist(),
            markersize=4,
            markerfacecolor="white",
            markeredgewidth=0.8,
        )
        line.set_transform(offset_copy(ax.transData, figure, y=lifts[turn], units="points"))
    ax.set_xlim(across[0], across[-1])
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    legend = figure.legend(
        ax.lines,
        [scores.labels[solver] for solver in shown],
        loc="outside lower center",
        ncols=_legend_columns(scores),
        frameon=False,
        handlelength=3,
        handletextpad=0.4,
        columnspacing=0.8,
        borderpad=0,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _files(figure: Figure) -> Iterator[tuple[str, bytes]]:
    for extension, metadata in _METADATA.items():
        output = io.BytesIO()
        figure.savefig(output, format=extension, dpi=300, metadata=metadata)
        figure.set_layout_engine("none")  # Laying out once is quicker, and makes the three alike.
        yield extension, output.getvalue()
