"""The target-based rule (Johnston and Butterworth 2014, equation 1)."""

from kreef import settings
from kreef.numerals import spaced
from kreef.rules.evidence import Decision, Evidence

LABEL = "{Index} target"
EQUATION = "TAC(y+1) = TAC(y) × [1 + α × (index − target) / target]"


class Settings(settings.Settings):
    target: float = settings.setting(
        label="{Index} target",
        help="The TAC rises when the recent {index} is above this, and falls when it is below.",
        unit="{index unit}",
        gt=0,
        le=1e12,
    )
    alpha: float = settings.setting(
        1.0,
        label="Responsiveness α",
        help="At 1, an index 3% above target asks for 3% more TAC.",
        ge=0,
        le=100,
        span=(0.0, 3.0),
    )


def decide(rule: Settings, evidence: Evidence) -> Decision:
    index = evidence.recent_index
    gap = (index - rule.target) / max(rule.target, 1e-100)
    factor = 1 + rule.alpha * gap
    steps = {"Recent index": index, "(index − target) / target": gap, "TAC multiplier": factor}
    return Decision(evidence.last_tac * factor, steps)


def describe(rule: Settings) -> str:
    target = spaced(rule.target, 5)
    return f"Move the TAC by {rule.alpha:.4g}% for each 1% that {{index}} is above or below {target}"
