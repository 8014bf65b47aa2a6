"""What goes with the CMP that is being edited: its sliders' ranges, its band, steady axes and its earlier result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from kreef.analysis.measure import allowed_range, usual_range
from kreef.settings import Setting, shown_value
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.display.figures.chart import Chart
from kreef_app.display.figures.limits import round_step, steady
from kreef_app.display.figures.trajectories import one_banded
from kreef_app.editing import view_keys
from kreef_app.jobs.job import Job
from kreef_app.jobs.requests import essence
from kreef_app.jobs.summaries import Summary
from kreef_app.pages.context import Context
from kreef_app.pages.view import Text
from kreef_app.pages.widgets import Native

FEWEST_STEPS = 50
GHOST = "ghost"  # the key of the view under which the browser notes a drag


def _is_cap(setting: Setting) -> bool:
    """Tonnes for one area."""
    return setting.unit == "t" and "." in setting.key


def slider_range(study: Study, procedure: Procedure, setting: Setting) -> dict[str, float] | None:
    """The usual range in the field's unit, widened to hold the value. Of empty settings, only a cap has one."""
    if not setting.numeric or setting.key not in procedure.settings:
        return None
    value = procedure.value(setting.key)
    if value is None and not _is_cap(setting):
        return None
    ends = list(usual_range(study, procedure, setting.key))
    ends += [] if value is None else [value]
    ends += [0] if _is_cap(setting) else []
    low = shown_value(setting, min(ends))
    high = shown_value(setting, max(ends))
    if low == high:
        return None
    step = 1 if setting.kind == "integer" else round_step((high - low) / FEWEST_STEPS)
    lowest, highest = allowed_range(setting)
    first = math.ceil(max(math.floor(low / step), shown_value(setting, lowest) / step))
    last = math.floor(min(math.ceil(high / step), shown_value(setting, highest) / step))
    return {"min": float(f"{first * step:.12g}"), "max": float(f"{last * step:.12g}"), "step": float(f"{step:.3g}")}


def with_slider(field: Native, study: Study, procedure: Procedure, setting: Setting) -> Native:
    if found := slider_range(study, procedure, setting):
        field.props["slider"] = found
    return field


def _open_procedure(context: Context, summaries: Sequence[Summary]) -> Procedure | None:
    """The CMP whose editor is open, if it is among those drawn."""
    opened = context.procedures.get(Text(context.view, view_keys.open_entry("procedure")).value)
    return opened if any(summary.procedure is opened for summary in summaries) else None


def banded(context: Context, summaries: Sequence[Summary]) -> str:
    """Many bands would merge, so only one shows at first: that of the open CMP, or else of the first."""
    opened = _open_procedure(context, summaries)
    return one_banded(summaries, opened.name if opened else "")


def on_steady_axes(context: Context, chart: Chart) -> Chart:
    """Edits leave its axes as they were, as far as they can. A new choice of view fits them afresh."""
    choices = frozenset((key, value) for key, value in context.view.items() if key != GHOST)
    return context.axes.applied((context.link.token, choices), steady(chart))


def ghost(context: Context, job: Callable[[Study, Procedure], Job], summaries: Sequence[Summary]) -> Summary | None:
    """The open CMP's result before its slider last moved. The browser notes the CMP's id and that revision."""
    key, _, number = Text(context.view, GHOST).value.partition(" ")
    now = _open_procedure(context, summaries)
    if now is None or now is not context.procedures.get(key) or not number.isdecimal():
        return None
    if not 0 < int(number[:12]) < context.revision:
        return None
    then = replace(context, revision=int(number[:12]))
    before = then.procedures.get(key)
    if before is None or before.why_not_simulated() or essence(then.study, []) != essence(context.study, []):
        return None
    found = context.result(f"{now.name} before the drag", job(context.study, before))
    return None if found is None else Summary(replace(before, card=now.card), found)
