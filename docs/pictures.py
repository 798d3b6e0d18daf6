"""Writes report.png and study.png. It needs the `dev` extra, and Chromium on the PATH."""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from playwright.sync_api import sync_playwright

from varignon.cli.app import run

DOCS = Path(__file__).resolve().parent
COMMANDS = {
    "report": "towns.csv -p 8 --within 50,100",  # as `make demo`
    "study": "study/study.toml",
}

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    work = shutil.copytree(DOCS.parent / "examples", Path(folder, "examples"))
    page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_viewport_size({"width": 1160, "height": 850})
    for name, command in COMMANDS.items():
        with chdir(work):
            run(["solve", *command.split(), "--against", "study/today.csv", "-o", "report.html"])
        page.goto((work / "report.html").as_uri())
        page.wait_for_selector("canvas[data-camera]")
        page.screenshot(path=DOCS / f"{name}.png")
