"""What a user waits for in Chromium: `python -m tests.benchmarks.page [RELEASED_KREEF]`."""

import random
import statistics
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.benchmarks.released import RELEASED, TODAY, parser, versions
from tests.browser.driver import Tab, launch

TARGET = 0.4  # of the released time
EDITED = {  # a CMP that both versions of the example show
    "south-coast-lobster-2014": "CMP7",
    "hake-2018": "Target J",
    "sardine-2017": "80% east",
    "west-coast-lobster-2011": "Offshore 15%",
}
# Enters a value and presses Enter. It is timed to the frame after the table and both plots have changed.
ENTER = """async (input, text) => {
    const changed = [...document.querySelectorAll("#page table, .js-plotly-plot")].map((part) => new Promise((done) => {
        const watcher = new MutationObserver((changes) => {
            if (part.matches("table") || changes.some((change) => change.target.closest?.(".scatterlayer"))) {
                watcher.disconnect();
                done();
            }
        });
        const attributeFilter = ["d", "transform"];
        watcher.observe(part, { subtree: true, childList: true, characterData: true, attributeFilter });
    }));
    input.focus();
    await new Promise((done) => setTimeout(done, 400));
    performance.clearResourceTimings();
    const began = performance.now();
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(input, text);
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    await Promise.all(changed);
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const total = performance.now() - began;
    const calls = performance.getEntriesByType("resource").filter((call) => /edit$|_dash-update/.test(call.name));
    const sum = (key) => calls.reduce((sum, call) => sum + call[key], 0);
    return { total, server: sum("duration"), requests: calls.length, bytes: sum("decodedBodySize") };
}"""


def edits(tabs, name, count):
    """The versions take turns, so that a machine whose speed drifts treats each alike."""
    fields = {
        version: tab.edit(name).page.locator(".editor .field.number input").first for version, tab in tabs.items()
    }
    values = {version: float(field.input_value()) for version, field in fields.items()}
    timings = {version: [] for version in tabs}
    chance = random.Random(1)
    for number in range(count + 2):
        factor = 1 + (-1) ** number * chance.uniform(0.02, 0.15)
        for version, tab in tabs.items():
            before = tab.rows()
            timings[version].append(fields[version].evaluate(ENTER, f"{values[version] * factor:.5f}"))
            assert tab.settle().rows() != before
    medians = {}
    for version, found in timings.items():
        medians[version] = {key: statistics.median(each[key] for each in found[2:]) for key in found[0]}
        figures = ", ".join(f"{key} {value:.0f}" for key, value in medians[version].items())
        print(f"    {version}: {figures}; slowest {max(each['total'] for each in found[2:]):.0f}")
    if RELEASED in medians:
        ratio = medians[TODAY]["total"] / medians[RELEASED]["total"]
        print(f"    ratio {ratio:.2f}: {'met' if ratio <= TARGET else 'MISSED'}", flush=True)


def main():
    options = parser(__doc__)
    options.add_argument("--edits", type=int, default=21)
    options.add_argument("--example", action="append", choices=EDITED)
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright, ExitStack() as stack:
        browser, tabs = launch(playwright), {}
        for version in versions(arguments):
            began = time.perf_counter()
            server = stack.enter_context(version.server(Path(folder)))
            tabs[version] = tab = Tab(browser, server.url, (1920, 1080)).open()
            sizes = tab.page.evaluate("performance.getEntriesByType('resource').map((each) => each.transferSize)")
            print(
                f"{version.name}: first results in {time.perf_counter() - began:.1f} s, and {sum(sizes) / 1e6:.1f} MB"
            )
        print("From Enter to the redrawn table and plots, median ms")
        for example in arguments.example or EDITED:
            for version, tab in tabs.items():
                tab.open(f"s/{version.user(tab.url, example=example).token}")
            name = EDITED[example]
            print(f"  {example}, {name}")
            edits({version.name: tab for version, tab in tabs.items()}, name, arguments.edits)


if __name__ == "__main__":
    main()
