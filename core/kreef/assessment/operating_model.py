"""From a posterior to an operating model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kreef.arrays import Array
from kreef.assessment.columns import uses_in_words
from kreef.assessment.fit import Fit
from kreef.assessment.future_indices import FutureIndices, future_indices
from kreef.assessment.likelihood import Evaluation
from kreef.assessment.monitoring import GIVEN, monitoring_keys, monitoring_rows
from kreef.assessment.posterior import Posterior
from kreef.assessment.presets import FIELDS
from kreef.assessment.stock import Stock
from kreef.engine.checks import Check
from kreef.models import assumed_index
from kreef.models.saved.description import FORMAT, Description
from kreef.models.saved.fishery import SavedFishery
from kreef.numerals import spaced
from kreef.population.biology import length_at_age
from kreef.population.recruitment import correlated
from kreef.settings import Settings, validate

HORIZON = 20
SETTINGS = {"M": "natural_mortality", "h": "steepness", "a50": "selectivity.a50", "a95": "selectivity.a95"}
UNSEEN = 0.1  # a cohort this little selected and mature has left no mark on the data


def _unseen_ages(result: Fit, evaluation: Evaluation) -> int:
    """How many of the starting cohorts are so young that they have left no mark on the data."""
    selectivity = np.median(evaluation.selectivity[-1], -1)
    marked = np.maximum(selectivity / selectivity.max(), result.likelihood.reconstruction.maturity.ravel()) >= UNSEEN
    return min(int(marked.argmax()) + 1, len(selectivity) - 1, len(result.stock.series.years))


def _young_cohorts(result: Fit, vectors: Array, residuals: Array, random: np.random.Generator) -> Array:
    """What to add to `residuals`, as (year, draw), which end with those of the unseen cohorts and start with one more.

    One that was not estimated is drawn: the fit holds it at zero, which would start every projection with the same
    young fish. One that format 1 estimated is still much as its prior, about 0, and gets its bias correction here.
    """
    specification = result.stock.specification
    layout = result.likelihood.layout
    mean = result.likelihood.reconstruction.residual_mean(vectors)
    changes = np.zeros_like(residuals[1:])
    count = len(changes)
    if layout.residual_years:
        count = min(count, result.stock.series.years[-1] + 1 - layout.residual_years[-1])
    estimated = len(changes) - count
    if specification.recruitment.bias_correction and not specification.is_sampled:
        changes[:estimated] = -residuals[1 : estimated + 1].var(1, keepdims=True) / 2
    last = residuals[estimated]
    if specification.is_sampled and last.any():  # the fit has put the mean in it
        last = last - mean
    innovations = layout.value(vectors, "sigma_r") * random.standard_normal((count, residuals.shape[1]))
    changes[estimated:] = correlated(innovations, specification.recruitment.rho, last) + mean
    return changes


def _assumed(name: str, value: str, source: str = GIVEN) -> dict[str, str]:
    return {"name": name, "value": value, "basis": "assumed", "source": source}


def _listed(curve: Settings) -> str:
    return ", ".join(f"{key} {value:g}" for key, value in curve)


def fitted_row(name: str, figures: Mapping[str, float], scale: float = 1.0) -> dict[str, str]:
    median, low, high = (spaced(scale * figures[key], 3) for key in ("median", "p5", "p95"))
    value = f"{median} ({low}; {high})"
    return {"name": name, "value": value, "basis": "fitted", "source": "Posterior median (5th; 95th)"}


def _source(stock: Stock, setting: str) -> str:
    """Of one value under [biology], or of a table of them."""
    own = [key for key in FIELDS if key.startswith(setting)]
    filled = [key for key in own if key in stock.from_preset]
    if not filled:
        return GIVEN
    source = f"The preset '{stock.specification.biology.preset}': an archetype, not data"
    if filled != own:
        source += f", for {', '.join(FIELDS[key] for key in filled)}"
    return source


def _parameters(result: Fit, posterior: Posterior) -> list[dict[str, str]]:
    specification = result.stock.specification
    series = result.stock.series
    biology = specification.biology
    recruitment = specification.recruitment
    layout = result.likelihood.layout

    def row(name: str, key: str, estimated: bool = True, scale: float = 1.0) -> dict[str, str]:
        figures = posterior.figures[key]
        if estimated:
            return fitted_row(name, figures, scale)
        return _assumed(name, f"{scale * figures['median']:g}", _source(result.stock, SETTINGS.get(key, key)))

    rows = [
        row("K (t)", "K", scale=series.tonnes),
        row("Natural mortality M", "M", layout.is_estimated("M")),
        row("Steepness h", "h", layout.is_estimated("h")),
        row("Age at 50% selectivity", "a50", layout.is_estimated("a50")),
        row("Age at 95% selectivity", "a95", layout.is_estimated("a95")),
        row("MSY (t)", "msy", scale=series.tonnes),
        row(f"Bsp/K in {series.years[-1]}", "depletion"),
    ]
    if series.names:
        rows.append(row(f"Standard deviation of {series.names[0]}", "sigma_index"))
    else:
        source = f"There is no real index. Its last {assumed_index.YEARS} years are simulated too"
        rows.append(_assumed("Future index", f"exploitable biomass, σ {assumed_index.SIGMA:g}", source))
    if "rho_index" in posterior.figures:
        first = series.names[0]
        rows.append(row(f"Serial correlation of {first}", "rho_index", layout.is_estimated(f"rho:{first}")))
    for year, known in (
        (series.years[0], specification.status.initial),
        (series.years[-1], specification.status.final),
    ):
        if known:
            rows.append(_assumed(f"Range of Bsp/K in {year}", f"{known.min:g} to {known.max:g}"))
    for name, model in specification.index.items():
        if model.selectivity:
            rows.append(_assumed(f"Selectivity of {name}", _listed(model.selectivity)))
        elif model.follows == "spawning":
            rows.append(_assumed(f"What {name} follows", "spawning biomass"))
    curves = {"Growth": biology.growth, "Weight": biology.weight, "Maturity": biology.maturity}
    for name, curve in curves.items():
        rows.append(_assumed(name, _listed(curve), _source(result.stock, name.lower())))
    noise = f"ρ {recruitment.rho:g}"
    if layout.is_estimated("sigma_r"):
        rows.append(row("Recruitment σ", "sigma_r"))
    else:
        noise = f"σ {layout.value(posterior.vectors, 'sigma_r').item():g}, {noise}"
    rows.append(_assumed("Recruitment noise", noise, f"{GIVEN}, or the default"))
    if specification.effort_saturation:
        rows.append(_assumed("Future catchability", "as at recent effort", "Saturation is not projected"))
    return rows


def _about(result: Fit, posterior: Posterior) -> list[str]:
    stock = result.stock
    series = stock.series
    *first, last = ["catch", *series.names, *(["catch at age"] if stock.ages else [])]
    data = f"{', '.join(first)} and {last}" if first else last
    method = (
        f"One age-structured stock in one area, fitted to {data} for "
        f"{series.years[0]}–{series.years[-1]} by the method of Johnston and Butterworth (2007). Each simulation "
        "takes one draw from the posterior. Young cohorts that the data have not yet seen get random strengths."
    )
    warnings = [f"Warning ({stock.variant}): {warning}" for warning in result.warnings + posterior.warnings]
    return [method, uses_in_words(series.uses), *result.caveats, *warnings]


def _description(result: Fit, posterior: Posterior, indices: FutureIndices, checks: Sequence[Check]) -> Description:
    stock = replace(result.stock, series=indices.series)
    years = stock.series.years
    monitoring = monitoring_keys(stock, indices.catchability * indices.biomass, indices.sigma)
    for entry in monitoring["index"]:
        model = stock.specification.index_model(entry["name"])
        entry["follows"] = "selected" if model.selectivity else model.follows
    if not result.stock.series.names:
        monitoring["past_indices"] = "modelled"
    data = {
        "format": FORMAT,
        "name": result.stock.specification.name,
        "standing": result.stock.standing,
        "about": _about(result, posterior),
        "first_year": years[0],
        "start_year": years[-1] + 1,
        "base_year": years[-1],
        "horizon": years[-1] + HORIZON,
        **monitoring,
        "parameter": _parameters(result, posterior) + monitoring_rows(stock),
        "diagnostic": list(checks),
    }
    return validate(Description, data)


def operating_model(result: Fit, posterior: Posterior, seed: int = 1, checks: Sequence[Check] = ()) -> SavedFishery:
    """Masses are turned to tonnes."""
    series = result.stock.series
    tonnes = series.tonnes
    recruitment = result.stock.specification.recruitment
    reconstruction = result.likelihood.reconstruction
    evaluation = result.likelihood.evaluate(posterior.vectors)
    population = evaluation.population
    history = evaluation.history
    random = np.random.default_rng(seed)
    residuals = reconstruction.residuals(posterior.vectors)
    unseen = _unseen_ages(result, evaluation)
    young = _young_cohorts(result, posterior.vectors, residuals[-unseen - 1 :], random)
    numbers = history.numbers[-1] * tonnes
    numbers[0, :unseen] *= np.exp(young[::-1])
    residuals[-unseen:] += young
    indices = future_indices(result.likelihood, evaluation, random)
    growth = result.stock.specification.biology.growth.model_dump()
    arrays = {
        "numbers": numbers,
        "mortality": population.dynamics.mortality,
        "weight": reconstruction.weight,
        "catch_weight": reconstruction.catch_weight,
        "catch_length": length_at_age(reconstruction.ages + 0.5, **growth),
        "maturity": reconstruction.maturity,
        "selectivity": population.dynamics.selectivity,
        "capacity": population.capacity * tonnes,
        "steepness": population.steepness,
        "sigma_r": result.likelihood.layout.value(posterior.vectors, "sigma_r"),
        "rho": np.array([recruitment.rho]),
        "residual": residuals[-1],
        "residual_mean": reconstruction.residual_mean(posterior.vectors),
        "recruit_share": np.ones((1, 1)),
        "share_sigma": np.zeros((1, 1)),
        "harvest_pattern": np.ones((1, 1)),
        "catchability": indices.catchability / tonnes,
        "index_sigma": indices.sigma,
        "index_rho": indices.rho,
        "index_residual": indices.residual,
        "index_selectivity": indices.selectivity,
        "past_spawning": history.spawning[:-1] * tonnes,
        "past_residual": residuals[:-1],
        "past_catch": series.catch[None, :, None] * tonnes,
        "past_exploitable": history.exploitable[None] * tonnes,
        "past_index": indices.past,
    }
    return SavedFishery(_description(result, posterior, indices, checks), arrays)
