"""Take the README's and the guide's pictures afresh: `python -m tests.benchmarks.pictures`."""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright
from scipy.spatial.distance import cdist

from tests.browser.driver import FLAGS, PHONE, Tab, chromium_path
from tests.server import Server, User

DOCS = Path(__file__).parents[2] / "docs"
TERMS_MS = 600  # until the terms are underlined


def in_few_colours(picture, most):
    """Its commonest colours, exactly. Pillow's own choice would merge the pale ground with the white cards."""
    codes = np.asarray(picture) @ np.array([65536, 256, 1])
    _, first, place, counts = np.unique(codes.ravel(), return_index=True, return_inverse=True, return_counts=True)
    colours = np.asarray(picture).reshape(-1, 3)[first]
    kept = colours[np.argsort(-counts)[:most]]
    nearest = cdist(colours, kept).argmin(axis=1)
    reduced = Image.fromarray(nearest[place].reshape(codes.shape).astype(np.uint8))
    reduced.putpalette(kept.tobytes())
    return reduced


def save(tab, name, colours=256):
    for close in tab.page.locator("#notices").get_by_role("button", name="Close").all()[::-1]:
        close.click()
    tab.page.mouse.move(0, 0)
    tab.page.evaluate("document.activeElement.blur()")
    tab.page.wait_for_timeout(TERMS_MS)
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    in_few_colours(picture, colours).save(DOCS / name, optimize=True)


def take(browser, url):
    tab = Tab(browser, url, size=(1920, 1080)).open()
    tab.page.set_default_timeout(300_000)  # the assessment is fitted afresh
    save(tab.edit("CMP5"), "screenshot.png", colours=112)  # which keeps it under 150 kB
    tab.edit("CMP5").resize((1280, 720))
    tab.page.locator("#panel").evaluate("panel => panel.scrollTo(0, 0)")
    save(tab.go("Assessment"), "pictures/model.png")
    save(tab.go("Tune").choose("CMP", "CMP5").fill("Goal", "1.3"), "pictures/refine.png")
    save(tab.go("Objectives").press("Add an objective"), "pictures/decide.png")
    reader = tab.go("Study").field("Read-only link").input_value()
    save(Tab(browser, url, size=PHONE).open(reader), "pictures/phone.png")

    with_real_data = User(url, example="south-coast-lobster-2007-cmps")
    tab.open(f"s/{with_real_data.token}/advice").press("Adopt a CMP")
    tab.fill("The group's reasons", "It holds the catch rate.")
    save(tab.press("Adopt Hold the index"), "pictures/advise.png")


if __name__ == "__main__":
    (DOCS / "pictures").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server, sync_playwright() as driver:
        even_letters = "--font-render-hinting=none"
        take(driver.chromium.launch(executable_path=chromium_path(), args=[*FLAGS, even_letters]), server.url)
