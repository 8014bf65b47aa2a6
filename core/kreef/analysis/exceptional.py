"""Exceptional circumstances: real observations against the futures in which a CMP was tested."""

from dataclasses import dataclass, replace

import numpy as np

from kreef import capacity
from kreef.analysis.real_data import Series, as_array, spans, with_earlier_years, years_of
from kreef.arrays import Array, Flags, mean_of_present, ratio
from kreef.engine.fishery import Fishery
from kreef.engine.futures import Futures
from kreef.engine.loop import project
from kreef.engine.projection import Projection
from kreef.engine.stress import NO_STRESS, Stress
from kreef.progress import Progress, silent
from kreef.rules.evidence import combined_by_year
from kreef.statistics.summary import REPORTED, percentiles
from kreef.study.monitoring import ExceptionalRule
from kreef.study.procedure import Procedure
from kreef.study.results import Outcome
from kreef.study.schema import Study

YEARS = 5  # over which alarms are counted, and for which one stands
FUTURES = 1000
ENVELOPES = (0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 1.0)  # tried in turn where the study sets none
MOST_FALSE_ALARMS = 0.07  # three standard errors under 10%


@dataclass(frozen=True)
class Check:
    """An index's simulated 90% envelope in one year, and what was really observed."""

    index: str
    year: int
    observed: float | None
    median: float
    p5: float
    p95: float
    outside: bool


@dataclass(frozen=True)
class Verdict:
    """What the study's rule says of the real data, and how far that rule can be trusted."""

    exceptional: bool | None  # None while there are too few observations to meet the rule
    finding: str
    rule: str
    envelope: float  # the share of simulated values inside it
    false_alarm_rate: float  # the share of the model's own futures in which the rule is met within five years
    detection: dict[str, float]  # the same under each robustness scenario
    ready_made: bool  # the study has no robustness scenario, so these are the fishery's ready-made ones


def _ending(study: Study, series: Series, at_least: int) -> Study:
    """The study projected to a year, or to the end of the data if that is later."""
    last = min(max([at_least, *years_of(series)]), study.fishery.start_year + capacity.PROJECTION_YEARS - 1)
    return replace(study, settings=study.settings.model_copy(update={"last_year": last}))


def _indices(run: Projection) -> Array:
    """Every index as (index, year, simulation), from the fishery's first year."""
    fishery = run.futures.fishery
    last = run.futures.years[-1]
    return np.array([run.over(index.quantity, fishery.first_year, last) for index in fishery.monitoring.indices])


def _without_scale(fishery: Fishery, series: Series) -> list[str]:
    """The relative indices that have values, but none in the reference years to say what those mean."""
    monitoring = fishery.monitoring
    if not monitoring.relative:
        return []
    first, last = monitoring.reference_years
    given = [name for name in monitoring.abundance if series.get(name)]
    return [name for name in given if not any(first <= year <= last for year in series[name])]


def _on_scale_of(real: Array, simulated: Array, fishery: Fishery) -> Array:
    """Relative indices have no scale of their own, so each simulation's are given the real reference means.

    Both means are over the reference years that the real data have.
    """
    monitoring = fishery.monitoring
    if not monitoring.relative:
        return simulated
    first, last = monitoring.reference_years
    years = slice(first - fishery.first_year, last - fishery.first_year + 1)
    same_years = np.where(np.isnan(real[:, years]), np.nan, simulated[:, years])
    factors = ratio(mean_of_present(real[:, years], axis=1), mean_of_present(same_years, axis=1), np.nan)
    additive = np.array([[index.additive] for index in monitoring.indices])
    return simulated * np.where((factors > 0) & ~additive, factors, 1.0)[:, None]


def check_envelope(study: Study, procedure: Procedure, series: Series) -> list[Check]:
    """Observations against the CMP's simulated envelope. Past years that were not simulated are not flagged."""
    fishery = study.fishery
    study = _ending(study, series, study.settings.last_year)
    real = as_array(fishery, series, study.settings.last_year)
    indices = _on_scale_of(real, _indices(Outcome(study, procedure).pooled), fishery)
    first = max(fishery.start_year - 12, fishery.first_year)
    unscaled = _without_scale(fishery, series)
    checks = []
    for index, values in zip(fishery.monitoring.indices, indices, strict=True):
        figures = percentiles(values[first - fishery.first_year :], REPORTED).tolist()
        for year, (median, low, high) in enumerate(figures, first):
            if not np.isnan(median):
                observed = series.get(index.name, {}).get(year)
                simulated = year > fishery.start_year - fishery.monitoring.data_lag - 1 and low < high
                is_judged = simulated and index.name not in unscaled
                outside = is_judged and observed is not None and not low <= observed <= high
                checks.append(Check(index.name, year, observed, median=median, p5=low, p95=high, outside=outside))
    return checks


def _watched(rule: ExceptionalRule, procedure: Procedure, indices: Array) -> Array:
    """The series that the rule watches, as (series, projected year, simulation)."""
    fishery = procedure.fishery
    if rule.watch == "each":
        return indices[:, fishery.start_year - fishery.first_year :].copy()
    years = range(fishery.start_year, fishery.first_year + indices.shape[1])
    return combined_by_year(procedure.monitoring, indices, fishery.first_year, years, window=1)[None]


def sides(values: Array, futures: Array, envelope: float) -> Array:
    """-1 below the futures' envelope, 1 above it and 0 inside, as (series, year, simulation). NaN is not judged."""
    edges = percentiles(futures, [50 * (1 - envelope), 50 * (1 + envelope)])
    low = edges[..., :1]
    high = edges[..., 1:]
    side = np.select([values < low, values > high], [-1.0, 1.0], 0.0)
    return np.where(np.isnan(values) | ~(low < high), np.nan, side)


