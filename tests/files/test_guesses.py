"""Each guess is given as the flag that would state it, and --strict takes none."""

import json
import shlex
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest

import varignon
from varignon import InputError

PLAIN = "id,lat,lon,demand|a,45.1,7.25,3|b,45.9,8.5,1|c,46.4,9.75,4"
WORDY = "Store id,Customer latitude,Lon (deg),Annual demand,Ort|a,45.1,7.25,3,A|b,45.9,8.5,1,B|c,46.4,9.75,4,C"
SITES = "Plot id,Site lat,Site lon,rent|P,45,7,5|Q,46,9,6"
MATRIX = ",P,Q|a,1,4|b,3,2|c,5,1"

# The files by their flags, other flags, and some of the flags that must be printed.
COMMANDS = [
    ({"": WORDY}, "", "--lat 'Customer latitude' --lon 'Lon (deg)' --weight 'Annual demand'"),
    ({"": WORDY, "candidates": SITES}, "", "--pin 'candidates.lat=Site lat'"),
    ({"": WORDY, "fixed": "Breite (°),lon|45.5,8"}, "", "--pin 'fixed.lat=Breite (°)'"),
    ({"": WORDY, "start": "Depot lat,lon|45.5,8|46,9"}, "", "--pin 'start.lat=Depot lat'"),
    ({"": PLAIN, "against": "Depot lat,lon|45.5,8"}, "", "--pin 'against.lat=Depot lat'"),
    ({"": WORDY, "candidates": "id,Store id,lat,lon|P,x,45,7|Q,y,46,9"}, "", "candidates.id=id"),
    ({"": "x,y,boxes|0,0,7|100,0,2|0,300,5"}, "", "--weight none"),
    ({"": "100.5,200.5,3|400.5,900.5,7|0.5,5.5,2"}, "", "--x 1 --y 2 --weight 3"),
    ({"": "x (m),y (m)|0,0|500,9|3,800", "fixed": "500,9"}, "", "--pin fixed.x=1"),
    ({"": 'name,gps|a,"45.1, 7.2"|b,"46.3, 8.1"|c,"44.2, 9.9"'}, "", "--lat 2 --lon 3"),
    ({"": "x,y,demand|0,0,1.234|100,0,2.345|0,300,3.456"}, "", "--decimal ."),
    ({"": "x,y,code,zip|0,0,a,p|100,0,b,q|0,300,c,r"}, "", "--id code"),
    ({"": "x,y,sales|0.5,0,7.000 €|100,0.5,13.000 €|0,300,9.500 €"}, "", "--pin input.thousands=."),
    ({"": "Plot id,name,x,y|1,A,0,0|2,B,500,0", "join": "name,orders|B,5|A,7"}, "", "join.on=name"),
    (
        {"": "id,x,y,Old demand|a,0,0,1|b,500,0,2|a,0,0,4", "join": "Kunde,demand|a,5|b,6|a,7"},
        "--sum",
        "join.id=Kunde",
    ),
    ({"costs": MATRIX}, "", "--layout matrix"),
    ({"costs": "1.5,4|3,2.5|5,1"}, "", "--no-header"),
    ({"costs": "customer,a,b,c|a,,1,2|b,1,,3|c,2,3,"}, "", "--repair"),
    (
        {"costs": "from,to,km|a,P,1|a,Q,4|b,P,3|b,Q,2"},
        "",
        "--customer-column from --site-column to",
    ),
    ({"": WORDY, "costs": MATRIX, "candidates": SITES}, "", "--id 'Store id'"),
    ({"": PLAIN, "join": "Kunde,boxes|c,7|a,8|b,9"}, "", "--pin join.id=Kunde"),
    ({"": PLAIN, "flows": "Von,Nach,trips|a,b,1|b,c,2|a,c,5"}, "", "--pin flows.origin=Von"),
    ({"": "x1,y1,x2,y2|0,0,5,5|900,1,2,2|4,400,7,7"}, "", "--pin input.origin_x=x1"),
    ({"": "Kunden id,x,y,Menge (t)|a,0,0,1|b,500,0,2|a,0,0,4"}, "--sum", "--id 'Kunden id'"),
    (
        {"": PLAIN, "fixed": "lat,lon,Max capacity|45.5,8,5"},
        "--capacity 9",
        "--pin 'fixed.capacity=Max capacity'",
    ),
]


def written(files):
    arguments = []
    for flag, text in files.items():
        Path(flag or "input").write_text(text.replace("|", "\n"))
        arguments += [f"--{flag}", flag] if flag else ["input"]
    return arguments


def guessed(record):
    (note,) = [note for note in record["notes"] if note.startswith("Guessed")]
    return note.partition(": ")[2]


