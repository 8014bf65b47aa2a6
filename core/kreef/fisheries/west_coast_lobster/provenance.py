"""What the model page says: where each value comes from, and published values beside ours."""

from collections.abc import Iterable

import numpy as np

from kreef.engine.fishery import Comparison, Parameter
from kreef.fisheries.west_coast_lobster import biology, published, reconstruction
from kreef.fisheries.west_coast_lobster.model import BMSY_DEPLETION
from kreef.fisheries.west_coast_lobster.monitoring import MONITORING
from kreef.fisheries.west_coast_lobster.past import build_past
from kreef.fisheries.west_coast_lobster.published import AREAS, PAPER, RAM, YIELD_PAPER
from kreef.fisheries.west_coast_lobster.reference_set import SETS, Hypotheses, abundance_factor
from kreef.fisheries.west_coast_lobster.replacement import replacement_yields
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings

ABOUT = (
    "Each of the five super-areas holds its own stock, by sex and 5 mm size class. Somatic growth sets how fast "
    "lobsters reach the legal size, and so what the stock can yield.",
    "The working group's assessment is not public. This model is calibrated to its published biomass and "
    "replacement yields, with assumed curves for growth and selectivity. It gains less from a fast recovery of "
    "growth than the original did. Use it to compare procedures, not to set a quota.",
    "The paper does not print its formula for the global TAC. Here that comes from the target, slope or constant "
    "rule, on an assumed combined index. The paper's ten steps then share it out, with interim relief as a fourth "
    "sector. The TAC shown is the sum of the sectors after all their limits.",
    "Recruitment does not depend on spawning biomass, so the model cannot show a recruitment collapse and has no "
    "MSY. B/Bmsy and F/Fmsy use assumed stand-ins. Past index values are simulated, not observed.",
)
NONE = "Not published"
FITTED = f"Biomass from the {RAM}, and replacement yields from {YIELD_PAPER}"


def _areas(values: Iterable[float], form: str = ".2f") -> str:
    return "; ".join(f"{area} {value:{form}}" for area, value in zip(AREAS, values, strict=True))


def _calibrated(settings: WestCoastSettings) -> list[Parameter]:
    fit = reconstruction.read()
    names = [f"{code}-FSGL-RC" for code in published.RECRUITMENT_WEIGHTS]
    hypotheses = Hypotheses.of(fit, SETS[settings.reference_set], names)
    rows = {
        f"Median recruitment, {code} (millions at age 5)": values
        for code, values in zip(published.RECRUITMENT_WEIGHTS, hypotheses.recruitment.T, strict=True)
    }
    rows["σ of ln recruitment"] = hypotheses.sigma[:, 0]
    for years, growth in (("1968–2004", fit.mean_growth), ("1989–2004", fit.low_growth), ("2004", fit.last_growth)):
        rows[f"Growth of a 70 mm male, {years} (mm a year)"] = growth[:, 0]
    rows |= {f"Abundance, {code} over RC": abundance_factor(code)[:, 0] for code in ("ALTL", "ALTH")}
    return [
        *(Parameter(name, _areas(values), "calibrated", FITTED) for name, values in rows.items()),
        Parameter("K, female B60 (t)", _areas(fit.capacity[:, 0], ",.0f"), "calibrated", f"1910 biomass, {RAM}"),
    ]


