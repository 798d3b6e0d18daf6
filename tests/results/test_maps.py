"""What the maps show, and that they can be read."""

import itertools

import attrs
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from plain import ROOT, distances

import varignon
from varignon import Problem, appraise, evaluate
from varignon.results.drawing import labels
from varignon.results.drawing.names import shortened
from varignon.results.drawing.scene import Frame, scene_of
from varignon.results.drawing.world import lines_within


def drawn(result):
    ax = Figure((9, 9), layout="constrained").add_subplot()
    result.plot(ax)
    FigureCanvasAgg(ax.figure).draw()
    return ax


def test_forty_labels_cover_neither_each_other_nor_a_facility():
    problem = varignon.read(ROOT / "examples/towns.csv", 40, discrete=True)
    result = evaluate(problem, np.arange(40))  # The largest towns, some of them a few km apart.
    ax = drawn(result)
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert len(boxes) == 40
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    markers = ax.transData.transform(result.locations[:, ::-1])
    assert not any(box.padded(4).count_contains(markers) for box in boxes)


@pytest.mark.parametrize("seed", range(3))
def test_a_label_without_a_line_is_nearest_to_its_own_facility(seed, monkeypatch):
    lines = []
    monkeypatch.setattr(labels, "_lead", lambda start, end, *_: lines.append((start, end)))
    problem = varignon.read(ROOT / "examples/towns.csv", 40, discrete=True)
    result = evaluate(problem, np.random.default_rng(seed).choice(problem.n, 40, replace=False))
    ax = drawn(result)
    markers = ax.transData.transform(result.locations[:, ::-1])
    for own, text in enumerate(ax.texts):
        box = text.get_window_extent()
        is_led = any(
            np.linalg.norm(start - markers[own]) < 5 and box.padded(3).contains(*end)
            for start, end in lines
        )
        if text.get_visible() and not is_led:
            for nearest in (markers.clip(box.min, box.max), (box.min + box.max) / 2):
                assert np.linalg.norm(markers - nearest, axis=1).argmin() == own


def test_long_names_are_shortened_to_what_tells_them_apart():
    centre = "Regional distribution centre"
    names = ["Rome", f"{centre} Brescia", f"{centre} Verona", "The old mill beyond the river Adige"]
    short = ["Rome", "Regional…Brescia", "Regional…Verona", "The old mill beyond the r…"]
    assert shortened(names) == short
    random, words = np.random.default_rng(0), [centre, "North", "1", "2", "x" * 30, ""]
    for _ in range(200):
        names = [" ".join(" ".join(random.choice(words, 4)).split()) for _ in range(12)]
        pairs = set(zip(names, shortened(names), strict=True))
        assert len(pairs) == len(set(names)) == len({short for _, short in pairs})


def test_a_name_that_the_font_lacks_gives_way_and_axes_are_written_out():
    problem = Problem.discrete([[0, 0], [3e11, 2e11]], 2)
    ax = drawn(evaluate(attrs.evolve(problem, names=("東京", "Łódź")), [0, 1]))
    assert [text.get_text() for text in ax.texts] == ["1", "2 Łódź"]
    assert "100,000,000,000" in [label.get_text() for label in ax.get_xticklabels()]
    assert not ax.xaxis.get_offset_text().get_text()


def test_a_map_shows_today_the_rejected_the_radius_and_a_scale():
    points, sites = [[60, 10], [61, 12], [59, 15]], [[60, 10.5], [61, 12.5], [59, 14]]
    model = {"metric": "great_circle", "candidates": sites, "objective": "coverage(radius=80)"}
    problem = Problem.discrete(points, 2, **model)
    result = appraise(problem, evaluate(problem, [0, 1]), against=[0, 2])
    scene = scene_of(result, Frame.around([result]))
    assert scene.rejected.tolist() == scene.former.tolist() == [[14, 59]]
    assert distances(problem, scene.rings[1][:, ::-1], np.array(sites[1:2])) == pytest.approx(80)
    ax = drawn(result)
    legend = " ".join(text.get_text() for text in ax.get_legend().get_texts())
    assert all(part in legend for part in ("not covered", "not chosen", "today's", "within 80 km"))
    (bar,) = (artist for artist in ax.artists if hasattr(artist, "size_bar"))
    degrees = bar.size_bar.get_children()[0].get_width()
    # At 60°, a degree is half as long.
    assert bar.txt_label.get_text() == f"{degrees * 111.195 / 2:.0f} km"


@pytest.mark.parametrize(
    ("lon", "lat", "is_land"),
    [
        (12.5, 42, True),
        (12, 40, False),
        (51, 42, False),
        (185, 67, True),
        (-175, 67, True),
        (0, -85, True),
    ],
)
def test_land_is_where_it_should_be(lon, lat, is_land):
    point = np.array([lon, lat])
    rings = lines_within("land", point - 1, point + 1)
    assert sum(Path(ring).contains_point(point) for ring in rings) % 2 == is_land
