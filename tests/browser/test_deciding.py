"""From comparing to an adopted rule and each year's TAC."""

import re

import pytest
from playwright.sync_api import expect

from tests.server import Server


def test_tuning_one_cmp_all_of_them_and_a_goal_out_of_reach(tab):
    tab.go("Tune").choose("CMP", "CMP4").fill("Goal", "9").press("Tune this CMP")
    assert "out of reach" in tab.rows()["CMP4"][-1]
    tab.fill("Goal", "1.3").press("Tune this CMP").press("Add it as a new CMP")
    assert tab.go("Compare").rows()["CMP4 tuned"][0] == "1.30"
    tab.go("Tune").edit("CMP4").fill("Largest cut", "20")
    expect(tab.page.locator(".caution")).to_contain_text("has changed since this tuning")
    expect(tab.button("Use it in CMP4")).to_have_count(0)
    tab.fill("Goal", "1.25").press("Tune every shown CMP")
    expect(tab.page.locator("#notices")).to_contain_text("Tuned copies of 8 CMPs")
    expect(tab.page.locator("#notices")).to_contain_text("are now the same")
    assert {row[0] for row in tab.settle().go("Compare").rows().values()} == {"1.25"}
    expect(tab.button("Undo")).to_have_count(1)  # the first copy's undo went with the next change
    assert tab.press("Undo").rows()["CMP4 tuned"][0] == "1.30"


def test_a_sweep_can_be_cancelled_and_a_click_adds_a_point_as_a_cmp(tab):
    tab.go("Sweep")
    for steps in tab.field("Steps").all():
        steps.fill("50")
    tab.button("Run the sweep").click()
    expect(tab.page.locator("#computing")).to_contain_text("the sweep of 2500 CMPs")
    expect(tab.press("Cancel").page.locator("#cancelled")).to_be_visible()
    for steps in tab.field("Steps").all():
        steps.fill("4")
    tab.press("Run the sweep")
    assert [len(row) for row in tab.traces(1)[0]["z"]] == [4] * 4
    marks = {name: tab.point(name)["y"][0] for name in ("CMP1", "CMP4")}
    point = tab.page.locator(".js-plotly-plot").first.locator(".trace[data-cmp='On the frontier'] .point").last
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    expect(tab.page.locator(".hovertext")).to_contain_text("CPUE target")
    point.click(force=True)
    expect(tab.page.locator("#notices")).to_contain_text("Added CMP1 (")
    catch = tab.settle().point("On the frontier")["y"][-1]
    assert float(list(tab.go("Compare").rows().values())[-1][1]) == pytest.approx(catch, abs=3)
    assert {name: f"{catch:.0f}" for name, catch in marks.items()} == {name: tab.rows()[name][1] for name in marks}


def test_objectives_show_who_passes(tab):
    tab.go("Objectives").press("Add an objective")
    expect(tab.field("Level")).to_have_value("5%")
    tab.choose("Statistic", "Mean catch 2014–2025 (t)")
    assert (tab.rows()["CMP3"], tab.rows()["CMP4"]) == (["✓ passes"], ["✗ fails"])
    assert tab.choose("Must be", "at most").rows()["CMP3"] == ["✗ fails"]
    assert [trace.get("type") for trace in tab.traces()] == ["box"] * 14
    expect(tab.page.locator("#notices")).to_contain_text("The level starts near")
    assert tab.go("Compare").rows()["CMP3"][-1] == "✗ 0/1"
    expect(tab.page.locator("#notices")).to_be_empty()


