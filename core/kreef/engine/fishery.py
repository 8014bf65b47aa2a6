"""What a fishery declares. The app builds its forms, tables and figures from this alone."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from kreef.arrays import Array
from kreef.engine.checks import Check
from kreef.engine.model import Allocation, Alternative, OperatingModel, Scenario
from kreef.engine.self_check import SelfCheck
from kreef.engine.stress import Stress, usual_stresses
from kreef.rules import BUILT_IN, Rule, installed_rules
from kreef.rules.evidence import Decision, Evidence, Monitoring
from kreef.rules.limits import Limits
from kreef.rules.sequence import Position
from kreef.rules.supplement import FURTHER, LENGTH
from kreef.settings import Settings
from kreef.statistics.reporting import Reporting
from kreef.statistics.statistic import Statistic

Standing = Literal["fitted", "reconstructed", "illustrative"]
STANDINGS: dict[Standing, str] = {
    "fitted": "estimated from data",
    "reconstructed": "calibrated to published results, because the original is not public",
    "illustrative": "key inputs are assumed",
}


@dataclass(frozen=True)
class Quantity:
    """A yearly series in the results. A value by area, species or sector has the id `NAME:PART`."""

    id: str
    label: str
    unit: str = ""
    reference: float | None = None  # a level worth a line, such as 1 for B/Bmsy


@dataclass(frozen=True)
class Figure:
    """Quantities that are plotted together, a panel each."""

    title: str
    quantities: tuple[str, ...]
    histograms: bool = False  # beside each panel, the spread of its projected values over all years


@dataclass(frozen=True)
class StockRisk:
    """The statistics that tell the risk to a whole stock, or to one of its species, sub-stocks or areas.

    A part's own version of a statistic of the whole has the id `NAME:PART`.
    """

    name: str  # the PART of its ids; for the whole stock, what its figures pool, such as "both species"
    statistics: tuple[str, ...]  # ids, in the order of its table
    risk: str = ""  # the one probability that stands for them, if it has one


USUAL_RISKS = ("p_below_mean", "p_below_once", "p_below_worst", "rebuild_years", "b_bmsy", "f_fmsy", "p_green")


@dataclass(frozen=True)
class Parameter:
    """A row of the model page."""

    name: str
    value: str
    basis: Literal["published", "calibrated", "fitted", "imported", "derived", "assumed"]
    source: str


@dataclass(frozen=True)
class Comparison:
    """A published value beside ours. Text is for findings that a paper gives in words."""

    group: str  # its table's title, with the citation
    label: str
    published: float | str
    ours: float | str
    calibrated: bool  # whether the model was calibrated on it
    finding: bool = False  # one of the paper's own conclusions, with which the model page starts


@dataclass(slots=True)
class Proposal:
    """A year's TAC after the CMP's limits, with all that its allocation may draw on."""

    tac: Array
    decision: Decision
    evidence: Evidence
    limits: Limits
    last_parts: Mapping[str, Array]
    position: Position

    def ceiling(self) -> Array:
        """The most that limits on the TAC's parts may lift it to.

        That is its maximum or its leeway; the last TAC while it has no data; and itself while a low index cuts it.
        """
        limits = self.limits
        highest = np.full_like(self.tac, np.inf if limits.max_tac is None else limits.max_tac)
        highest = np.minimum(highest, self.evidence.last_tac + self.position.leeway(self.tac))
        highest = np.where(self.position.cannot_rise, np.minimum(highest, self.evidence.last_tac), highest)
        if limits.closure is None or limits.threshold is None:
            return highest
        return np.where(self.evidence.recent_index < limits.threshold, self.tac, highest)


@dataclass(frozen=True)
class AtMsy:
    """A stock's typical state at the maximum sustainable yield."""

    catch_over_biomass: float  # the TAC for each unit of `bsp`
    depletion: float


