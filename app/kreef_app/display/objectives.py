"""Who passes the group's objectives, and where a pooled figure passes for a stock that does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from kreef.analysis.measure import Measure
from kreef.statistics.statistic import Statistic
from kreef.study.objective import Objective
from kreef.study.schema import Study
from kreef_app.display.formatting import exact_figure, figure_against, scenario_label
from kreef_app.display.shading import STUDENT_T, shown_level
from kreef_app.jobs.summaries import Summary


@dataclass(frozen=True)
class Judgement:
    met: bool | None  # None if it is not judged
    words: str  # the figure, or why there is none
    value: float = 0.0
    failing: dict[str, str] = field(default_factory=dict)  # the figures of the parts that fail while the whole passes
    is_close: bool = False  # so near its level that other futures could reverse it


def pooling_words(study: Study, statistic: str) -> str:
    """What a statistic of the stock pools, such as "both species", where its parts have risks of their own."""
    parts = [stock for stock in study.fishery.sub_stocks if stock.risk]
    whole = study.fishery.whole_stock
    has_parts = any(f"{statistic}:{stock.name}" in study.statistics for stock in parts)
    is_of_stock = statistic.startswith(("bsp", "b75", "biomass"))
    if parts and (statistic in whole.statistics or (is_of_stock and has_parts)):
        return f"{whole.name} pooled"
    return ""


def objective_text(study: Study, objective: Objective) -> str:
    framed = study.framed_for(objective)
    statistic = framed.statistic(objective.statistic)
    label = Measure(objective.statistic, objective.percentile).label(framed)
    period = framed.reporting.period(study.fishery.start_year)
    if objective.years and str(period) in statistic.definition and str(period) not in label:
        label += f", {period}"
    if pooled := pooling_words(study, objective.statistic):
        label += f", {pooled}"
    if objective.scenario:
        label += f", in {scenario_label(study, objective.scenario)}"
    side = "at least" if objective.at_most is None else "at most"
    return f"{label}: {side} {exact_figure(statistic, objective.level)}"


def _meets(objective: Objective, statistic: Statistic, value: float) -> bool:
    """What never happens takes longer than any number of years."""
    return objective.at_most is None if statistic.is_never(value) else objective.is_met(value)


def _failing_parts(study: Study, objective: Objective, summary: Summary) -> dict[str, str]:
    """A level in tonnes is the whole stock's, and says nothing of a part."""
    if not pooling_words(study, objective.statistic) or study.statistic(objective.statistic).unit == "t":
        return {}
    failing = {}
    for stock in study.fishery.sub_stocks:
        name = f"{objective.statistic}:{stock.name}"
        if name in summary.data["statistics"]:
            value = summary.figure(name, objective.percentile)
            if not math.isnan(value) and not _meets(objective, study.statistic(name), value):
                failing[stock.name] = figure_against(study.statistic(name), value, objective.level)
    return failing


def _is_close(objective: Objective, statistic: Statistic, summary: Summary, value: float) -> bool:
    """The error is known only for the figure that tables show, and not for any other percentile."""
    batches = summary.batches(objective.statistic)
    if not batches or not (statistic.reduce or objective.percentile == shown_level(statistic)):
        return False
    error = float(np.std(batches, ddof=1)) / math.sqrt(len(batches))
    return abs(value - objective.level) < STUDENT_T * error


def judge(study: Study, objective: Objective, shown: Summary) -> Judgement:
    """`shown` is the CMP's result in the scenario that is shown, which holds those of tied objectives too."""
    if objective.statistic in study.withheld:
        return Judgement(None, "withheld")
    summary = shown.tied_to(objective)
    if summary is None:
        return Judgement(None, "not simulated")
    if summary.is_handful:
        return Judgement(None, "too few simulations")
    value = summary.figure(objective.statistic, objective.percentile)
    if math.isnan(value):
        return Judgement(None, "does not apply")
    framed = study.framed_for(objective)
    statistic = framed.statistic(objective.statistic)
    met = _meets(objective, statistic, value)
    failing = _failing_parts(framed, objective, summary) if met else {}
    words = figure_against(statistic, value, objective.level)
    return Judgement(met, words, value, failing, _is_close(objective, statistic, summary, value))


def close_calls(study: Study, summaries: Sequence[Summary]) -> list[str]:
    """A caution for each objective that has any."""
    cautions = []
    for objective in study.objectives:
        names = [summary.name for summary in summaries if judge(study, objective, summary).is_close]
        if names:
            cautions.append(
                f"Too close to call: {', '.join(names)}. On “{objective_text(study, objective)}” the gap is within "
                "Monte Carlo error, so another seed could reverse the verdict."
            )
    return cautions
