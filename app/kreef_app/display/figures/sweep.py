"""The figures of a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TypeVar

import numpy as np

from kreef.analysis.measure import Measure
from kreef.analysis.sweep import Figures, Point, figure_of, frontier
from kreef.settings import Setting, shown_value
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.display.figures.chart import Chart, Heat, Layer, Line, Panel, Points
from kreef_app.display.figures.limits import round_limits
from kreef_app.display.figures.performance import named_point
from kreef_app.display.formatting import figure, setting_text, with_unit
from kreef_app.display.tables import Cell, Table
from kreef_app.editing.entry_actions import AddVariation
from kreef_app.jobs.summaries import Summary
from kreef_app.store.colours import COLOURS

Item = TypeVar("Item")
FRONTIER = "#4d5c68"  # greys, since the CMPs that are marked have the colours
BEATEN = "#a3aeb6"
CLICK = "Click a point to add it as a CMP."


@dataclass(frozen=True)
class Swept:
    """A finished sweep, of a CMP as it stood at one revision of its study."""

    study: Study
    procedure: Procedure
    points: Sequence[Point]
    figures: Sequence[Figures]
    procedure_id: str
    revision: int

    @cached_property
    def settings(self) -> list[Setting]:
        return [self.procedure.settings[name] for name in self.points[0]]

    @cached_property
    def texts(self) -> list[list[str]]:
        """For each point, the value of each setting."""
        texts = []
        for point in self.points:
            texts.append([setting_text(setting, point[setting.key], 4) for setting in self.settings])
        return texts

    @cached_property
    def edits(self) -> list[AddVariation]:
        """For each point, the edit that adds it as a CMP."""
        edits = []
        for point, texts in zip(self.points, self.texts, strict=True):
            name = f"{self.procedure.name[:30]} ({'; '.join(texts)})"
            edits.append(AddVariation(id=self.procedure_id, values=dict(point), name=name, seen=self.revision))
        return edits

    def _shown(self, measure: Measure) -> list[str]:
        return [figure(self.study.statistic(measure.statistic), value) for value in figure_of(self.figures, measure)]

    def _labels(self, *measures: Measure) -> list[str]:
        return [setting.label for setting in self.settings] + [measure.label(self.study) for measure in measures]

    def _rows(self, *measures: Measure) -> list[list[str]]:
        """For each point, the texts that go under `_labels`."""
        rows = [list(texts) for texts in self.texts]
        for measure in measures:
            for row, text in zip(rows, self._shown(measure), strict=True):
                row.append(text)
        return rows

    def _hover(self, *measures: Measure) -> list[str]:
        labels = self._labels(*measures)
        hover = []
        for row in self._rows(*measures):
            lines = [f"{label}: {text}" for label, text in zip(labels, row, strict=True)]
            hover.append("\n".join(lines))
        return hover

    def _axis(self, setting: Setting) -> list[float]:
        return sorted({shown_value(setting, point[setting.key]) for point in self.points})

    def heat_map(self, measure: Measure) -> Chart:
        """The first setting runs across. With one setting, a line shows more than a strip of colour would."""
        values = figure_of(self.figures, measure).tolist()
        hover = self._hover(measure)
        edits = [edit.to_data() for edit in self.edits]
        title = measure.label(self.study)
        statistic = self.study.statistic(measure.statistic)
        across = self.settings[0]
        x = self._axis(across)
        x_label = with_unit(across.label, across.unit)
        if len(self.settings) == 1:
            points = Points(x, values, COLOURS[0], hover=hover, edits=edits)
            panel = Panel("", x_label, title, [Line(x, values, COLOURS[0]), points], y_percent=statistic.is_probability)
            return Chart("Along the setting", [panel], height=22, caption=CLICK)
        up = self.settings[1]
        y = self._axis(up)

        def rows(flat: Sequence[Item]) -> list[Sequence[Item]]:
            return [flat[row :: len(y)] for row in range(len(y))]

        reverse = statistic.direction < 0
        heat = Heat(x, y, rows(values), reverse, rows(hover), rows(edits), statistic.is_probability)
        panel = Panel(title, x_label, with_unit(up.label, up.unit), [heat])
        return Chart("Heat map", [panel], height=25, caption="Yellow is better. Click a cell to add it as a CMP.")

    def best(self, risk: Measure, catch: Measure) -> list[int]:
        """The points on the frontier, in order of risk."""
        kept = np.flatnonzero(frontier(self.study, self.figures, risk, catch))
        return kept[np.argsort(figure_of(self.figures, risk)[kept])].tolist()

    def trade_off(self, risk: Measure, catch: Measure, marked: Sequence[Summary] = ()) -> Chart:
        """`marked` are the study's own CMPs, run on the same futures."""
        x = figure_of(self.figures, risk)
        y = figure_of(self.figures, catch)
        hover = self._hover(risk, catch)
        best = self.best(risk, catch)
        beaten = sorted(set(range(len(x))) - set(best))

        def points(places: list[int], colour: str, name: str, marker: int, size: int) -> Points:
            words = [hover[place] for place in places]
            edits = [self.edits[place].to_data() for place in places]
            return Points(x[places].tolist(), y[places].tolist(), colour, name, marker, size, hover=words, edits=edits)

        layers: list[Layer] = [
            Line(x[best].tolist(), y[best].tolist(), FRONTIER, width=2),
            points(beaten, BEATEN, "Beaten by another", marker=0, size=9),
            points(best, FRONTIER, "On the frontier", marker=2, size=14),
        ]
        own = [self._mark(summary, risk, catch) for summary in marked]
        layers += own
        panel = Panel(
            "",
            risk.label(self.study),
            catch.label(self.study),
            layers,
            x_limits=round_limits([*x, *chain.from_iterable(point.x for point in own)], margin=0.05),
            y_limits=round_limits([*y, *chain.from_iterable(point.y for point in own)], margin=0.05),
            x_percent=self.study.statistic(risk.statistic).is_probability,
            y_percent=self.study.statistic(catch.statistic).is_probability,
        )
        caption = f"No other point of the sweep beats one on the frontier on both counts. {CLICK}"
        if marked:
            caption += " Named points are the study's CMPs."
        return Chart("Catch against risk", [panel], height=25, caption=caption)

    def _mark(self, summary: Summary, risk: Measure, catch: Measure) -> Points:
        values = []
        lines = [summary.name]
        for measure in (risk, catch):
            value = summary.figure(measure.statistic, measure.percentile)
            values.append(value)
            lines.append(f"{measure.label(self.study)}: {figure(self.study.statistic(measure.statistic), value)}")
        x, y = values
        return named_point(summary, x, y, "\n".join(lines))

    def frontier_table(self, risk: Measure, catch: Measure) -> Table:
        texts = self._rows(risk, catch)
        rows = []
        for place in self.best(risk, catch):
            rows.append([Cell(text, value=0) for text in texts[place]])
        return Table(self._labels(risk, catch), rows)
