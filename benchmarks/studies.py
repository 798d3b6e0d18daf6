"""Run whole studies from the command line on many seeds, and report every fault.

    python benchmarks/studies.py --seeds 10

The studies are each command of docs/guide.md, and a capacitated one on each folder of
`networks`: on its plots and on its three sizes of each, with demand whole and split. A fault is a
failing status, a traceback, a run that does not end, or a result that plain arithmetic refutes.
"""

import argparse
import csv
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import varignon

ROOT = Path(__file__).parents[1]
PATIENCE = 300  # seconds for a command, which may have to compile
EARTH_RADIUS = 6371.0088


def guide_commands():
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8").replace("\\\n", " ")
    lines = re.findall(r"^varignon (.*examples/study.*)$", guide, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def network_command(customers, sites, split):
    model = ["--opening-cost", "rent", "--capacity", "capacity", *["--split"] * split]
    return ["solve", str(customers), "--candidates", str(sites), *model, "-o", "result.json"]


def fault_of_command(arguments, folder):
    command = [sys.executable, "-m", "varignon", *arguments]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return f"did not end within {PATIENCE} s"
    if done.returncode or "Traceback" in done.stderr:
        return f"status {done.returncode}: {done.stderr.strip()}"
    return None


def columns(path, *names):
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return (np.array([float(row[name]) for row in rows]) for name in names)


def fault_of_result(result, customers, sites):
    """Price it again from the two files."""
    latitudes, longitudes, demands = columns(customers, "lat", "lon", "demand")
    *places, rents, capacities = columns(sites, "lat", "lon", "rent", "capacity")
    shares = np.eye(len(result.sites))[result.assignment]
    for customer, facility, share in result.shares:
        shares[customer, facility] = share
    north, east = np.radians([latitudes, longitudes])[:, :, None]
    site_north, site_east = np.radians(places)[:, result.sites]
    across = np.cos(north) * np.cos(site_north) * np.sin((east - site_east) / 2) ** 2
    km = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.sin((north - site_north) / 2) ** 2 + across))
    cost = demands @ (shares * km).sum(axis=1) + rents[result.sites].sum()
    if not np.allclose(shares.sum(axis=1), 1):
        return "a customer is not wholly served"
    if (demands @ shares > capacities[result.sites] * (1 + 1e-8)).any():
        return "a facility is overloaded"
    if not np.isclose(cost, result.objective, rtol=1e-8):
        return f"the cost is {cost}, not {result.objective}"
    return None


def run_guide(flags, folder):
    for arguments in guide_commands():
        seeded = arguments if arguments[0] == "evaluate" else [*arguments, *flags]
        yield seeded, fault_of_command(seeded, folder), ""


def run_networks(flags, folder, networks):
    for customers in sorted(networks.glob("*/customers.csv")):
        for sites in (customers.with_name("plots.csv"), customers.with_name("sizes.csv")):
            for split in (False, True):
                arguments = [*network_command(customers, sites, split), *flags]
                if fault := fault_of_command(arguments, folder):
                    yield arguments, fault, ""
                    continue
                result = varignon.load(folder / "result.json")
                figures = json.dumps({"cost": round(result.objective), "gap": result.gap})
                yield arguments, fault_of_result(result, customers, sites), figures


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--seeds", type=int, default=10, help="how many")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument(
        "--time", type=float, help="seconds for each search, if not the default budget"
    )
    given = parser.parse_args()
    networks = given.data.resolve() / "networks"
    if not networks.is_dir():
        parser.error(f"there is no {networks}; give --data")
    faults = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(ROOT / "examples" / "study", folder / "examples" / "study")
        for seed in range(given.first, given.first + given.seeds):
            flags = ["--seed", str(seed), *(["--time", str(given.time)] if given.time else [])]
            for runs in (run_guide(flags, folder), run_networks(flags, folder, networks)):
                for arguments, fault, figures in runs:
                    verdict = f"FAULT, {fault}" if fault else f"ok {figures}"
                    print(f"varignon {shlex.join(arguments)}\n  {verdict}", flush=True)
                    faults.append(fault)
    print(f"{len(faults)} commands, of which {sum(map(bool, faults))} had a fault.")
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
