"""The study: one validated model behind files, forms and the API."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeVar

from pydantic import Field

from kreef import capacity
from kreef.engine.fishery import Figure, Fishery, StockRisk
from kreef.engine.futures import declared_statistics, share_out
from kreef.engine.model import POOLED, REFERENCE, Scenario
from kreef.engine.stress import USUAL_MODELS, Stress
from kreef.errors import InputError, unknown, within
from kreef.settings import Name, Note, Settings, Weight, check_format, setting, validate
from kreef.statistics.reporting import Reporting
from kreef.statistics.statistic import Statistic
from kreef.study.adoption import AdoptedTable, Adoption, KeptAdvice, parse_adoption
from kreef.study.monitoring import ExceptionalRule, MonitoringPlan, planned
from kreef.study.objective import Objective
from kreef.study.procedure import Procedure, parse_procedure
from kreef.tables.text import NO_BREAK_SPACE

FORMAT = 1
LEADING_KEYS = ("format", "name", "question", "fishery")
Item = TypeVar("Item")


class Robustness(Stress):
    """A robustness scenario: the whole reference set again, under a stress."""

    name: Name = setting(label="Name", help="")
    weight: Weight = setting(
        0.0, label="Weight", help="In the pooled result, against the reference set's. At 0 it stays out."
    )

    @property
    def stress(self) -> Stress:
        return Stress(**self.model_dump(exclude={"name", "weight"}))


class Outline(Settings):
    """The top level of a study file."""

    format: Literal[1]
    name: Name = setting("Untitled study", label="Study name", help="")
    question: Note = setting("", label="Question", help="What the study asks, in one sentence. It opens the results.")
    fishery: str
    simulations: int | None = setting(
        None,
        label="Simulations",
        help="Futures for each CMP. More give steadier figures and take longer.",
        ge=1,
        le=capacity.SIMULATIONS,
    )
    seed: int = setting(1, label="Seed", help="Another seed gives another set of futures.", ge=0, le=2**53)
    notes: Note = setting("", label="Notes on the meeting", help="They open the report.")
    reference_weight: Weight = setting(
        1.0,
        label="Weight of the reference set",
        help="In the pooled result, against the robustness scenarios.",
    )
    settings: dict[str, Any] = Field(default={})
    monitoring: MonitoringPlan = MonitoringPlan()
    exceptional: ExceptionalRule = ExceptionalRule()
    weights: dict[str, Weight] = Field(default={})
    procedure: list[dict[str, Any]] = Field(default=[], max_length=capacity.PROCEDURES)
    scenario: list[dict[str, Any]] = Field(default=[], max_length=capacity.ROBUSTNESS_SCENARIOS)
    objective: list[dict[str, Any]] = Field(default=[], max_length=capacity.OBJECTIVES)
    adopted: AdoptedTable | None = None
    advice: list[KeptAdvice] = Field(default=[], max_length=capacity.PROJECTION_YEARS)


@dataclass(frozen=True)
class Study:
    """A fishery, its settings and the CMPs to compare. Get one from `load_study`. Its fields are internal."""

    outline: Outline
    fishery: Fishery
    settings: Reporting
    procedures: tuple[Procedure, ...]
    robustness: tuple[Robustness, ...]
    objectives: tuple[Objective, ...]
    adoption: Adoption | None = None
    years: Mapping[str, int] = field(default_factory=dict)  # an objective's, in place of those of the settings

    @property
    def simulations(self) -> int:
        return self.outline.simulations or self.fishery.simulations

    @property
    def shown(self) -> list[Procedure]:
        return [procedure for procedure in self.procedures if procedure.card.shown]

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The reference set, with the study's own weights."""
        weights = self.outline.weights
        return tuple(replace(s, weight=weights.get(s.name, s.weight)) for s in self.fishery.scenarios(self.settings))

    @cached_property
    def scenario_counts(self) -> dict[str, int]:
        """The simulations of each reference scenario. One that is switched off, or too light, has 0."""
        counts = share_out(self.simulations, [scenario.weight for scenario in self.scenarios])
        return {scenario.name: int(count) for scenario, count in zip(self.scenarios, counts, strict=True)}

    @cached_property
    def scenario_names(self) -> list[str]:
        """The pool, each reference scenario that has simulations, and each robustness scenario."""
        names = [POOLED]
        names += [name for name, count in self.scenario_counts.items() if count]
        if self.robustness:
            names.append(REFERENCE)
            names += [scenario.name for scenario in self.robustness]
        return list(dict.fromkeys(names))  # a model's only scenario may itself be called the reference

    @cached_property
    def reporting(self) -> Reporting:
        """The settings that the statistics follow."""
        return self.settings.model_copy(update=self.years) if self.years else self.settings

    @cached_property
    def _framed(self) -> dict[str, "Study"]:
        framed = {}
        for objective in self.objectives:
            years = objective.years
            if objective.period_to:
                years["report_year"] = objective.period_to
            if years:
                framed[objective.tie] = replace(self, years=years)
        return framed

    def framed_for(self, objective: Objective) -> "Study":
        """The study, with its statistics taken over the period of one of its objectives."""
        return self._framed.get(objective.tie, self)

    def advice_for(self, year: float) -> KeptAdvice | None:
        return next((kept for kept in self.outline.advice if kept.year == year), None)

    @cached_property
    def statistics(self) -> dict[str, Statistic]:
        return {statistic.id: statistic for statistic in declared_statistics(self.fishery, self.reporting)}

    def statistic(self, name: str) -> Statistic:
        if name not in self.statistics:
            raise unknown("statistic", name, self.statistics)
        return self.statistics[name]

    @cached_property
    def withheld(self) -> dict[str, str]:
        """The reason for each statistic or quantity of which no value may be shown, by id."""
        running = [scenario for scenario in self.scenarios if self.scenario_counts[scenario.name]]
        return self.fishery.withheld(self.settings, running)

    def given(self, names: Iterable[str]) -> list[str]:
        """Those of these statistics or quantities that are not withheld."""
        return [name for name in names if name not in self.withheld]

    def given_statistic(self, name: str) -> Statistic:
        """A statistic to compute. One that is withheld is refused."""
        statistic = self.statistic(name)
        if name in self.withheld:
            raise InputError(f"{statistic.label} is withheld. {self.withheld[name]}")
        return statistic

    @property
    def headline(self) -> list[str]:
        return self.given(self.fishery.headline)

    @cached_property
    def stocks(self) -> list[StockRisk]:
        """Each species, sub-stock or area, and last the whole stock, without what is withheld."""
        stocks = []
        for stock in (*self.fishery.sub_stocks, self.fishery.whole_stock):
            risk = "" if stock.risk in self.withheld else stock.risk
            stocks.append(StockRisk(stock.name, tuple(self.given(stock.statistics)), risk))
        return [stock for stock in stocks if stock.statistics]

    @property
    def risks(self) -> list[StockRisk]:
        """The stocks by whose `risk` a CMP is judged: each sub-stock that has one, or else the whole stock."""
        with_risk = [stock for stock in self.stocks if stock.risk]
        parts = [stock for stock in with_risk if stock.name != self.fishery.whole_stock.name]
        return parts or with_risk

    @property
    def figures(self) -> list[Figure]:
        """The fishery's figures, without the panels that are withheld."""
        figures = [replace(each, quantities=tuple(self.given(each.quantities))) for each in self.fishery.figures]
        return [figure for figure in figures if figure.quantities]

    def procedure(self, name: str) -> Procedure:
        """A space in `name` also finds a no-break space, which is hard to type."""
        by_name = {procedure.name.replace(NO_BREAK_SPACE, " "): procedure for procedure in self.procedures}
        by_name |= {procedure.name: procedure for procedure in self.procedures}
        if name not in by_name:
            raise unknown("procedure", name, by_name)
        return by_name[name]

    def to_data(self) -> dict[str, Any]:
        """The study as its file holds it."""
        given = self.outline.model_dump(exclude_defaults=True)
        data: dict[str, Any] = {key: given[key] for key in LEADING_KEYS if key in given}
        data["simulations"] = self.simulations
        data["seed"] = self.outline.seed
        data.update(given)
        data["procedure"] = [procedure.to_data() for procedure in self.procedures]
        return data