def alarms(side: Array, years: int) -> Flags:
    """Where a value is the last of that many running on one side. A year with no value does not break a run."""
    met = np.zeros(side.shape, bool)
    run = np.zeros_like(side[:, 0])  # its length, negative below the envelope
    for year in range(side.shape[1]):
        now = side[:, year]
        carried_on = np.where(np.sign(run) == now, run + now, now)
        run = np.where(np.isnan(now), run, carried_on)
        met[:, year] = ~np.isnan(now) & (np.abs(run) >= years)
    return met


def alarm_rate(values: Array, futures: Array, envelope: float, years: int) -> float:
    """The share of simulations in which the rule is met within the first five years."""
    side = sides(values[:, :YEARS], futures[:, :YEARS], envelope)
    return float(alarms(side, years).any((0, 1)).mean())


def _envelope(rule: ExceptionalRule, futures: Array) -> float:
    if rule.envelope is not None:
        return rule.envelope
    quiet = (each for each in ENVELOPES if alarm_rate(futures, futures, each, rule.years) <= MOST_FALSE_ALARMS)
    return next(quiet)  # no future leaves the last


def _finding(side: Array, years: int, names: list[str], start_year: int) -> tuple[bool | None, str]:
    """The verdict on the real data's sides, and its words."""
    met = alarms(side, years)[..., 0]
    side = side[..., 0]
    judged = ~np.isnan(side)
    if judged.sum(1).max() < years:
        return None, f"No verdict yet: the rule needs values for {years} of the years from {start_year} on."
    last = int(np.flatnonzero(judged.any(0))[-1])
    met[:, : max(last - YEARS + 1, 0)] = False
    found = []
    for row, name in enumerate(names):
        for sign, word in ((-1, "below"), (1, "above")):
            steps = np.flatnonzero(met[row] & (side[row] == sign))
            if len(steps):
                found.append(f"{name}, {word} its envelope, in {spans((start_year + steps).tolist())}")
    if found:
        return True, f"Exceptional circumstances: the rule is met by {'; '.join(found)}."
    return False, f"No exceptional circumstances in the data up to {start_year + last}."


def _unjudged_words(rule: ExceptionalRule, procedure: Procedure, real: Array, side: Array) -> str:
    """Names the real values that the rule watches, and for which the futures give no envelope."""
    fishery = procedure.fishery
    found = []
    for name, row in fishery.monitoring.rows.items():
        if rule.watch == "each":
            own_side = side[row]
        elif name in procedure.monitoring.weights:
            own_side = side[0]
        else:
            continue
        given = ~np.isnan(real[row, fishery.start_year - fishery.first_year :])
        steps = np.flatnonzero(given & np.isnan(own_side))
        if len(steps):
            found.append(f"{name} in {spans((fishery.start_year + steps).tolist())}")
    if not found:
        return ""
    return f" Not judged: {'; '.join(found)}. The simulations have no envelope there, as when an index is not due."


def _unscaled_words(fishery: Fishery, unscaled: list[str]) -> str:
    if not unscaled:
        return ""
    first, last = fishery.monitoring.reference_years
    return f" Not judged, for want of a value in the reference years {first}–{last}: {', '.join(unscaled)}."


def _combined_name(procedure: Procedure) -> str:
    first, *others = procedure.monitoring.weights
    return "the combined index" if others else first


def _rule_words(rule: ExceptionalRule, procedure: Procedure, envelope: float) -> str:
    watched = "any one index" if rule.watch == "each" else _combined_name(procedure)
    running = "in one year" if rule.years == 1 else f"on the same side for {rule.years} years running"
    return f"The rule: {watched} lies outside its simulated {100 * envelope:g}% envelope {running}."


def judge(study: Study, procedure: Procedure, series: Series, progress: Progress = silent) -> Verdict:
    """Apply the study's rule to the real data, and measure it on the reference set and each robustness scenario."""
    fishery = study.fishery
    rule = study.outline.exceptional
    settings = _ending(study, series, fishery.start_year + YEARS - 1).settings
    futures = Futures(fishery, settings, study.scenarios, study.outline.seed, FUTURES)
    series = with_earlier_years(fishery, series, but={})
    unscaled = _without_scale(fishery, series)
    real = as_array(fishery, {name: series[name] for name in series if name not in unscaled}, settings.last_year)

    def simulated(stress: Stress) -> Array:
        return _on_scale_of(real, _indices(project(futures, procedure, stress)), fishery)

    reference = simulated(NO_STRESS)
    own = _watched(rule, procedure, reference)
    envelope = _envelope(rule, own)
    stresses = {each.name: each.stress for each in study.robustness} or fishery.robustness_presets(study.settings)
    detection = {}
    for done, (name, stress) in enumerate(stresses.items(), 1):
        progress(done / (len(stresses) + 1))
        detection[name] = alarm_rate(_watched(rule, procedure, simulated(stress)), own, envelope, rule.years)

    with_real_gaps = np.where(np.isnan(real), np.nan, reference)
    side = sides(_watched(rule, procedure, real), _watched(rule, procedure, with_real_gaps), envelope)
    names = list(fishery.monitoring.rows) if rule.watch == "each" else [_combined_name(procedure)]
    exceptional, finding = _finding(side, rule.years, names, fishery.start_year)
    return Verdict(
        exceptional=exceptional,
        finding=finding + _unjudged_words(rule, procedure, real, side) + _unscaled_words(fishery, unscaled),
        rule=_rule_words(rule, procedure, envelope),
        envelope=envelope,
        false_alarm_rate=alarm_rate(own, own, envelope, rule.years),
        detection=detection,
        ready_made=not study.robustness,
    )
