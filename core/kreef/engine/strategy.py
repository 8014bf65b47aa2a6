"""What the loop needs of a CMP: a rule, its limits, and how the TAC is shared out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from pydantic import BaseModel

from kreef.engine.fishery import Fishery
from kreef.engine.past import monitoring_of
from kreef.errors import InputError, unknown
from kreef.rules.evidence import Decision, Evidence, Monitoring
from kreef.rules.formula import rule as formula_rule
from kreef.rules.formula.reading import true_name
from kreef.rules.formula.tree import Formula, FormulaError
from kreef.rules.limits import Limits
from kreef.rules.sequence import Start
from kreef.rules.supplement import COMBINED, LENGTH
from kreef.settings import Settings, validate_own_keys

ADVICE_ONLY = "this CMP cannot be simulated, and can only give advice."


@dataclass(frozen=True)
class Strategy:
    fishery: Fishery
    rule: str
    control: BaseModel  # the rule's own settings
    limits: Limits
    sharing: Settings

    @cached_property
    def monitoring(self) -> Monitoring:
        """The fishery's, with this CMP's weights."""
        return monitoring_of(self.fishery, self.limits.index_weights, closes=self.limits.closure is not None)

    @cached_property
    def decide(self) -> Callable[[Evidence], Decision]:
        return partial(self.fishery.rules[self.rule].decide, self.control)

    @cached_property
    def start(self) -> Start:
        return Start(self.fishery.start_year, self.fishery.start_tac, self.fishery.usual_tac)

    @property
    def data_lag(self) -> int:
        return self.fishery.monitoring.data_lag if self.limits.data_lag is None else self.limits.data_lag

    @property
    def formula(self) -> Formula | None:
        return self.control.parsed if isinstance(self.control, formula_rule.Settings) else None

    @cached_property
    def series(self) -> list[str]:
        """What its formula reads, as the model spells the names."""
        written = self.formula.series if self.formula else {}
        return list(dict.fromkeys(true_name(name, self.fishery.monitoring) for name in written))

    @property
    def further_series(self) -> list[str]:
        """Those of them that are none of the fishery's indices, nor the combined one."""
        return [name for name in self.series if name not in (COMBINED, *self.fishery.monitoring.rows)]

    @cached_property
    def lacking(self) -> list[str]:
        """Those that the model cannot simulate."""
        return [name for name in self.further_series if name not in self.fishery.further_series]

    def why_not_simulated(self) -> InputError | None:
        if self.data_lag == 0:
            return InputError(f"with a data lag of 0, {ADVICE_ONLY} A model observes a year after its catch is taken.")
        if not (self.formula and self.lacking):
            return None
        monitoring = self.fishery.monitoring
        name = self.lacking[0]
        word = next(word for each, word in self.formula.series.items() if true_name(each, monitoring) == name)
        offered = [COMBINED, *monitoring.rows, *self.fishery.further_series]
        hint = unknown("series", name, offered).problem.removeprefix(f"unknown series '{name}'. ")
        if name == LENGTH:
            hint = "It has no lengths at age."
        lacks = f"the model has no series {' or '.join(map(repr, self.lacking))}"
        return FormulaError(f"{lacks}, so {ADVICE_ONLY} {hint}", word)


def parse_strategy(data: Mapping[str, Any], fishery: Fishery) -> Strategy:
    """The strategy of a CMP's keys, as a study file has them. Keys that change no result are passed over."""
    rule = data["rule"]
    control = validate_own_keys(fishery.rules[rule].Settings, data)
    limits = validate_own_keys(Limits, data)
    sharing = validate_own_keys(fishery.sharing_model, data)
    for year in limits.agreed_tacs:
        if int(year) < fishery.start_year:
            raise InputError(f"{year} is past. The first year of a CMP is {fishery.start_year}.", "agreed_tacs")
    if limits.data_lag == 0 and not isinstance(control, formula_rule.Settings):
        raise InputError("must be at least 1, not 0. Only a formula can give advice on the TAC's own year.", "data_lag")
    for name in limits.index_weights:
        if name not in fishery.monitoring.abundance:
            raise InputError(unknown("index", name, fishery.monitoring.abundance).problem, "index_weights")
    fishery.check(rule, sharing)
    return Strategy(fishery, rule, control, limits, sharing)
