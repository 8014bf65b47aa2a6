"""Axes that stay as they were while a result moves, so that the room sees a line move and not a new scale."""

import threading
from collections.abc import Hashable
from dataclasses import replace

from kreef_app.display.figures.chart import Chart, Panel
from kreef_app.display.figures.limits import Limits

LEAST_USED = 0.6  # the share of an axis that a result must need, or else the axis closes in on it
MOST_KEPT = 5000  # axes


def held(before: Limits, needed: Limits) -> Limits:
    """Limits that hold both, unless that would leave too much of the axis empty."""
    low = min(before[0], needed[0])
    high = max(before[1], needed[1])
    if needed[1] - needed[0] >= LEAST_USED * (high - low):
        return low, high
    return needed


class KeptAxes:
    """The limits that each axis last had, for all who share a view."""

    def __init__(self) -> None:
        self._limits: dict[Hashable, Limits] = {}  # the longest unused first
        self._lock = threading.Lock()

    def _axis(self, key: Hashable, needed: Limits | None) -> Limits | None:
        if needed is None:
            return None
        with self._lock:
            limits = held(self._limits.pop(key, needed), needed)
            self._limits[key] = limits
            if len(self._limits) > MOST_KEPT:
                del self._limits[next(iter(self._limits))]
        return limits

    def _panel(self, place: Hashable, panel: Panel) -> Panel:
        y_limits = self._axis((place, "up", panel.y_label), panel.y_limits)
        if panel.x_label == "Year":
            return replace(panel, y_limits=y_limits)
        x_limits = self._axis((place, "across", panel.x_label), panel.x_limits)
        return replace(panel, x_limits=x_limits, y_limits=y_limits)

    def applied(self, view: Hashable, chart: Chart) -> Chart:
        panels = []
        for number, panel in enumerate(chart.panels):
            place = (view, chart.title, 0 if chart.shared else number)
            panels.append(self._panel(place, panel))
        return replace(chart, panels=panels)
