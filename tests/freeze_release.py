"""Keep what a release promises in tests/stored, for test_promises.py to hold later ones to.

    PYTHON tests/freeze_release.py CHECKOUT

PYTHON is that of an environment with the release installed, and CHECKOUT has its source.
"""

import shutil
import subprocess
import sys
from pathlib import Path

from defaults import defaults
from manual import examples, pages_in

import varignon

TOWNS = "name,lat,lon,demand\n" + "".join(
    f"T{k},{45 + k * 7 % 12 / 10},{8 + k * 5 % 13 / 10},{1 + k % 4}\n" for k in range(12)
)
_RUNS = "towns.csv -p 2,3 --discrete --seeds 1 --iterations 2 --workers 1"
# The test runs the last two again on what they have written, and expects no run to be repeated.
COMMANDS = f"""\
solve towns.csv -p 3 --discrete --iterations 2 -o result.json
sweep towns.csv -p 2..3 --iterations 2 --solver vns -o sweep.json
compare {_RUNS} --solver vns --solver fast_interchange --out experiment
tune {_RUNS} --solver vns(k_max={{1,2,3}}) --trials 3 --out tuning
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def freeze(checkout, folder):
    folder.mkdir()  # A release is frozen once.
    shutil.copytree(
        checkout / "examples",
        folder / "examples",
        ignore=shutil.ignore_patterns("make_*", "README.md", "__pycache__", "*.egg-info", "build"),
    )
    for page in pages_in(checkout):
        if blocks := [block[0] for block in examples(page)]:
            write(folder / "pages" / page.name, "\n\n".join(blocks) + "\n")
    surface = (checkout / "tests/public_surface.txt").read_text(encoding="utf-8").splitlines()
    write(folder / "public_surface.txt", "\n".join(sorted({*surface, *defaults(surface)})) + "\n")
    files = folder / "files"
    write(files / "towns.csv", TOWNS)
    write(files / "commands.txt", COMMANDS)
    for command in COMMANDS.splitlines():
        subprocess.run([sys.executable, "-m", "varignon", *command.split()], cwd=files, check=True)
    write(folder / "auto.txt", varignon.load(files / "result.json").solver + "\n")
    for made in (*files.glob("*/*"), *files.glob("*/*/*")):
        if made.suffix in (".png", ".pdf", ".svg", ".tex", ".md", ".html"):  # They are made anew.
            made.unlink()


if __name__ == "__main__":
    version = varignon.__version__.rpartition(".")[0]
    freeze(Path(sys.argv[1]), Path(__file__).parent / "stored" / f"release-{version}")