def assert_pinned(cli, arguments, expected):
    arguments = ["solve", *arguments, "-p", 2, "--iterations", 5, "--threads", 1]
    first = cli.json(*arguments)
    flags = guessed(first)
    assert expected in flags
    assert flags in cli(*arguments).out
    assert "--strict takes no guess" in cli(*arguments, "--strict", status=2).err
    again = cli.json(*arguments, *shlex.split(flags), "--strict")
    for field in ("objective", "facilities", "customers", "problem", "rejected"):
        assert again[field] == first[field]


@pytest.mark.parametrize(("files", "others", "expected"), COMMANDS)
def test_the_printed_flags_read_the_same_problem_under_strict(cli, files, others, expected):
    assert_pinned(cli, [*written(files), *shlex.split(others)], expected)


def test_a_sheet_and_a_code_page_are_pinned_for_their_own_table(cli):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Towns")
    for line in PLAIN.split("|"):
        sheet.append(line.split(","))
    book.save("book.xlsx")
    Path("sites").write_bytes("name,lat,lon\nBesançon,45,7\nOrléans,46,9".encode("cp1252"))
    expected = "--sheet Towns --pin candidates.encoding=cp1252"
    assert_pinned(cli, ["book.xlsx", "--candidates", "sites"], expected)


def test_any_headings_are_pinned_by_the_keywords_in_guesses():
    random = np.random.default_rng(0)
    spellings = [
        ["lat", "Latitude (deg)", "Customer  lat", "纬度"],
        ["lon", "LNG", "site_longitude", "Длина долгота"],
        ["demand", "Annual demand", "poids", "boxes"],
        ["id", "Store id", "plz", "remark"],
        ["name", "Ville", "Plot name", "comment"],
    ]
    for _ in range(60):
        frames = []
        for count in (6, 3):
            numbers = [random.uniform(40, 50, count), random.uniform(5, 9, count)]
            labels = [[f"{mark}{k}" for k in range(count)] for mark in "in"]
            columns = [*numbers, random.uniform(1, 9, count), *labels]
            own = {str(random.choice(each)): c for each, c in zip(spellings, columns, strict=True)}
            frames.append(pandas.DataFrame(own)[random.permutation(list(own))])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*every weight is 1")
            first = varignon.read(frames[0], 2, candidates=frames[1])
        again = varignon.read(frames[0], 2, candidates=frames[1], strict=True, **first.guesses)
        assert not again.guesses
        for field in ("points", "candidates", "weights", "customer_ids", "site_ids", "site_names"):
            np.testing.assert_equal(getattr(again, field), getattr(first, field))
        json.dumps(first.guesses)


@pytest.mark.parametrize(
    "files",
    [
        {"": PLAIN, "candidates": "ID,Latitude,Longitude|P,45,7|Q,46,9"},
        {"": PLAIN, "join": "id,orders|c,7|a,8|b,9"},
        {"": PLAIN, "costs": "customer" + MATRIX},
        {"costs": "customer,site,cost|a,P,1|a,Q,4|b,P,3|b,Q,2"},
        {"": "origin_x,origin_y,destination_x,destination_y|0,0,5,5|900,1,2,2"},
    ],
)
def test_exact_usual_headings_need_no_guess(cli, files):
    assert "Guessed" not in cli("solve", *written(files), "-p", 1, "--strict").out


def test_strict_in_python():
    written({"": PLAIN, "depots": "Depot lat,lon|45,8"})
    problem = varignon.read("input", 1, strict=True)
    with pytest.raises(InputError, match="Depot lat"):
        varignon.evaluate(problem, "depots", strict=True)
    with pytest.raises(InputError, match="Depot lat"):
        varignon.appraise(
            problem, varignon.evaluate(problem, "depots"), against="depots", strict=True
        )
    frame = pandas.DataFrame({"P": [1.5, 3], "Q": [4, 2]}, index=["a", "b"])
    with pytest.raises(InputError, match="--layout matrix"):
        varignon.Problem.from_costs(frame, 1, strict=True)
    assert varignon.Problem.from_costs(frame.rename_axis("customer"), 1, strict=True).n == 2


def test_a_pin_overrides_a_guess_and_a_misspelt_one_is_refused():
    written({"": PLAIN, "sites": "lat,lon,North,East|45,7,46,8"})
    pins = ["candidates.lat=North", "candidates.lon=East"]
    assert varignon.read("input", 1, candidates="sites", pin=pins).candidates.tolist() == [[46, 8]]
    for pin, message in (
        ("lat=North", "TABLE.OPTION=VALUE"),
        ("candidate.lat=North", "Did you mean candidates"),
        ("candidates.latt=North", "Did you mean lat"),
        ("candidates.lat=Nord", "sites has no column Nord"),
    ):
        with pytest.raises(InputError, match=message):
            varignon.read("input", 1, candidates="sites", pin=pin)
