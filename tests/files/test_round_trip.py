"""A problem, written as real programs write it, is read as that problem or refused: never as another."""

import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

from varignon import InputError, read

ROUNDS = 500


def pick(random, *options):
    return options[random.integers(len(options))]


def draw_labels(random, count, stem):
    numbers = random.choice(900, count, replace=False) + 100
    return pick(
        random,
        [f"{stem}{k + 1}" for k in range(count)],
        [
            f"{stem}ville {['Upper', 'Lower', 'Old', 'New', 'Far', 'Near', 'East', 'Mid'][k]}"
            for k in range(count)
        ],
        [f"0{number}" for number in numbers],
        list(range(1, count + 1)),
        (numbers + 50_000).tolist(),
    )


def as_r(frame, separator):
    """write.table: text is quoted, and the header has no cell above the rows' names."""

    def cell(value):
        return f'"{value}"' if isinstance(value, str) else str(value)

    lines = [[f'"{heading}"' for heading in frame.columns]]
    lines += [[f'"{name}"', *map(cell, row)] for name, *row in frame.itertuples()]
    return "".join(separator.join(line) + "\n" for line in lines)


def as_polars(frame):
    return pl.DataFrame({str(heading): frame[heading].tolist() for heading in frame.columns})


def write(frame, random, *, index, header=True):
    """The frame as some program hands it over, and that program's name."""
    forms = ["csv", "semicolons", "to_string", "openpyxl"]
    forms += ["R", "pandas"] if header and index else ["pandas", "polars"] if header else []
    form = pick(random, *forms)
    if form == "pandas":
        return frame if index else frame.reset_index(drop=True), form
    if form == "polars":
        return as_polars(frame), form
    if form == "openpyxl":
        book = openpyxl.Workbook()
        for row in [[frame.index.name, *frame.columns]] * header + list(frame.itertuples()):
            book.active.append(list(row)[not index :])
        book.save("table")
        return "table", form
    text = {
        "csv": lambda: frame.to_csv(index=index, header=header),
        "semicolons": lambda: frame.to_csv(index=index, header=header, sep=";", decimal=","),
        "to_string": lambda: frame.to_string(index=index, header=header),
        "R": lambda: as_r(frame, pick(random, " ", "\t", ",")),
    }[form]()
    Path("table").write_text(text, encoding="utf-8")
    return "table", form


def shuffled(frame, random):
    return frame.iloc[:, random.permutation(frame.shape[1])] if random.integers(2) else frame


def wide_costs(random, matrix, customers, sites):
    corner = pick(random, None, "customer", "id", "Origin", "Siedlung")
    frame = pd.DataFrame(matrix, pd.Index(customers, name=corner), sites)
    ids = pick(random, "index", "column", "none")
    if ids == "column" and corner not in (None, "Siedlung"):
        order = np.insert(np.arange(len(sites)) + 1, random.integers(len(sites)), 0)
        return write(frame.reset_index().iloc[:, order], random, index=pick(random, True, False))
    return write(frame, random, index=ids != "none", header=random.random() < 0.8)


def long_costs(random, matrix, customers, sites):
    headings = pick(
        random,
        ["customer", "site", "cost"],
        ["from_id", "to_id", "travel_time"],
        ["InputID", "TargetID", "Distance"],
        ["OriginID", "DestinationID", "Total_Length"],
        ["origin", "destination", "value"],
        ["Kunde", "Lager", "Fahrzeit"],
        ["顧客", "倉庫", "距離"],
        ["a", "b", "c"],
    )
    rows = [(c, s, matrix[i, j]) for i, c in enumerate(customers) for j, s in enumerate(sites)]
    frame = shuffled(pd.DataFrame(rows, columns=headings), random)
    return write(frame, random, index=pick(random, True, False), header=random.random() < 0.9)


def attempt(*arguments, **options):
    """The problem, or None if it is refused; and whether there was a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return read(*arguments, p=1, **options), bool(caught)
        except InputError:
            return None, False


def story(seed, source, form):
    is_text = isinstance(source, str) and form != "openpyxl"
    return (
        f"seed {seed}, {form}:\n{Path(source).read_text(encoding='utf-8') if is_text else source}"
    )


@pytest.mark.parametrize(("layout", "share_read"), [(wide_costs, 0.85), (long_costs, 0.7)])
def test_costs(layout, share_read):
    outcomes = Counter()
    for seed in range(ROUNDS):
        random = np.random.default_rng(seed)
        n, m = random.integers(3, 9), random.integers(2, 6)
        matrix = random.uniform(2, 99, (n, m)).round(2)
        matrix = pick(random, matrix, matrix.astype(int))
        customers, sites = draw_labels(random, n, "C"), draw_labels(random, m, "S")
        source, form = layout(random, matrix, customers, sites)
        problem, _ = attempt(costs=source)
        outcomes[problem is not None] += 1
        if problem is not None:
            assert np.array_equal(problem.matrix, matrix), story(seed, source, form)
            assert problem.site_ids in (None, tuple(map(str, sites))), story(seed, source, form)
            assert problem.customer_ids in (None, tuple(map(str, customers))), story(
                seed, source, form
            )
    assert outcomes[True] > share_read * ROUNDS


def test_points():
    outcomes = Counter()
    for seed in range(ROUNDS):
        random = np.random.default_rng(seed)
        n = random.integers(3, 9)
        headings = pick(
            random,
            ["id", "lat", "lon", "demand"],
            ["Store No", "Latitude (deg)", "Longitude (deg)", "Annual demand"],
            ["name", "x", "y", "weight"],
            ["Municipio", "Latitud", "Longitud", "Población"],
            ["名称", "纬度", "经度", "需求量"],
        )
        points = (random.uniform(0, 9, (n, 2)) + np.array([40, -80])).round(4)
        weights = random.integers(1, 5000, n)
        columns = [draw_labels(random, n, "C"), *points.T, weights]
        frame = shuffled(pd.DataFrame(dict(zip(headings, columns, strict=True))), random)
        index, header = pick(random, True, False), random.random() < 0.9
        source, form = write(frame, random, index=index, header=header)
        problem, _ = attempt(source)
        outcomes[problem is not None] += 1
        if problem is not None:
            assert np.array_equal(problem.points, points), story(seed, source, form)
            assert np.array_equal(problem.weights, weights), story(seed, source, form)
            assert problem.geographic == ("x" not in headings), story(seed, source, form)
    assert outcomes[True] > 0.85 * ROUNDS
