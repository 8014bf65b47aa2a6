"""Chromium on a Kreef server."""

import os
import shutil
from pathlib import Path
from urllib.parse import urljoin

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from kreef_app.pages.navigation import PAGES

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-gpu"]
PHONE = (390, 844)
expect.set_options(timeout=120_000)


def chromium_path():
    """The headless shell has the same engine, and saves the seconds that Chromium spends on each new window."""
    names = (
        os.environ.get("KREEF_CHROMIUM", ""),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)


class KeptProfile:
    """A browser that keeps its cache between tests, and nothing else. Compiling Plotly afresh takes two seconds."""

    def __init__(self, playwright, folder):
        self._chromium = playwright.chromium
        self._folder = folder
        self._context = None

    def opened(self, url):
        """Its context, with nothing left of what that server's pages stored."""
        if not (self._context and self._context.pages):  # a test may have closed it
            self._context = self._chromium.launch_persistent_context(
                self._folder, executable_path=chromium_path(), args=FLAGS
            )
        context = self._context
        context.set_offline(False)
        context.unroute_all()
        context.clear_cookies()
        session = context.new_cdp_session(context.pages[0])  # the blank page that it started with
        origin = urljoin(url, "/").removesuffix("/")
        session.send("Storage.clearDataForOrigin", {"origin": origin, "storageTypes": "local_storage"})
        session.detach()
        return context

    def close_pages(self):
        if self._context:
            for page in self._context.pages[1:]:
                page.close()


class Tab:
    """One user's browser. `faults` collects console errors and requests that leave the server."""

    def __init__(self, browser, url, size=(1280, 720), touch=False, context=None):
        self.url, self.faults = url, []
        self.context = context or browser.new_context(has_touch=touch)
        self.page = page = self.context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        own = (url, "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or self.faults.append(request.url))

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else self.url + path)
        return self.settle()

    def settle(self):
        """Wait until nothing is unsent or being computed, and every figure is drawn."""
        self.page.wait_for_function(
            """() => document.body.dataset.busy === "false" && document.querySelector("#page > *") &&
               [...document.querySelectorAll("figure")].every((each) => each.querySelector(".main-svg"))""",
            polling=25,  # milliseconds; asking at each frame would keep the browser drawing
        )
        return self

    def go(self, title):
        """Straight to a page, without computing the first page of its step on the way."""
        (name,) = [name for name, page in PAGES.items() if page.title == title]
        self.page.evaluate("name => { document.activeElement.blur(); kreef.go(name); }", name)
        return self.settle()

    def menu(self, title):
        """Open one of the header's menus. It gives the dialog."""
        self.button(title).click()
        return self.page.get_by_role("dialog", name=title)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).first.click()
        return self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def fill(self, label, text):
        self.field(label).last.fill(text)
        return self.settle()

    def choose(self, label, option):
        self.field(label).first.select_option(label=option)
        return self.settle()

    def edit(self, name):
        self.page.locator(".opener").filter(has=self.page.get_by_text(name, exact=True)).click()
        return self.settle()

    def rows(self, table=0):
        """A table's body, as the first line of each cell, by the first cell."""
        rows = self.page.locator("#page table").nth(table).locator("tbody tr")
        cells = rows.evaluate_all("rows => rows.map(r => [...r.querySelectorAll('span')].map(s => s.textContent))")
        return {row[0]: row[1:] for row in cells}

    def traces(self, figure=0):
        return self.page.locator(".js-plotly-plot").nth(figure).evaluate("plot => plot.data")

    def point(self, name):
        """A CMP's point on the first figure."""
        return [trace for trace in self.traces() if trace["meta"]["cmp"] == name][-1]

    def download(self, locator):
        with self.page.expect_download() as waiting:
            locator.click()
        return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()

    def upload(self, label, name, content):
        self.field(label).set_input_files({"name": name, "mimeType": "text/plain", "buffer": content})

    def opens_study(self, action):
        """Do something that leads to another study."""
        token = self.page.url.split("/")[-2]
        action()
        self.page.wait_for_url(lambda url: token not in url)
        return self.settle()

    def resize(self, size):
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.evaluate("kreef.choose({})")  # the page itself would wait until the window is still
        return self.settle()

    def inaccessible(self):
        """What axe-core finds, by rule. It leaves out the many shapes of a plot, whose figure has its own words."""
        if not self.page.evaluate("Boolean(window.axe)"):
            self.page.evaluate(AXE_SCRIPT)
        return self.page.evaluate(
            """async () => {
                const options = { resultTypes: ["violations"], preload: false };
                const { violations } = await axe.run({ exclude: [".main-svg"] }, options);
                return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
            }"""
        )

    def narrowest_plot(self):
        """The width in pixels of the narrowest panel of any figure, inside its axes."""
        return self.page.evaluate(
            """() => Math.min(...[...document.querySelectorAll(".nsewdrag")].map((each) => each.getBBox().width))"""
        )

    def overflow(self):
        """The parts of the screen that are wider than their place. On a tablet a table may scroll in its frame."""
        return self.page.evaluate(
            """() => [document.documentElement, ...document.querySelectorAll(
                "#header, #page, #panel, .card, dialog" + (innerWidth < 1280 ? "" : ", .card > .grid"))]
               .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.id || each.className)"""
        )
