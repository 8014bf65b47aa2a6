"""What the model page says: the model in words, and where each value comes from."""

from collections.abc import Iterable

from kreef.engine.fishery import Parameter
from kreef.fisheries.west_coast_lobster import assumed, biology, calibrated, published
from kreef.fisheries.west_coast_lobster.assumed import BMSY_DEPLETION
from kreef.fisheries.west_coast_lobster.monitoring import MONITORING
from kreef.fisheries.west_coast_lobster.published import AREAS, PAPER, RAM, YIELD_PAPER
from kreef.fisheries.west_coast_lobster.scenarios import SETS, Hypotheses, abundance_factor
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings
from kreef.numerals import spaced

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
    "MSY. B/Bmsy is withheld, and F/Fmsy uses an assumed stand-in. Past index values are simulated, not observed.",
)
NONE = "Not published"
FITTED = f"Biomass from the {RAM}, and replacement yields from {YIELD_PAPER}"


def _areas(values: Iterable[float], form: str = ".2f") -> str:
    return "; ".join(f"{area} {value:{form}}" for area, value in zip(AREAS, values, strict=True))


def _calibrated(settings: WestCoastSettings) -> list[Parameter]:
    fit = calibrated.read()
    names = [f"{code}-FSGL-RC" for code in published.RECRUITMENT_WEIGHTS]
    hypotheses = Hypotheses.of(fit, SETS[settings.reference_set], names)
    rows = {}
    for code, values in zip(published.RECRUITMENT_WEIGHTS, hypotheses.recruitment.T, strict=True):
        rows[f"Median recruitment, {code} (millions at age 5)"] = values
    rows["σ of ln recruitment"] = hypotheses.sigma[:, 0]
    growths = {"1968–2004": fit.mean_growth, "1989–2004": fit.low_growth, "2004": fit.last_growth}
    for years, growth in growths.items():
        rows[f"Growth of a 70 mm male, {years} (mm a year)"] = growth[:, 0]
    rows |= {f"Abundance, {code} over RC": abundance_factor(code)[:, 0] for code in ("ALTL", "ALTH")}
    return [
        *(Parameter(name, _areas(values), "calibrated", FITTED) for name, values in rows.items()),
        Parameter("K, female B60 (t)", _areas(fit.capacity[:, 0], ",.0f"), "calibrated", f"1910 biomass, {RAM}"),
    ]


def _assumed() -> list[Parameter]:
    def rising(curve: assumed.Selection) -> str:
        return f"50% at {curve.at_50} mm and 95% at {curve.at_95} mm"

    first, last = MONITORING.reference_years
    weights = ", ".join(f"{name} {weight:.3f}" for name, weight in MONITORING.weights.items())
    rows = {
        "Level of growth": f"The calibration holds a 70 mm male's 1989–2004 mean near {assumed.LOW_GROWTH:g} mm a year",
        "Growth in 2005–2009, 2011 set": "As in the 2007 set's FSGL",
        "Growth by size": f"{assumed.GROWTH_SLOPE:g} mm less for each mm of length; a 70 mm female grows "
        f"{assumed.FEMALE_GROWTH:.0%} as much as a male",
        "Weight": f"{assumed.WEIGHT_FACTOR:g} × length³ g, both sexes",
        "Recruits": f"Enter at age {assumed.RECRUIT_AGE} and {assumed.RECRUIT_LENGTH:g} mm (SD "
        f"{assumed.RECRUIT_SPREAD:g} mm), half male, independently in each area",
        "Trap selectivity": f"{rising(assumed.TRAP)}; nothing under {biology.LEGAL_SIZE} mm is kept or killed",
        "Hoop-net selectivity": f"{rising(assumed.HOOP)}, falling to 50% at {assumed.HOOP_DECLINE.at_50} mm",
        "FIMS selectivity": rising(assumed.FIMS),
        "Female selectivity": f"{assumed.FEMALE_SELECTIVITY:.0%} of a male's",
        "Poachers' gear": "As the legal fishery's in each area",
        "Catches, 2005–2010": "Where the paper has none, a straight line from 2006 to the 2010/11 allocations",
        "Replacement yield": "The constant legal catch that leaves B75 in 2015 as it was in 2005, with poaching on top",
        "Low and high abundance": "The whole stock, its recruitment and its history are scaled alike",
        "Combined index": f"Each series over its {first}–{last} mean, averaged over {MONITORING.window} years, "
        f"with weights {weights}",
        "Recreational and relief bands": "Their 2010/11 shares of the TAC, 20% either way, unless a CMP sets others",
        "The example's global rule": "Its α and its limits on change. Its targets are tuned to the goal of OMP-2011",
        "Implementation error": "None, unless the study sets it",
        "Stand-in for Bmsy": f"{BMSY_DEPLETION:g} K",
        "Stand-in for Fmsy (removals / B75)": _areas(calibrated.read().reference_rate[:, 0], ".3f"),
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
    allocations = ", ".join(f"{sector} {spaced(tac)}" for sector, tac in published.START_SECTORS.items())
    return [
        row("Reference set", f"That of {settings.reference_set}", "1"),
        row("Caught by trap", _areas(published.column(settings.trap_share)[:, 0], ".0%"), "2.1", "trap_share"),
        row("Poaching (t)", poached, "2.2", "poaching", "poaching_split", "poaching_trend"),
        row("Areas with one growth", ", ".join(published.SHARED_GROWTH), "3"),
        row("Observation error σ", sigmas, "3", "index_sigma"),
        row("Allocations for 2010/11 (t)", allocations, "5"),
        Parameter("Male survival", f"{published.MALE_SURVIVAL:.2f} a year", "published", YIELD_PAPER),
        Parameter(
            "Female survival", f"{published.FEMALE_SURVIVAL:.2f} a year", "assumed", f"The limit in {YIELD_PAPER}"
        ),
        *_calibrated(settings),
        *_assumed(),
    ]
