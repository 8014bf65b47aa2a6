"""A candidate management procedure (CMP): a rule, its limits and how the TAC is shared out."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Annotated, Any

from pydantic import AfterValidator

from kreef.engine.fishery import Fishery
from kreef.engine.strategy import Strategy, parse_strategy
from kreef.errors import InputError, unknown
from kreef.models.saved.description import COMBINED_INDEX
from kreef.rules.formula import rule as formula_rule
from kreef.rules.limit_words import describe_limits
from kreef.rules.limits import Limits
from kreef.settings import (
    Name,
    Note,
    Setting,
    Settings,
    describe,
    entry_key,
    read_key,
    setting,
    validate_own_keys,
    write_key,
)


def _colour(text: str) -> str:
    if not re.fullmatch("#[0-9a-fA-F]{6}", text):
        raise InputError(f"must be a colour such as #0072b2, not {text!r}.")
    return text


class Goal(Settings):
    """What a CMP was tuned to."""

    parameter: str
    statistic: str
    percentile: float = setting(50.0, label="Percentile", help="", ge=0, le=100)
    goal: float
    achieved: float | None = None
    basis: str = ""  # a digest of what the tuning rested on. Without it, the figure alone tells if the goal holds.


class Card(Settings):
    """What a CMP is called and how it is shown. None of it changes a result."""

    name: Name = setting(label="Name", help="")
    colour: Annotated[str, AfterValidator(_colour)] | None = setting(None, label="Colour", help="")
    shown: bool = setting(True, label="Shown", help="A hidden CMP is kept but not run.")
    notes: Note = setting("", label="Notes", help="They go into the report.")
    tuned: Goal | None = None


@dataclass(frozen=True)
class Procedure(Strategy):
    """A strategy with a name."""

    card: Card

    @property
    def name(self) -> str:
        return self.card.name

    @cached_property
    def settings(self) -> dict[str, Setting]:
        if isinstance(self.control, formula_rule.Settings):
            return {each.key: each for each in formula_rule.fields(self.control)} | _general_settings(self.fishery)
        return procedure_settings(self.fishery, self.rule)

    @property
    def takes_nothing(self) -> bool:
        """Whether it is the CMP of no catch, which is there only as a yardstick."""
        return self.rule == "constant" and not self.value("tac")

    def behaviour(self) -> dict[str, Any]:
        """The keys of the study file that affect results."""
        return dict(self._behaviour)

    @cached_property
    def _behaviour(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            **self.control.model_dump(exclude_none=True),
            **self.limits.model_dump(exclude_defaults=True),
            **self.sharing.model_dump(exclude_defaults=True),
        }

    def to_data(self) -> dict[str, Any]:
        return {"name": self.name, **self.behaviour(), **self.card.model_dump(exclude_defaults=True)}

    def value(self, key: str) -> Any:
        value = read_key(self.behaviour(), key)
        return self.settings[key].default if value is None else value

    def changed(self, values: Mapping[str, Any]) -> "Procedure":
        """A copy with the given dotted keys set."""
        data = self.to_data()
        for key, value in values.items():
            data = write_key(data, key, value)
        return parse_procedure(data, self.fishery)

    def sentence(self) -> str:
        fishery = self.fishery
        clauses = [
            fishery.rules[self.rule].describe(self.control),
            *describe_limits(self.limits, fishery.start_year, fishery.start_tac),
            *fishery.describe_sharing(self.sharing),
        ]
        sentence = fishery.phrase(", ".join(clauses) + ".")
        sentence = re.sub(f"(?<!the ){COMBINED_INDEX}", f"the {COMBINED_INDEX}", sentence)  # CPUE needs no article
        return re.sub(r"(?<=\d),(?=\d{3})", "\u202f", sentence)  # 2 286, not 2,286

    def equation(self) -> str:
        if isinstance(self.control, formula_rule.Settings):
            return self.control.formula.strip()
        return self.fishery.phrase(self.fishery.rules[self.rule].EQUATION)


def _limit_settings(fishery: Fishery) -> list[Setting]:
    """The general settings, with a weight for each index where there is a choice."""
    by_key = {each.key: each for each in describe(Limits)}
    weight = replace(by_key.pop("index_weights"), kind="number", default=None, bounds={"ge": 0}, span=(0.0, 1.0))
    listed = list(by_key.values())
    names = fishery.monitoring.abundance
    if len(names) > 1:
        for name in names:
            help = weight.help if name == names[0] else ""
            listed.append(replace(weight, key=entry_key(weight.key, name), label=f"Weight, {name}", help=help))
    return listed


def _in_words(fishery: Fishery, listed: list[Setting]) -> dict[str, Setting]:
    words = fishery.phrase
    return {s.key: replace(s, label=words(s.label), help=words(s.help), unit=words(s.unit)) for s in listed}


@cache
def _general_settings(fishery: Fishery) -> dict[str, Setting]:
    return _in_words(fishery, [*_limit_settings(fishery), *describe(fishery.sharing_model)])


@cache
def procedure_settings(fishery: Fishery, rule: str) -> dict[str, Setting]:
    """The settings of a CMP under `rule`, in the fishery's words."""
    return _in_words(fishery, describe(fishery.rules[rule].Settings)) | _general_settings(fishery)


def parse_procedure(data: Mapping[str, Any], fishery: Fishery) -> Procedure:
    rule = data.get("rule")
    if not isinstance(rule, str):
        raise InputError(f"is needed. Use one of: {', '.join(fishery.rules)}.", "rule")
    if rule not in fishery.rules:
        raise unknown("rule", rule, fishery.rules)
    models: list[Any] = [Card, fishery.rules[rule].Settings, Limits, fishery.sharing_model]
    known = ["rule", *(key for model in models for key in model.model_fields)]
    for key, value in data.items():
        if key not in known:
            owners = [name for name, other in fishery.rules.items() if key in other.Settings.model_fields]
            if owners:
                raise InputError(f"belongs to the {owners[0]} rule, not the {rule} rule. Remove it.", key)
            raise unknown("key", key, known)
        if isinstance(value, float) and not math.isfinite(value):  # an installed rule's own model may allow these
            raise InputError(f"must be a finite number, not {value}.", key)
    card = validate_own_keys(Card, data)
    strategy = parse_strategy(data, fishery)
    return Procedure(
        fishery, rule, control=strategy.control, limits=strategy.limits, sharing=strategy.sharing, card=card
    )
