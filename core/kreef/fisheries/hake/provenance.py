"""What the model page says of the model's standing, and of each parameter's source."""

from collections.abc import Iterable

from kreef.arrays import Array
from kreef.engine.fishery import Parameter
from kreef.fisheries.hake import assumed, published, targets
from kreef.fisheries.hake.calibrated import ReferenceSet
from kreef.fisheries.hake.published import ASSESSMENT_2008, PAPER, RAM, SPECIES
from kreef.fisheries.hake.quantities import fleet_name
from kreef.fisheries.hake.reference_points import as_published
from kreef.fisheries.hake.scenarios import HYPOTHESES, Hypothesis
from kreef.numerals import spaced

ABOUT = (
    "Deep-water hake (M. paradoxus) and shallow-water hake (M. capensis), by age and sex, share one TAC among six "
    "fleets. Nine equally weighted models cross three years for the early shift in the catch from capensis to "
    "paradoxus with three stock-recruit curves (Ross-Gillespie and Butterworth 2018).",
    "The parameters of those nine are not published. Each model here is fitted to the catches up to 2015, CPUE up to "
    "2007, and targets for MSY and the status in 2015 that were chosen to give the paper's findings. That it gives "
    "them is therefore no test of it. Selectivity, the growth of males, the catch by fleet after 2008 and the catch "
    "after 2015 are assumed. Past CPUE in the plots is the model's own. Catches before 2016 are not shown.",
    "A rule follows J: paradoxus CPUE on the two coasts over three years, relative to 2010–2012. The TAC for 2018 "
    "uses 2014–2016. The series 'J (2017 = 1)' and effort follow the paper instead: a year's value covers the "
    "three years before it, and is scaled to 1 in 2017.",
    "The risk to paradoxus hangs on those targets. The robustness scenario '2015 assessment' runs the same nine models "
    "held to that older, gloomier assessment: look at it before you lean on a level of risk. TAC goes uncaught by far "
    "smaller amounts than in the paper, and a depleted capensis stock rebuilds further.",
)
NO_SOURCE = "No published value was found"


def _by_species(texts: Iterable[str]) -> str:
    return "; ".join(f"{species} {text}" for species, text in zip(SPECIES, texts, strict=True))


def _span(values: Array, form: str) -> str:
    return f"{values.min():{form}} to {values.max():{form}}"


def _mortality(by_age: dict[int, float]) -> str:
    return ", ".join(f"{rate:.2f} at age {age}" for age, rate in by_age.items())


def _fitted(models: ReferenceSet, model: int, hypothesis: Hypothesis) -> str:
    """Each species' K, the steepness and shape of a Ricker curve, and the reference points that it reached."""
    points = as_published(models.curve, models.msy, models.spawning)
    texts = []
    for species in range(len(SPECIES)):
        text = f"K {spaced(round(models.capacity[species, model] / 1000))} kt"
        if hypothesis.steepness is None:
            text += f", h {models.steepness[species, model]:.2f}, γ {models.shape[species, model]:.2f}"
        text += f", MSY {points['MSY'][species, model] / 1000:.0f} kt"
        text += f", {points['B/Bmsy'][species, model]:.2f} Bmsy in {published.STATUS_YEAR}"
        texts.append(text)
    return _by_species(texts)


def _selection_ages() -> str:
    texts = []
    for fleet, (paradoxus, capensis) in assumed.SELECTION_AGE.items():
        texts.append(f"{fleet_name(fleet)} {paradoxus:g} / {capensis:g}")
    return ", ".join(texts)


def _published() -> list[Parameter]:
    growth = _by_species(f"{curve.linf:g} cm, {curve.kappa:g}, {curve.t0:g}" for curve in published.GROWTH)
    mass = _by_species(f"{curve.a:g}, {curve.b:g}" for curve in published.GROWTH)
    mortality = _by_species(_mortality(by_age) for by_age in published.MORTALITY)
    shares = ", ".join(f"{fleet_name(fleet)} {share:.3%}" for fleet, share in published.LEGAL_SHARES.items())
    rows = [
        ("Growth: Linf, κ, t0", growth, ASSESSMENT_2008),
        ("Mass (g) = a L^b: a, b", mass, ASSESSMENT_2008),
        ("Natural mortality", mortality, ASSESSMENT_2008),
        ("Age at maturity", str(published.AGE_AT_MATURITY), ASSESSMENT_2008),
        ("Fleet shares of the TAC", shares, PAPER),
        ("Species and sex proportions of F", "restricted beta, from 5 past years (15 for SC longline)", PAPER),
        ("Most that a cohort can lose in a year", "90%", PAPER),
        ("Weights in J", "paradoxus WC 1, paradoxus SC 0.75", PAPER),
    ]
    return [Parameter(name, value, "published", source) for name, value, source in rows]


