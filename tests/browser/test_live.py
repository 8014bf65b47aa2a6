"""Seeing the CMPs at a glance, and dragging one."""

import pytest
from playwright.sync_api import expect

import kreef
from kreef.fisheries import study_examples
from tests.server import User
from tests.studies import TARGET, study_of

SHOWN_BANDS = """() => [...document.querySelectorAll("[data-band][data-cmp]")]
    .filter((band) => getComputedStyle(band).opacity > 0).map((band) => band.dataset.cmp)"""
PLACES = """() => [...document.querySelectorAll(".trace :is(.js-line, .js-fill, .point, text)")].flatMap((each) => {
    const box = each.getBoundingClientRect(), plot = each.closest(".plot").getBoundingClientRect();
    return [box.x - plot.x, box.y - plot.y, box.width, box.height];
})"""
# Holds back each edit's answer until `release` is called, and notes what was sent.
SLOW_WIFI = """() => {
    const real = kreef_server.postEdit;
    window.sent = [];
    kreef_server.postEdit = async (token, message, ...rest) => {
        sent.push(message.text);
        const outcome = await real(token, message, ...rest);
        if (sent.length === 1) await new Promise((go) => (window.release = go));
        return outcome;
    };
}"""


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    return across > 1 and min(one["bottom"], other["bottom"]) - max(one["top"], other["top"]) > 2


def boxes(locator):
    return locator.evaluate_all("all => all.map((each) => each.getBoundingClientRect().toJSON())")


def test_every_example_opens_with_its_table_and_200_px_of_a_chart_and_no_name_hides_another(server, new_tab):
    tab = new_tab(server.url, None)
    for example in study_examples():
        page = tab.open(f"s/{User(server.url, example=example).token}").page
        [table] = boxes(page.locator("#page table"))
        chart = boxes(page.locator(".js-plotly-plot"))[0]
        assert table["bottom"] < chart["top"] <= 720 - 200, example
        assert page.evaluate(SHOWN_BANDS), example
        labels = page.locator("#figure-Trade_2doff .textpoint text")
        assert labels.count() == len(tab.rows()), example
        names = boxes(labels)
        assert not any(overlap(one, other) for place, one in enumerate(names) for other in names[:place]), example


def test_a_cmp_is_highlighted_by_pointer_touch_and_keyboard_with_no_request(server, new_tab):
    tab = new_tab(server.url, touch=True)
    page, requests = tab.page, []
    page.on("request", lambda request: request.method == "POST" and requests.append(request.url))

    def lit():
        in_each = page.locator("#page table, .js-plotly-plot").evaluate_all(
            "all => all.map((each) => each.querySelector('[data-lit]')?.dataset.cmp)"
        )
        return {*in_each, *page.evaluate(SHOWN_BANDS)}

    assert lit() == {None, "CMP1"}
    page.locator("tr[data-cmp=CMP3] td").first.hover()
    assert lit() == {"CMP3"}
    page.locator("h1").hover()
    page.locator("tr[data-cmp=CMP5] .pick").tap()
    assert lit() == {"CMP5"}
    page.locator("tr[data-cmp=CMP5] .pick").focus()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.locator("h1").hover()
    assert lit() == {"CMP6"}
    page.keyboard.press("Escape")
    assert lit() == {None, "CMP1"}
    assert [url for url in requests if not url.endswith("/chair")] == []
    assert set(tab.press("Side by side").page.evaluate(SHOWN_BANDS)) == set(tab.rows())


