"""What the tests of the report do with a page in the browser."""

import io

import numpy as np
import pypdf
from plain import ROOT
from playwright.sync_api import expect

from varignon.results.drawing.scene import Frame

STUDY = ROOT / "examples/study"
PHONE = {"width": 375, "height": 740, "has_touch": True, "is_mobile": True}


def camera(page):
    return np.array(
        page.locator("canvas[data-camera]").get_attribute("data-camera").split(","), float
    )


def pixel_of(page, result, location):
    """Where a location is on the screen, by the map's own account of its camera."""
    (x, y, scale), frame = (
        camera(page),
        Frame.around(result if isinstance(result, list) else [result]),
    )
    box, stretch = page.locator("#map").bounding_box(), np.array([1, frame.aspect])
    east, north = frame.project(np.array([location], float))[0]
    cells = np.array([east - frame.low[0], frame.high[1] - north]) * stretch
    cells *= 2**20 / ((frame.high - frame.low) * stretch).max()
    return box["x"] + x + cells[0] * scale, box["y"] + y + cells[1] * scale


def moved(page, action):
    before = page.locator("canvas[data-camera]").get_attribute("data-camera")
    action()
    expect(page.locator("#map")).not_to_have_attribute("data-camera", before, timeout=60_000)
    return camera(page)


def touch(page, *steps):
    """Fingers land at the pixels of the first step, move to those of each further one, and lift."""
    session = page.context.new_cdp_session(page)
    for k, pixels in enumerate([*steps, []]):
        kind = "touchEnd" if not pixels else "touchMove" if k else "touchStart"
        points = [{"id": finger, "x": x, "y": y} for finger, (x, y) in enumerate(pixels)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def printed(page):
    """The pages of A4."""
    return pypdf.PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
