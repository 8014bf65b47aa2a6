"""First CMPs and first settings, scaled to a fishery's index and catch."""

import decimal
from typing import Any

from kreef.analysis.measure import current_index
from kreef.engine.fishery import AtMsy, Fishery
from kreef.engine.futures import load_model
from kreef.rules.library import entries
from kreef.study.procedure import procedure_settings
from kreef.study.schema import FORMAT, Study, parse_study

STARTING_ALPHA = 0.25  # at 1, a long-lived stock and its TAC swing ever more widely
STARTING_LIMITS = {"max_increase": 0.1, "max_decrease": 0.1}
TARGET_AS_FORMULA = """\
recent = mean(index, {window})
tac = last_tac * (1 + alpha * (recent - target) / target)
"""


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _rounded_one_way(value: float, way: str) -> float:
    """For a setting that should keep today's TAC: rounded the wrong way, it would make a cut certain."""
    return float(decimal.Context(prec=3, rounding=way).create_decimal(f"{value:.12g}"))


def first_settings(study: Study, rule: str) -> dict[str, Any]:
    """Values for a rule's settings that have no default."""
    fishery = study.fishery
    target = _rounded_one_way(current_index(study), decimal.ROUND_DOWN)
    suggested = {"target": target, "tac": fishery.start_tac, **fishery.suggested}
    if rule == "formula":
        formula = TARGET_AS_FORMULA.format(window=fishery.monitoring.window)
        return {"formula": formula, "parameters": {"target": suggested["target"], "alpha": STARTING_ALPHA}}
    values = {}
    for key, setting in procedure_settings(fishery, rule).items():
        if setting.optional:
            continue
        if key in suggested:
            values[key] = suggested[key]
        elif setting.span:
            values[key], _ = setting.span
        else:
            values[key] = 1
    return values


def todays_tac(study: Study) -> float:
    """The starting TAC or, in a fishery that is closed, the last catch that was taken."""
    if study.fishery.start_tac:
        return study.fishery.start_tac
    catches = load_model(study.fishery, study.settings).history["catch"].mean(-1)
    taken = catches[catches > 0]
    return taken[-1] if len(taken) else 0


def _harvest_rates(at_msy: AtMsy, level: float, catch: float) -> list[dict[str, Any]]:
    """Today's catch for each unit of the index, and most of the rate at MSY. Each falls once the stock is low."""
    on_index = {
        "rate": _rounded_one_way(catch / level, decimal.ROUND_UP),
        "trigger": rounded(0.8 * level),
        "limit": rounded(0.2 * level),
        "years": 3,
    }
    high = min(max(at_msy.depletion, 0.4), 0.8)
    on_estimate = {
        "rate": rounded(at_msy.catch_over_biomass),
        "buffer": 0.8,
        "high": rounded(high),
        "low": rounded(high / 4),
    }
    title = f"{100 * high:.0f}-{100 * high / 4:.0f} rule"  # it is 40-10 only if Bmsy is at most 0.4 K
    ramp = entries()["forty-ten"].model_copy(update={"title": title})
    both = {"rule": "formula", "max_increase": 0.2}
    return [
        {"name": "Today's harvest rate", "formula": entries()["hockey-stick"].text, "parameters": on_index, **both},
        {"name": "80% of the MSY rate", "formula": ramp.text, "parameters": on_estimate, **both},
    ]


def starting_study(fishery: Fishery, reference: str) -> Study:
    """A study to start from on a saved model, which the study names by `reference`."""
    data: dict[str, Any] = {"format": FORMAT, "name": fishery.title, "fishery": reference}
    empty = parse_study(data, lambda _: fishery)
    level = current_index(empty)
    held = _rounded_one_way(level, decimal.ROUND_DOWN)
    recent_catch = float(todays_tac(empty))  # rounded down, it would be sure to be a cut
    limits = dict(STARTING_LIMITS)
    if not fishery.start_tac:  # a rule that scales the last TAC cannot start from none
        limits["min_tac"] = rounded(0.1 * recent_catch)
    procedures: list[dict[str, Any]] = [
        {"name": "Hold the index", "rule": "target", "target": held, "alpha": 0.5, **limits},
        {"name": "Index +20%", "rule": "target", "target": rounded(1.2 * level), "alpha": 0.5, **limits},
        {"name": "Index −20%", "rule": "target", "target": rounded(0.8 * level), "alpha": 0.5, **limits},
        {"name": "Follow the trend", "rule": "slope", "alpha": 1.0, "delta": 0.0, **limits},
        {"name": "Recent catch", "rule": "constant", "tac": recent_catch},
        {"name": "No catch", "rule": "constant", "tac": 0.0, "shown": False},
    ]
    if fishery.at_msy and fishery.start_tac:  # they take the place of the one that aims lower
        procedures[2:3] = _harvest_rates(fishery.at_msy, level, recent_catch)
    if fishery.agreed_tacs:
        procedures = [procedure | {"agreed_tacs": dict(fishery.agreed_tacs)} for procedure in procedures]
    return parse_study(data | {"procedure": procedures}, lambda _: fishery)
