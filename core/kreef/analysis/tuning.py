"""Solve for the setting at which a CMP meets a goal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from kreef.analysis.measure import Measure, allowed_range, numeric_setting, typical_value, usual_range, with_values
from kreef.analysis.precision import Precision, precision
from kreef.errors import InputError
from kreef.numerals import spaced
from kreef.progress import Progress, silent
from kreef.study.procedure import Procedure
from kreef.study.results import Outcome
from kreef.study.schema import Study

TYPICAL_RUNS = 35
EDGE_RUNS = 24  # the most that are spent on finding the edges of a step
TOLERANCE = 1e-4  # of the goal; a miss within it is a hit


@dataclass(frozen=True)
class Tuning:
    """`status` is "met"; "nearest" where the figure jumps over the goal; or "out of reach"."""

    value: float
    achieved: float
    status: str
    searched: tuple[float, float]
    reachable: tuple[float, float]
    precision: Precision | None = None  # None where the goal is out of reach
    value_error: float | None = None  # None too for a whole number, or where the figure hardly follows the value

    @staticmethod
    def from_data(data: dict[str, Any]) -> "Tuning":
        """The reverse of `dataclasses.asdict`."""
        checked = Precision(**data["precision"]) if data["precision"] else None
        return Tuning(**{**data, "precision": checked})

    def explanation(self, parameter: str, goal: float, words: Callable[[float], str] | None = None) -> str:
        """`words` writes a figure. Without it, a figure is a plain number."""
        goal_words = words(goal) if words else spaced(goal, 6)
        words = words or partial(spaced, digits=4)
        if self.status == "met":
            return ""
        if self.status == "nearest":
            return f"The figure moves in steps, and {words(self.achieved)} is the nearest to {goal_words}."
        low, high = self.searched
        least, most = self.reachable
        return (
            f"The goal {goal_words} is out of reach. With {parameter} from {spaced(low, 4)} to "
            f"{spaced(high, 4)}, the figure runs from {words(least)} to {words(most)}."
        )


def _grids(study: Study, procedure: Procedure, parameter: str, search: tuple[float, float] | None) -> list[np.ndarray]:
    """Values to try: the usual range, then, if that does not hold the goal, all that is allowed."""
    lowest, highest = allowed_range(numeric_setting(procedure, parameter))
    if search:
        low, high = search
        if not lowest <= low < high <= highest:
            raise InputError(f"must run upwards, within {lowest:g} to {highest:g}.", "the range to search")
        return [np.linspace(low, high, 9)]
    usual = np.linspace(*usual_range(study, procedure, parameter), 5)
    wide = typical_value(study, procedure, parameter) * np.array([0.01, 0.1, 0.25, 0.5, 1, 2, 4, 10, 100])
    if procedure.formula and lowest == -np.inf:  # a parameter states no range, so its sign is changed last
        return [usual, wide, np.array([0, *-wide])]
    return [usual, np.clip([0, *wide, *-wide], lowest, highest)]


def _within_step(figure_at: Callable[[float], float], tried: dict[float, float], best: float) -> float:
    """The place on a probability's step at which its true value is, on average, the one achieved.

    With k of n futures failing, the true probability averages k / (n + 1) at one edge of the step and (k + 1) / (n + 1)
    at the other. So it is k / n at a share k / n of the way along, from the edge next to the lower figure.
    """
    achieved = tried[best]
    for _ in range(EDGE_RUNS):
        values = sorted(tried)
        steps = [list(step) for _, step in groupby(values, key=lambda value: tried[value])]
        place = next(place for place, step in enumerate(steps) if best in step)
        if place in (0, len(steps) - 1):  # the step has no end within the search
            return best
        start = steps[place][0]
        end = steps[place][-1]
        before = steps[place - 1][-1]
        after = steps[place + 1][0]
        if max(start - before, after - end) < 0.1 * (end - start):
            break
        if start - before > after - end:
            figure_at((before + start) / 2)
        else:
            figure_at((end + after) / 2)
    share = achieved if tried[before] < tried[after] else 1 - achieved
    value = start + share * (end - start)
    return value if figure_at(value) == achieved else best


def _value_error(
    figure_at: Callable[[float], float], tried: dict[float, float], best: float, error: float
) -> float | None:
    """The figure's error over its slope, which is taken across about two errors on each side."""
    achieved = tried[best]
    if error <= 1e-9 * abs(achieved):
        return 0.0
    clearly_other = [value for value in tried if abs(tried[value] - achieved) >= 2 * error]
    if not clearly_other:
        return None
    nearest = min(clearly_other, key=lambda value: abs(value - best))
    reach = 2 * error * abs((nearest - best) / (tried[nearest] - achieved))
    low = max(best - reach, min(tried))
    high = min(best + reach, max(tried))
    rise = abs(figure_at(high) - figure_at(low))
    return error * (high - low) / rise if rise else None


