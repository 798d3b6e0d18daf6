"""Choosing among the plans of a sweep."""

import attrs
import numpy as np
import pytest
from playwright.sync_api import expect
from reports import PHONE, STUDY, camera, moved, pixel_of, printed

import varignon
from varignon import Problem, evaluate
from varignon.results.exports import save_sweep
from varignon.results.report import plans


def shown(page):
    """The figures, and the tables that every plan has."""
    camera(page)
    return page.locator("#plan :is(.figures, table, .map figcaption)").all_inner_texts()


def picture(page):
    return page.evaluate("map.toDataURL()")


@pytest.fixture
def sweep(cli):
    """The results by p. The cheapest is neither the first nor the last."""
    model = "--candidates", STUDY / "plots.csv", "--opening-cost", "rent", "--capacity", "none"
    given = "--rate", 0.1, "-p", "2..7", "--solver", "fast_interchange"
    files = "--against", STUDY / "today.csv", "-o", "sweep.html", "-o", "sweep.json"
    cli("sweep", STUDY / "customers.csv", *model, *given, *files)
    return {p: varignon.load("sweep.json", p=p) for p in range(2, 8)}


def test_each_plan_is_shown_as_in_its_own_report(visit, sweep):
    page, best = visit("sweep.html"), min(sweep, key=lambda p: sweep[p].objective)
    expect(page.locator("tr.marked td").first).to_have_text(str(best))
    expect(page.locator("#view")).to_have_value(f"{best} facilities")
    pictures = set()
    for p, choose in (
        (7, lambda: page.locator("#view").select_option("7 facilities")),
        (2, page.locator("#sweep tbody tr").first.click),
        (best, page.locator(".choice").nth(best - 2).click),
    ):
        camera(page)
        choose()
        sweep[p].save("own.html")
        own = visit("own.html")
        assert shown(page) == shown(own)
        assert page.locator("#plan h2").first.inner_text() == own.locator("h1").inner_text()
        assert f"{sweep[p].objective:,.0f}" in page.locator(".figures").inner_text()
        assert (f"only for the plan with {best}" in page.inner_text("#plan")) == (p != best)
        expect(page.locator("#view")).to_have_value(f"{p} facilities")
        expect(page.locator("tr[aria-current] td").first).to_have_text(str(p))
        pictures.add(picture(page))
    assert len(pictures) == 3


def test_a_chosen_plan_keeps_the_camera_sorts_and_prints(visit, sweep):
    page = visit("sweep.html")
    zoomed = moved(page, page.locator("#zoom-in").click)
    page.locator("#view").select_option("7 facilities")
    assert camera(page) == pytest.approx(zoomed)
    moved(page, page.locator("#zoom-home").click)
    page.locator("#facilities").get_by_role("button", name="Facility").click()
    names = page.locator("#facilities td:nth-child(2)").all_inner_texts()
    assert names == sorted(sweep[7].site_names)
    text = " ".join(" ".join(sheet.extract_text().split()) for sheet in printed(page))
    assert "the plan with 7 facilities 7 facilities serve" in text


def test_plans_can_be_chosen_without_a_map_and_text_stays_text(visit):
    costs, ids = [[0, 4, 9], [4, 0, 5], [9, 5, 0]], ["<img src=x>", "</script>", "<b>c"]
    results = [evaluate(Problem.from_costs(costs, p, site_ids=ids), range(p)) for p in (1, 2, 3)]
    results[1] = attrs.evolve(results[1], notes=("<i>Of two alone</i>",))
    save_sweep(results, "sweep.html")
    page = visit("sweep.html")
    page.locator("#view").select_option("2 facilities")
    assert page.locator("#facilities td:nth-child(2)").all_inner_texts() == ids[:2]
    expect(page.locator(".notes li").first).to_have_text("<i>Of two alone</i>")


@pytest.mark.parametrize(
    ("limit", "room", "offered"),
    [
        ("_MOST_ASSIGNMENTS", 80, [1, 5, 9]),
        ("_MOST_FACILITIES", 20, [1, 5, 9]),
        ("_MOST_ASSIGNMENTS", 10, [9]),
    ],
)
def test_a_sweep_too_large_says_which_plans_it_holds(visit, monkeypatch, limit, room, offered):
    monkeypatch.setattr(plans, limit, room)
    points = np.random.default_rng(0).random((20, 2))
    save_sweep(
        [evaluate(Problem.discrete(points, p), range(p)) for p in range(1, 10)], "sweep.html"
    )
    page = visit("sweep.html")
    assert [int(text.split()[0]) for text in page.locator("option").all_inner_texts()] == offered
    expect(page.locator(".chooser")).to_contain_text(f"{len(offered)} of the 9 plans")
    camera(page)
    for p in (5, 6):  # The second is not held, and leaves all as it is.
        page.locator("#sweep tbody tr").nth(p - 1).click()
        expect(page.locator("#facilities tbody tr")).to_have_count(5 if 5 in offered else 9)


def test_a_point_of_a_trade_off_shows_its_plan_whole(cli, visit):
    model = "--candidates", STUDY / "plots.csv", "--opening-cost", "rent", "--capacity", "none"
    given = "--rate", "{0.05, 0.2, 0.6}", "--solver", "fast_interchange"
    cli("sweep", STUDY / "customers.csv", *model, *given, "-o", "s.html", "-o", "s.json")
    page = visit("s.html")
    camera(page)
    page.locator(".choice").first.click()
    expect(page.locator("#view")).to_have_value("rate 0.05")
    varignon.load("s.json", plan=0.05).save("own.html")
    assert shown(page) == shown(visit("own.html"))


def test_each_scenario_is_drawn_with_its_own_customers(visit):
    sites = [[0, 0], [50, 10], [100, 0]]
    problems = {
        "<b>few</b>": Problem.discrete([[0, 9], [9, 0]], 1, candidates=sites),
        "many": Problem.discrete(
            [[90, 9], [99, 30], [80, 0]], 1, candidates=sites, weights=[1, 2, 7]
        ),
    }
    found = varignon.solve_scenarios(problems, "fast_interchange")
    found.save("s.html")
    page = visit("s.html", **PHONE)
    for row, (name, result) in enumerate(found.results.items()):
        camera(page)
        page.locator("#scenarios tbody tr").nth(row).click()
        expect(page.locator("#view")).to_have_value(name)
        result.save("own.html")
        assert shown(page) == shown(visit("own.html", **PHONE))
    page.locator("#map").scroll_into_view_if_needed()
    page.touchscreen.tap(*pixel_of(page, list(found.results.values()), [80, 0]))
    expect(page.locator("#tip")).to_contain_text("Demand7")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert "Worst regret" in " ".join(printed(page)[0].extract_text().split())
