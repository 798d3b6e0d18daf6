"""The labels of the report's map, judged by what is drawn on its canvas."""

import itertools

import attrs
import numpy as np
import pytest
from reports import STUDY, camera, pixel_of

import varignon
from varignon import Problem, evaluate

# Notes each text, and each path of two points that is stroked in ink, since a canvas was last filled.
SPY = """
const pen = CanvasRenderingContext2D.prototype;
const spy = (name, note) => {
  const original = pen[name];
  pen[name] = function (...given) {
    if (!this.canvas.id) note.apply(this, given);
    return original.apply(this, given);
  };
};
let path = [];
spy("scale", () => (window.drawn = { texts: [], lines: [] }));
spy("beginPath", () => (path = []));
for (const name of ["moveTo", "lineTo"]) spy(name, (x, y) => path.push([x, y]));
spy("stroke", function () { if (path.length === 2 && this.strokeStyle === "#1c2530") drawn.lines.push(path); });
spy("strokeText", function (text, x, y) {
  if (this.textAlign === "center") drawn.texts.push([text, [x, y], this.measureText(text).width]);
});
"""


def labels_on(page):
    """For each text, its middle and half its size; and the lines. All are in pixels of the window."""
    camera(page)
    drawn, box = page.evaluate("drawn"), page.locator("#map").bounding_box()
    corner = np.array([box["x"], box["y"]])
    labels = {text: (corner + at, np.array([width / 2, 6])) for text, at, width in drawn["texts"]}
    return labels, corner + np.reshape(drawn["lines"], (-1, 2, 2))


def gaps(points, middle, half):
    return np.linalg.norm(np.maximum(np.abs(points - middle) - half, 0), axis=-1)


@pytest.mark.parametrize(("seed", "width"), [(0, 1280), (1, 1280), (2, 1280), (3, 700)])
def test_a_label_is_nearest_to_its_own_marker_or_has_a_line_to_it(visit, seed, width):
    problem = varignon.read(STUDY / "customers.csv", 40, discrete=True)
    sites = np.random.default_rng(seed).choice(problem.n, 40, replace=False)
    result = evaluate(problem, sites if seed else range(40))
    result = attrs.evolve(result, site_names=tuple(f"Depot no. {k}" for k in range(1, 41)))
    result.save("report.html")
    page = visit("report.html", width, 800, script=SPY)
    labels, lines = labels_on(page)
    markers = np.array([pixel_of(page, result, place) for place in result.locations])
    led = 0
    for text, (middle, half) in labels.items():
        own, to_markers = int(text.split()[-1]) - 1, gaps(markers, middle, half)
        assert to_markers.min() > 4, f"{text} covers a marker"
        from_marker = np.linalg.norm(lines[:, 0] - markers[own], axis=1) < 12
        if (from_marker & (gaps(lines[:, 1], middle, half) < 2)).any():
            led += 1
        else:
            assert to_markers.argmin() == gaps(markers, middle, 0).argmin() == own, text
    assert 0 < led < len(labels)
    assert len(labels) >= 30
    for (here, half), (there, other_half) in itertools.combinations(labels.values(), 2):
        assert gaps(here, there, half + other_half) > 0


def test_long_names_differ_on_the_map_and_are_whole_in_tips_and_tables(visit):
    common = (
        "Regional distribution centre of the Northern Cold Chain Company, on the ring road, gate"
    )
    names = (f"{common} East", f"{common} West")
    problem = attrs.evolve(Problem.discrete([[0, 0], [5, 5]], 2), names=names)
    result = evaluate(problem, [0, 1])
    result.save("report.html")
    page = visit("report.html", script=SPY)
    assert sorted(text[-4:] for text in labels_on(page)[0]) == ["East", "West"]
    assert page.locator("#facilities td:nth-child(2)").all_inner_texts() == list(names)
    page.mouse.move(*pixel_of(page, result, [5, 5]))
    assert page.locator("#tip b").all_inner_texts() == [f"2 · {names[1]}", names[1]]
