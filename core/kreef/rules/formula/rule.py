"""The formula as a rule: its settings, its fields and its answer."""

from typing import Any, Self

import numpy as np
from pydantic import SerializerFunctionWrapHandler, model_serializer, model_validator

from kreef import capacity, settings
from kreef.errors import InputError, unknown, within
from kreef.numerals import numeral
from kreef.rules.evidence import Decision, Evidence
from kreef.rules.formula.evaluation import check_arguments, work_out
from kreef.rules.formula.parsing import parse, whole_parameters
from kreef.rules.formula.reading import Reader, true_name
from kreef.rules.formula.tree import GIVEN, RESULT, Formula, FormulaError
from kreef.rules.supplement import CATCH, COMBINED, ESTIMATES, FURTHER, LENGTH
from kreef.settings import PERCENT, Setting, setting

LABEL = "Formula"
EQUATION = "TAC(y+1) = the last step of its formula"
SIMULATED = "How its data are simulated"
ERRORS_OF = {"estimate_bias": ESTIMATES, "estimate_cv": ESTIMATES, "estimate_rho": ESTIMATES, "length_cv": (LENGTH,)}


def check_names(formula: Formula, parameters: dict[str, float]) -> None:
    for name in parameters:
        if name in formula.names:
            raise FormulaError("this name is a parameter's too. Give the step another.", formula.names[name])
    for name, word in formula.parameters.items():
        if name in parameters:
            continue
        if name in (COMBINED, *FURTHER, *formula.series):
            raise FormulaError(f"a series has a value for each year. Write latest({name}) or mean({name}, 3).", word)
        earlier = [step for step, named in formula.names.items() if named.line < word.line and step != RESULT]
        problem = unknown("name", name[:40], [*earlier, *parameters, *GIVEN]).problem
        raise FormulaError(f"{problem} If it is a new parameter, give it a value.", word)


class Settings(settings.Settings):
    formula: settings.Note = setting(label="Formula", help="Each line names a step, and the last is tac.")
    parameters: dict[settings.Name, float] = setting({}, label="Parameters", help="", max_length=capacity.FORMULA_STEPS)
    estimate_bias: float = setting(
        0.0,
        label="Bias of the estimates",
        help="At 10%, biomass and depletion are on average estimated 10% too high.",
        unit=PERCENT,
        group=SIMULATED,
        assumed=True,
        ge=-0.9,
        le=3,
        span=(-0.3, 0.3),
    )
    estimate_cv: float = setting(
        0.2,
        label="CV of the estimates",
        help="Biomass and depletion share one lognormal error.",
        group=SIMULATED,
        assumed=True,
        ge=0,
        le=2,
        span=(0.0, 0.5),
    )
    estimate_rho: float = setting(
        0.5,
        label="Autocorrelation of their errors",
        help="Near 1, an assessment that is too high one year is too high the next.",
        group=SIMULATED,
        assumed=True,
        ge=0,
        le=0.99,
        span=(0.0, 0.9),
    )
    length_cv: float = setting(
        0.02,
        label="CV of the mean length",
        help="Sampling error, new each year.",
        group=SIMULATED,
        assumed=True,
        ge=0,
        le=1,
        span=(0.0, 0.1),
    )

    @property
    def parsed(self) -> Formula:
        return parse(self.formula, frozenset(self.parameters))

    @property
    def idle_keys(self) -> list[str]:
        """The settings of series that the formula does not read."""
        read = {name.casefold() for name in self.parsed.series}
        return [key for key, series in ERRORS_OF.items() if read.isdisjoint(series)]

    @model_validator(mode="after")
    def _readable(self) -> Self:
        for name in GIVEN:
            if name in self.parameters:
                raise InputError(f"'{name}' is given by Kreef. Choose another name.", "parameters")
        with within("formula"):
            check_names(self.parsed, self.parameters)
            check_arguments(self.parsed, self.parameters)
        return self

    @model_serializer(mode="wrap")
    def _without_idle_keys(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        idle = self.idle_keys
        return {key: value for key, value in dump(self).items() if key not in idle}


def parameter_field(formula: Formula, name: str) -> Setting:
    label = formula.labels.get(name)
    return Setting(
        key=settings.entry_key("parameters", name),
        label=f"{label} ({name})" if label else name,
        help="",
        unit="",
        group="",
        kind="integer" if name in whole_parameters(formula) else "number",
        default=None,
        optional=False,
        bounds={},
        choices={},
        span=None,
        assumed=False,
    )


def fields(rule: Settings) -> list[Setting]:
    """A field for each parameter, then the formula's own, then those of the series that it reads."""
    formula = rule.parsed
    listed = [parameter_field(formula, name) for name in {**formula.parameters, **rule.parameters}]
    for each in settings.describe(Settings):
        if each.key not in ("parameters", *rule.idle_keys):
            listed.append(each)
    return listed


def decide(rule: Settings, evidence: Evidence) -> Decision:
    formula = rule.parsed
    given = {**rule.parameters, "last_tac": evidence.last_tac, "year": evidence.year}
    steps = work_out(formula, given, Reader(evidence))
    for name, values in steps.items():
        if values.shape != evidence.last_tac.shape:
            steps[name] = np.full(evidence.last_tac.shape, values)
    tac = steps.pop(RESULT)
    for name in formula.loose_steps:
        tac = np.where(np.isnan(steps[name]), np.nan, tac)
    read = [true_name(name, evidence.monitoring) for name in formula.series]
    return Decision(tac, steps, watched=[name for name in read if name != CATCH])


def describe(rule: Settings) -> str:
    formula = rule.parsed
    words = f"Set the TAC by the formula “{formula.title}”" if formula.title else "Set the TAC by its own formula"
    values = [f"{name} = {numeral(rule.parameters[name], 6)}" for name in formula.parameters]
    if values:
        words += f" ({', '.join(values)})"
    if "estimate_cv" not in rule.idle_keys:
        words += (
            f", on estimates simulated with a bias of {100 * rule.estimate_bias:.4g}%, a CV of {rule.estimate_cv:g} "
            f"and an autocorrelation of {rule.estimate_rho:g}"
        )
    return words
