"""A CMP in a few words: what sets it apart from the others, and the goal that it was tuned to."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from kreef.analysis.goals import basis_has_changed, still_meets, twins_of
from kreef.analysis.measure import Measure, main_setting
from kreef.settings import Setting, entry_key
from kreef.study.procedure import Procedure
from kreef.study.schema import Study
from kreef_app.display.formatting import brief, exact_figure, figure_against, setting_text
from kreef_app.jobs.summaries import Summary

Values = Mapping[str, Any]  # by a setting's dotted key
DIGITS = 4
UNLIMITED = {"max_increase": "No limit on rises", "max_decrease": "No limit on cuts"}
INDEX_IS_LOW = "{index} is low"
LONGEST_LINE = 48  # characters of a formula's line that are quoted


def _values(procedure: Procedure) -> dict[str, Any]:
    """The rule's own settings, and each other one that is not at its default."""
    settings = procedure.settings
    values = {}
    for key, value in procedure.behaviour().items():
        if key in settings or not isinstance(value, dict):
            values[key] = value
        else:
            values |= {entry_key(key, part): each for part, each in value.items()}
    own = type(procedure.control).model_fields
    return {
        key: value
        for key, value in values.items()
        if key in settings and (key in own or value != settings[key].default)
    }


def _value_words(setting: Setting, value: Any, rivals: Sequence[Any]) -> str:
    """With as many digits as it takes to tell it from the others' values."""
    if setting.kind == "by_year":
        return ", ".join(f"{brief(each)} {setting.unit} in {year}" for year, each in sorted(value.items()))
    if not setting.numeric:
        return setting.choices.get(value, str(value)) if setting.choices else str(value)
    close = [rival for rival in rivals if rival not in (None, value) and math.isclose(rival, value, rel_tol=0.01)]
    for digits in range(DIGITS, 10):
        words = setting_text(setting, value, digits)
        if all(setting_text(setting, rival, digits) != words for rival in close):
            break
    return words


def _floor_words(procedure: Procedure, years: int) -> str:
    """After its first year a floor lets a TAC that has risen fall back, so it is no promise of no cut at all."""
    limits = procedure.limits
    start = procedure.fishery.start_year
    start_tac = procedure.fishery.start_tac
    words = f"No cut below {brief(start_tac, DIGITS)} t up to {start + years - 1}"
    if years == 1:
        words = f"No cut in {start}"
    if limits.max_tac is not None and limits.max_tac < start_tac:
        return "A floor that the maximum TAC overrides"
    exceptions = []
    if any(tac < start_tac for year, tac in limits.agreed_tacs.items() if int(year) < start + years):
        exceptions.append("agreed")
    if limits.closure is not None:
        exceptions.append(procedure.fishery.phrase(INDEX_IS_LOW))
    return f"{words} unless {' or '.join(exceptions)}" if exceptions else words


def _change_words(procedure: Procedure, change: float) -> str:
    words = f"At most ±{brief(100 * change)}% a year"
    if procedure.limits.closure is None and procedure.limits.threshold_decrease is None:
        return words
    return f"{words} unless {procedure.fishery.phrase(INDEX_IS_LOW)}"


def _formula_words(procedure: Procedure, rivals: Sequence[Any]) -> str:
    """Its first line that some other formula lacks."""
    lines = [line.strip() for line in procedure.equation().splitlines() if line.strip()]
    for line in lines:
        if any(line not in map(str.strip, rival.splitlines()) for rival in rivals if rival):
            line = line.lstrip("# ")
            return line if len(line) <= LONGEST_LINE else f"{line[:LONGEST_LINE]}…"
    return "Its own formula"


def _phrase(procedure: Procedure, key: str, value: Any, rivals: Sequence[Any]) -> str:
    setting = procedure.settings[key]
    if key == "floor_years":
        return _floor_words(procedure, value) if value else "No floor"
    if key == "formula":
        return _formula_words(procedure, rivals)
    if setting.kind == "flag":
        return f"{setting.label}: {'yes' if value else 'no'}"
    if value is None or value == {}:
        table, _, _ = key.partition(".")
        if table in procedure.behaviour():  # it has other entries of the same table
            return f"{setting.label} none"
        kind, _, _ = setting.label.partition(", ")
        return UNLIMITED.get(key, f"No {kind[:1].lower()}{kind[1:]}")
    words = _value_words(setting, value, rivals)
    if key.startswith("parameters.") and procedure.formula:
        name = key.removeprefix("parameters.")
        return f"{procedure.formula.labels.get(name) or name} {words}"
    if setting.choices and " " in words:  # it reads on its own
        return words
    return f"{setting.label} {words}" if setting.numeric else f"{setting.label}: {words}"


def _is_idle(procedure: Procedure, key: str, rivals: Sequence[Any]) -> bool:
    """Whether a setting for sharing the TAC does nothing in this CMP, as a share east does without a split."""
    sharing = procedure.sharing
    if key not in type(sharing).model_fields:
        return False
    describe = procedure.fishery.describe_sharing
    other = next(rival for rival in rivals if rival != getattr(sharing, key))
    return describe(sharing.model_copy(update={key: other})) == describe(sharing)


