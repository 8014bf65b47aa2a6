"""The main job."""

import csv
import io
import re

from playwright.sync_api import expect

import kreef
from tests.studies import TARGET, study_of

SEVEN = [f"CMP{number}" for number in range(1, 8)]


def test_a_new_target_gives_the_engines_result_and_a_bad_one_keeps_the_last(tab):
    before = tab.rows()
    assert list(before) == SEVEN
    tab.edit("CMP1").fill("CPUE target", "1.25")
    found = (
        kreef.run(study_of(TARGET | {"target": 1.25}, simulations=1000)).statistics().set_index("statistic")["median"]
    )
    after = tab.rows()
    assert after["CMP1"][:2] == [f"{found['bsp_ratio']:.2f}", f"{found['catch_mean']:.0f}"]
    assert [name for name in SEVEN if after[name] != before[name]] == ["CMP1"]
    assert round(tab.point("CMP1")["y"][0]) == round(found["catch_mean"])
    expect(tab.page.locator(".sentence")).to_contain_text("above or below 1.25, by at most 5% up or down")
    expect(tab.field("CPUE target")).to_be_focused()

    tab.fill("CPUE target", "-3")
    expect(tab.field("CPUE target")).to_have_attribute("aria-invalid", "true")
    expect(tab.page.locator(".error")).to_have_text("Must be above 0.")
    assert tab.rows() == after
    tab.page.reload()
    assert tab.settle().rows() == after
    expect(tab.field("CPUE target")).to_have_value("1.25")
    assert tab.open().rows() == after


def test_a_late_answer_never_replaces_a_newer_one(tab):
    tab.edit("CMP1")
    tab.page.evaluate(
        """() => {
            const real = fetch;
            window.fetch = async (url, options) => {
                const response = await real(url, options);
                if (url.includes("_dash-update") && !window.release) await new Promise((go) => (window.release = go));
                return response;
            };
        }"""
    )
    tab.fill("CPUE target", "1.5").page.evaluate("kreef.choose({ 'sort.compare': '+CMP', 'fold.years': 'true' })")
    tab.page.wait_for_function("() => Boolean(window.release)")
    newest = tab.fill("CPUE target", "0.9").rows()
    tab.page.evaluate("window.release()")
    tab.page.wait_for_timeout(400)
    assert tab.rows() == newest
    assert float(newest["CMP1"][1]) > float(newest["CMP2"][1])


def test_an_edit_just_before_a_reload_is_kept(tab):
    tab.edit("CMP1").field("Notes").fill("typed in haste")
    tab.page.reload()
    expect(tab.settle().field("Notes")).to_have_value("typed in haste")
    tab.faults[:] = [fault for fault in tab.faults if "ERR_ABORTED" not in fault]


def test_cards_hide_duplicate_recolour_and_delete_with_undo(tab):
    assert "CMP2" not in tab.press("Show CMP2").rows()
    assert list(tab.press("Delete CMP3").rows())[:2] == ["CMP1", "CMP4"]
    assert list(tab.press("Undo").rows())[:2] == ["CMP1", "CMP3"]
    name = "<b>%{cmp}</b> $x$"
    rows = tab.press("Duplicate CMP1").fill("Name", name).press("Colour 10").rows()
    assert rows[name] == rows["CMP1"]
    assert tab.point(name)["marker"]["color"] == "#332288"
    label = tab.page.locator(".textpoint text").nth(1)
    expect(label).to_have_text(re.compile(" ?".join(map(re.escape, name.split()))))  # it may be on two lines
    assert tab.choose("Rule", "Constant catch").fill("Largest cut", "").fill("Constant TAC", "0").rows()[name][1] == "0"


def test_the_table_sorts_takes_other_years_and_downloads(tab):
    tab.page.locator("th button", has_text="Mean catch").click()
    catches = [float(row[1]) for row in tab.settle().rows().values()]
    assert catches == sorted(catches, reverse=True)
    tab.press("Years and simulations").fill("Horizon", "2030").press("Definitions")
    expect(tab.page.locator("dl")).to_contain_text("The average yearly catch over 2014–2030.")
    rows = list(
        csv.DictReader(io.StringIO(tab.download(tab.page.get_by_role("link", name="CSV"))[1].decode("utf-8-sig")))
    )
    found = next(row for row in rows if (row["procedure"], row["statistic"]) == ("CMP4", "catch_mean"))
    assert (f"{float(found['median']):.0f}", found["standing"]) == (tab.rows()["CMP4"][1], "reconstructed")