def _calibrated(models: ReferenceSet) -> list[Parameter]:
    source = f"Catch and CPUE of {ASSESSMENT_2008}; later catch from the {RAM}; the targets below"
    rows = []
    for model, hypothesis in enumerate(HYPOTHESES):
        fitted = _fitted(models, model, hypothesis)
        rows.append(Parameter(f"{hypothesis.name}: {hypothesis}", fitted, "calibrated", source))
    for row, index in enumerate(published.MONITORING.indices):
        sigma = _span(models.cpue_sigma[row, : len(HYPOTHESES)], ".2f")
        correlation = _span(models.cpue_correlation[row, : len(HYPOTHESES)], ".2f")
        value = f"σ {sigma}, serial correlation {correlation}"
        basis = f"Each model's residuals, with an assumed floor of {assumed.MIN_CPUE_SIGMA:g} on σ"
        rows.append(Parameter(f"Error in {index.label}", value, "calibrated", basis))
    return rows


def _target_text(target: targets.Target) -> str:
    if target.point == "B/Bmsy":
        return f"{target.species} at {target.value:g} Bmsy in {published.STATUS_YEAR}"
    return f"{target.species} {target.point} of {target.value / 1000:g} kt"


def _targets() -> list[Parameter]:
    """Each target, with the models that are calibrated to it."""
    names: dict[targets.Target, list[str]] = {}
    for hypothesis in HYPOTHESES:
        for target in hypothesis.targets:
            names.setdefault(target, []).append(hypothesis.name)
    rows = []
    for target, models in names.items():
        label = f"Target: {_target_text(target)}"
        if target in targets.ASSESSMENT:
            rows.append(Parameter(label, ", ".join(models), "published", RAM))
        else:
            rows.append(Parameter(label, ", ".join(models), "assumed", f"Chosen to give the findings of {PAPER}"))
    return rows


def _derived() -> list[Parameter]:
    source = "Two cuts of 5% took it from 147,500 t in 2016 to 133,119 t (Norman and Japp 2019)"
    return [Parameter("TAC in 2017", f"{spaced(round(assumed.TACS[2017]))} t", "derived", source)]


def _assumed(sigma_r: float) -> list[Parameter]:
    ages = _selection_ages()
    cohorts = f"{assumed.RESIDUAL_YEARS[0]}–{assumed.RESIDUAL_YEARS[-1]}"
    weights = ", ".join(f"{name} {sigma:g}" for name, sigma in targets.TOLERANCE.items())
    late = ", ".join(hypothesis.name for hypothesis in HYPOTHESES if hypothesis.late_selection)
    rows = [
        ("Sexes", "equal at birth, with the same mortality, and selected at the same length", NO_SOURCE),
        (
            "Growth by sex",
            f"females follow the published curve; once mature, males grow at {assumed.MALE_GROWTH:.0%} of their pace",
            "Paradoxus males reach 53 cm and females 82 cm (FAO species fact sheet 3030). Taken for capensis too",
        ),
        ("Ages", f"0 to {assumed.PLUS_GROUP}+, with mortality linear between the published ages", NO_SOURCE),
        (
            "Age at 50% selection of females, paradoxus / capensis",
            f"{ages}; logistic, at 95% {assumed.SELECTION_WIDTH:g} year later",
            f"{NO_SOURCE}. Those of offshore trawl were chosen to bring capensis near its published MSY",
        ),
        (
            f"Selection of paradoxus in {late}",
            f"{assumed.SELECTION_DELAY:g} years later, in every fleet",
            "Chosen so that they leave TAC uncaught about as often as in Table 1",
        ),
        ("Exploitable biomass", "what West Coast offshore trawl selects, at mid-year", "The paper names no fleet"),
        ("Recruitment variability σR", f"{sigma_r:g}, independent between years and species", NO_SOURCE),
        ("Past recruitment", f"estimated for {cohorts} with σR {assumed.SIGMA_R:g}; ages 0–2 in 2018 vary", NO_SOURCE),
        ("Priors on the Ricker h and γ", f"lognormal about 1, σ {assumed.RICKER_PRIOR_SIGMA:g}", NO_SOURCE),
        ("σ on each target, on the log scale", weights, "Chosen to hold MSY and B/Bmsy close"),
        (
            f"Offshore catch by species before {assumed.SPLIT_KNOWN_FROM}",
            f"a logistic shift about the central year, with a scale of {assumed.SHIFT_WIDTH:g} years",
            f"The shape of the split that {ASSESSMENT_2008} assume",
        ),
        ("Catch by fleet, 2009–2017", "legal shares; each fleet's species split repeats 2000–2008", NO_SOURCE),
        ("Paradoxus in the past SC longline catch", f"{assumed.SC_LONGLINE_PARADOXUS:.0%}", NO_SOURCE),
        ("Males in the past longline catch", f"{assumed.LONGLINE_MALES:.0%}", NO_SOURCE),
        ("Catch in 2016 and 2017", "the TAC", "No catch after 2015 was found"),
        ("CPUE up to 2017", "the model's own, without error", "No series after 2007 was found"),
        ("Data lag", "the TAC for a year uses CPUE up to two years before", "J(y) is known in year y, and sets y + 1"),
    ]
    return [Parameter(name, value, "assumed", source) for name, value, source in rows]


def parameters(models: ReferenceSet, sigma_r: float) -> list[Parameter]:
    return [*_published(), *_calibrated(models), *_targets(), *_derived(), *_assumed(sigma_r)]