def test_a_drag_moves_the_results_leaves_a_ghost_and_is_one_entry_of_the_history(tab):
    page, before = tab.edit("CMP1").page, tab.rows()
    for label in ("Responsiveness α", "Floor at the starting TAC"):
        expect(tab.field(f"{label}, slider")).to_be_visible()
    slider = tab.field("CPUE target, slider")
    ends = [slider.get_attribute(end) for end in ("min", "max")]
    [track] = boxes(slider)

    def move(share):
        page.mouse.move(track["left"] + share * track["width"], track["top"] + track["height"] / 2)

    page.evaluate(SLOW_WIFI)
    move(0.55)
    page.mouse.down()
    for share in (0.6, 0.65, 0.7):
        move(share)
    page.wait_for_function("() => Boolean(window.release)")
    expect(page.locator("body")).to_have_class("stale")
    page.evaluate("release()")
    midway = tab.settle().rows()
    assert page.evaluate("sent")[1:] == [slider.input_value()]  # those between gave way
    assert midway["CMP1"] != before["CMP1"]
    move(0.75)
    page.mouse.up()
    target = float(tab.settle().field("CPUE target").input_value())
    assert target == float(slider.input_value()) > 1.125
    assert [slider.get_attribute(end) for end in ("min", "max")] == ends
    found = kreef.run(study_of(TARGET | {"target": target}, simulations=1000)).statistics().set_index("statistic")
    assert tab.rows()["CMP1"][1] == f"{found['median']['catch_mean']:.0f}"
    expect(page.locator("body")).not_to_have_class("stale")
    expect(page.locator("tr[data-cmp=CMP1] td .before").nth(1)).to_have_text(f"{before['CMP1'][1]} →")
    ghost, *_, now = [trace for trace in tab.traces() if trace["meta"]["cmp"] == "CMP1"]
    assert ghost["y"][0] == pytest.approx(float(before["CMP1"][1]), abs=0.5)
    assert now["y"][0] == pytest.approx(found["median"]["catch_mean"], abs=0.01)
    slider.press("ArrowLeft")
    earlier = tab.settle().page.evaluate(PLACES)
    page.evaluate("() => { window.react = Plotly.react; Plotly.react = null; }")  # a small step needs no full drawing
    slider.press("ArrowLeft")
    moved = tab.settle().page.evaluate(PLACES)
    stepped = slider.input_value()
    page.evaluate("() => { Plotly.react = window.react; }")
    for plot in page.locator(".js-plotly-plot").all():
        plot.hover()
    assert earlier != pytest.approx(moved, abs=0.2)
    assert page.evaluate(PLACES) == pytest.approx(moved, abs=0.2)  # Plotly, drawing it all, puts each in the same place

    tab.field("Floor at the starting TAC, slider").focus()
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    expect(tab.settle().field("Floor at the starting TAC")).to_have_value("2")
    assert tab.fill("Responsiveness α", "2").page.locator(".before").count() == 0
    tab.go("Study")
    history = page.locator("#page tbody tr td:nth-child(3)").all_inner_texts()
    assert history[1] == "CMP1: Floor at the starting TAC 0 → 2"
    assert history[2].endswith(f" → {stepped}")
    assert history[-2:-1] == [f"CMP1: CPUE target 1.125 → {target:g}"]


def test_a_name_that_moves_to_two_lines_and_back_stays_text_and_lies_where_plotly_would_put_it(tab):
    move = """(text) => {
        const plot = document.querySelector(".js-plotly-plot");
        const before = { data: [...plot.data], layout: plot.layout };
        const place = plot.data.findIndex((trace) => trace.textposition);
        const data = before.data.with(place, { ...before.data[place], text: ["", text] });
        return kreef_moves(plot, before, { data, layout: plot.layout });
    }"""
    name = tab.page.locator(".textpoint text").first
    for escaped, shown in [("&lt;b&gt;A<br>&amp; B", "<b>A& B"), ("A &#36;1", "A $1")]:
        assert tab.page.evaluate(move, escaped)
        expect(name).to_have_text(shown)
        moved = tab.page.evaluate(PLACES)
        tab.page.evaluate("async () => { await Plotly.redraw(document.querySelector('.js-plotly-plot')); }")
        assert tab.page.evaluate(PLACES) == pytest.approx(moved, abs=0.2)
