"""The fishery's declarations."""

from typing import cast

from kreef.engine.fishery import Comparison, Figure, Fishery, Parameter, Proposal, Quantity
from kreef.engine.futures import load_model
from kreef.engine.model import Allocation, Scenario
from kreef.fisheries.sardine import allocation, page, published
from kreef.fisheries.sardine.assumptions import SardineSettings
from kreef.fisheries.sardine.hypotheses import SCENARIOS
from kreef.fisheries.sardine.model import SardineModel
from kreef.fisheries.sardine.rules import area_survey, survey, weighted_survey
from kreef.fisheries.sardine.sharing import Sharing, check, describe
from kreef.fisheries.sardine.statistics import sardine_statistics
from kreef.statistics.statistic import Statistic


def _by_coast(name: str, label: str) -> list[Quantity]:
    return [Quantity(f"{name}:{coast}", f"{label}, {coast}", "t") for coast in published.COASTS]


def _with_total(name: str, label: str) -> list[Quantity]:
    return [Quantity(name, label, "t"), *_by_coast(name, label)]


def _coasts_figure(title: str, name: str) -> Figure:
    return Figure(title, (*(f"{name}:{coast}" for coast in published.COASTS), name))


class Sardine(Fishery):
    title = "Sardine"
    standing = "illustrative"
    about = page.ABOUT
    first_year, start_year, start_tac = published.FIRST_YEAR, published.START_YEAR, published.START_TAC
    monitoring = published.MONITORING
    settings_model = SardineSettings
    sharing_model = Sharing
    own_quantities = (
        *_by_coast("tac", "TAC"),
        *_by_coast("catch", "Catch"),
        *_with_total("tab", "Small-sardine allowance"),
        Quantity("other_tab", "Other bycatch allowance (west)", "t"),
        *_with_total("bycatch", "Bycatch"),
        *_with_total("biomass", "November biomass"),
        *_with_total("bsp", "Spawning biomass Bsp"),
        Quantity("bsp_depletion", "Bsp/K"),
        Quantity("b_bmsy", "B/Bmsy", reference=1),
        Quantity("f_fmsy", "F/Fmsy", reference=1),
        Quantity("recruits", "Recruits", "billions"),
        Quantity("movement", "Proportion of one-year-olds moving south"),
    )
    own_figures = (
        Figure("Biomass and catch by coast", ("biomass:west", "biomass:south", "catch:west", "catch:south")),
        _coasts_figure("November biomass by coast and in total", "biomass"),
        _coasts_figure("TAC by coast and in total", "tac"),
        _coasts_figure("Bycatch by coast and in total", "bycatch"),
        Figure("Recruits and movement", ("recruits", "movement")),
    )
    headline = (
        *("risk:west", "catch_mean", "risk_no_catch:west", "catch_mean:west", "catch_mean:south"),
        *("risk", "risk_no_catch", "aav"),
    )

    def __init__(self) -> None:
        west = published.START_WEST_SHARE * self.start_tac
        self.start_parts = {"tac:west": west, "tac:south": self.start_tac - west}
        self.carried_parts = tuple(self.start_parts)
        self.own_rules = {"survey": survey, "weighted-survey": weighted_survey, "area-survey": area_survey}

    def scenarios(self, settings: SardineSettings) -> tuple[Scenario, ...]:
        return SCENARIOS

    def model(self, settings: SardineSettings) -> SardineModel:
        return SardineModel(settings)

    def statistics(self, settings: SardineSettings) -> list[Statistic]:
        return sardine_statistics(settings)

    def parameters(self, settings: SardineSettings) -> list[Parameter]:
        return page.parameters(cast(SardineModel, load_model(self, settings)))

    def comparisons(self) -> list[Comparison]:
        return page.comparisons(cast(SardineModel, load_model(self, SardineSettings())))

    def allocate(self, sharing: Sharing, proposal: Proposal) -> Allocation:
        return allocation.allocate(sharing, proposal)

    def describe_sharing(self, sharing: Sharing) -> list[str]:
        return describe(sharing)

    def check(self, rule: str, sharing: Sharing) -> None:
        check(sharing, rule_splits=self.rules[rule] is area_survey)
