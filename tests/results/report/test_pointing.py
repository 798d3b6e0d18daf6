"""The report's map under a mouse and under fingers."""

import attrs
import numpy as np
import pytest
from playwright.sync_api import expect
from reports import PHONE, camera, moved, pixel_of, touch

import varignon
from varignon import Problem, evaluate


def titles(page):
    return page.locator("#tip:visible b").all_inner_texts()


def on_a_phone(visit):
    page = visit("report.html", **PHONE)
    camera(page)
    page.locator("#map").scroll_into_view_if_needed()
    return page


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
    page.keyboard.down("Control")
    zoomed = moved(page, lambda: page.mouse.wheel(0, -100))
    page.keyboard.up("Control")
    assert zoomed[2] > 1.5 * home[2]
    assert pixel_of(page, towns, towns.customers.points[sassari]) == pytest.approx((x, y), abs=5)
    page.mouse.down()
    dragged = moved(page, lambda: page.mouse.move(x + 30, y - 20))
    page.mouse.up()
    assert dragged - zoomed == pytest.approx([30, -20, 0], abs=1)
    assert moved(page, page.locator("#zoom-home").click) == pytest.approx(home)


@pytest.mark.parametrize("is_zoomed", [False, True])
def test_the_wheel_scrolls_the_page_both_ways(visit, towns, is_zoomed):
    page = visit("report.html")
    before = moved(page, page.locator("#zoom-in").click) if is_zoomed else camera(page)
    page.mouse.move(400, 450)
    for turn, top in ((200, 200), (-150, 50)):
        page.mouse.wheel(0, turn)
        page.wait_for_function(f"() => scrollY === {top}")
    assert camera(page) == pytest.approx(before)


@pytest.mark.parametrize("is_zoomed", [False, True])
def test_a_tap_that_slips_is_still_a_tap(visit, towns, is_zoomed):
    page = on_a_phone(visit)
    before = moved(page, page.locator("#zoom-in").tap) if is_zoomed else camera(page)
    for slip in ([0, 0], [1, 0], [0, 1], [-3, 4], [9, -2]):
        rome = np.array(pixel_of(page, towns, towns.locations[0]))
        touch(page, [rome], [rome + slip])
        expect(page.locator("#tip b").first).to_have_text("1 · Rome")
        tip = page.locator("#tip").bounding_box()
        assert 0 <= tip["x"] <= PHONE["width"] - tip["width"]
        assert 0 <= tip["y"] <= PHONE["height"] - tip["height"]
        assert not tip["y"] <= rome[1] <= tip["y"] + tip["height"]
        page.touchscreen.tap(3, 3)
        expect(page.locator("#tip")).to_be_hidden()
    assert camera(page) == pytest.approx(before)


def test_one_finger_scrolls_the_page_until_two_have_zoomed_the_map(visit, towns):
    page = on_a_phone(visit)
    home, top = camera(page), page.evaluate("scrollY")
    x, y = pixel_of(page, towns, towns.locations[0])
    touch(page, *([(x - span, y), (x + span, y)] for span in (20, 40, 60)))
    page.wait_for_function(f"() => map.dataset.camera.split(',')[2] > {2.99 * home[2]}")
    zoomed = camera(page)
    dragged = moved(page, lambda: touch(page, [(x, y)], [(x + 10, y - 40)]))
    assert dragged - zoomed == pytest.approx([10, -40, 0], abs=1)
    assert page.evaluate("scrollY") == top
    assert not titles(page)
    moved(page, lambda: page.locator("#zoom-home").dispatch_event("click"))
    touch(page, *([(x, y - step)] for step in range(0, 100, 20)))
    page.wait_for_function(f"() => scrollY > {top}")
    assert camera(page) == pytest.approx(home)


@pytest.fixture
def crowd():
    """A large customer, one under a depot, two at one address, one out of reach, and nine in a tower."""
    places = {
        "Large": [50, 30],
        "Under": [10, 10],
        "Left": [30, 5],
        "Right": [30, 5],
        "Far": [100, 90],
    }
    places |= {f"Floor {k}": [5, 40] for k in range(9)}
    weights = [1000] + [1] * (len(places) - 1)
    model = {"candidates": [[10, 10], [70, 70], [20, 80]], "objective": "coverage(radius=60)"}
    problem = Problem.discrete(list(places.values()), 1, weights=weights, **model)
    problem = attrs.evolve(problem, names=tuple(places), site_names=("Depot", "Old mill", ""))
    evaluate(problem, [0]).save("result.json")
    result = varignon.load("result.json")
    result.save("report.html")
    return result


def test_all_that_is_under_the_pointer_is_told(visit, crowd):
    page = visit("report.html")

    def point_at(place, offset=0):
        x, y = pixel_of(page, crowd, place)
        page.mouse.move(x + offset, y)
        return titles(page)

    assert point_at([50, 30], offset=14) == ["Large"]
    assert "Not covered" not in page.locator("#tip").inner_text()
    assert point_at([50, 30], offset=20) == []
    assert point_at([10, 10]) == ["1 · Depot", "Under"]
    assert point_at([30, 5]) == point_at([30, 5], offset=8) == ["Left", "Right"]
    assert point_at([100, 90]) == ["Far"]
    assert "Not covered" in page.locator("#tip").inner_text()
    assert point_at([70, 70]) == ["Old mill"]
    assert "not chosen" in page.locator("#tip").inner_text()
    assert point_at([20, 80]) == ["3"]


@pytest.mark.parametrize("has_touch", [False, True])
def test_more_than_a_tip_holds_are_told_in_turn(visit, crowd, has_touch):
    page = on_a_phone(visit) if has_touch else visit("report.html")
    (x, y), told, before = pixel_of(page, crowd, [5, 40]), [], camera(page)
    if not has_touch:
        page.mouse.move(x, y)
        told = titles(page)
    for k in range(9):
        if len(told) >= 9:
            break
        if has_touch and k == 1:
            page.locator("#tip").tap()
        else:
            (page.touchscreen.tap if has_touch else page.mouse.click)(x + k, y)
        told += titles(page)
    assert told == [f"Floor {k}" for k in range(9)]
    assert camera(page) == pytest.approx(before)


def test_a_result_stored_without_the_names_of_candidates_still_tells_of_them(visit, crowd):
    attrs.evolve(crowd, rejected_names=None).save("report.html")
    page = visit("report.html")
    page.mouse.move(*pixel_of(page, crowd, [70, 70]))
    assert titles(page) == ["Candidate"]
