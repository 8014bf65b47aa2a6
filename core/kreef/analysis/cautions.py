"""What a group should know of its monitoring, and of a CMP under it, before it trusts a result."""

import numpy as np

from kreef.analysis.real_data import past_series
from kreef.analysis.response import Response, steady_further
from kreef.arrays import Array
from kreef.engine.fishery import Fishery
from kreef.engine.management import set_tac
from kreef.engine.past import index_levels, typical_past, usual_shares
from kreef.engine.supplement import PAST_LENGTHS, typical_further
from kreef.numerals import spaced
from kreef.rules.limits import is_settled
from kreef.rules.sequence import Position
from kreef.rules.supplement import CATCH, COMBINED, ESTIMATES, LENGTH, Supplement
from kreef.study.procedure import Procedure

YEARS = 12  # of decisions that are looked at
FEW_VALUES = 5
CLOSED_FOR_GOOD = (
    "A closure stops the CPUE that it reads, and it has no survey. Once the values already collected are in, "
    "a closed fishery stays closed for good. A monitoring catch keeps CPUE coming."
)
ESTIMATE_CAUTION = (
    "Estimates of biomass and depletion are simulated as the truth with an error. That tests the rule, and not the "
    "assessment that would make them."
)
LENGTH_CAUTION = f"The model keeps no past lengths, so today's mean length stands for its last {PAST_LENGTHS} years."


def _short_and_heavy(fishery: Fishery) -> list[str]:
    """Indices that take most of the weight on a few observations, beside a longer one."""
    if not fishery.past_is_observed or len(fishery.monitoring.weights) < 2:
        return []
    counts = {name: len(values) for name, values in past_series(fishery).items()}
    cautions = []
    for name, share in usual_shares(fishery).items():
        if share > 0.5 and counts[name] <= FEW_VALUES < max(counts.values()):
            cautions.append(
                f"{name} has {100 * share:.0f}% of the model's weight on only {counts[name]} values. "
                "A CMP can set its own weights."
            )
    return cautions


def monitoring_cautions(fishery: Fishery) -> list[str]:
    cautions = []
    if fishery.start_tac_is_catch:
        cautions.append(
            f"The starting TAC, {spaced(fishery.start_tac)} t, is the last catch, since no TAC was given for "
            f"{fishery.start_year - 1}. The study can set it."
        )
    ended = [index.name for index in fishery.monitoring.indices if index.schedule.ended]
    if len(ended) == 1:
        cautions.append(f"{ended[0]} is taken to have ended, so it is not simulated.")
    elif ended:
        cautions.append(f"These indices are taken to have ended, so they are not simulated: {', '.join(ended)}.")
    for index in fishery.monitoring.indices:
        if index.schedule.every > 1 and not index.schedule.ended:
            cautions.append(f"{index.name} is simulated {index.schedule.words(fishery.start_year)}.")
    return cautions + _short_and_heavy(fishery)


def _decisions(procedure: Procedure) -> list[Position]:
    """The CMP's first decisions in an open fishery whose indices are steady and come on schedule."""
    fishery = procedure.fishery
    years = range(fishery.start_year, fishery.start_year + YEARS)
    due = np.array([[index.schedule.covers(year) for year in years] for index in fishery.monitoring.indices])
    future = np.where(due, index_levels(fishery)[:, None], np.nan)
    observations = np.hstack([typical_past(fishery), future[..., None]])
    last = np.array([fishery.usual_tac or 1.0])
    parts = {name: share * last for name, share in fishery.start_shares.items()}
    deciding = [year for year in years if not is_settled(procedure.limits, year, fishery.start_year)]
    further = Supplement(steady_further(procedure, typical_further(fishery), np.ones((YEARS, 1))))
    rulings = [set_tac(procedure, year, observations, fishery.first_year, last, parts, further) for year in deciding]
    return [ruling.position for ruling in rulings]


def formula_cautions(procedure: Procedure) -> list[str]:
    """What to know of the series that a formula reads, and of settings that it does not."""
    if not procedure.formula or procedure.lacking:
        return []
    cautions = []
    if not set(ESTIMATES).isdisjoint(procedure.further_series):
        cautions.append(ESTIMATE_CAUTION)
    if LENGTH in procedure.further_series:
        cautions.append(LENGTH_CAUTION)
    if CATCH in procedure.further_series:
        known = int((~np.isnan(typical_further(procedure.fishery)[CATCH][-FEW_VALUES:])).sum())
        if known < min(FEW_VALUES, procedure.fishery.start_year - procedure.fishery.first_year):
            cautions.append(f"The model has the catch of only {known} of its last {FEW_VALUES} years.")
    unused = [name for name in procedure.behaviour()["parameters"] if name not in procedure.formula.parameters]
    if unused:
        cautions.append(f"The formula does not use {', '.join(unused)}.")
    if procedure.limits.window is not None:
        cautions.append("The formula names its own years, so the averaging window does not change what it asks for.")
    if procedure.limits.index_weights and COMBINED not in procedure.series:
        cautions.append(f"The formula does not read '{COMBINED}', so the weights do not change what it asks for.")
    return cautions


def _formula_closure_cautions(procedure: Procedure, allowed: Array) -> list[str]:
    """`allowed` is its response curve, in percent."""
    monitoring = procedure.monitoring
    names = set(procedure.series) - {CATCH}
    if COMBINED in names:
        names = names - {COMBINED} | monitoring.weights.keys()
    stopped = {LENGTH, *(index.name for index in monitoring.indices if index.commercial or index.schedule.ended)}
    can_close = procedure.limits.closure is None and (allowed == -100).any()
    return [CLOSED_FOR_GOOD] if can_close and names <= stopped and not procedure.limits.monitoring_catch else []


def procedure_cautions(procedure: Procedure, curve: Response | None = None) -> list[str]:
    """With its response `curve`, a formula that can close the fishery is found too."""
    if procedure.why_not_simulated():
        return []
    cautions = formula_cautions(procedure) + _data_cautions(procedure)
    if procedure.formula and curve:
        cautions += _formula_closure_cautions(procedure, curve.allowed)
    return cautions


def _data_cautions(procedure: Procedure) -> list[str]:
    limits = procedure.limits
    indices = procedure.monitoring.indices
    has_gaps = any(index.schedule.ended or index.schedule.every > 1 for index in indices)
    if limits.closure is None and not has_gaps:
        return []
    decisions = _decisions(procedure)
    cautions = []
    blind = sum(bool(position.cannot_rise[0]) for position in decisions)
    if blind:
        cautions.append(
            f"On the indices' schedules, it lacks data in {blind} of its first {len(decisions)} decisions, and the TAC "
            "cannot then rise. A longer window, or more years in a trend, would reach back to a value."
        )
    if limits.closure is None:
        return cautions
    has_survey = any(index.weight and not index.commercial and not index.schedule.ended for index in indices)
    if not has_survey and not limits.monitoring_catch:
        cautions.append(CLOSED_FOR_GOOD)
    if not limits.min_tac and decisions and all(position.builds_on_last[0] for position in decisions):
        cautions.append("Its rule starts from the last TAC, so it may need a minimum TAC to reopen after a closure.")
    return cautions
