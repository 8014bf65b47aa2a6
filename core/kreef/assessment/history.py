"""The stock's history under many parameter vectors at once. The vector axis comes last."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from kreef.arrays import Array
from kreef.assessment.specification import VaryingSelectivity
from kreef.assessment.stock import Stock
from kreef.population.age import AgeDynamics
from kreef.population.biology import logistic, mass_at_age
from kreef.population.equilibrium import unfished_numbers
from kreef.population.recruitment import beverton_holt, correlated

MIN_WIDTH = 0.05  # years from a50 to a95; any less is a knife edge


@dataclass(frozen=True)
class Population:
    """What the dynamics need, for each vector."""

    capacity: Array
    steepness: Array
    dynamics: AgeDynamics  # with the selectivity that holds after the data end
    unfished: Array  # (1, age, vector)


@dataclass(frozen=True)
class History:
    """Arrays are (year, vector). `numbers` and `spawning` run one year further, to the start of the next."""

    numbers: Array  # (year, 1, age, vector)
    spawning: Array
    exploitable: Array
    catch: Array
    strain: Array  # the harvest over the largest allowed


def advance(
    population: Population, numbers: Array, dynamics: Sequence[AgeDynamics], catches: Array, residuals: Array
) -> History:
    """Take each year's catch in turn. `residuals` are those of the recruits that arrive at each year's end."""
    count = numbers.shape[-1]
    years = len(catches)
    history = History(
        np.empty((years + 1, *numbers.shape)), *(np.empty((years + more, count)) for more in (1, 0, 0, 0))
    )
    history.numbers[0], history.spawning[0] = numbers, population.dynamics.spawning(numbers)[0]
    recruits = population.unfished[0, 0] * np.exp(residuals)
    for year, now in enumerate(dynamics):
        numbers = history.numbers[year]
        fished = now.fish(numbers, now.available(numbers), catches[year])
        history.exploitable[year], history.catch[year] = fished.exploitable[0], fished.catch[0]
        history.strain[year] = fished.harvest[0] / now.max_harvest[0]
        numbers = now.survivors(numbers, fished.harvest, history.numbers[year + 1])
        history.spawning[year + 1] = spawning = now.spawning(numbers)[0]
        numbers[0, 0] = recruits[year] * beverton_holt(spawning / population.capacity, population.steepness)
    return history


class Reconstruction:
    """Turns parameter vectors, as (parameter, vector), into populations and their histories."""

    def __init__(self, stock: Stock) -> None:
        self.stock, self.layout = stock, stock.layout
        biology = stock.specification.biology
        self.ages = np.arange(biology.max_age + 1.0)[None, :, None]
        curve = biology.growth.model_dump() | biology.weight.model_dump()
        self.weight, self.catch_weight = mass_at_age(self.ages, **curve), mass_at_age(self.ages + 0.5, **curve)
        a50, a95 = biology.maturity.a50, biology.maturity.a95
        self.maturity = logistic(self.ages, a50, a95) if a95 > a50 else (self.ages >= a50).astype(float)

    def residuals(self, vectors: Array) -> Array:
        """For the first year to the year after the last. They are zero where they are not estimated."""
        series, recruitment, years = self.stock.series, self.stock.specification.recruitment, self.layout.residual_years
        residuals = np.zeros((len(series.years) + 1, vectors.shape[1]))
        if years:
            innovations = recruitment.sigma * self.layout.yearly(vectors, "residuals")
            residuals[years[0] - series.years[0] : years[-1] - series.years[0] + 1] = correlated(
                innovations, recruitment.rho
            )
        return residuals

    def selectivity(self, vectors: Array) -> Array:
        """As (year, age, vector), with one more year for the future; or (1, age, vector) if it never changes."""
        a50 = self.layout.value(vectors, "a50")
        a95 = np.maximum(self.layout.value(vectors, "a95"), a50 + MIN_WIDTH)
        varying = self.stock.specification.varying_selectivity
        if not varying:
            return logistic(self.ages, a50, a95)
        estimates, known = self.layout.yearly(vectors, "varying"), self.layout.varying_years
        years = np.arange(self.stock.series.years[0], self.stock.series.years[-1] + 2)
        if varying.method == "maram":  # equations 1, 4 and 5: a shift, interpolated over years with no ages
            spread = np.array([np.interp(years, known, unit, left=0, right=0) for unit in np.eye(len(known))]).T
            curves = _scaled(logistic(self.ages - (spread @ estimates)[:, None], a50, a95), varying)
        else:
            later = np.broadcast_to(estimates.mean(0), (len(years) - len(known), vectors.shape[1]))
            young = np.vstack([estimates, later])[:, None]  # equations 6 to 8
            ramp = np.clip((self.ages - varying.young_age) / (varying.kink_age - varying.young_age), 0, 1)
            curves = logistic(self.ages, a50, a95) * _scaled(young + ramp * (1 - young), varying)
        return curves / np.maximum(curves[-1].max(0), 1e-12)  # no effect on the fit; it keeps Bexp a real biomass

    def run(self, vectors: Array) -> tuple[Population, Array, History]:
        """The population, its selectivity and its history from an unfished start."""
        layout, catches = self.layout, self.stock.series.catch
        selectivity, capacity = self.selectivity(vectors), np.exp(layout.value(vectors, "ln_k"))
        mortality = layout.value(vectors, "M")[None, None]
        final = AgeDynamics(mortality, self.weight * self.maturity, self.catch_weight, selectivity[-1:])
        unfished = unfished_numbers(final, capacity, np.ones((1, 1)))
        population = Population(capacity, layout.value(vectors, "h"), final, unfished)
        yearly = [replace(final, selectivity=each[None]) for each in selectivity[:-1]] or [final] * len(catches)
        return population, selectivity, advance(population, unfished, yearly, catches, self.residuals(vectors)[1:])


def _scaled(curve: Array, varying: VaryingSelectivity) -> Array:
    return curve / np.maximum(curve[:, varying.first_age : varying.last_age + 1].mean(1, keepdims=True), 1e-12)
