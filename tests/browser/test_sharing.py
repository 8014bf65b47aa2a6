"""Several people on one study, and a server that comes and goes."""

from playwright.sync_api import expect

from tests.server import Server


def test_two_browsers_on_one_study(tab, new_tab, server):
    tab.go("Study")
    editing, viewing = (tab.field(label).input_value() for label in ("Link to edit", "Read-only link"))
    other, viewer = new_tab(server.url, editing), new_tab(server.url, viewing)
    tab.go("Compare").edit("CMP1").fill("CPUE target", "1.41")
    other.edit("CMP2").fill("CPUE target", "1.42")
    for each in (tab, other, viewer):
        expect(each.page.locator("#page tbody th small").nth(0)).to_contain_text("target 1.41")
        expect(each.page.locator("#page tbody th small").nth(1)).to_contain_text("target 1.42")
    expect(viewer.edit("CMP1").field("CPUE target")).to_be_disabled()
    assert editing.split("/")[-1] not in viewer.go("Study").page.content()

    other.edit("CMP1").field("Responsiveness α").focus()
    tab.fill("CPUE target", "1.45")
    expect(other.field("CPUE target")).to_have_value("1.45")
    other.fill("Responsiveness α", "2")
    expect(other.page.locator("#notices")).to_contain_text("Someone else changed this while you were editing")
    expect(tab.field("Responsiveness α")).to_have_value("2")
    other.fill("CPUE target", "1.46")
    expect(tab.field("CPUE target")).to_have_value("1.46")  # though the cursor is still in it


def test_history_copies_and_the_list_of_studies(tab):
    original = tab.rows()
    tab.edit("CMP1").fill("CPUE target", "2").go("Study")
    assert tab.rows()["2"][-1] == "CMP1: CPUE target 1.125 → 2"
    assert tab.press("Restore").go("Compare").rows() == original
    tab.go("Study").opens_study(tab.button("Make a copy").click).go("Study")
    expect(tab.field("Study name")).to_have_value("South Coast rock lobster, OMP-2014 (copy)")
    expect(tab.menu("New or Open").locator(".recent a")).to_have_text("South Coast rock lobster, OMP-2014")
    expect(tab.open("s/nothing").page.locator("h2")).to_have_text("There is no study at this link")


def test_an_open_page_recovers_by_itself_and_sends_what_was_typed_meanwhile(new_tab, tmp_path):
    with Server(tmp_path / "data") as server:
        tab = new_tab(server.url).edit("CMP1")
        server.process.kill()
        tab.field("CPUE target").fill("1.47")
        expect(tab.page.locator("#offline")).to_contain_text("Your edits are kept")
        server.start()
        expect(tab.page.locator("#page tbody th small").first).to_contain_text("target 1.47")
        expect(tab.page.locator("#offline")).to_have_count(0)
        tab.page.close()
    tab.faults[:] = [fault for fault in tab.faults if "net::ERR_" not in fault]


def test_a_passphrase_and_a_path_prefix(new_tab, tmp_path):
    with Server(tmp_path / "data", "--prefix", "/kreef", env={"KREEF_PASSPHRASE": "open"}) as server:
        tab = new_tab(server.url, None)  # which also fails on any request outside the prefix
        tab.page.goto(server.url)
        tab.field("The working group's passphrase").fill("open")
        assert len(tab.press("Enter").edit("CMP1").fill("CPUE target", "1.3").rows()) == 7
        assert tab.download(tab.go("Report").button("Excel tables"))[1].startswith(b"PK")
        tab.page.close()
    tab.faults[:] = [fault for fault in tab.faults if "401" not in fault]