def tune(
    study: Study,
    procedure: Procedure,
    parameter: str,
    measure: Measure,
    goal: float,
    search: tuple[float, float] | None = None,
    progress: Progress = silent,
    in_percent: bool = False,
) -> Tuning:
    """Brent's method on the study's fixed draws, in the bracket nearest to the setting's present value.

    The answer comes with its Monte Carlo error, and is checked on a fresh seed.
    """
    if not np.isfinite(goal):
        raise InputError("must be a finite number.", "goal")
    statistic = study.given_statistic(measure.statistic)
    whole = numeric_setting(procedure, parameter).kind == "integer"
    tried: dict[float, float] = {}

    def figure_at(value: float) -> float:
        value = round(value) if whole else float(value)
        if value not in tried:
            progress(min(len(tried) / TYPICAL_RUNS, 0.95))
            tried[value] = measure.of(study, Outcome(study, with_values(procedure, {parameter: value})).pooled)
        return tried[value]

    def miss(value: float) -> float:
        return figure_at(value) - goal

    present = procedure.value(parameter)
    if present is None:
        present = typical_value(study, procedure, parameter)

    def distance_from_present(bracket: tuple[float, float]) -> float:
        low, high = bracket
        return max(low - present, present - high)

    brackets: list[tuple[float, float]] = []
    refusals = []
    for grid in _grids(study, procedure, parameter, search):
        for value in grid:
            try:
                miss(value)
            except InputError as error:  # such as a minimum TAC above the maximum
                refusals.append(error)
        brackets = [(low, high) for low, high in pairwise(sorted(tried)) if miss(low) * miss(high) <= 0]
        if brackets:
            break
    if not tried:
        raise refusals[0]
    candidates = list(tried)
    if brackets:
        from scipy.optimize import brentq  # slow to import, and the server starts without it

        low, high = min(brackets, key=distance_from_present)
        brentq(miss, low, high, xtol=0.1 if whole else 1e-7 * (high - low), disp=False)
        candidates = [value for value in tried if low <= value <= high]
    best = min(candidates, key=lambda value: (abs(miss(value)), abs(value - present)))
    if abs(miss(best)) <= TOLERANCE * abs(goal) + 1e-12:
        status = "met"
    elif brackets:
        status = "nearest"
    else:
        status = "out of reach"
    checked = None
    value_error = None
    if status != "out of reach":
        if statistic.is_probability and not whole:
            best = _within_step(figure_at, tried, best)
        checked = precision(study, with_values(procedure, {parameter: best}), measure, goal, in_percent)
        if not whole:
            value_error = _value_error(figure_at, tried, best, checked.error)
    return Tuning(
        value=best,
        achieved=tried[best],
        status=status,
        searched=(min(tried), max(tried)),
        reachable=(min(tried.values()), max(tried.values())),
        precision=checked,
        value_error=value_error,
    )
