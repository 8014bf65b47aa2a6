import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Tab, launch


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = launch(playwright)
        if chromium is None:
            pytest.skip("no Chromium on PATH; install it, or name one in KREEF_CHROMIUM")
        yield chromium


@pytest.fixture
def new_tab(browser):
    """Opens browsers. Any console error, or any request that leaves the server, fails the test."""
    tabs = []

    def opened(url, path="", **keys):
        tabs.append(Tab(browser, url, **keys))
        return tabs[-1] if path is None else tabs[-1].open(path)

    yield opened
    for each in tabs:
        each.context.close()
    assert [fault for each in tabs for fault in each.faults] == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