def _assumed() -> list[Parameter]:
    def rising(lengths: tuple[int, int]) -> str:
        return f"50% at {lengths[0]} mm and 95% at {lengths[1]} mm"

    first, last = MONITORING.reference_years
    weights = ", ".join(f"{name} {weight:.3f}" for name, weight in MONITORING.weights.items())
    rows = {
        "Level of growth": f"The calibration holds a 70 mm male's 1989–2004 mean near {biology.LOW_GROWTH:g} mm a year",
        "Growth in 2005–2009, 2011 set": "As in the 2007 set's FSGL",
        "Growth by size": f"{biology.GROWTH_SLOPE:g} mm less for each mm of length; a 70 mm female grows "
        f"{biology.FEMALE_GROWTH:.0%} as much as a male",
        "Weight": f"{biology.WEIGHT_FACTOR:g} × length³ g, both sexes",
        "Recruits": f"Enter at age {biology.RECRUIT_AGE} and {biology.RECRUIT_LENGTH:g} mm (SD "
        f"{biology.RECRUIT_SPREAD:g} mm), half male, independently in each area",
        "Trap selectivity": f"{rising(biology.TRAP)}; nothing under {biology.LEGAL_SIZE} mm is kept or killed",
        "Hoop-net selectivity": f"{rising(biology.HOOP)}, falling to 50% at {biology.HOOP_DECLINE[0]} mm",
        "FIMS selectivity": rising(biology.FIMS),
        "Female selectivity": f"{biology.FEMALE_SELECTIVITY:.0%} of a male's",
        "Poachers' gear": "As the legal fishery's in each area",
        "Catches, 2005–2010": "Where the paper has none, a straight line from 2006 to the 2010/11 allocations",
        "Replacement yield": "The constant legal catch that leaves B75 in 2015 as it was in 2005, with poaching on top",
        "Low and high abundance": "The whole stock, its recruitment and its history are scaled alike",
        "Combined index": f"Each series over its {first}–{last} mean, averaged over {MONITORING.window} years, "
        f"with weights {weights}",
        "Recreational and relief bands": "Their 2010/11 shares of the TAC, 20% either way, unless a CMP sets others",
        "Implementation error": "None, unless the study sets it",
        "Stand-in for Bmsy": f"{BMSY_DEPLETION:g} K",
        "Stand-in for Fmsy (removals / B75)": _areas(reconstruction.read().reference_rate[:, 0], ".3f"),
    }
    return [Parameter(name, value, "assumed", NONE) for name, value in rows.items()]


def parameters(settings: WestCoastSettings) -> list[Parameter]:
    """A setting that the study has changed is listed as assumed."""
    usual = WestCoastSettings()

    def row(name: str, value: str, section: str, *keys: str) -> Parameter:
        if any(getattr(settings, key) != getattr(usual, key) for key in keys):
            return Parameter(name, value, "assumed", "Set in this study")
        return Parameter(name, value, "published", f"{PAPER}, section {section}")

    poached = _areas(settings.poaching * published.shares(settings.poaching_split)[:, 0], ",.1f")
    poached += f"; {settings.poaching_trend:+.1%} a year"
    sigmas = ", ".join(f"{name} {sigma:g}" for name, sigma in settings.index_sigma.items())
    allocations = ", ".join(f"{sector} {tac:,g}" for sector, tac in published.START_SECTORS.items())
    return [
        row("Reference set", f"That of {settings.reference_set}", "1"),
        row("Caught by trap", _areas(published.column(settings.trap_share)[:, 0], ".0%"), "2.1", "trap_share"),
        row("Poaching (t)", poached, "2.2", "poaching", "poaching_split", "poaching_trend"),
        row("Observation error σ", sigmas, "3", "index_sigma"),
        row("Allocations for 2010/11 (t)", allocations, "5"),
        Parameter("Male survival", f"{published.SURVIVAL[0]:.2f} a year", "published", YIELD_PAPER),
        Parameter("Female survival", f"{published.SURVIVAL[1]:.2f} a year", "assumed", f"The limit in {YIELD_PAPER}"),
        *_calibrated(settings),
        *_assumed(),
    ]


def _biomass(reference_set: str, years: Iterable[int]) -> list[Comparison]:
    (central,) = (scenario for scenario in SETS[reference_set].scenarios if scenario.name == published.CENTRAL)
    b75 = np.median(build_past(reference_set, False, 1.0).measures[biology.B75][..., central.draws], axis=-1)
    group = f"B75 in t, {published.CENTRAL} of the {reference_set} set: {RAM}"
    return [
        Comparison(group, f"{area}, {year}", float(theirs), float(ours), calibrated=True)
        for year in years
        for area, theirs, ours in zip(AREAS, published.BIOMASS[year], b75[:, year - published.FIRST_YEAR], strict=True)
    ]


def comparisons() -> list[Comparison]:
    table = published.REPLACEMENT_YIELD
    yields = np.maximum(replacement_yields(reconstruction.read(), list(table)), 0)
    relief = WestCoastSettings().relief_estimate
    return [
        *_biomass("2007", published.BIOMASS),
        *_biomass("2011", [2010]),
        *(
            Comparison(f"Replacement yield in t: {YIELD_PAPER}", f"{area}, {name}", float(theirs), float(ours), True)
            for name, column in zip(table, yields.T, strict=True)
            for area, theirs, ours in zip(AREAS, table[name], column, strict=True)
        ),
        Comparison(f"Interim relief in t: {PAPER}", "2010/11, from permits", published.RELIEF_ESTIMATE, relief, False),
    ]
