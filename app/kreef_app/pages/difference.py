"""Is the difference between two CMPs real?"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from kreef.statistics.statistic import Statistic
from kreef_app.display.figures.chart import Bars, Chart, Panel
from kreef_app.display.formatting import figure, fixed, probability, significant, with_unit
from kreef_app.display.palette import PAST
from kreef_app.display.tables import Cell, Table
from kreef_app.jobs.requests import study_job
from kreef_app.pages import html
from kreef_app.pages.choices import (
    ProcedureChoice,
    StatisticChoice,
    scenario_choice,
    scenario_control,
    too_few,
)
from kreef_app.pages.context import Context
from kreef_app.pages.controls import (
    control,
)
from kreef_app.pages.displays import grid, plot
from kreef_app.pages.widgets import box, card, note

Found = Mapping[str, Any]
DIGITS = 4


class DifferenceView:
    def __init__(self, context: Context) -> None:
        self.first = ProcedureChoice(context, "pair.0", "First CMP", place=0)
        self.second = ProcedureChoice(context, "pair.1", "Second CMP", place=1)
        self.statistic = StatisticChoice(context, "pair.statistic", "Statistic", place=1)
        self.scenario = scenario_choice(context)


def _controls(view: DifferenceView) -> Any:
    fields = map(control, (view.first, view.second, view.statistic))
    return box(*fields, scenario_control(view.scenario), kind="controls")


def _ask(context: Context, view: DifferenceView) -> Found:
    pair = [view.first.chosen, view.second.chosen]
    job = study_job("paired", context.study, pair, scenario=view.scenario.value, statistic=view.statistic.value)
    return context.need("the comparison", job)


def _in_points(statistic: Statistic, gap: float, digits: int) -> str:
    """A gap between two probabilities is in percentage points."""
    return significant(100 * gap if statistic.is_probability else gap, digits)


def _gap_digits(gap: Mapping[str, float]) -> int:
    """No more than its error supports, which is written to two: 3.576 ± 24 is 4 ± 24."""
    if not (abs(gap["value"]) > 0 and gap["error"] > 0):
        return DIGITS
    above_error = math.floor(math.log10(abs(gap["value"]))) - math.floor(math.log10(gap["error"]))
    return min(max(above_error + 2, 1), DIGITS)


def _gap_unit(statistic: Statistic) -> str:
    return "points" if statistic.is_probability or statistic.unit == "%" else statistic.unit


def _cell(statistic: Statistic, estimate: Mapping[str, float]) -> Cell:
    value = estimate["value"]
    text = significant(value, DIGITS)
    if statistic.is_probability or statistic.is_never(value):
        text = figure(statistic, value)
    return Cell(text, f"± {_in_points(statistic, estimate['error'], 2)}", value)


def _gap_cell(statistic: Statistic, gap: Mapping[str, float]) -> Cell:
    text = _in_points(statistic, gap["value"], _gap_digits(gap))
    if statistic.is_probability:
        text += " points"
    return Cell(text, f"± {_in_points(statistic, gap['error'], 2)}", gap["value"])


def verdict(statistic: Statistic, first: str, second: str, mean: Mapping[str, float]) -> str:
    if abs(mean["value"]) < 1e-10 and mean["error"] < 1e-10:
        return f"{first} and {second} do not differ in this statistic."
    size = f"{_in_points(statistic, abs(mean['value']), _gap_digits(mean))} {_gap_unit(statistic)}".strip()
    words = f"{statistic.label}: {first} is {size} {'higher' if mean['value'] > 0 else 'lower'} than {second}"
    if not statistic.reduce:
        words += " on average"
    if abs(mean["value"]) > 2 * mean["error"]:
        return f"{words}. That is more than twice its Monte Carlo error, so more simulations would not remove it."
    return f"{words}. That is within twice its Monte Carlo error, so it may be chance."


def _values_table(view: DifferenceView, found: Found) -> Table:
    """Its first figure for the difference is the one that the headline quotes."""
    statistic = view.statistic.chosen
    headings = ["Value"] if statistic.reduce else ["Mean", "Median", "5th", "95th"]
    rows = []
    for key, procedure in {"first": view.first.chosen, "second": view.second.chosen}.items():
        estimates = [found[f"{key}_mean"], *found[key]][: len(headings)]
        name = Cell(procedure.name, swatch=procedure.card.colour or "")
        rows.append([name, *(_cell(statistic, each) for each in estimates)])
    gaps = [found["mean_difference"], *found["difference"]][: len(headings)]
    rows.append([Cell("First − second", "future by future"), *(_gap_cell(statistic, gap) for gap in gaps)])
    return Table([statistic.title, *headings], rows)


def _never_note(statistic: Statistic, found: Found) -> Any:
    if not statistic.never or not found["any_never"]:
        return None
    words = (
        f"Some futures never rebuild. They count here as {statistic.never} years, which is too few, so the true "
        "difference may be larger. Compare the chance of being below the limit at the end too."
    )
    return note(words, "caution")


def _shares_table(view: DifferenceView, found: Found) -> Table:
    wins = "is higher" if view.statistic.chosen.better == "neither" else "is better"
    labels = {
        "first_wins": f"{view.first.chosen.name} {wins}",
        "second_wins": f"{view.second.chosen.name} {wins}",
        "ties": "They tie",
    }
    rows = []
    for key, label in labels.items():
        error = fixed(100 * found[key]["error"], 1)
        rows.append([Cell(label), Cell(probability(found[key]["value"]), f"± {error}", value=0)])
    return Table(["", "Share of futures"], rows)


def _results(context: Context, view: DifferenceView, found: Found) -> Iterator[Any]:
    statistic = view.statistic.chosen
    first = view.first.chosen.name
    second = view.second.chosen.name
    yield card(
        "",
        html.P(verdict(statistic, first, second, found["mean_difference"]), className="lead"),
        _never_note(statistic, found),
        box(grid(_values_table(view, found)), grid(_shares_table(view, found)), kind="beside"),
        note(f"± is the Monte Carlo standard error, from resampling the {found['simulations']} shared futures."),
    )
    edges, heights = found["histogram"]
    if statistic.is_probability:
        edges = [100 * edge for edge in edges]
    label = with_unit(f"{statistic.label}: {first} − {second}", _gap_unit(statistic))
    panel = Panel("", label, "% of futures", [Bars(edges, heights, PAST)], [0])
    yield card("", plot(context, Chart("The paired difference", [panel], height=18)))


def page(context: Context) -> Iterator[Any]:
    context.require_procedures()
    view = DifferenceView(context)
    yield _controls(view)
    statistic = view.statistic.chosen
    if view.scenario.value in statistic.left_out:
        yield card("", note(f"“{statistic.label}” does not apply in this scenario. Choose another.", "empty"))
        return
    if problem := too_few(context.study, view.scenario.value):
        yield card("", note(problem, "empty"))
        return
    yield from _results(context, view, _ask(context, view))
