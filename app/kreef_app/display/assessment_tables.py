"""The tables of an assessment."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from kreef_app.display.formatting import brief, significant
from kreef_app.display.tables import Cell, Table, number

ESTIMATES = {
    "K": "K, unfished spawning biomass",
    "h": "Steepness h",
    "M": "Natural mortality M",
    "a50": "Age at 50% selectivity",
    "a95": "Age at 95% selectivity",
    "half_effort": "Effort that halves catchability",
    "sigma_index": "σ of the first index",
    "rho_index": "Serial correlation of the first index",
    "sigma_r": "σ of recruitment",
    "initial_depletion": "Bsp/K in the first year",
    "sigma_age": "σ of catch at age",
    "msy": "MSY",
    "bsp_msy": "Bsp at MSY",
    "msy_level": "Bexp/K at MSY",
    "replacement_yield": "Replacement yield",
    "depletion": "Bsp/K in {year}",
    "bexp_depletion": "Bexp/K in {year}",
    "bexp_bmsy": "Bexp/Bmsy in {year}",
}
NOT_DETERMINED = "not determined"
MASSES = ("K", "msy", "bsp_msy", "replacement_yield")
_NEED_K = (*MASSES, "depletion", "bexp_depletion", "bexp_bmsy")
_TERMS = ("index", "ages", "recruitment", "selectivity", "experiment", "priors", "status", "guards", "total")


def estimate_label(key: str, year: int, unit: str) -> str:
    label = ESTIMATES[key].format(year=year)
    return f"{label} ({unit})" if key in MASSES else label


def converged_cell(fit: Mapping[str, Any]) -> Cell:
    if fit["converged"]:
        return Cell("yes", value=0)
    return Cell("no", value=0, flagged=True)


def _varies(figure: Mapping[str, float]) -> bool:
    """What is fixed, or follows from what is, differs between draws only by rounding."""
    return not math.isclose(figure["p5"], figure["p95"], rel_tol=1e-4)


def estimate_cell(fit: Mapping[str, Any], key: str) -> Cell:
    """With its 90% interval, if the fit is a posterior."""
    spread = fit.get("posterior", {}).get(key)
    interval = ""
    if spread and _varies(spread):
        interval = f"({significant(spread['p5'], 3)}; {significant(spread['p95'], 3)})"
    if key in _NEED_K and not fit["k_determined"]:
        return Cell(NOT_DETERMINED, detail=interval, flagged=True)
    return number(fit.get(key), detail=interval)


def basis_words(fits: Sequence[Mapping[str, Any]]) -> str:
    """What the fits' figures are."""
    modes = [fit["variant"] for fit in fits if "posterior" not in fit]
    if len(modes) == len(fits):
        return "at the posterior mode"
    words = "as posterior medians with 90% intervals"
    if modes:
        words += f", but {', '.join(modes)} at the mode"
    return words


def fit_table(fits: Sequence[Mapping[str, Any]], unit: str) -> Table:
    """Variants side by side. What rests on K is withheld where the data do not determine K."""
    rows: list[list[Cell | str]] = [["Converged", *map(converged_cell, fits)]]
    for key in ESTIMATES:
        if any(fit.get(key) is not None for fit in fits):
            cells = [estimate_cell(fit, key) for fit in fits]
            rows.append([estimate_label(key, fits[0]["year"], unit), *cells])
    terms = [fit["negative_log_likelihood"] for fit in fits]
    for term in _TERMS:
        if any(abs(each.get(term, 0)) > 0.005 for each in terms):
            rows.append([f"−lnL, {term}", *(number(each.get(term), 4) for each in terms)])
    return Table(["Estimate", *(fit["variant"] for fit in fits)], rows)


def shortfall_words(fit: Mapping[str, Any]) -> str:
    return "not always caught" if "posterior" in fit else "not all caught"


def projection_table(fit: Mapping[str, Any], unit: str) -> Table:
    rows = []
    for run in fit["projections"]:
        remark = "" if run["supplied"] else shortfall_words(fit)
        catch = Cell(brief(run["catch"]), detail=remark, value=run["catch"])
        depletion = run["depletion"]
        rows.append([catch, number(depletion[-1]), number(depletion[-1] / depletion[0])])
    years_ahead = len(fit["projections"][0]["depletion"]) - 1
    year = fit["year"] + years_ahead
    label = "Median Bsp/K" if "posterior" in fit else "Bsp/K"
    return Table([f"Constant catch ({unit})", f"{label} in {year}", f"Bsp {year} / {fit['year']}"], rows)


def posterior_table(figures: Mapping[str, Mapping[str, float]], year: int, unit: str, k_determined: bool) -> Table:
    """A median that rests on K is withheld where the data do not determine K, as it is in `fit_table`."""
    column_digits = {"median": 3, "p5": 3, "p95": 3, "r_hat": 4, "ess": 3}
    rows = []
    for key, estimate in figures.items():
        if _varies(estimate):
            cells = [number(estimate.get(column), digits) for column, digits in column_digits.items()]
            if key in _NEED_K and not k_determined:
                cells[0] = Cell(NOT_DETERMINED, flagged=True)
            rows.append([Cell(estimate_label(key, year, unit)), *cells])
    return Table(["Posterior", "Median", "5th", "95th", "R-hat", "Effective sample size"], rows)