def test_it_works_by_keyboard(tab):
    before, keys = tab.rows()["CMP1"], tab.page.keyboard
    for _ in range(30):
        keys.press("Tab")
        if tab.page.evaluate("document.activeElement.className") == "opener":
            break
    keys.press("Enter")
    tab.settle()
    for key in ("Tab", "Tab", "Tab", "Tab", "Control+a", *"1.4", "ArrowUp", "Enter"):
        keys.press(key)
    expect(tab.settle().field("CPUE target")).to_have_value("1.5")
    assert tab.rows()["CMP1"] != before


def test_the_papers_figures_can_be_made_and_saved(tab):
    tab.go("Trajectories").choose("Show", "Lower 5th only")
    assert not any("fill" in trace for trace in tab.traces())
    tab.choose("Show", "Median, 90% band").choose("CMPs", "CMP6").choose("Single runs", "5")
    traces = tab.choose("Figure", "Recruitment residual").traces()
    assert (sum("fill" in trace for trace in traces), sum(trace["line"]["width"] == 1.2 for trace in traces)) == (2, 10)
    assert (min(traces[0]["x"]), max(traces[-1]["x"])) == (1973, 2025)
    tab.choose("Figure", "CPUE and its target").choose("CMPs", "All shown").choose("Layout", "Side by side")
    assert [trace["y"][0] for trace in tab.traces() if trace["line"].get("dash") == "dash"] == [
        1.125,
        1.125,
        1,
        1.5,
        1.32,
        1.32,
        1.32,
    ]
    assert tab.download(tab.field("Download CPUE as PNG"))[1].startswith(b"\x89PNG")
    assert b"reconstructed" in tab.download(tab.field("Download CPUE as SVG"))[1]


def test_a_study_downloads_and_uploads_as_its_file(tab):
    rows = tab.edit("CMP2").fill("Cap, A1E", "20").rows()
    name, content = tab.download(tab.go("Study").page.get_by_role("link", name="Download the study"))
    tab.upload("Upload a study", name, content.replace(b"alpha", b"alfa", 1))
    expect(tab.page.locator(".error")).to_contain_text(
        f"{name}: procedure 'CMP1': unknown key 'alfa'. Did you mean 'alpha'?"
    )
    assert tab.opens_study(lambda: tab.upload("Upload a study", name, content)).rows() == rows


def test_a_refused_value_does_not_leave_its_first_keystrokes_saved(tab):
    before = tab.edit("CMP4").rows()
    cut = tab.field("Largest cut")
    cut.select_text()
    cut.press_sequentially("150", delay=250)
    expect(tab.settle().page.locator(".error")).to_have_text("Must be at most 100%.")
    assert tab.rows() == before
    expect(cut).to_have_value("150")
    cut.press("Escape")
    expect(cut).to_have_value("5")
    tab.field("CPUE target").select_text()
    tab.field("CPUE target").press_sequentially("1.35", delay=250)
    assert next(iter(tab.settle().go("Study").rows().values()))[-1] == "CMP4: CPUE target 1.5 → 1.35"


def test_a_value_that_clashed_is_saved_once_the_other_field_allows_it(tab):
    tab.edit("CMP4").press("Lowest and highest TAC").fill("Maximum TAC", "300").fill("Minimum TAC", "350")
    expect(tab.page.locator(".error")).to_contain_text("above the maximum (300 t)")
    tab.fill("Maximum TAC", "450")
    expect(tab.page.locator(".sentence")).to_contain_text("at least 350 t, never above 450 t")
    expect(tab.page.locator(".error")).to_have_count(0)
    tab.fill("Minimum TAC", "x").edit("CMP4")
    expect(tab.page.locator("#notices")).to_contain_text("Minimum TAC was not changed. Enter a number.")
