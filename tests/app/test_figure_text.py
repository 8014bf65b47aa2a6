"""A name in a figure is shown as it was typed."""

import html
import re

from matplotlib.backends.backend_agg import RendererAgg

from kreef_app.display.figures.chart import Box, Chart, Heat, Line, Panel, Points
from kreef_app.display.figures.interactive import figure
from kreef_app.display.figures.static import png

NAME = "_%{cmp}<b>&lt;$a$"


def chart_of(*more_layers):
    layers = [
        Line([0, 1], [0, 1], "#000000", name=f"{NAME}1"),
        Points([0.5], [0.5], "#000000", name=f"{NAME}2", hover=[f"{NAME}3"], labelled=True),
        Box(0, [0, 0.2, 0.4, 0.6, 1], "#000000", name=f"{NAME}4"),
        *more_layers,
    ]
    panel = Panel(f"{NAME}5", f"{NAME}6", f"{NAME}7", layers, x_limits=(0, 1), y_limits=(0, 1))
    return Chart(f"{NAME}8", [panel])


def texts_in(value):
    """All but the owner of a trace, which is never shown."""
    if isinstance(value, dict):
        return texts_in([each for key, each in value.items() if key != "cmp"])
    if isinstance(value, list):
        return [text for each in value for text in texts_in(each)]
    return [value] if isinstance(value, str) else []


def test_plotly_gets_no_tag_template_or_tex_from_a_name():
    drawn = figure(chart_of(Heat([0], [0], [[1]], hover=[[f"{NAME}9"]])), 16, 1000, footnote=f"{NAME}0")
    texts = [text.removeprefix("<b>").removesuffix("</b>") for text in texts_in(drawn) if "cmp" in text]
    assert not [text for text in texts if re.search(r"[<$]|%\{", text)]
    assert sorted(map(html.unescape, texts)) == [f"{NAME}{number}" for number in range(10)]


def test_matplotlib_sets_no_name_as_mathematics_and_drops_none(monkeypatch):
    is_mathematics = {}

    def draw_text(renderer, context, x, y, text, font, angle, ismath=False, mtext=None):
        is_mathematics[text] = ismath

    monkeypatch.setattr(RendererAgg, "draw_text", draw_text)
    png(chart_of())
    assert [is_mathematics[f"{NAME}{number}"] for number in (1, 2, 4, 5, 6, 7)] == [False] * 6
