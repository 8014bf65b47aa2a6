"""Constant catch."""

import numpy as np

from kreef import capacity, settings
from kreef.rules.evidence import Decision, Evidence

LABEL = "Constant catch"
EQUATION = "TAC(y+1) = constant"


class Settings(settings.Settings):
    tac: float = settings.setting(
        label="Constant TAC",
        help="Asked for every year. Zero closes the fishery.",
        unit="t",
        ge=0,
        le=capacity.TONNES,
    )


def decide(rule: Settings, evidence: Evidence) -> Decision:
    return Decision(np.full_like(evidence.last_tac, rule.tac))


def describe(rule: Settings) -> str:
    return f"Set the TAC to {rule.tac:,.10g} t every year" if rule.tac else "Close the fishery"
