"""The report as a whole: its tables, its size, and what it does with a user's text."""

from pathlib import Path

import attrs
import numpy as np
from playwright.sync_api import expect
from reports import camera, moved, pixel_of

from varignon import Problem, evaluate

HOSTILE = (
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "{{ 7 * 7 }} &amp;",
)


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
    expect(page.locator("#tip b").first).to_have_text(f"2 · {HOSTILE[1]}")
    Path("notebook.html").write_text(
        f"<meta charset=utf-8>{result._repr_html_()}", encoding="utf-8"
    )
    frame = visit("notebook.html").frame_locator("iframe")
    frame.locator("canvas[data-camera]").wait_for()
    assert frame.locator(".notes li").all_inner_texts()[:3] == list(HOSTILE)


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


def test_a_change_stands_apart_from_todays_figure(visit, towns):
    assert "today 2 (+1)" in visit("report.html").locator(".figures").inner_text()
