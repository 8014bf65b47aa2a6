"""Sliders' ranges, the ends of axes, and names beside points."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.analysis.starting import first_settings
from kreef.fisheries import study_examples
from kreef.settings import shown_value
from kreef.study.files import example_study
from kreef.study.results import Outcome
from kreef_app.display.figures import interactive, performance
from kreef_app.display.figures.chart import Band, Chart, Heat, Label, Panel, Points
from kreef_app.display.figures.labels import with_labels
from kreef_app.display.figures.limits import round_limits
from kreef_app.display.figures.static import png
from kreef_app.editing.values import from_text
from kreef_app.jobs.summaries import LEVELS, Summary, summary
from kreef_app.pages.sliders import slider_range
from kreef_app.reports import record
from tests.studies import TARGET, study_of


def ranges(**keys):
    study = study_of(keys)
    [procedure] = study.procedures
    return {key: slider_range(study, procedure, setting) for key, setting in procedure.settings.items()}


def test_a_slider_spans_the_usual_range():
    found = ranges(**TARGET | {"target": 1.0, "area_caps": {"A1E": 50}})
    assert found["target"] == {"min": 0.7, "max": 1.3, "step": 0.01}
    assert found["alpha"] == {"min": 0, "max": 3, "step": 0.05}
    assert found["floor_years"] == {"min": 0, "max": 10, "step": 1}
    assert found["area_caps.A1E"] == {"min": 0, "max": 65, "step": 1}
    assert found["area_caps.A1W"] == {"min": 0, "max": 445, "step": 5}  # 1.3 times the starting TAC of 342 t
    assert found["max_tac"] is None
    formula = first_settings(study_of(TARGET), "formula") | {"name": "P", "rule": "formula"}
    formula["parameters"]["alpha"] = -2.0
    assert ranges(**formula)["parameters.alpha"] == {"min": -2.6, "max": -1.4, "step": 0.02}


@pytest.mark.parametrize("example", study_examples())
def test_every_slider_holds_its_value_and_both_its_ends_are_allowed(example):
    study = example_study(example)
    for procedure in study.procedures:
        for key, setting in procedure.settings.items():
            if found := slider_range(study, procedure, setting):
                assert from_text(setting, str(found["min"])) < from_text(setting, str(found["max"]))
                assert found["min"] <= shown_value(setting, procedure.value(key) or found["min"]) <= found["max"]


@given(st.lists(st.floats(-1e9, 1e9).map(lambda value: round(value, 9)), min_size=1, max_size=5))
def test_limits_hold_every_value(values):
    low, high = round_limits([*values, None, float("nan")], margin=0.05)
    assert low < min(values) <= max(values) < high


def test_points_in_one_place_all_show_and_each_has_its_own_name():
    points = [Points([1.0], [5.0], "#000000", name=f"CMP{number}", labelled=True) for number in range(7)]
    panel = with_labels(Panel("", "", "", points, x_limits=(0, 2), y_limits=(0, 10)), width=20, height=12)
    drawn = [layer for layer in panel.layers if isinstance(layer, Points)]
    assert [(each.x, each.y) for each in drawn] == [([1.0], [5.0])] * 7
    assert [each.size for each in drawn] == [64, 56, 48, 40, 32, 24, 16]
    ends = {(label.x[-1], label.y[-1]) for label in panel.layers if isinstance(label, Label)}
    assert len(ends) == 7
    assert all(0 < x < 2 and 0 < y < 10 for x, y in ends)


def test_a_name_does_not_stand_behind_its_neighbour():
    """B is at the right edge with A just to its left, so a name level with B would read as A's."""
    points = [Points([x], [5.0], "#000000", name=name, labelled=True) for name, x in {"B": 19.0, "A": 17.8}.items()]
    panel = with_labels(Panel("", "", "", points, x_limits=(0, 20), y_limits=(0, 10)), width=20, height=10)
    (label,) = [layer for layer in panel.layers if isinstance(layer, Label) and layer.text == "B"]
    assert abs(label.y[-1] - 5) > 1


