"""How each draw differs from the assessment's best fit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.importers.notes import Notes
from kreef.importers.synthesis import sampling
from kreef.importers.synthesis.recruitment import SURVIVAL, Recruitment
from kreef.importers.synthesis.report import Estimate, Report
from kreef.importers.synthesis.sampling import VIRGIN, Wanted

SEXES = {1: "_fem", 2: "_mal"}
LABEL = "Uncertainty"


@dataclass(frozen=True)
class Departures:
    """From the best fit. The last axis is the draw, and the years run to the report's `now`."""

    unfished: Array  # ln of a factor on virgin SSB
    spawning: Array  # (year, draw), the same
    recruits: Array  # (year, draw), the same
    mortality: Array  # (morph, draw), the same
    shape: Array  # added to the curve's first shape parameter
    depletion_cv: float | None = None  # the assessment's own, in its latest year


def no_departures(report: Report) -> Departures:
    by_year = np.zeros((report.now + 1, 1))
    return Departures(np.zeros(1), by_year, by_year, np.zeros((len(report.morphs), 1)), np.zeros(1))


def _mortality_labels(report: Report, sex: int) -> list[str]:
    return [label for label in report.parameters if label.startswith("natm") and SEXES[sex] in label]


def _wanted(report: Report, recruitment: Recruitment, needs_sd: bool) -> Wanted:
    latest_first = report.years[report.now :: -1]
    labels = [VIRGIN, *(f"ssb_{year}" for year in latest_first)]
    labels += [f"recr_{year}" for year in latest_first if year <= report.last_year]
    quantities = {label: report.derived[label] for label in labels if report.given(label)}
    labels = [recruitment.shape_label]
    for sex in SEXES:
        own = _mortality_labels(report, sex)
        if len(own) == 1:
            labels += own
    parameters = {label: report.parameters[label] for label in labels if report.parameters[label].is_estimated}
    if needs_sd:
        quantities = {label: each for label, each in quantities.items() if each.cv > 1e-9}
        parameters = {label: each for label, each in parameters.items() if each.sd > 0}
    return Wanted(quantities, parameters)


def _chain(report: Report, wanted: Wanted, files: Mapping[str, str], draws: int, notes: Notes) -> dict[str, Array]:
    if "derived_posteriors" not in files:
        return {}
    texts = [files[name] for name in ("derived_posteriors", "posteriors") if name in files]
    try:
        drawn = sampling.from_chain(texts, report, wanted, draws)
    except InputError as error:
        notes.say(f"derived_posteriors.sso is not used: {error}.")
        return {}
    source = "derived_posteriors.sso. The best fit's numbers at age are scaled to each draw's recruits and SSB."
    notes.row(LABEL, f"{len(drawn[VIRGIN])} MCMC draws", source)
    return drawn


def _ratio_cv(wanted: Wanted, correlations: Array, label: str) -> float | None:
    if label not in wanted.quantities or VIRGIN not in wanted.quantities:
        return None
    a = wanted.quantities[VIRGIN].cv
    b = wanted.quantities[label].cv
    correlation = correlations[wanted.labels.index(VIRGIN), wanted.labels.index(label)]
    return float(np.sqrt(max(a**2 + b**2 - 2 * correlation * a * b, 0)))


def _normal(
    report: Report, wanted: Wanted, covar: str | None, draws: int, notes: Notes
) -> tuple[dict[str, Array], float | None]:
    """The draws, and the assessment's CV of depletion."""
    year = report.years[report.now]
    normals = sampling.even_normals(len(wanted.labels) + 2, draws)
    printed_cv = sampling.depletion_cv(report, year)
    is_exact = printed_cv is not None and "virgin" in report.ratio_basis
    if covar is not None:
        try:
            correlations = sampling.read_correlations(covar, wanted)
            drawn = sampling.from_correlations(correlations, wanted, normals[: len(wanted.labels)])
        except InputError as error:
            notes.warn(f"covar.sso is not used: {error}.")
        else:
            notes.row(LABEL, f"{draws} joint draws", "The report's standard deviations, and covar.sso")
            return drawn, printed_cv if is_exact else _ratio_cv(wanted, correlations, f"ssb_{year}")
    source = "The report's CVs of virgin SSB, SSB and Bratio. With no covar.sso, other correlations are taken as none."
    notes.row(LABEL, f"{draws} joint draws", source, "imported" if is_exact else "assumed")
    if printed_cv is None:
        notes.warn("current and virgin SSB are drawn apart, which overstates the error of depletion. Add covar.sso.")
    elif not is_exact:
        notes.say("Bratio is not measured against virgin SSB, so its CV only approximates depletion's. Add covar.sso.")
    return sampling.from_cvs(report, wanted, normals), printed_cv