def _parse_each(kind: str, entries: Sequence[dict[str, Any]], parse: Callable[[Any], Item]) -> tuple[Item, ...]:
    parsed = []
    names = set()
    for number, entry in enumerate(entries, 1):
        name = entry.get("name")
        is_named = isinstance(name, str) and name.strip()
        place = f"{kind} '{name}'" if is_named else f"{kind} {number}"
        with within(place):
            parsed.append(parse(entry))
            if isinstance(name, str):
                if name.strip() in names:
                    raise InputError("is used twice. Give each its own name.", "name")
                names.add(name.strip())
    return tuple(parsed)


def parse_study(data: Mapping[str, Any], find_fishery: Callable[[str], Fishery]) -> Study:
    """Validate a study. `find_fishery` decides what its `fishery` key may name."""
    check_format(data, FORMAT)
    outline = validate(Outline, dict(data))
    with within("fishery"):
        fishery = find_fishery(outline.fishery)
    with within("monitoring"):
        fishery = planned(fishery, outline.monitoring)
    with within("settings"):
        settings = validate(fishery.settings_model, outline.settings)
        settings.check_years(fishery.first_year, fishery.start_year)
    with within("adopted"):
        adoption = parse_adoption(outline.adopted, fishery) if outline.adopted else None
    study = Study(
        outline=outline,
        fishery=fishery,
        settings=settings,
        procedures=_parse_each("procedure", outline.procedure, lambda entry: parse_procedure(entry, fishery)),
        robustness=_parse_each("scenario", outline.scenario, lambda entry: validate(Robustness, entry)),
        objectives=_parse_each("objective", outline.objective, lambda entry: validate(Objective, entry)),
        adoption=adoption,
    )
    _check_scenarios(study)
    for number, objective in enumerate(study.objectives, 1):
        with within(f"objective {number}"):
            _check_objective(study, objective)
    for procedure in study.procedures:
        if goal := procedure.card.tuned:
            with within(f"procedure '{procedure.name}'"), within("tuned"):
                _check_level(study.statistic(goal.statistic), goal.goal)
    _check_advice(study)
    return study