def test_the_names_of_two_points_that_overlap_do_not_change_sides():
    """The right-hand point's name is too long for the room on its right."""
    places = {"Left": 10.0, "The right one": 10.4}
    points = [Points([x], [5.0], "#000000", name=name, labelled=True) for name, x in places.items()]
    panel = with_labels(Panel("", "", "", points, x_limits=(0, 16), y_limits=(0, 10)), width=16, height=10)
    left, right = (layer.x[-1] for layer in panel.layers if isinstance(layer, Label))
    assert left < right


def test_long_names_in_a_narrow_panel_stay_by_their_own_points():
    """As on a small projector, with the starting CMPs of an imported model."""
    names = ["Recent catch", "Today's harvest rate", "80% of the MSY rate", "Follow the trend", "Hold the index"]
    places = zip(names, (1.8, 4.1, 6.6, 8.2, 9.6), (11.6, 10.3, 8.3, 7.4, 6.6), strict=True)
    points = [Points([x], [y], "#000000", name=name, labelled=True) for name, x, y in places]
    panel = with_labels(Panel("", "", "", points, x_limits=(0, 17), y_limits=(0, 14)), width=19, height=16)
    labels = [layer for layer in panel.layers if isinstance(layer, Label)]
    assert [label.text.split() for label in labels] == [name.split() for name in names]
    for point, label in zip(points, labels, strict=True):
        assert abs(label.x[-1] - point.x[0]) + abs(label.y[-1] - point.y[0]) < 4


@given(st.lists(st.tuples(st.floats(0, 20), st.floats(0, 12), st.integers(1, 40)), min_size=1, max_size=12))
def test_no_name_leaves_its_panel(places):
    """The panel is as wide as a phone's, and Roboto's n is 0.56 of a line."""
    points = [Points([0.7 * x], [y], "#000000", name="n" * letters, labelled=True) for x, y, letters in places]
    panel = with_labels(Panel("", "", "", points, x_limits=(-1, 15), y_limits=(-1, 13)), width=16, height=14)
    for label in (layer for layer in panel.layers if isinstance(layer, Label)):
        length = 0.56 * len(label.text)
        start = label.x[-1] - length * {"right": 0, "center": 0.5, "left": 1}[label.side]
        assert -1 <= start < start + length <= 15
        assert -1 <= label.y[-1] <= 13


def test_risks_that_differ_too_little_to_matter_are_drawn_from_zero():
    study = study_of(TARGET)
    risks = [
        SimpleNamespace(name="P", colour="#000000", is_handful=False, figure=lambda *_, risk=risk: risk)
        for risk in (0.154, 0.162)
    ]
    statistic = study.statistic("p_below_worst")
    low, high = performance.trade_off(risks, statistic, statistic).panels[0].x_limits
    assert low <= 0
    assert high > 0.162


def test_a_heat_map_names_only_the_values_that_were_tried():
    heat = Heat(x=[0.79, 1.145, 1.5], y=[0, 1.5, 3], z=[[1, 2, 3]] * 3)
    layout = interactive.figure(Chart("Heat map", [Panel("", "x", "y", [heat])]), font=16, width=900)["layout"]
    assert layout["xaxis"]["ticktext"] == ["0.79", "1.145", "1.5"]
    assert layout["yaxis"]["ticktext"] == ["0", "1.5", "3"]


def test_a_report_of_three_cmps_draws_one_band_and_no_other():
    study = study_of(TARGET, TARGET | {"target": 1.3}, TARGET | {"target": 1.5}, simulations=40)
    results = [Summary(each, summary(Outcome(study, each), "all", LEVELS, ["tac", "bsp"])) for each in study.shown]
    (chart,) = record._charts(study, results, study.figures[0].title)
    panel = chart.panels[0]
    shown = [layer for layer in panel.layers if not getattr(layer, "hidden", False)]
    assert {layer.owner for layer in shown if isinstance(layer, Band)} - {""} == {"P1"}
    assert "the simulations of P1" in chart.caption
    assert png(replace(chart, panels=[panel])) == png(replace(chart, panels=[replace(panel, layers=shown)]))
