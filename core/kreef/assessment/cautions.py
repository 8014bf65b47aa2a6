"""What to distrust about a fit. A warning is about these data. A caveat is what the settings leave out."""

import numpy as np

from kreef.arrays import Array
from kreef.assessment.likelihood import Evaluation
from kreef.assessment.presets import preset_words
from kreef.assessment.stock import Stock
from kreef.numerals import spaced

GOOD_ESS = 400
GOOD_R_HAT = 1.05
GOOD_DRIFT = 0.25
LEAST_PAIRS = 8  # of neighbouring years, to judge an index's autocorrelation
DRIFT = 0.35  # in an index's log residuals over its whole span, that is named
WANDERING = 0.6  # if its errors are at least this correlated
K_UNKNOWN = (
    "The data hold little or no information on K: a far larger stock fits them about as well. K, MSY and "
    "depletion are not determined. The index needs to fall and rise with the catches."
)


def has_mixed(check: dict[str, float]) -> bool:
    return check["r_hat"] < GOOD_R_HAT and check["ess"] >= GOOD_ESS and check.get("drift", 0) < GOOD_DRIFT


def mixing_warnings(checks: dict[str, dict[str, float]]) -> list[str]:
    unmixed = [name for name, check in checks.items() if not has_mixed(check)]
    if not unmixed:
        return []
    return [
        f"The chains have not mixed for {', '.join(unmixed)}: R-hat should be under {GOOD_R_HAT}, the effective "
        f"sample size at least {GOOD_ESS}, and the chains no longer drifting. Do not rely on these ranges. Fix a "
        "parameter, such as σ of recruitment or of an index, or give it a prior."
    ]


def data_warnings(stock: Stock, evaluation: Evaluation) -> list[str]:
    """For a mode or, by its medians, for a posterior."""
    warnings = _catch_warnings(stock, evaluation)
    if stock.from_preset:
        warnings.append(preset_words(stock.specification.biology.preset, stock.from_preset))
    if stock.ages and not stock.ages.plus_group and stock.ages.ages[-1] < stock.specification.biology.max_age:
        oldest = stock.ages.ages[-1]
        warnings.append(
            f"Age {oldest}, the oldest in the catch at age, is taken to hold all older fish too. If it does, head it "
            f"{oldest}+. If not, add the older ages."
        )
    if stock.specification.is_sampled:
        return warnings + _status_warnings(stock, evaluation) + _drift_warnings(stock, evaluation)
    return warnings + _index_warnings(stock, evaluation)


def _catch_warnings(stock: Stock, evaluation: Evaluation) -> list[str]:
    series = stock.series
    strain = np.median(evaluation.history.strain, -1)
    taken = np.median(evaluation.history.catch, -1)
    short = []
    for row, year in enumerate(series.years):
        if strain[row] > 0.995:
            short.append(f"{year} ({spaced(taken[row], 5)} of {spaced(series.catch[row], 5)})")
    if not short:
        return []
    return [
        f"The stock could not supply the catch, or only just, in {', '.join(short)}. The harvest is at its "
        "limit there, so that catch, more than the index, sets K."
    ]


def _status_warnings(stock: Stock, evaluation: Evaluation) -> list[str]:
    series = stock.series
    status = stock.specification.status
    warnings = []
    if not series.names:
        warnings.append(
            f"There is no index, so the results follow from the range of Bsp/K assumed for {series.years[-1]}. "
            "They are illustrative: fit for trying CMPs, and not for setting a TAC."
        )
    depletion = np.median(evaluation.depletion)
    if status.final and not status.final.min <= depletion <= status.final.max:
        warnings.append(
            f"The fit cannot reach the range given for Bsp/K in {series.years[-1]}: it ends at {depletion:.3f}. The "
            "range conflicts with the data or the biology, so do not use this fit."
        )
    share = series.catch[0] / series.catch.max()
    if share > 0.5 and not status.initial:
        warnings.append(
            f"The stock is taken to be unfished in {series.years[0]}, yet that year's catch is {share:.0%} of the "
            "largest. If fishing began earlier, Bsp/K is too high. Give a range of Bsp/K for the first year."
        )
    return warnings


