"""The report is tested in headless Chromium."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from reports import STUDY

import varignon
from varignon import appraise, evaluate


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    assert program, "CI must test the report in a browser; .ci/run installs one"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )


@pytest.fixture
def visit(browser):
    """Opens a file offline. Any error, dialog or further request fails the test."""
    faults, contexts = [], []

    def open_page(path, width=1280, height=900, script="", **device):
        viewport = {"width": width, "height": height}
        contexts.append(browser.new_context(offline=True, viewport=viewport, **device))
        page, address = contexts[-1].new_page(), Path(path).resolve().as_uri()
        page.add_init_script(script)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def towns():
    problem = varignon.read(STUDY / "customers.csv", 3, discrete=True)
    result = appraise(problem, evaluate(problem, [0, 1, 2]), against=[0, 3])
    result.save("report.html", within=[50])
    return result


@pytest.fixture
def forty():
    """The largest towns, some of them a few km apart."""
    problem = varignon.read(STUDY.parent / "towns.csv", 40, discrete=True)
    result = appraise(problem, evaluate(problem, range(40)), against=[0, 1, 2])
    result.save("report.html")
    return result
