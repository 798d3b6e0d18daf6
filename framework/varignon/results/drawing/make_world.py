"""Writes world.npz from the file countries-50m.json of the npm package `world-atlas` 2.0.2.

    npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz
    python make_world.py package/countries-50m.json

The data is Natural Earth's (1:50m, version 4.1.0), which is in the public domain. `world-atlas` is
Copyright 2013-2019 Michael Bostock, under the ISC licence.
"""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

STEPS_PER_DEGREE = 80  # a step is about a km, as fine as the data is


def rings_of(shape: dict[str, Any]) -> list[list[int]]:
    polygons = [shape["arcs"]] if shape["type"] == "Polygon" else shape["arcs"]
    return [ring for polygon in polygons for ring in polygon]


def unwrapped(line: np.ndarray) -> np.ndarray:
    """Without a jump at 180°. Antarctica's coast goes right round, and is closed over the pole."""
    line = np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]])
    if abs(line[-1, 0] - line[0, 0]) > 180:
        line = np.vstack([line, [line[-1, 0], -90], [line[0, 0], -90], line[0]])
    return line


def packed(name: str, lines: list[np.ndarray]) -> dict[str, Any]:
    """Each line as its steps from the point before, which compress well."""
    points = np.rint(np.vstack([unwrapped(line) for line in lines]) * STEPS_PER_DEGREE)
    steps = np.diff(points, axis=0, prepend=0).T.astype(np.int32, order="C")
    return {name: steps, f"{name}_lengths": np.array([len(unwrapped(line)) for line in lines])}


def main(source: Path) -> None:
    atlas = json.loads(source.read_bytes())
    scale, shift = atlas["transform"]["scale"], atlas["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in atlas["arcs"]]
    land = [
        np.vstack([arcs[k] if k >= 0 else arcs[~k][::-1] for k in ring])
        for shape in atlas["objects"]["land"]["geometries"]
        for ring in rings_of(shape)
    ]
    countries = atlas["objects"]["countries"]["geometries"]
    uses = Counter(max(k, ~k) for shape in countries for ring in rings_of(shape) for k in ring)
    borders = [arcs[k] for k, count in uses.items() if count > 1]
    arrays = packed("land", land) | packed("borders", borders)
    np.savez_compressed(Path(__file__).with_name("world.npz"), steps=STEPS_PER_DEGREE, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
