"""Writes the files of the guide's study from towns.csv. The firm, its depots and its costs are made up."""

import csv
from pathlib import Path

HERE = Path(__file__).parent
PEOPLE_PER_PALLET = 100  # a year
TODAY = ["Milan", "Turin", "Florence", "Rome", "Naples"]
# Plots by what a depot costs there each year, and the pallets that it can ship in one.
PLOTS = {
    (1_300_000, 110_000): ["Milan", "Rome"],
    (900_000, 80_000): [
        "Turin",
        "Bologna",
        "Florence",
        "Naples",
        "Verona",
        "Padua",
        "Genoa",
        "Brescia",
    ],
    (700_000, 45_000): [
        "Piacenza",
        "Novara",
        "Pomezia",
        "Caserta",
        "Bari",
        "Catania",
        "Palermo",
        "Prato",
    ],
    (500_000, 30_000): [
        *("Udine", "Trento", "Ancona", "Perugia", "Pescara", "Foggia", "Salerno", "Taranto"),
        *("Cosenza", "Cagliari", "Sassari", "Rimini"),
    ],
}
# A smaller depot on the same plot has these shares of the rent and the capacity.
SMALL_RENT, SMALL_CAPACITY = 0.7, 0.5
PORTS = ["Genoa", "Venice", "Salerno"]
# The forecast is so many times today's demand, on each side of this latitude.
SOUTH, SOUTH_GROWS, NORTH_GROWS = 42.0, 1.25, 0.8


def write(name, heading, rows):
    with (HERE / "study" / name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([heading, *rows])


with (HERE / "towns.csv").open(encoding="utf-8") as file:
    towns = list(csv.DictReader(file))
place_of = {town["name"]: [town["lat"], town["lon"]] for town in reversed(towns)}
plots = [(name, *terms) for terms, names in PLOTS.items() for name in names]

(HERE / "study").mkdir(exist_ok=True)
customers = [
    [town["name"], town["lat"], town["lon"], int(town["population"]) // PEOPLE_PER_PALLET]
    for town in towns
    if int(town["population"]) >= 25_000
]
write("customers.csv", ["name", "lat", "lon", "pallets"], customers)
write(
    "forecast.csv",
    ["name", "lat", "lon", "pallets"],
    [
        [name, lat, lon, round(pallets * (SOUTH_GROWS if float(lat) < SOUTH else NORTH_GROWS))]
        for name, lat, lon, pallets in customers
    ],
)
write(
    "plots.csv",
    ["id", "name", "lat", "lon", "rent", "capacity"],
    [[f"P{k:02}", name, *place_of[name], *terms] for k, (name, *terms) in enumerate(plots, 1)],
)
write(
    "sizes.csv",
    ["id", "plot", "name", "lat", "lon", "rent", "capacity"],
    [
        [f"P{k:02}{size[0].upper()}", f"P{k:02}", f"{name} {size}", *place_of[name], *terms]
        for k, (name, rent, capacity) in enumerate(plots, 1)
        for size, terms in {
            "large": [rent, capacity],
            "small": [round(SMALL_RENT * rent), round(SMALL_CAPACITY * capacity)],
        }.items()
    ],
)
write("ports.csv", ["name", "lat", "lon"], [[name, *place_of[name]] for name in PORTS])
# The id says which of its plot's sizes a depot has.
large = {name: f"P{k:02}L" for k, (name, *_) in enumerate(plots, 1)}
write(
    "today.csv",
    ["name", "lat", "lon", "id"],
    [[name, *place_of[name], large[name]] for name in TODAY],
)
