"""A saved general model as a fishery."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import create_model

from kreef.arrays import Array, ratio
from kreef.engine.fishery import AtMsy, Figure, Proposal, Quantity, StockRisk
from kreef.engine.harvest_cap import is_at_cap, withheld_at_cap
from kreef.engine.model import Allocation, Scenario
from kreef.models.general.draws import Draws
from kreef.models.saved.described import DescribedFishery
from kreef.models.saved.general.description import TONNES, GeneralDescription
from kreef.models.saved.general.variables import build_general_model, checked_arrays
from kreef.numerals import spaced
from kreef.settings import setting
from kreef.statistics.reporting import RISK, Period, Reporting
from kreef.statistics.standard import biomass_statistics, catch_rate, standard_statistics
from kreef.statistics.statistic import Statistic


def _with_limits(base: type[Reporting], description: GeneralDescription) -> type[Reporting]:
    """Its settings, where a limit has the unit of its spawning biomass, and is Blim unless the study gives another."""
    changed: dict[str, Any] = {}
    unit = description.spawning_unit
    if unit != TONNES:
        words = "If given, it takes the place of the limit on Bsp/K."
        limit = setting(None, label="Or a limit on spawning output", help=words, unit=unit, group=RISK, gt=0)
        changed["limit_tonnes"] = (float | None, limit)
    if description.blim:
        words = f"Empty means that the limit is Blim, {spaced(description.blim)} {unit}."
        limit = setting(None, label="Limit on Bsp/K", help=words, group=RISK, gt=0, le=1)
        changed["biomass_limit"] = (float | None, limit)
    settings = create_model("GeneralSettings", __base__=base, **changed)
    settings.spawning_unit = unit
    return settings


def _typical_msy(draws: Draws) -> AtMsy | None:
    """None where Fmsy is only the cap on the harvest."""
    if is_at_cap(np.median(draws.hardest_msy, keepdims=True)).all() or not np.median(draws.catch_msy):
        return None
    catch_over_biomass = np.median(ratio(draws.catch_msy, draws.spawning_msy))
    return AtMsy(float(catch_over_biomass), depletion=float(np.median(draws.spawning_msy / draws.capacity)))


class GeneralFishery(DescribedFishery):
    description: GeneralDescription

    def __init__(self, description: GeneralDescription, arrays: Mapping[str, Array]) -> None:
        self.arrays = checked_arrays(description, arrays)
        model = build_general_model(description, self.arrays)
        self.general_model = model
        self._describe(description, model, model.count)
        self.self_checks = description.self_check
        self.has_lengths = bool(model.draws.catch_length.any(axis=(0, 1)).all())
        self.at_msy = _typical_msy(model.draws)
        self.sharing_model = model.plan.settings_model
        self.headline = ["bsp_ratio", "catch_mean", "bsp_depletion", "aav", "p_below_worst", "b_bmsy"]
        self._named_fleets = description.fleets if len(description.fleets) > 1 else []
        self._named_areas = description.areas if len(description.areas) > 1 else []
        if self._named_areas:
            self.sub_stocks = [StockRisk(area, (f"bsp_ratio:{area}",)) for area in self._named_areas]
            self.whole_stock = replace(self.whole_stock, name="all areas")
        self._has_discards = bool((model.biology.dead_weight > 1.0001 * model.biology.landed_weight).any())
        if description.spawning_unit != TONNES:
            self.main_biomass = ("bsp", "spawning output")
        self.settings_model = _with_limits(self.settings_model, description)
        self.start_parts = self._parts(self.start_tac, None, self.start_year)
        self.own_quantities = self._quantities()
        self.own_figures = self._figures()

    def _parts(self, tac: Any, sharing: Any, year: int) -> dict[str, Any]:
        """A TAC by fleet. A single fleet needs no part of its own."""
        shares = self.general_model.plan.shares(sharing, year).tolist()
        return {f"tac:{fleet}": share * tac for fleet, share in zip(self._named_fleets, shares, strict=False)}

    def _quantities(self) -> list[Quantity]:
        description = self.description
        _, spawning = self.main_biomass
        quantities = [
            Quantity("bsp", f"{spawning.capitalize()} Bsp", description.spawning_unit),
            Quantity("bsp_depletion", "Bsp/K"),
            Quantity("bexp", "Exploitable biomass Bexp", "t"),
            Quantity("b_bmsy", "B/Bmsy", reference=1),
            Quantity("f_fmsy", "F/Fmsy", reference=1),
            Quantity("landings", "Landings", "t"),
            Quantity("discards", "Dead discards", "t"),
            Quantity("recruits", "Recruits", description.recruit_unit),
            Quantity("recruitment_residual", "Recruitment residual", "ln", reference=0),
            *(Quantity(f"bsp:{area}", f"Bsp, {area}", description.spawning_unit) for area in self._named_areas),
            *(Quantity(f"tac:{fleet}", f"TAC, {fleet}", "t") for fleet in self._named_fleets),
            *(Quantity(f"catch:{fleet}", f"Catch, {fleet}", "t") for fleet in self._named_fleets),
        ]
        if description.blim:
            quantities.append(Quantity("b_blim", "Bsp/Blim", reference=1))
        return quantities

    def _figures(self) -> list[Figure]:
        figures = [Figure("Recruitment", ("recruits", "recruitment_residual"))]
        if self.description.blim:
            figures.append(Figure("Status against Blim", ("bsp", "b_blim")))
        if self._has_discards:
            figures.append(Figure("Landings and dead discards", ("landings", "discards")))
        if self._named_areas:
            figures.append(Figure("Bsp by area", tuple(f"bsp:{area}" for area in self._named_areas)))
        if self._named_fleets:
            figures.append(Figure("Catch by fleet", tuple(f"catch:{fleet}" for fleet in self._named_fleets)))
        return figures

    def statistics(self, settings: Reporting) -> list[Statistic]:
        period = settings.period(self.start_year)
        if not (settings.biomass_limit or settings.limit_bmsy or settings.limit_tonnes):
            settings = settings.model_copy(update={"limit_tonnes": self.description.blim})
        statistics = standard_statistics(settings, self.start_year)
        last_is_known = np.isfinite(self.general_model.past.exploitable[-1]).all()
        now = self.start_year - 1 if last_is_known else self.start_year
        statistics.append(catch_rate(period, "bexp", "the biomass that the fleets select", now))
        if self._has_discards:
            statistics.append(_yearly_mean("landings_mean", "landings", "landings", period))
            statistics.append(_yearly_mean("discards_mean", "discards", "dead discards", period, better="lower"))
        for area in self._named_areas:
            [left] = [each for each in biomass_statistics(period, area) if each.id == f"bsp_ratio:{area}"]
            statistics.append(replace(left, plain=f"of its breeding stock of {period.base}, in {period.report}"))
        for fleet in self._named_fleets:
            statistics.append(_yearly_mean(f"catch_mean:{fleet}", f"catch:{fleet}", f"catch of {fleet}", period))
        return statistics

    def withheld(self, settings: Reporting, scenarios: Sequence[Scenario]) -> dict[str, str]:
        model = self.general_model
        return withheld_at_cap(np.broadcast_to(model.draws.hardest_msy, model.count), scenarios)

    def oldest_cohort(self, settings: Reporting) -> int:
        """The one just short of the plus group."""
        plus_group = self.description.layout.first_age + self.general_model.draws.numbers.shape[2] - 1
        return self.start_year - (plus_group - 1)

    def recruitment_delay(self, settings: Reporting) -> int:
        """The first age at which the fleets' usual fishing mortality is half of its peak."""
        model = self.general_model
        by_age = np.einsum("sfma,sf->a", model.biology.selectivity.mean(-1), model.draws.pattern.mean(-1))
        return self.description.layout.first_age + int(np.argmax(by_age >= by_age.max() / 2))

    def allocate(self, sharing: Any, proposal: Proposal) -> Allocation:
        return Allocation(proposal.tac, self._parts(proposal.tac, sharing, proposal.evidence.year))

    def describe_sharing(self, sharing: Any) -> list[str]:
        return self.general_model.plan.describe(sharing)

    def check(self, rule: str, sharing: Any) -> None:
        self.general_model.plan.check(sharing)


def _yearly_mean(
    name: str, quantity: str, words: str, period: Period, better: Literal["higher", "lower"] = "higher"
) -> Statistic:
    return Statistic(
        id=name,
        label=f"Mean {words} {period}",
        definition=f"The yearly {words}, averaged over {period}.",
        compute=lambda run: run.over(quantity, period.first, period.last).mean(0),
        better=better,
        unit="t",
        decimals=0,
    )
