"""The operating model: two species fished by six fleets, under nine hypotheses."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kreef.arrays import Array, Integers, ratio
from kreef.engine.model import Allocation, Batch, Harvest, Measurement
from kreef.engine.stress import Stress
from kreef.fisheries.hake import assumed, biology, fishing
from kreef.fisheries.hake.effort import effort, index_j
from kreef.fisheries.hake.proportions import PROPORTIONS, by_fleet, look_up
from kreef.fisheries.hake.published import (
    AGE_AT_MATURITY,
    COASTS,
    FIRST_YEAR,
    FLEETS,
    MONITORING,
    OFFSHORE,
    SPECIES,
    START_YEAR,
)
from kreef.fisheries.hake.quantities import FLEET_CATCHES, FLEET_TACS, each_species
from kreef.fisheries.hake.reference_set import ReferenceSet
from kreef.population.recruitment import correlated

INDICES = tuple(index.quantity for index in MONITORING.indices)


def _with_total(values: Array) -> Array:
    return np.concatenate([values, values.sum(0, keepdims=True)])


@dataclass(frozen=True)
class HakeModel:
    """A draw is one model of the reference set."""

    parameters: ReferenceSet
    sigma_r: float

    def derive(self, spawning: Array, exploitable: Array, catch: Array, draws: Integers) -> dict[str, Array]:
        """Quantities by species and for both together, from series given as (species, year, simulation).

        The harvest rate in F/Fmsy is catch over exploitable biomass.
        """
        msy = self.parameters.msy
        spawning, exploitable, catch = map(_with_total, (spawning, exploitable, catch))
        capacity, spawning_msy, exploitable_msy, catch_msy = (
            _with_total(values)[:, None, draws]
            for values in (self.parameters.capacity, msy.spawning, msy.exploitable, msy.catch)
        )
        series = {
            "bsp": spawning,
            "bsp_depletion": spawning / capacity,
            "b_bmsy": spawning / spawning_msy,
            "f_fmsy": ratio(catch, exploitable * (catch_msy / exploitable_msy)),
            "bexp": exploitable,
        }
        found = {key: row for name, rows in series.items() for key, row in zip(each_species(name), rows, strict=True)}
        return found | {f"catch:{species}": catch[row] for row, species in enumerate(SPECIES)}

    @cached_property
    def past_cpue(self) -> Array:
        """The model's own CPUE, without error, as (index, year, model)."""
        exploitable = self.parameters.exploitable
        return self.parameters.catchability[:, None] * exploitable.reshape(len(INDICES), *exploitable.shape[2:])

    @cached_property
    def history(self) -> dict[str, Array]:
        """The catch is known only in the years in which it is taken to be the TAC."""
        past = self.parameters
        years, models = past.spawning.shape[1:]
        catch = np.full((len(SPECIES), len(FLEETS), years, models), np.nan)
        catch[:, :, -len(assumed.TAC_CAUGHT) :] = past.assumed_catch
        tac = np.array([[assumed.TACS.get(year, np.nan)] for year in range(FIRST_YEAR, START_YEAR)])
        total, j = np.where(np.isnan(catch[0, 0]), np.nan, tac), index_j(self.past_cpue)
        history = self.derive(past.spawning, past.exploitable[:, 0], catch.sum(1), np.arange(models))
        history |= {"tac": tac, "catch": total, "j": j, "effort": effort(total, j)}
        history |= dict(zip(FLEET_CATCHES, catch.sum(0), strict=True))
        history |= dict(zip(INDICES, self.past_cpue, strict=True))
        return history | {each.quantity: rows for each, rows in zip(PROPORTIONS, past.proportions, strict=True)}

    def start(self, batch: Batch, stress: Stress) -> "HakeStock":
        return HakeStock(self, batch, stress)