def _merged(procedure: Procedure, phrases: Mapping[str, str], values: Values) -> list[str]:
    """The entries of one table share their label, and equal limits up and down are one phrase."""
    phrases = dict(phrases)
    change = values.get("max_increase")
    if change is not None and change == values.get("max_decrease") and {"max_increase", "max_decrease"} <= set(phrases):
        phrases["max_increase"] = _change_words(procedure, change)
        del phrases["max_decrease"]
    merged: list[str] = []
    last_label = ""
    for key, phrase in phrases.items():
        label, comma, rest = phrase.partition(", ")
        if not comma or "." not in key or key.startswith("parameters."):
            label = ""
            merged.append(phrase)
        elif label == last_label:
            merged[-1] += f", {rest}"
        else:
            merged.append(f"{label} {rest}")
        last_label = label
    return list(dict.fromkeys(merged))


def _peers(procedure: Procedure, key: str, others: Sequence[tuple[Procedure, Values]]) -> list[Values]:
    """The values of the others for which a rule's own setting means the same: a parameter belongs to its formula."""
    peers = [theirs for other, theirs in others if other.rule == procedure.rule]
    if procedure.formula and key != "formula":
        return [theirs for theirs in peers if theirs["formula"] == procedure.value("formula")]
    return peers


def _apart(procedure: Procedure, values: Values, others: Sequence[tuple[Procedure, Values]]) -> list[str]:
    has_no_numbers = procedure.formula and not procedure.formula.parameters
    main = "formula" if has_no_numbers else main_setting(procedure)
    own = type(procedure.control).model_fields
    phrases = {}
    if any(other.rule != procedure.rule for other, _ in others) and main not in ("target", "tac"):
        phrases["rule"] = procedure.fishery.phrase(procedure.fishery.rules[procedure.rule].LABEL)
    in_use = {main, *values, *(key for _, theirs in others for key in theirs)}
    for key, setting in procedure.settings.items():
        if key not in in_use:
            continue
        is_own = key.partition(".")[0] in own
        peers = _peers(procedure, key, others) if is_own else [theirs for _, theirs in others]
        value = values.get(key, setting.default)
        rivals = [theirs.get(key, setting.default) for theirs in peers]
        differing = sum(rival != value for rival in rivals)
        if key in values:
            is_told = key == main or differing > 0
        elif procedure.formula and key in (*UNLIMITED, "max_tac"):  # the formula may hold that limit itself
            is_told = False
        else:  # that it lacks a setting needs saying only where most have it, and it could act
            is_told = 2 * differing > len(rivals) and procedure.rule != "constant" and not is_own
        if is_told and not _is_idle(procedure, key, rivals):
            phrases[key] = _phrase(procedure, key, value, rivals)
    if "formula" in phrases:  # its title or first line leads, and says more than the rule's name
        phrases.pop("rule", None)
        phrases = {"formula": phrases["formula"]} | phrases
    return _merged(procedure, phrases, values)


def differences(procedures: Sequence[Procedure], among: Sequence[Procedure]) -> dict[str, list[str]]:
    """By name, each CMP's main setting, and every setting in which it differs from the others of `among`."""
    values = {procedure.name: _values(procedure) for procedure in (*among, *procedures)}
    found = {}
    for procedure in procedures:
        others = [(other, values[other.name]) for other in among if other.name != procedure.name]
        fishing = [(other, theirs) for other, theirs in others if not other.takes_nothing]
        phrases = _apart(procedure, values[procedure.name], fishing or others)
        if twins := twins_of(procedure, [other for other, _ in others]):
            phrases.append(f"The same as {', '.join(twin.name for twin in twins)}")
        found[procedure.name] = phrases
    return found


def aim_words(study: Study, measure: Measure, goal: float) -> str:
    return f"{measure.label(study)} = {exact_figure(study.statistic(measure.statistic), goal)}"


@dataclass(frozen=True)
class GoalWords:
    goal: str = ""  # empty if the CMP was not tuned
    stale: str = ""  # why the goal no longer holds, if so

    def __str__(self) -> str:
        return f"{self.goal} {self.stale}".strip()


def goal_words(study: Study, procedure: Procedure, pooled: Summary | None) -> GoalWords:
    """`pooled` is the CMP's pooled result, if it has been run."""
    goal = procedure.card.tuned
    if goal is None:
        return GoalWords()
    words = f"Tuned to {aim_words(study, Measure(goal.statistic, goal.percentile), goal.goal)}."
    if goal.statistic in study.withheld:
        return GoalWords(words, "Stale: that figure is now withheld.")
    figure = pooled.figure(goal.statistic, goal.percentile) if pooled else math.nan
    if not math.isnan(figure) and not still_meets(study, goal, figure):
        return GoalWords(
            words, f"Stale: it now gives {figure_against(study.statistic(goal.statistic), figure, goal.goal)}."
        )
    if basis_has_changed(study, procedure):
        return GoalWords(words, "Stale: it or the study has changed since.")
    return GoalWords(words)


def adoption_words(study: Study) -> str:
    """How the adopted rule stands to the study's CMP of that name. Empty while they are the same."""
    if study.adoption is None:
        return ""
    adopted = study.adoption.procedure
    is_kept = adopted.fishery.start_tac == study.fishery.start_tac
    same = [each.name for each in study.procedures if is_kept and each.behaviour() == adopted.behaviour()]
    if adopted.name in same:
        return ""
    if not is_kept:
        change = f"The starting TAC has changed since {adopted.name} was adopted"
    elif any(each.name == adopted.name for each in study.procedures):
        change = (
            f"{adopted.name} has been edited since it was adopted, so its results are not those of the adopted rule"
        )
    elif same:
        change = f"{adopted.name} is now called {same[0]}"
    else:
        change = f"{adopted.name} has been deleted from the study since it was adopted"
    return f"{change}. Advice applies the rule as it was adopted."