def _check_level(statistic: Statistic, level: float) -> None:
    if statistic.is_probability and not 0 <= level <= 1:
        raise InputError(f"a probability is from 0 to 1, not {level:g}. Write 0.05 for 5%.")


def _check_objective(study: Study, objective: Objective) -> None:
    _check_level(study.statistic(objective.statistic), objective.level)
    if objective.years:
        own_years = study.settings.model_copy(update=objective.years)
        own_years.check_years(study.fishery.first_year, study.fishery.start_year)
    names = [REFERENCE, *study.scenario_counts, *study.scenario_names]
    if objective.scenario is not None and objective.scenario not in names:
        raise unknown("scenario", objective.scenario, names)


def _check_advice(study: Study) -> None:
    for kept in study.outline.advice:
        with within(f"advice for {kept.year}"):
            if study.advice_for(kept.year) is not kept:
                raise InputError("is there twice. Remove one.")
            for name in (*kept.parts, *kept.last_parts):
                if name not in study.fishery.quantities:
                    raise unknown("part of the TAC", name, study.fishery.quantities)


def _check_scenarios(study: Study) -> None:
    names = [scenario.name for scenario in study.scenarios]
    with within("weights"):
        for name in study.outline.weights:
            if name not in names:
                raise unknown("scenario", name, names)
        if not any(scenario.weight for scenario in study.scenarios):
            raise InputError("at least one scenario needs a weight above 0.")
    for scenario in study.robustness:
        if scenario.name in (POOLED, REFERENCE, *names):
            raise InputError("is taken by the model. Choose another.", f"scenario '{scenario.name}'", "name")
        offered = [USUAL_MODELS, *study.fishery.alternatives]
        if scenario.models not in offered:
            with within(f"scenario '{scenario.name}'"), within("models"):
                raise unknown("set of models", scenario.models, offered)
    if not study.outline.reference_weight and not any(scenario.weight for scenario in study.robustness):
        raise InputError("may be 0 only while a robustness scenario has weight.", "reference_weight")
    years = study.settings.last_year - study.fishery.start_year + 1
    size = study.simulations * years * (1 + len(study.robustness))
    if size > capacity.SIMULATED_YEARS:
        raise InputError(
            f"simulations × years × (1 + robustness scenarios) is {size:,}, and the most is "
            f"{capacity.SIMULATED_YEARS:,}. Use fewer simulations.",
            "simulations",
        )