class HakeStock:
    def __init__(self, model: HakeModel, batch: Batch, stress: Stress) -> None:
        self._model, self._batch, self._stress = model, batch, stress
        parameters, draws, streams = model.parameters, batch.draw, batch.streams
        self._curve = parameters.curve.select(draws)
        self._mortality = biology.MORTALITY * stress.mortality
        self._selected = fishing.selected_mass(self._mortality)

        # The cohorts that are not yet mature vary as future ones do.
        self._numbers = parameters.numbers.take(draws, -1)
        self._numbers *= stress.cohort_factors(batch.years[0], len(biology.AGES))[:, None]
        self._numbers[:, :AGE_AT_MATURITY] *= biology.for_each_sex(self._strengths("young cohorts", AGE_AT_MATURITY))
        self._recruitment = self._strengths("recruitment", len(batch.years))

        tables = zip(PROPORTIONS, parameters.proportion_tables, strict=True)
        self._proportions = np.array([look_up(table, draws, streams.normal(each.quantity)) for each, table in tables])
        noise = np.stack([streams.normal(f"index:{index.name}") for index in MONITORING.indices], axis=1)
        self._errors = correlated(noise * parameters.cpue_sigma[:, draws], parameters.cpue_correlation[:, draws])
        self._catchability = parameters.catchability[:, draws]

        shape = (len(batch.years), len(draws))
        self._spawning, self._catch = np.empty((2, len(SPECIES), *shape))
        self._trawlable = np.empty((len(SPECIES), len(COASTS), *shape))
        self._fleet_catch = np.empty((len(FLEETS), *shape))
        self._cpue = np.empty((len(INDICES), *shape))

    def _strengths(self, stream: str, rows: int) -> Array:
        """Lognormal cohort strengths with a mean of one, as (species, row, simulation)."""
        sigma = self._model.sigma_r
        deviates = np.array([self._batch.streams.normal(f"{stream}:{species}", rows) for species in SPECIES])
        return np.exp(sigma * deviates - sigma**2 / 2)

    def take(self, year: int, allocation: Allocation, sharing: Any) -> Harvest:
        step = year - self._batch.years[0]
        tacs = np.array([allocation.parts[name] for name in FLEET_TACS])
        exploitable = self._selected @ self._numbers
        relative = fishing.relative_fishing(*by_fleet(self._proportions[:, step]))
        taken = fishing.take(
            fishing.fishing_for(tacs, relative, exploitable), self._numbers, self._selected, exploitable
        )
        by_fleets = np.where(taken.capped, np.minimum(taken.catch.sum(0), tacs), tacs)
        self._rates = taken.rates
        self._spawning[:, step] = biology.spawning_biomass(self._numbers)
        self._trawlable[:, :, step] = biology.both_sexes(exploitable[:, OFFSHORE])
        self._catch[:, step] = biology.both_sexes(taken.catch.sum(1))
        self._fleet_catch[:, step] = by_fleets
        catch = np.where(taken.capped, np.minimum(by_fleets.sum(0), allocation.tac), allocation.tac)
        return Harvest(catch, allocation.tac - catch, {"A cohort would lose over 90%": taken.capped})

    def advance(self, year: int) -> None:
        start = self._batch.years[0]
        strength = self._recruitment[:, year - start] * self._stress.recruitment_factor(year + 1, start)
        dynamics = biology.dynamics(self._rates, self._mortality)
        self._numbers = biology.next_numbers(self._numbers, dynamics, self._curve, strength)

    def measure(self, year: int) -> Measurement:
        step = year - self._batch.years[0]
        self._cpue[:, step] = self._catchability * self._trawlable[:, :, step].reshape(self._catchability.shape)
        return Measurement(self._cpue[:, step], self._errors[step])

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        """In `j` and `effort`, the model's own CPUE stands in for a value that was not observed."""
        draws = self._batch.draw
        observed = np.array([recorded[name] for name in INDICES])
        cpue = [self._model.past_cpue.take(draws, -1), np.where(np.isnan(observed), self._cpue, observed)]
        j = index_j(np.concatenate(cpue, axis=1))[-len(self._batch.years) :].copy()
        quantities = self._model.derive(self._spawning, self._trawlable[:, 0], self._catch, draws)
        quantities |= {"j": j, "effort": effort(recorded["catch"], j)}
        quantities |= dict(zip(FLEET_CATCHES, self._fleet_catch, strict=True))
        return quantities | {each.quantity: rows for each, rows in zip(PROPORTIONS, self._proportions, strict=True)}
