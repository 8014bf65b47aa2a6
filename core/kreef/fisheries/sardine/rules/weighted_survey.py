"""A proportion of the last two November surveys and the last recruit survey, weighted."""

from typing import Any

from kreef import settings
from kreef.fisheries.sardine.fitted import FITTED
from kreef.fisheries.sardine.rules.survey import proportion
from kreef.rules.evidence import Decision, Evidence

LABEL = "Share of three surveys"
EQUATION = "TAC(y) = β × [w₁ × November survey(y−2) + w₂ × recruit survey(y−1) + w₃ × November survey(y−1)]"


def _weight(place: int, label: str) -> Any:
    help = "The default is fitted to the model's past biomass."
    default = FITTED.rule_weights[place]
    return settings.setting(default, label=label, help=help, ge=0, le=20, span=(0.0, max(1.0, 2 * default)))


class Settings(settings.Settings):
    beta: float = proportion("Proportion β", "At 0.1, the TAC is a tenth of the weighted surveys.")
    earlier_weight: float = _weight(0, "Weight w₁, the November before last")
    recruit_weight: float = _weight(1, "Weight w₂, the recruit survey")
    latest_weight: float = _weight(2, "Weight w₃, last November")


def decide(rule: Settings, evidence: Evidence) -> Decision:
    """A survey of weight zero is not read, so it may be missing."""
    last = evidence.last_data_year
    steps, weighted = {}, 0 * evidence.last_tac
    for label, weight, names, year in (
        ("November survey before last (t)", rule.earlier_weight, list(evidence.monitoring.weights), last - 1),
        ("Recruit survey (t)", rule.recruit_weight, ["recruits"], last),
        ("Last November survey (t)", rule.latest_weight, list(evidence.monitoring.weights), last),
    ):
        if weight:
            steps[label] = evidence.observed(names, year, year).sum((0, 1))
            weighted += weight * steps[label]
    return Decision(rule.beta * weighted, steps | {"Weighted surveys (t)": weighted})


def describe(rule: Settings) -> str:
    return (
        f"Set the TAC to {100 * rule.beta:.4g}% of the sum of {rule.latest_weight:.4g} × the last November survey, "
        f"{rule.earlier_weight:.4g} × the one before and {rule.recruit_weight:.4g} × the recruit survey"
    )
