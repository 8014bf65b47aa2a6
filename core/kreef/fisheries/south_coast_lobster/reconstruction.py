"""The operating model, at trial values."""

from functools import cache

import numpy as np

from kreef.fisheries.area_model.draws import Draws, Trajectory
from kreef.fisheries.area_model.model import AreaModel, split_catch
from kreef.fisheries.south_coast_lobster import published
from kreef.population.age import AgeDynamics
from kreef.population.biology import logistic, mass_at_age
from kreef.population.equilibrium import unfished_numbers
from kreef.population.recruitment import beverton_holt

DRAWS = 1000


@cache
def shipped_model() -> AreaModel:
    random = np.random.default_rng(0)
    ages = np.arange(published.MAX_AGE + 1.0)[None, :, None]
    weight, catch_weight = (mass_at_age(ages + part, **published.GROWTH) for part in (0, 0.5))
    maturity = (ages >= published.AGE_AT_MATURITY).astype(float)
    selectivity = logistic(ages, 10, 12.4) * np.exp(-0.14 * np.maximum(ages - 12, 0)) * np.ones((3, 1, 1))
    mortality = random.normal(0.1, 0.002, (1, 1, DRAWS))
    capacity, steepness = random.normal(8500, 100, DRAWS), np.array([0.88])
    shares, pattern = np.array([[0.03], [0.3], [0.67]]), np.array([[0.4], [0.2], [0.2]])
    dynamics = AgeDynamics(mortality, weight * maturity, catch_weight, selectivity)
    numbers = unfished_numbers(dynamics, capacity, shares)
    recruits = numbers[:, 0].copy()
    residuals = random.normal(0, 0.1, (42, DRAWS))
    residuals[25:31] += 0.5
    residuals[31:] *= 8
    spawning, catches, exploitable = [], [], []
    for step, catch in enumerate(published.CATCHES):
        available = dynamics.available(numbers)
        fished = dynamics.fish(numbers, available, split_catch(catch, pattern, available))
        spawning.append(dynamics.spawning(numbers).sum(0))
        catches.append(fished.catch)
        exploitable.append(fished.exploitable)
        numbers = dynamics.survivors(numbers, fished.harvest)
        depletion = dynamics.spawning(numbers).sum(0) / capacity
        numbers[:, 0] = recruits * beverton_holt(depletion, steepness) * np.exp(residuals[step + 1])
    past = Trajectory(np.array(spawning), residuals[:-1], np.stack(catches, 1), np.stack(exploitable, 1))
    catchability = np.array(published.CATCHABILITY)[:, None]
    draws = Draws(
        *(numbers, mortality, weight, catch_weight, maturity, selectivity, capacity, steepness),
        *(np.array([0.8]), np.array([0.0]), residuals[-1], shares, np.array([[0.5]]), pattern),
        *(catchability, np.array([[0.2]])),
    )
    cpue = catchability[:, None] * np.median(past.exploitable, -1, keepdims=True)
    return AreaModel(published.AREAS, published.MONITORING.indices, (0, 1, 2), draws, past, cpue)