def _drift_warnings(stock: Stock, evaluation: Evaluation) -> list[str]:
    """Correlated errors let a fit pass over an index's trend, which the user must be told."""
    series = stock.series
    residuals = np.log(series.indices / np.maximum(np.quantile(evaluation.predicted, 0.5, axis=-1), 1e-300))
    warnings = []
    for name, own, rho in zip(series.names, residuals, evaluation.index_fit.rho, strict=True):
        rows = np.flatnonzero(~np.isnan(own))
        slope, _ = np.polyfit(rows, own[rows], 1)
        drift = slope * (rows[-1] - rows[0])
        if abs(drift) > DRIFT and np.median(rho) > WANDERING:
            change = f"falls by {-np.expm1(drift):.0%}" if drift < 0 else f"rises by {np.expm1(drift):.0%}"
            hopeful = "hopeful" if drift < 0 else "gloomy"
            warnings.append(
                f"The fit does not follow the trend of {name}, which {change} against its fitted values. That is put "
                f"down to correlated error. If the index is right, this fit is too {hopeful}: try a variant with the "
                "index's serial correlation at 0, a prior on M, or less weight on other data."
            )
    return warnings


def _lag_one(residuals: Array) -> tuple[float, int]:
    """The correlation between neighbouring years, and how many such pairs there are. NaN is a gap."""
    products = residuals[1:] * residuals[:-1]
    pairs = int((~np.isnan(products)).sum())
    return float(np.nansum(products) / max(pairs, 1) / np.nanmean(residuals**2)), pairs


def _index_warnings(stock: Stock, evaluation: Evaluation) -> list[str]:
    """Of a mode, which takes an index's errors to be independent."""
    series = stock.series
    floor = stock.specification.min_sigma
    residuals = np.log(series.indices / np.maximum(evaluation.predicted[..., 0], 1e-300))
    warnings = []
    for name, sigma, own in zip(series.names, evaluation.index_fit.sigma[:, 0], residuals, strict=True):
        if sigma <= floor:
            warnings.append(
                f"The guard on the standard deviation of {name} binds, at min_sigma = {floor:g}. The model "
                "follows the index more closely than is credible, so the estimates depend on the guard."
            )
            continue
        correlation, pairs = _lag_one(own)
        if pairs >= LEAST_PAIRS and correlation > 1.96 / np.sqrt(pairs):
            warnings.append(
                f"The residuals of {name} are autocorrelated, at {correlation:.2f} from one year to the next. Format 1 "
                "fits and projects them as independent, so its intervals are too narrow, and its simulated index "
                "jumps more than the real one. Format 2 estimates the correlation and projects it."
            )
    return warnings


def _format_1_caveat(stock: Stock) -> str:
    hidden = ["takes index errors to be independent", "projects with q and σ as if known"]
    if not np.isnan(stock.series.cvs).all():
        hidden.append("leaves out the indices' CVs")
    if not stock.layout.residual_years:
        hidden.insert(0, "holds past recruitment on its curve")
    return (
        f"This format 1 fit {', '.join(hidden)}, and starts the stock unfished. That hides uncertainty: its "
        "intervals are too narrow, and a CMP's true risk may be twice what is shown. Format 2 allows for all of these."
    )


def caveats(stock: Stock) -> list[str]:
    specification = stock.specification
    layout = stock.layout
    years = stock.series.years
    estimated = layout.residual_years
    found = []
    if not specification.is_sampled:
        found.append(_format_1_caveat(stock))
    elif not estimated:
        found.append("Recruitment is taken never to vary, so intervals and risks leave its variation out.")
    elif specification.recruitment.first_year:
        found.append(
            f"Past recruitment varies only in {estimated[0]}–{estimated[-1]}, so the intervals leave out its "
            "variation in other years."
        )
    if specification.is_sampled and not specification.status.initial:
        found.append(f"The stock is taken to be unfished in {years[0]}. If it was not, give a range for that year.")
    if not specification.recruitment.bias_correction:
        found.append("Recruitment has no bias correction, so with no catch the stock settles above K.")
    fixed = [name for name in ("M", "h") if not layout.is_estimated(name) and name not in stock.varied]
    if fixed:
        verb = "are" if len(fixed) > 1 else "is"
        found.append(
            f"{' and '.join(fixed)} {verb} fixed, so the intervals and risks leave out that uncertainty. "
            "Estimate under a prior, or weigh several values in a reference set."
        )
    return found
