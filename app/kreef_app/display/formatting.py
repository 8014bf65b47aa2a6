"""Numbers as they are shown. Thousands are parted by a space, which no reader takes for a decimal comma."""

import math
from collections.abc import Sequence

from kreef.analysis.library import Offer
from kreef.engine.model import POOLED, REFERENCE
from kreef.engine.stress import Stress
from kreef.settings import PERCENT, Setting, describe, shown_value
from kreef.statistics.statistic import Statistic
from kreef.study.procedure import Procedure
from kreef.study.schema import Study

SPACE = "\u202f"


def fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}".replace(",", SPACE).replace("-", "−")


def significant(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant figures, and every whole digit."""
    if value is None:
        return "–"
    if abs(value) < 1e-10:
        return "0"
    whole_digits = math.floor(math.log10(abs(value))) + 1
    return fixed(value, max(digits - whole_digits, 0))


def brief(value: float, digits: int = 6) -> str:
    """As `significant`, without zeros at the end."""
    text = significant(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text else text


def probability(share: float) -> str:
    """A probability, or a share of futures or years, as every page and report writes it: 0.084 is 8.4%.

    What is possible never reads as 0%, and what is not certain never as 100%.
    """
    if share in (0, 1):
        return f"{100 * share:.0f}%"
    if share < 0.0005:
        return "<0.1%"
    if share >= 0.9995:
        return ">99.9%"
    return f"{100 * share:.1f}%"


def exact_figure(statistic: Statistic, value: float, digits: int = 6) -> str:
    """A goal or an objective's level, with more digits than a table has."""
    if statistic.is_probability:
        return f"{brief(100 * value, digits)}%"
    return brief(value, digits)


def figure(statistic: Statistic, value: float) -> str:
    if math.isnan(value):  # the statistic leaves this scenario out
        return "–"
    if statistic.is_probability:
        return probability(value)
    if statistic.never and statistic.is_never(value):
        return f"not in {statistic.never - 1}"
    decimals = statistic.decimals
    if statistic.unit == "t" and 0.005 < abs(value) < 10:
        decimals = max(decimals, 2)
    return fixed(value, decimals)


def figure_against(statistic: Statistic, value: float, level: float) -> str:
    """A figure that is held against a level. It gets more digits where it would read as that level."""
    is_clear = value == level or probability(value) != probability(level)
    if statistic.is_never(value) or (statistic.is_probability and is_clear):
        return figure(statistic, value)
    for digits in range(4, 11):
        words = exact_figure(statistic, value, digits)
        if words != exact_figure(statistic, level, digits):
            return words
    return exact_figure(statistic, value)


def listed(names: Sequence[str]) -> str:
    """As in "A, B and C"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def axis_unit(unit: str) -> str:
    """A unit as an axis title, where a lone letter would be lost."""
    return {"t": "tonnes", "ln": "log scale", "%": "percent"}.get(unit, unit)


def setting_text(setting: Setting, value: float, digits: int = 6) -> str:
    if setting.kind == "integer" and not setting.unit:  # it may be a year
        return str(round(value))
    years = " year" if value == 1 else " years"
    unit = {PERCENT: "%", "t": " t", "years": years}.get(setting.unit, "")
    return brief(shown_value(setting, value), digits) + unit


def gist(procedure: Procedure, key: str) -> str:
    """One setting of a CMP in a few words, such as "CPUE target 1.32"."""
    setting = procedure.settings[key]
    value = procedure.value(key)
    return setting.label if value is None else f"{setting.label} {setting_text(setting, value)}"


def stress_text(stress: Stress) -> str:
    """What a robustness scenario changes, in a few words."""
    changed = stress.model_dump(exclude_defaults=True)
    words = []
    for setting in describe(Stress):
        if setting.key in changed:
            value = changed[setting.key]
            text = str(value) if setting.kind in ("integer", "text") else setting_text(setting, value)
            words.append(f"{setting.label} {text}")
    return "; ".join(words) or "No change"


def first_tac_words(offer: Offer) -> str:
    if offer.procedure is None:
        return offer.problem
    if offer.first_tac is None:
        return "The model's past lacks the data for its first decision, so today's TAC is kept."
    words = f"On today's data: {significant(offer.first_tac)} t"
    today = offer.procedure.fishery.start_tac
    if not today:
        return f"{words}."
    change = round(100 * (offer.first_tac / today - 1))
    if not change:
        return f"{words}, no change."
    return f"{words}, {'up' if change > 0 else 'down'} {abs(change)}%."


def scenario_words(study: Study, name: str) -> str:
    """What a scenario's code stands for, or what its stress is. Empty where its name says all that is known."""
    if name == REFERENCE and study.robustness:
        return "The model as it stands, under no stress"
    for scenario in study.robustness:
        if scenario.name == name:
            words = stress_text(scenario.stress)
            for code, alternative in study.fishery.alternatives.items():
                words = words.replace(f"Models {code}", f"All models as in the {alternative.label}")
            return words
    return next((scenario.description.rstrip(".") for scenario in study.scenarios if scenario.name == name), "")


def scenario_label(study: Study, name: str) -> str:
    if name == POOLED:
        return "All, pooled by weight"
    words = scenario_words(study, name)
    return f"{name} ({words})" if words else name