class Fishery(ABC):
    """Masses are in tonnes throughout. Creating one is cheap: heavy work belongs in `model`."""

    title: str
    standing: Standing
    checks: Sequence[Check] = ()  # the diagnostics of its fit
    about: tuple[str, ...]  # paragraphs for the model page
    first_year: int  # of the history
    start_year: int  # the first year in which a CMP sets the TAC
    start_tac: float  # the TAC of the year before
    start_parts: Mapping[str, float] = {}  # and its parts, by quantity id
    start_tac_is_catch = False  # whether the last catch stands in for it
    carried_parts: Sequence[str] = ()  # those of last year's parts that `allocate` reads, and advice asks for
    monitoring: Monitoring
    past_is_observed = False  # whether its past indices are real observations, not model output
    has_lengths = False  # whether its model can give the mean length in the catch
    self_checks: Sequence[SelfCheck] = ()  # of an imported model, against the assessment that it came from
    at_msy: AtMsy | None = None  # if given, one of its starting CMPs aims near it
    later_indices: Mapping[str, Mapping[int, float]] = {}  # real values from the start year on, by name and year
    agreed_tacs: Mapping[str, float] = {}  # TACs that are known from the start year on, by year
    settings_model: type[Reporting]  # a study's [settings]
    sharing_model: type[Settings] = Settings  # a CMP's own keys for sharing the TAC out
    own_rules: Mapping[str, Rule] = {}
    suggested: Mapping[str, float] = {}  # first values for rule settings that have no default
    own_quantities: Sequence[Quantity]  # at least bsp, bsp_depletion, b_bmsy and f_fmsy, and the TAC's parts
    main_biomass: tuple[str, str] = ("bsp", "spawning biomass")  # what the group steers by: its id, and in words
    own_figures: Sequence[Figure] = ()
    headline: Sequence[str]  # the statistics that the table opens with; the first two make the trade-off plot
    whole_stock = StockRisk("", USUAL_RISKS, risk="p_below_worst")
    sub_stocks: Sequence[StockRisk] = ()  # its species, sub-stocks or areas, which a pooled figure could hide
    alternatives: Mapping[str, Alternative] = {}  # by the name that a robustness scenario gives as `models`
    simulations: int = 1000  # by default
    block: int = 1000  # simulations that fit in the CPU cache together

    @abstractmethod
    def scenarios(self, settings: Any) -> Sequence[Scenario]: ...

    @abstractmethod
    def model(self, settings: Any) -> OperatingModel: ...

    @abstractmethod
    def statistics(self, settings: Any) -> Sequence[Statistic]: ...

    @abstractmethod
    def parameters(self, settings: Any) -> Sequence[Parameter]: ...

    def comparisons(self) -> Sequence[Comparison]:
        """Published values beside ours, computed afresh."""
        return ()

    def withheld(self, settings: Any, scenarios: Sequence[Scenario]) -> dict[str, str]:
        """The ids of statistics and quantities that would mislead in these scenarios, each with the reason.

        They stay declared, so that a study which names one still opens, but no value of theirs is shown.
        """
        return {}

    def oldest_cohort(self, settings: Any) -> int:
        """The first year of birth whose cohort a recruitment spell can still thin."""
        return self.first_year

    def recruitment_delay(self, settings: Any) -> int:
        """The years from a cohort's birth until it reaches the fishery."""
        return 0

    def robustness_presets(self, settings: Any) -> dict[str, Stress]:
        """Ready-made robustness scenarios, by name. Each must act within the horizon."""
        next_to_arrive = min(self.start_year + 1 - self.recruitment_delay(settings), self.start_year)
        first_poor_cohort = max(next_to_arrive, self.oldest_cohort(settings))
        has_cpue = any(index.commercial for index in self.monitoring.indices)
        presets = usual_stresses(first_poor_cohort, has_cpue)
        for name, alternative in self.alternatives.items():
            presets[alternative.label] = Stress(models=name)
        return presets

    def idle_spell(self, settings: Reporting, stress: Stress) -> str:
        """Why a stress's recruitment spell cannot act on the fishery within the horizon, or nothing if it can."""
        if stress.recruitment == 1:
            return ""
        oldest = self.oldest_cohort(settings)
        first = max(stress.recruitment_from or self.start_year, oldest)
        if stress.recruitment_to is not None and stress.recruitment_to < first:
            return f"This spell changes nothing: it ends before {first}, the first year of birth that it could act on."
        arrival = first + self.recruitment_delay(settings)
        if arrival <= settings.last_year:
            return ""
        return (
            f"Recruits born in {first} reach the fishery in about {arrival}, after the horizon of "
            f"{settings.last_year}, so this spell hardly tests a CMP. Start it earlier, or move the horizon."
        )

    def allocate(self, sharing: Any, proposal: Proposal) -> Allocation:
        """Share the TAC out as managers do: from observations alone, so that it serves annual advice too."""
        return Allocation(proposal.tac)

    def describe_sharing(self, sharing: Any) -> list[str]:
        """A CMP's sharing settings, as clauses of its sentence."""
        return []

    def check(self, rule: str, sharing: Any) -> None:  # noqa: B027
        """Raise an `InputError` if a rule and the sharing settings do not go together."""

    def expected_indices(self) -> Array | None:
        """What each index would show of the stock as it now is, where that is not the mean of its last years."""
        return None

    @property
    def further_series(self) -> list[str]:
        """What the model can show a formula, beside its indices."""
        return [name for name in FURTHER if name != LENGTH or self.has_lengths]

    @cached_property
    def usual_tac(self) -> float:
        """The size of the fishery (t) when it is open."""
        return self.start_tac

    @cached_property
    def start_shares(self) -> dict[str, float]:
        """Each part's share of the starting TAC."""
        return {name: part / self.start_tac for name, part in self.start_parts.items()}

    @cached_property
    def rules(self) -> dict[str, Rule]:
        own = {**self.own_rules, **BUILT_IN}
        return own | {name: rule for name, rule in installed_rules().items() if name not in own}

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        index = self.monitoring
        listed = [
            Quantity("tac", "TAC", "t"),
            Quantity("catch", "Catch", "t"),
            Quantity("shortfall", "TAC not caught", "t"),
            *self.own_quantities,
            *(Quantity(each.quantity, each.label, each.unit) for each in index.indices),
            Quantity(index.quantity, self.phrase("{Index}"), index.unit),
        ]
        if index.window > 1:
            label = self.phrase(f"{{Index}}, {index.window}-year mean")
            listed.append(Quantity(f"{index.quantity}_mean", label, index.unit))
        return {quantity.id: quantity for quantity in listed}

    @cached_property
    def figures(self) -> list[Figure]:
        """The figures on offer. Every quantity can also be plotted alone."""
        index = self.monitoring
        combined = tuple(name for name in (index.quantity, f"{index.quantity}_mean") if name in self.quantities)
        biomass, biomass_in_words = self.main_biomass
        return [
            Figure(f"TAC and {biomass_in_words}", ("tac", biomass)),
            Figure("Catch and depletion", ("catch", "bsp_depletion")),
            Figure(self.phrase("{Index} and its target"), combined),
            *self.own_figures,
            Figure("Each index", tuple(each.quantity for each in index.indices)),
            Figure("Status against MSY", ("b_bmsy", "f_fmsy")),
        ]

    def phrase(self, text: str) -> str:
        """Put this fishery's combined index into a rule's or a limit's words."""
        label = self.monitoring.label
        text = text.replace("{index unit}", self.monitoring.unit)
        return text.replace("{index}", label).replace("{Index}", label[0].upper() + label[1:])
