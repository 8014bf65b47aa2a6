"""Fit the combined stock to a series, and write the parameters that the fishery ships.

    python -m kreef.fisheries.sardine.calibration SERIES.csv [--output FILE]

The series has the columns year, catch_t, total_biomass_t, recruits_n and survey_biomass_t, for 1984-2015.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares, nnls
from scipy.special import expit

from kreef.arrays import Array
from kreef.errors import InputError
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.assumptions import SardineSettings
from kreef.fisheries.sardine.dynamics import Biology
from kreef.fisheries.sardine.fitted import FILE, Fitted
from kreef.fisheries.sardine.history import RECENT, YEARS, History, harvest_rates, past_noise, rebuild
from kreef.population.age import MAX_HARVEST

SIGMAS = {"total_biomass_t": 0.15, "recruits_n": 0.3, "catch_t": 0.2}  # the fit's weights, on the log scale
SURVEY = "survey_biomass_t"
PUBLISHED_SIGMA = 0.01
KNOTS = range(1985, 2016, 3)


def read_series(path: Path) -> dict[str, Array]:
    """Each column that the fit needs, for 1984-2015."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            rows = {int(row["year"]): row for row in csv.DictReader(file)}
        series = {name: np.array([float(rows[year][name]) for year in YEARS.tolist()]) for name in (*SIGMAS, SURVEY)}
    except (OSError, KeyError, TypeError, ValueError) as error:
        needed = ", ".join([*SIGMAS, SURVEY])
        raise InputError(f"needs year, {needed} for each of 1984-2015 ({error}).", str(path)) from None
    for name, values in series.items():
        if not (np.isfinite(values) & (values > 0)).all():
            raise InputError("every value for 1984-2015 must be a number above zero.", str(path), name)
    return series


def _unpack(parameters: Array) -> tuple[Array, dict[int, float]]:
    rates = MAX_HARVEST * expit(parameters[len(YEARS) :])
    return np.exp(parameters[: len(YEARS)]), dict(zip(KNOTS, rates.tolist(), strict=True))


def combined_stock(biology: Biology, recruits: Array, harvest: Array) -> dict[str, Array]:
    """The fitted series of one stock. The first year only starts the model: it has a biomass and nothing else."""
    ages = biology.ages
    numbers = ages.per_recruit(harvest[:1, None]) * recruits[0]
    biomass, catch = [biology.biomass(numbers).item()], []
    for step in range(1, len(YEARS)):
        numbers[:, 0] = recruits[step]
        catch.append(harvest[step] * ages.available(numbers).item())
        numbers = ages.survivors(numbers, harvest[step : step + 1, None])
        biomass.append(biology.biomass(numbers).item())
    return {"total_biomass_t": np.array(biomass), "recruits_n": recruits[1:], "catch_t": np.array(catch)}


def _log_ratios(series: dict[str, Array], model: dict[str, Array]) -> dict[str, Array]:
    return {name: np.log(series[name][-len(values) :] / values) for name, values in model.items()}


def fit_combined(series: dict[str, Array], biology: Biology) -> tuple[Array, dict[int, float]]:
    """Yearly recruits and the harvest rate at each knot, by weighted least squares on the log scale."""
    risk_years = np.isin(YEARS, range(published.RISK_YEARS[0], published.RISK_YEARS[1] + 1))
    figures = np.array([sum(published.BIOMASS_2015), sum(published.MEAN_BIOMASS), published.RISK_BIOMASS])

    def residuals(parameters: Array) -> Array:
        recruits, knots = _unpack(parameters)
        model = combined_stock(biology, recruits, harvest_rates(knots))
        biomass = model["total_biomass_t"]
        ours = np.array([biomass[-1], biomass.mean(), biomass[risk_years].mean()])
        weighted = [values / SIGMAS[name] for name, values in _log_ratios(series, model).items()]
        return np.concatenate([*weighted, np.log(figures / ours) / PUBLISHED_SIGMA])

    return _unpack(least_squares(residuals, np.append(np.log(series["recruits_n"]), [-1.0] * len(KNOTS))).x)


def coast_survey_sigma(residuals: Array, west_share: Array) -> float:
    """Each coast's survey error, from ln(survey / model) of both together by year, and shares as (year, draw).

    Only 2006-2015 counts: the surveys of the 1980s miss by twice as much as recent ones. Errors on the two coasts
    partly cancel in their sum, whose variance is about sigma^2 (share^2 + (1 - share)^2).
    """
    share = west_share[RECENT]
    return float(np.sqrt(np.mean(residuals[RECENT] ** 2) / np.mean(share**2 + (1 - share) ** 2)))


def fit_rule_weights(history: History, settings: SardineSettings, survey_sigma: float) -> Array:
    """The weights, none negative, with which three noisy surveys best give the last one without its error."""
    expected = published.NOVEMBER_BIAS * history.biomass
    noise = np.stack([past_noise(f"survey:{coast}") for coast in published.COASTS])
    november = (expected * np.exp(survey_sigma * noise)).sum(0)
    may = published.RECRUIT_BIAS * Biology(settings).may_mass_per_recruit * history.recruits.sum(0)
    may *= np.exp(settings.recruit_survey_sigma * past_noise("recruit survey"))
    surveys = np.stack([november[:-1].ravel(), may[1:].ravel(), november[1:].ravel()], axis=1)
    return nnls(surveys, expected.sum(0)[1:].ravel())[0]


def _rounded(values: Array | list[float]) -> list[float]:
    return [float(f"{value:.4g}") for value in values]


def calibrate(series: dict[str, Array]) -> Fitted:
    settings = SardineSettings()
    biology = Biology(settings)
    recruits, knots = fit_combined(series, biology)
    model = combined_stock(biology, recruits, harvest_rates(knots))
    model[SURVEY] = published.NOVEMBER_BIAS * model["total_biomass_t"]
    misfit = {name: round(float(np.sqrt(np.mean(r**2))), 3) for name, r in _log_ratios(series, model).items()}
    first, *later = _rounded(recruits)
    fitted = Fitted(
        first_recruits=first,
        recruits=later,
        harvest_knots=dict(zip(knots, _rounded(list(knots.values())), strict=True)),
        survey_sigma=misfit[SURVEY],
        rule_weights=(0, 0, 1),
        misfit=misfit,
    )
    history = rebuild(settings, fitted)
    sigma = round(coast_survey_sigma(_log_ratios(series, model)[SURVEY], history.west_share), 2)
    weights = tuple(fit_rule_weights(history, settings, sigma).round(2).tolist())
    return fitted.model_copy(update={"survey_sigma": sigma, "rule_weights": weights})


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", type=Path)
    parser.add_argument("--output", type=Path, default=FILE)
    options = parser.parse_args(arguments)
    try:
        options.output.write_text(calibrate(read_series(options.series)).model_dump_json(indent=2) + "\n")
    except (InputError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
