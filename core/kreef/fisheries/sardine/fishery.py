"""The fishery's declarations."""

from collections.abc import Sequence
from typing import cast

from kreef.engine.fishery import USUAL_RISKS, Comparison, Fishery, Parameter, Proposal, StockRisk
from kreef.engine.futures import declared_statistics, load_model
from kreef.engine.harvest_cap import withheld_at_cap
from kreef.engine.model import Allocation, Scenario
from kreef.fisheries.sardine import allocation, provenance, published
from kreef.fisheries.sardine.comparisons import comparisons
from kreef.fisheries.sardine.findings import findings
from kreef.fisheries.sardine.model import SardineModel
from kreef.fisheries.sardine.quantities import FIGURES, QUANTITIES
from kreef.fisheries.sardine.rules import area_survey, survey, weighted_survey
from kreef.fisheries.sardine.scenarios import SCENARIOS
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.fisheries.sardine.sharing import Sharing, check, describe
from kreef.fisheries.sardine.statistics import sardine_statistics
from kreef.statistics.statistic import Statistic


def _coast_risk(coast: str) -> StockRisk:
    names = ("risk", "risk_no_catch", "risk_once", "risk_once_no_catch", "biomass_mean")
    return StockRisk(coast, tuple(f"{name}:{coast}" for name in names), risk=f"risk:{coast}")


class Sardine(Fishery):
    title = "Sardine"
    standing = "illustrative"
    about = provenance.ABOUT
    first_year = published.FIRST_YEAR
    start_year = published.START_YEAR
    start_tac = published.START_TAC
    monitoring = published.MONITORING
    settings_model = SardineSettings
    sharing_model = Sharing
    own_quantities = QUANTITIES
    own_figures = FIGURES
    whole_stock = StockRisk("both coasts", ("risk", "risk_no_catch", *USUAL_RISKS), risk="risk")
    sub_stocks = tuple(map(_coast_risk, published.COASTS))
    headline = (
        "risk:west",
        "catch_mean",
        "risk_no_catch:west",
        "catch_mean:west",
        "catch_mean:south",
        "risk",
        "risk_no_catch",
        "median_change",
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
        return provenance.parameters(cast(SardineModel, load_model(self, settings)))

    def comparisons(self) -> list[Comparison]:
        model = cast(SardineModel, load_model(self, SardineSettings()))
        return [*findings(self), *comparisons(model)]

    def withheld(self, settings: SardineSettings, scenarios: Sequence[Scenario]) -> dict[str, str]:
        model = cast(SardineModel, load_model(self, settings))
        withheld = withheld_at_cap(model.reference.harvest_msy * max(published.SELECTIVITY), scenarios)
        for statistic in declared_statistics(self, settings):
            if all(scenario.name in statistic.left_out for scenario in scenarios):
                withheld[statistic.id] = "Only the single stock is simulated, and it has no sub-stock on either coast."
        return withheld

    def oldest_cohort(self, settings: SardineSettings) -> int:
        plus_group = len(published.SELECTIVITY) - 1
        return self.start_year - (plus_group - 1)

    def recruitment_delay(self, settings: SardineSettings) -> int:
        """The directed fishery takes no age 0."""
        return 1

    def allocate(self, sharing: Sharing, proposal: Proposal) -> Allocation:
        return allocation.allocate(sharing, proposal)

    def describe_sharing(self, sharing: Sharing) -> list[str]:
        return describe(sharing)

    def check(self, rule: str, sharing: Sharing) -> None:
        check(sharing, rule_splits=self.rules[rule] is area_survey)
