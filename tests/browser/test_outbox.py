"""Edits that cannot be sent, and links that are shut while a tab has them open."""

from playwright.sync_api import expect

from tests.server import User


def forget_failed_requests(tab):
    tab.faults[:] = [fault for fault in tab.faults if "Failed to load resource" not in fault]


def would_warn(tab):
    return tab.page.evaluate("!dispatchEvent(new Event('beforeunload', { cancelable: true }))")


def rename(tab, name):
    tab.page.evaluate("text => kreef.edit({ action: 'set', kind: 'outline', key: 'name', text })", name)


def test_no_entry_blocks_the_outbox(new_tab, server, tmp_path):
    user = User(server.url)
    user.edit(action="stock", own=True)
    tab = new_tab(server.url, f"s/{user.token}/assessment")
    page = tab.page
    notices = page.locator("#notices")
    assert not would_warn(tab)

    file = tmp_path / "series.csv"
    file.write_text("Year,Catch,CPUE\n2000,10,1.5\n2001,20,1.25\n2002,30,1\n")
    tab.context.set_offline(True)
    tab.field("Upload the series").set_input_files(file)
    rename(tab, "Behind a changed file")
    expect(page.locator("#offline")).to_contain_text("Your edits are kept")
    file.write_text("Saved again, as something else")
    assert would_warn(tab)
    tab.context.set_offline(False)
    expect(page.locator("#page")).to_contain_text("catches for 2000–2002")  # as it was when it was picked
    assert not would_warn(tab.settle())
    assert user.revision() == 4

    failures = {
        "413.csv": lambda route: route.fulfill(status=413, body="<h1>Too large</h1>"),
        "502.csv": lambda route: route.fulfill(status=502),
        "cut.csv": lambda route: route.abort("connectionreset"),
        "busy.csv": lambda route: route.fulfill(status=503, json={"message": "Still reading.", "wait": True}),
    }

    def proxy(route):
        found = [fail for name, fail in failures.items() if name in route.request.headers["x-kreef"]]
        return found[0](route) if found else route.continue_()

    page.route("**/edit", proxy)
    page.evaluate("() => { const wait = setTimeout; setTimeout = (then, ms) => wait(then, ms === 1000 ? 20 : ms); }")
    for name, words in [("413.csv", "It is larger than"), ("502.csv", "The server failed"), ("cut.csv", "The conn")]:
        tab.upload("Upload the ages", name, b"x")
        rename(tab, name)
        expect(notices).to_contain_text(f"{name}: {words}")
        tab.settle()
    tab.upload("Upload the ages", "busy.csv", b"x")
    rename(tab, "Behind a skipped file")
    tab.button("Skip it").click()
    expect(notices).to_contain_text("busy.csv: You skipped it")
    tab.settle()
    assert user.revision() == 8

    tab.upload("Upload the ages", "busy.csv", b"x")
    rename(tab, "Behind a reload")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(notices).to_contain_text("busy.csv: It was not sent")
    tab.settle()
    assert user.revision() == 9
    forget_failed_requests(tab)


def test_replacing_links_and_deleting_a_study_that_others_have_open(new_tab, server):
    owner = new_tab(server.url, f"s/{User(server.url).token}/study")
    old_link = owner.field("Link to edit").input_value()
    other = new_tab(server.url, f"{old_link}/study")
    other.context.set_offline(True)
    rename(other, "Too late")

    lost = []

    def lose_the_first_answer(route):
        lost.append(route.fetch())
        route.abort()

    owner.press("Replace the link to edit")
    owner.page.route("**/edit", lose_the_first_answer, times=1)
    owner.press("Replace it")
    expect(owner.field("Link to edit")).to_have_value(f"{server.url}s/{lost[0].json()['token']}")
    new_link = owner.field("Link to edit").input_value()
    assert owner.page.url == f"{new_link}/study"
    assert [study["token"] for study in owner.page.evaluate("kreef_recent.list()")] == [new_link.split("/")[-1]]
    other.context.set_offline(False)
    expect(other.page.locator("#page-no-study h2")).to_have_text("This link has been replaced")
    assert other.page.evaluate("kreef_recent.list()") == []

    other.open(owner.field("Read-only link").input_value() + "/study")
    owner.press("Delete the study").press("Delete it")
    for tab in (owner, other):
        expect(tab.page.locator("#page-no-study h2")).to_have_text("This study has been deleted")
    assert owner.inaccessible() == []
    owner.open("s/nothing").menu("New or Open").locator(".recent li").filter(has_text="deleted").locator("a").click()
    owner.settle().press("Bring it back")
    expect(other.field("Study name")).to_have_value("South Coast rock lobster, OMP-2014")
    for tab in (owner, other):
        forget_failed_requests(tab)