def test_a_cmp_is_adopted_and_its_advice_is_kept_and_prints_on_one_page(tab):
    tab.go("Report").choose("CMP to adopt", "CMP6").fill("The group's reasons", "No cut next year").press("Adopt CMP6")
    expect(tab.page.locator("#panel")).to_contain_text("Adopted on")
    tab.edit("CMP6").fill("Floor at the starting TAC", "0")
    expect(tab.button("Undo")).to_have_count(0)
    table = "year,A1E,A1W,A2+3\n2010,1,1,1\n2011,1,1,1\n2012,1,1,1\n"
    tab.go("Advice").fill("Or paste the index series here", table).press("Read it")
    expect(tab.page.locator(".big")).to_contain_text("342.00 t")  # the floor that was adopted still holds
    tab.press("Keep as the advice for 2014")
    _, record = tab.download(tab.page.get_by_role("link", name="Record for 2014, to print").first)
    printed = tab.context.new_page()
    printed.set_content(record.decode())
    assert len(re.findall(rb"/Type /Page\b", printed.pdf(prefer_css_page_size=True))) == 1


def test_the_paired_difference_and_one_future(tab):
    tab.go("Difference").choose("First CMP", "CMP4").choose("Second CMP", "CMP3")
    expect(tab.page.locator(".lead")).to_contain_text("lower than CMP3 on average. That is more than twice")
    assert tab.rows()["First − second"][0].removeprefix("−") in tab.page.locator(".lead").inner_text()
    assert tab.rows(1)["CMP4 is better"] == ["0%"]
    first = tab.go("One future").choose("CMP", "CMP6").rows()
    assert first["2014"][5] == "342"
    assert "Floor at the starting TAC" in first["2014"][4]
    in_all_years, ever, in_2014 = (float(each[:-1]) for each in tab.rows(1)["Floor at the starting TAC"])
    assert ever == in_2014 == pytest.approx(12 * in_all_years, abs=0.7)  # it can bind only in the first year
    assert tab.press("Next").rows() != first


def test_a_robustness_scenario_enters_the_pool_only_with_weight(tab):
    rows = tab.go("Robustness").press("Higher mortality").rows()
    assert rows["All, pooled"] == rows["reference"] != rows["Higher mortality"]
    rows = tab.fill("Weight", "1").rows()
    assert rows["Higher mortality"][0] < rows["All, pooled"][0] < rows["reference"][0]
    assert tab.go("Compare").rows()["CMP1"][0] == rows["All, pooled"][0]


def test_each_report_is_one_click(tab):
    tab.press("Years and simulations").fill("Simulations", "50")
    tab.go("Report").fill("Notes on the meeting", "Agreed on CMP5")
    name, content = tab.download(tab.button("HTML, to print"))
    assert (name, b"Agreed on CMP5" in content) == ("South-Coast-rock-lobster-OMP-2014.html", True)
    for label, start in (("Word", b"PK"), ("Excel tables", b"PK"), ("Each simulation (FLR CSV)", b"om,statistic")):
        assert tab.download(tab.settle().button(label))[1].startswith(start)


def test_annual_advice_from_pasted_data(tab):
    table = "Season\tA1E\tA1W\tA2+3\n2010/11\t1\t1\t1,1\n2011/12\t1\t1\t1,2\n2012/13\t1\t1\t1,3\n2014/15\t1\t1\t30\n"
    tab.go("Advice").fill("Or paste the index series here", table.replace("1,2", "x2")).press("Read it")
    expect(tab.page.locator(".error")).to_contain_text("row 3, column 4")
    tab.fill("Or paste the index series here", table).press("Read it").fill("Last TAC", "342")
    expect(tab.page.locator(".problem").last).to_contain_text("A1E in 2013")
    expect(tab.page.locator("#page")).to_contain_text("A2+3 in 2014")
    tab.fill("Season to advise", "2014")
    expect(tab.page.locator(".big")).to_contain_text(f"{342 * (0.131 + 0.868 * 1.2) / 1.125:.2f} t")


def test_an_installed_rule_appears_in_the_editor(new_tab, own_rule, tmp_path):
    with Server(tmp_path / "data", env=own_rule) as server:
        tab = (
            new_tab(server.url).edit("CMP1").choose("Rule", "Proportional").fill("Tonnes for each unit of index", "250")
        )
        expect(tab.page.locator(".sentence")).to_contain_text("Set the TAC to 250 t for each unit of CPUE")
        assert tab.rows()["CMP1"] != tab.rows()["CMP2"]
        tab.page.close()