def _spawning(report: Report, drawn: Mapping[str, Array], unfished: Array) -> Array:
    """A year that has no error of its own takes that of the year before."""
    rows = []
    latest = unfished
    for year in report.years[: report.now + 1]:
        latest = drawn.get(f"ssb_{year}", latest)
        rows.append(latest)
    return np.array(rows)


def _recruits(report: Report, recruitment: Recruitment, drawn: Mapping[str, Array], unfished: Array) -> Array:
    """Cohorts after the last estimated deviation were held at the curve, and get the noise of recruitment back."""
    recruits = np.array([drawn.get(f"recr_{year}", unfished) for year in report.years[: report.now + 1]])
    last_estimated = recruitment.last_estimated_year() or report.last_year
    unseen = slice(max(last_estimated + 1 - report.first_year, 0), report.past)
    recruits[unseen] += recruitment.sigma * np.random.default_rng(2).standard_normal(recruits[unseen].shape)
    return recruits


def _mortality(report: Report, drawn: Mapping[str, Array], mortality: Array, notes: Notes) -> Array:
    """A sex's M is scaled at all ages, where one parameter sets it. That of males may be an offset from females'."""
    by_sex = {sex: np.zeros(1) for sex in SEXES}
    for sex in sorted({morph.sex for morph in report.morphs}):
        labels = _mortality_labels(report, sex)
        own = mortality[:, [morph.sex == sex for morph in report.morphs]]
        estimate = report.parameters[labels[0]] if labels else Estimate(0.0)
        is_offset = sex == 2 and not 0.999 * own.min() <= estimate.value <= 1.001 * own.max()
        if is_offset:
            by_sex[sex] = by_sex[1]
        if len(labels) == 1 and labels[0] in drawn and (is_offset or estimate.value > 0):
            change = drawn[labels[0]] if is_offset else np.log1p(np.maximum(drawn[labels[0]] / estimate.value, -0.7))
            by_sex[sex] = by_sex[sex] + np.clip(change, -1.2, 1.2)
        elif any(report.parameters[label].is_estimated for label in labels):
            notes.say("The assessment estimates M, but that error is not carried: every draw has the best fit's M.")
    return np.array(np.broadcast_arrays(*(by_sex[morph.sex] for morph in report.morphs)))


def _shape(recruitment: Recruitment, drawn: Mapping[str, Array]) -> Array:
    """Held within the parameter's bounds, and the curve's own."""
    if recruitment.shape_label not in drawn:
        return np.zeros(1)
    best = recruitment.shape
    low = np.fmax(best.low, 0.01 if recruitment.function in (2, SURVIVAL) else 0.21)
    high = np.fmin(best.high, 50 if recruitment.function in (2, 9) else 1)
    return np.clip(best.value + drawn[recruitment.shape_label], low, high) - best.value


def draw_departures(
    report: Report, recruitment: Recruitment, mortality: Array, files: Mapping[str, str], draws: int, notes: Notes
) -> Departures:
    """`files` are the optional ones, by name. `mortality` is the best fit's, as (season, morph, age)."""
    drawn = _chain(report, _wanted(report, recruitment, needs_sd=False), files, draws, notes)
    depletion_cv = None
    if not drawn:
        wanted = _wanted(report, recruitment, needs_sd=True)
        if not any(label.startswith("ssb_") for label in wanted.quantities):
            notes.warn(
                "the report has no standard deviations, so no uncertainty of the assessment is carried, and risks "
                "are understated. Run Stock Synthesis with its Hessian."
            )
            return no_departures(report)
        drawn, depletion_cv = _normal(report, wanted, files.get("covar"), draws, notes)
    unfished = drawn.get(VIRGIN, np.zeros_like(next(iter(drawn.values()))))
    if recruitment.shape_label not in drawn:
        notes.say(
            "The shape of the stock-recruit curve is fixed in the assessment, so it has no error here. "
            "A set of runs can cover it."
        )
    return Departures(
        unfished=unfished,
        spawning=_spawning(report, drawn, unfished),
        recruits=_recruits(report, recruitment, drawn, unfished),
        mortality=_mortality(report, drawn, mortality, notes),
        shape=_shape(recruitment, drawn),
        depletion_cv=depletion_cv,
    )
