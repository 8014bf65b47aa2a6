"""Passes and failures that are so near their level that other futures could reverse them."""

import math
from collections.abc import Sequence

import numpy as np

from kreef.study.objective import Objective
from kreef.study.schema import Study
from kreef_app.display.objectives import judge, objective_text
from kreef_app.display.shading import STUDENT_T
from kreef_app.display.tables import shown_level
from kreef_app.jobs.summaries import Summary


def _is_close(study: Study, objective: Objective, shown: Summary) -> bool:
    """The error is known only for the figure that tables show, and not for any other percentile."""
    judged = judge(study, objective, shown)
    summary = shown.tied_to(objective)
    if judged.met is None or summary is None:
        return False
    statistic = study.statistic(objective.statistic)
    batches = summary.batches(objective.statistic)
    if not batches or not (statistic.reduce or objective.percentile == shown_level(statistic)):
        return False
    error = float(np.std(batches, ddof=1)) / math.sqrt(len(batches))
    return abs(judged.value - objective.level) < STUDENT_T * error


def close_calls(study: Study, summaries: Sequence[Summary]) -> list[str]:
    """A caution for each objective that has any."""
    cautions = []
    for objective in study.objectives:
        names = [summary.name for summary in summaries if _is_close(study, objective, summary)]
        if names:
            cautions.append(
                f"Too close to call: {', '.join(names)}. On “{objective_text(study, objective)}” the gap is within "
                "Monte Carlo error, so another seed could reverse the verdict."
            )
    return cautions
