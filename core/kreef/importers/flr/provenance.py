"""What the model page says of an imported FLStock: what came from the file, what was fitted, and what was assumed."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kreef.arrays import Array
from kreef.importers.flr.plan import USUAL_YEARS, Plan
from kreef.importers.flr.recruitment import KINDS, Fits
from kreef.importers.flr.stock import Stock, span
from kreef.importers.options import StockChoices
from kreef.models.saved.description import ParameterEntry
from kreef.numerals import spaced

CHOSEN = "Chosen at import"
MANY_DRAWS = 0.2
POOR_RECRUITMENT = 0.85


def _row(name: str, value: str, basis: Any, source: str) -> ParameterEntry:
    return ParameterEntry(name=name, value=value, basis=basis, source=source)


def _choice(name: str, value: str, is_given: bool, otherwise: str) -> ParameterEntry:
    """Only a default is marked as assumed."""
    if is_given:
        return _row(name, value, "imported", CHOSEN)
    return _row(name, value, "assumed", otherwise)


def _spread(values: Array) -> str:
    low, median, high = np.percentile(values, [5, 50, 95])
    return f"{median:.2f} ({low:.2f} to {high:.2f})" if high > low else f"{median:.2f}"


def stock_rows(stock: Stock, plan: Plan, choices: StockChoices) -> Iterator[ParameterEntry]:
    sexes = ", two sexes, both in SSB" if len(stock.at_age.numbers) > 1 else ""
    yield _row("Years and ages", f"{span(stock.years)}, ages {span(stock.ages)}{sexes}", "imported", "The FLStock")
    yield _row("Ages of mean F", span(stock.fbar_ages), "imported", "The FLStock")
    for name, words in stock.assumptions.items():
        yield _row(name, words, "assumed", "The FLStock leaves it open")
    last_years = "The last ten years, or all if there are fewer"
    is_given = bool(choices.biology_from or choices.biology_to)
    yield _choice("Weights, maturity and M", f"Means of {span(plan.biology_years)}", is_given, last_years)
    is_given = bool(choices.selectivity_from or choices.selectivity_to)
    yield _choice("Selectivity and discarding", f"Means of {span(plan.selectivity_years)}", is_given, last_years)
    yield _choice("Blim (t)", f"{plan.blim:.0f}", bool(choices.blim), "The break of the segmented curve")
    lag_words = "The age of the recruits, or 1 for age 0 if spawning is after mid-year"
    yield _choice("Years from spawning to recruits", str(plan.lag), choices.lag is not None, lag_words)


def recruitment_rows(plan: Plan, fits: Fits, rho: Array) -> Iterator[ParameterEntry]:
    shares = [
        f"{kind.label} {np.mean(fits.form == kind.form):.0%}" for kind in KINDS.values() if kind.form in fits.form
    ]
    pairs = f"the recruits of {span(plan.pairs.years)}"
    source = f"The best fit to {pairs}"
    if len(fits.form) > 1:
        source = f"Each of {len(fits.form)} draws takes the best fit to its own resample of {pairs}"
    yield _row("Stock-recruit curves", ", ".join(shares), "fitted", source)
    yield _row("Recruitment: log SD", _spread(fits.sigma), "fitted", "Round each draw's curve")
    yield _row("Recruitment: autocorrelation", _spread(rho), "fitted", "Of each draw's residuals")


def start_row(stock: Stock, start_cv: float | None) -> ParameterEntry:
    """`start_cv` is None where the file's iterations give the uncertainty."""
    name = f"Numbers at the start of {stock.years.stop}"
    origin = "The file's" if stock.later_numbers is not None else f"The survivors of {stock.years[-1]}"
    origin += ", with recruits from the curve"
    if start_cv is None:
        return _row(name, origin, "imported", "Uncertain as the file's iterations are")
    words = f"Each age has an error of log SD {start_cv:g}, half of whose variance all ages share"
    return _row(name, f"{origin}. {words}", "assumed", "The FLStock carries no uncertainty")


def _recent_recruitment(plan: Plan, fits: Fits) -> float:
    """The last years' recruits over those that the curves give."""
    pairs = plan.pairs
    expected = np.maximum(fits.median_curves().expected(pairs.spawning[-USUAL_YEARS:]), 1e-100)
    return float(np.exp(np.median(np.log(pairs.recruits[-USUAL_YEARS:] / expected).mean(0))))


def warnings(plan: Plan, fits: Fits, choices: StockChoices, replaced: int) -> Iterator[str]:
    if not choices.blim:
        yield (
            f"Warning: no Blim was given, so {spaced(plan.blim)} t is assumed, the break of the segmented curve. "
            "Every risk is measured against it. Give the group's own at import."
        )
    unbent = float(fits.at_highest_bend.mean())
    if unbent > MANY_DRAWS:
        yield (
            f"Warning: in {unbent:.0%} of the draws, recruitment does not level off within the data. K and the MSY "
            "figures then rest on where the curve is made to bend, not on the data."
        )
    recent = _recent_recruitment(plan, fits)
    if recent < POOR_RECRUITMENT:
        yield (
            f"Warning: the recruits of {span(plan.pairs.years[-USUAL_YEARS:])} were {1 - recent:.0%} below the curves, "
            "to which projections return. If that is a lasting change, fit the curves to later years, or add a "
            "robustness scenario."
        )
    if replaced:
        yield (
            f"Warning: under {replaced} of the fitted curves the stock would die out unfished, with the biology of "
            f"{span(plan.biology_years)}. Other draws' curves stand in for them, which understates the risk."
        )
