"""Reading and routing a large network of roads: processor time and peak memory, in a fresh process.

    python benchmarks/roads.py [--nodes 500000] [--keep FOLDER]

The networks are made up. Their nodes stand on a shaken grid and are listed in random order, which
is the worst for the processor's cache. The GraphML has the attributes that osmnx writes.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

CUSTOMERS, SITES = 20_000, 500
STEP = 0.002  # degrees between neighbours
# The share of the grid's streets that exist. With 70%, 2.8 meet at a node, as in real towns.
NETWORKS = {"streets": 0.7, "grid": 1.0}
OF_NODES = ("y", "x", "street_count")
OF_EDGES = ("osmid", "highway", "name", "oneway", "reversed", "length", "geometry")
MEASURE = """
import json, resource, sys, time, varignon
problem = varignon.read(sys.argv[1], 10, candidates=sys.argv[2], network=sys.argv[3])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
print(json.dumps([time.process_time(), peak]))
"""


def network(nodes, share, random):
    """Each node's latitude and longitude; each edge's ends, length in metres, and if it is one-way."""
    side = int(np.ceil(nodes**0.5))
    numbers = random.permutation(side * side).reshape(side, side)
    places = np.empty((side * side, 2))
    places[numbers.ravel()] = np.indices((side, side)).reshape(2, -1).T
    places = [45, 8] + STEP * (places + random.uniform(-0.3, 0.3, places.shape))
    pairs = [(numbers[:-1], numbers[1:]), (numbers[:, :-1], numbers[:, 1:])]
    ends = np.vstack([np.column_stack([a.ravel(), b.ravel()]) for a, b in pairs])
    ends = random.permuted(ends[random.random(len(ends)) < share], axis=1)
    spans = np.hypot(*((places[ends[:, 0]] - places[ends[:, 1]]) * [111_200, 78_000]).T)
    lengths, is_one_way = spans * random.uniform(1, 1.3, len(ends)), random.random(len(ends)) < 0.1
    back = ~is_one_way
    return (
        places.round(7),
        np.vstack([ends, ends[back, ::-1]]),
        np.append(lengths, lengths[back]),
        np.append(is_one_way, is_one_way[back]),
    )


def data(names, values):
    return "".join(
        f'      <data key="{k}">{v}</data>\n' for k, v in zip(names, values, strict=False)
    )


def write_graphml(path, places, ends, lengths, is_one_way):
    keys = {"graph": ("created_with", "crs"), "node": OF_NODES, "edge": OF_EDGES}
    places = places.tolist()
    with path.open("w", encoding="utf-8") as file:
        file.write('<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        for owner, names in keys.items():
            for name in names:
                file.write(
                    f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="string"/>\n'
                )
        file.write('<graph edgedefault="directed">\n' + data(keys["graph"], ["OSMnx", "epsg:4326"]))
        for node, place in enumerate(places):
            file.write(
                f'    <node id="{node + 10**9}">\n{data(OF_NODES, [*place, 3])}    </node>\n'
            )
        for edge, (a, b) in enumerate(ends.tolist()):
            values = [edge, "residential", "Via Roma", is_one_way[edge], False, lengths[edge]]
            if (a + b) % 2:  # osmnx gives a shape only to a street that bends.
                bends = np.linspace(places[a], places[b], 5).round(7).tolist()
                values.append(f"LINESTRING ({', '.join(f'{x} {y}' for y, x in bends)})")
            file.write(f'    <edge source="{a + 10**9}" target="{b + 10**9}" id="0">\n')
            file.write(f"{data(OF_EDGES, values)}    </edge>\n")
        file.write("</graph></graphml>\n")


def write_table(path, places, ends, lengths, _):
    columns = np.column_stack([ends + 10**9, places[ends].reshape(-1, 4), lengths])
    heading = "from,to,from_lat,from_lon,to_lat,to_lon,length"
    np.savetxt(path, columns, "%.10g", ",", header=heading, comments="")


def measure(folder, nodes):
    print(
        "| Network | File | Edges | MB | Processor seconds | Peak GB |\n|---|---|---|---|---|---|"
    )
    for name, share in NETWORKS.items():
        random = np.random.default_rng(0)
        roads = network(nodes, share, random)
        tables = folder / "customers.csv", folder / "sites.csv"
        for path, count in zip(tables, (CUSTOMERS, SITES), strict=True):
            places = random.uniform(roads[0].min(axis=0), roads[0].max(axis=0), (count, 2))
            np.savetxt(path, places, "%.6f", ",", header="lat,lon", comments="")
        for suffix, write in (("graphml", write_graphml), ("csv", write_table)):
            if not (path := folder / f"{name}-{nodes}.{suffix}").exists():
                write(path, *roads)
            printed = subprocess.check_output([sys.executable, "-c", MEASURE, *tables, path])
            seconds, peak = json.loads(printed)
            print(
                f"| {name} | {suffix} | {len(roads[1]):,} | {path.stat().st_size / 1e6:.0f} "
                f"| {seconds:.0f} | {peak / 1e9:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=500_000)
    parser.add_argument(
        "--keep", type=Path, help="a folder in which the files stay for the next run"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measure(arguments.keep or Path(scratch), arguments.nodes)
