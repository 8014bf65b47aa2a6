"""A proportion of the last November survey."""

from typing import Any

from kreef import settings
from kreef.rules.evidence import Decision, Evidence

LABEL = "Share of the survey"
EQUATION = "TAC(y) = β × November survey(y−1)"


def proportion(label: str, help: str) -> Any:
    """The field of a β."""
    return settings.setting(0.1, label=label, help=help, ge=0, le=1, span=(0.0, 0.4))


class Settings(settings.Settings):
    beta: float = proportion("Proportion β", "At 0.1, the TAC is a tenth of the last November survey.")


def decide(rule: Settings, evidence: Evidence) -> Decision:
    return Decision(rule.beta * evidence.recent_index, {"November survey (t)": evidence.recent_index})


def describe(rule: Settings) -> str:
    return f"Set the TAC to {100 * rule.beta:.4g}% of the November survey"
