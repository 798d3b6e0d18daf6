"""The report, driven in headless Chromium."""

import os
import shutil
from pathlib import Path

import attrs
import numpy as np
import pytest
from plain import ROOT
from playwright.sync_api import expect, sync_playwright

import varignon
from varignon import Problem, appraise, evaluate
from varignon.results.drawing.scene import Frame

STUDY = ROOT / "examples/study"
HOSTILE = (
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "{{ 7 * 7 }} &amp;",
)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    assert program, "CI must test the report in a browser; .ci/run installs one"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def visit(browser):
    """Opens a file offline. Any error, dialog or further request fails the test."""
    faults, context = [], browser.new_context(offline=True)

    def open_page(path, width=1280):
        page, address = context.new_page(), Path(path).resolve().as_uri()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert not faults


def camera(page):
    return np.array(
        page.locator("canvas[data-camera]").get_attribute("data-camera").split(","), float
    )


def pixel_of(page, result, location):
    """Where a location is on the screen, by the map's own account of its camera."""
    (x, y, scale), frame = camera(page), Frame.around([result])
    box, stretch = page.locator("canvas").bounding_box(), np.array([1, frame.aspect])
    east, north = frame.project(np.array([location], float))[0]
    cells = np.array([east - frame.low[0], frame.high[1] - north]) * stretch
    cells *= 2**20 / ((frame.high - frame.low) * stretch).max()
    return box["x"] + x + cells[0] * scale, box["y"] + y + cells[1] * scale


def moved(page, action):
    before = page.locator("canvas[data-camera]").get_attribute("data-camera")
    action()
    expect(page.locator("canvas")).not_to_have_attribute("data-camera", before, timeout=60_000)
    return camera(page)


@pytest.fixture
def towns():
    problem = varignon.read(STUDY / "customers.csv", 3, discrete=True)
    result = appraise(problem, evaluate(problem, [0, 1, 2]), against=[0, 3])
    result.save("report.html", within=[50])
    return result


def test_the_map_tells_pans_and_zooms(visit, towns):
    page, sassari = visit("report.html"), towns.customers.names.index("Sassari")
    assert page.locator("h1").inner_text().startswith("3 facilities serve")
    page.mouse.move(*pixel_of(page, towns, towns.locations[1]))
    expect(page.locator("#tip")).to_contain_text("2 · Milan")
    expect(page.locator("#tip")).to_contain_text(f"{towns.loads[1]:,.0f}")
    x, y = pixel_of(page, towns, towns.customers.points[sassari])
    page.mouse.move(x, y)
    expect(page.locator("#tip")).to_contain_text("Sassari")
    expect(page.locator("#tip")).to_contain_text(f"{towns.distances[sassari]:.1f} km")
    home = camera(page)
    zoomed = moved(page, lambda: page.mouse.wheel(0, -500))
    assert zoomed[2] > 2 * home[2]
    assert pixel_of(page, towns, towns.customers.points[sassari]) == pytest.approx((x, y), abs=5)
    page.mouse.down()
    dragged = moved(page, lambda: page.mouse.move(x + 30, y - 20))
    page.mouse.up()
    assert dragged - zoomed == pytest.approx([30, -20, 0], abs=1)
    assert moved(page, page.locator("#zoom-home").click) == pytest.approx(home)


def test_tables_sort_by_number_and_by_text(visit, towns):
    table = visit("report.html").locator("#facilities table")
    names = np.array(["Rome", "Milan", "Naples"])
    by_load = names[np.argsort(towns.loads)].tolist()
    for heading, expected in (
        ("Load", by_load),
        ("Load", by_load[::-1]),
        ("Facility", sorted(names)),
    ):
        table.get_by_role("button", name=heading).click()
        assert table.locator("td:nth-child(2)").all_inner_texts() == expected


def test_it_fits_a_phone_and_a_sheet_of_paper(visit, towns):
    page = visit("report.html", width=360)
    camera(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.set_viewport_size({"width": 688, "height": 900})  # A4, within its margins
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    expect(page.locator("#zoom-in")).to_be_hidden()


def test_a_users_text_stays_text_also_in_a_notebook(visit):
    problem = Problem.discrete([[0, 0], [5, 0], [5, 5]], 3)
    result = evaluate(attrs.evolve(problem, names=HOSTILE, notes=HOSTILE), [0, 1, 2])
    result.save("report.html")
    page = visit("report.html")
    assert page.locator("#facilities td:nth-child(2)").all_inner_texts() == list(HOSTILE)
    page.mouse.move(*pixel_of(page, result, [5, 0]))
    expect(page.locator("#tip b")).to_have_text(f"2 · {HOSTILE[1]}")
    Path("notebook.html").write_text(
        f"<meta charset=utf-8>{result._repr_html_()}", encoding="utf-8"
    )
    frame = visit("notebook.html").frame_locator("iframe")
    frame.locator("canvas[data-camera]").wait_for()
    assert frame.locator(".notes li").all_inner_texts()[:3] == list(HOSTILE)


def test_a_sweep_offers_a_map_for_each_p(visit, cli):
    model = "--candidates", STUDY / "plots.csv", "--opening-cost", "rent", "--capacity", "none"
    given = "--rate", 0.1, "-p", "2..7", "--solver", "fast_interchange", "-o", "sweep.html"
    best = min(
        cli.json("sweep", STUDY / "customers.csv", *model, *given), key=lambda r: r["objective"]
    )
    page = visit("sweep.html")
    expect(page.locator("tr.marked td").first).to_have_text(str(best["p"]))
    expect(page.locator("#view")).to_have_value(f"{best['p']} facilities")
    camera(page)
    before = page.evaluate("document.querySelector('canvas').toDataURL()")
    page.locator("#view").select_option("7 facilities")
    assert page.evaluate("document.querySelector('canvas').toDataURL()") != before


def test_200_000_customers_take_under_10_mb(visit):
    random = np.random.default_rng(0)
    points, ids = random.uniform([30, -120], [48, -75], (200_000, 2)), random.bytes(4_000_000).hex()
    ids = [ids[k : k + 40] for k in range(0, len(ids), 40)]  # They cannot be compressed much.
    problem = Problem.continuous(
        points, 40, weights=random.random(200_000), ids=ids, metric="great_circle"
    )
    result = evaluate(problem, points[:40])
    result.save("large.html")
    assert Path("large.html").stat().st_size < 10e6
    page = visit("large.html")
    moved(page, page.locator("#zoom-in").click)
    page.mouse.move(*pixel_of(page, result, [39, -97]))
    expect(page.locator("#tip")).to_be_visible()
