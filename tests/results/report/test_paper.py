"""The report as it is printed."""

import re

import attrs
import numpy as np
from reports import PHONE, STUDY, camera, moved, pixel_of, printed

from varignon import Problem, evaluate


def lines_of(sheet):
    return [" ".join(line.split()) for line in sheet.extract_text().splitlines()]


def is_at_full_size(pages):
    """Chromium shrinks every page if anything is too wide, and cuts off what is so even then."""
    scales = set()

    def note(text, matrix, *_):
        if "Made with" in text:
            scales.add(round(matrix[0], 2))

    pages[-1].extract_text(visitor_text=note)
    return scales == {0.75}  # points to a pixel


def test_a_continued_table_has_its_headings_and_keeps_its_order(visit):
    points = np.random.default_rng(0).random((120, 2))
    names = tuple(f"Depot{k:03}" for k in range(120))
    problem = attrs.evolve(Problem.discrete(points, 120), names=names)
    evaluate(problem, range(120)).save("report.html")
    page = visit("report.html")
    camera(page)
    page.locator("#facilities").get_by_role("button", name="Facility").dblclick()
    rows, sheets = [], 0
    for sheet in printed(page):
        if own := re.findall(r"^\d+ (Depot\d+) .*%", "\n".join(lines_of(sheet)), re.MULTILINE):
            assert any(re.match("# Facility .*Load", line) for line in lines_of(sheet))
            rows, sheets = rows + own, sheets + 1
    assert sheets >= 3
    assert rows == sorted(names, reverse=True)


def test_every_column_of_a_long_sweep_is_printed(visit, cli):
    limits = range(10, 210, 10)
    given = "--discrete", "-p", "1..60", "--solver", "fast_interchange", "-o", "sweep.html"
    within = "--within", ",".join(map(str, limits))
    cli("sweep", STUDY / "customers.csv", *given, *within)
    page = visit("sweep.html")
    camera(page)
    pages = printed(page)
    assert is_at_full_size(pages)
    lines = [line for sheet in pages for line in lines_of(sheet)]
    headings = {line for line in lines if re.fullmatch(r"Site[\d ]+", line)}
    assert sorted(int(p) for line in headings for p in line.split()[1:]) == list(range(1, 61))
    marked = [line for line in lines if "●" in line]
    assert sum(line.count("●") for line in marked) == sum(range(1, 61))
    assert all(line[0].isalpha() for line in marked)
    before_sites = " ".join(lines).partition("Which sites are open")[0]
    assert {*map(int, re.findall(r"Within (\d+) km", before_sites))} == {*limits}


def test_long_names_are_wrapped(visit):
    names = tuple(f"{'Unbroken' * 20} and more words {end}" for end in ("East", "West"))
    problem = attrs.evolve(Problem.discrete([[0, 0], [5, 5]], 2), names=names)
    evaluate(problem, [0, 1]).save("report.html")
    page = visit("report.html")
    camera(page)
    pages = printed(page)
    assert is_at_full_size(pages)
    text = "".join("".join(sheet.extract_text().split()) for sheet in pages)
    assert all(name.replace(" ", "") in text for name in names)


def test_the_whole_map_is_printed_whatever_the_screen_shows(visit, forty):
    page = visit("report.html")
    camera(page)
    whole = lines_of(printed(page)[0])  # Chromium prints the labels of the map as text.
    assert all(text in " ".join(whole) for text in ("Trieste", "Cagliari", "Catania", "200 km"))
    zoomed = moved(page, page.locator("#zoom-in").click)
    page.mouse.move(*pixel_of(page, forty, forty.locations[0]))
    phone = visit("report.html", **PHONE)
    camera(phone)
    assert lines_of(printed(page)[0]) == lines_of(printed(phone)[0]) == whole
    assert np.array_equal(camera(page), zoomed)
