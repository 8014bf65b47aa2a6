import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import KeptProfile, Tab, chromium_path, launch


@pytest.fixture(scope="session")
def playwright():
    if chromium_path() is None:
        pytest.skip("no Chromium on PATH; install it, or name one in KREEF_CHROMIUM")
    with sync_playwright() as started:
        yield started


@pytest.fixture(scope="session")
def browser(playwright):
    return launch(playwright)


@pytest.fixture(scope="session")
def kept_profile(playwright, tmp_path_factory):
    return KeptProfile(playwright, tmp_path_factory.mktemp("profile"))


@pytest.fixture
def new_tab(browser, kept_profile):
    """Opens browsers. Any console error, or any request that leaves the server, fails the test.

    A test's first has the scripts in its cache, unless it is a touch screen. The others are new.
    """
    tabs = []

    def opened(url, path="", touch=False, **keys):
        context = None if tabs or touch else kept_profile.opened(url)
        tabs.append(Tab(browser, url, touch=touch, context=context, **keys))
        return tabs[-1] if path is None else tabs[-1].open(path)

    yield opened
    kept_profile.close_pages()
    for context in browser.contexts:
        context.close()
    assert [fault for each in tabs for fault in each.faults] == []


@pytest.fixture
def tab(new_tab, server):
    return new_tab(server.url)
