"""The two species in a batch of simulations, year by year."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kreef.arrays import Array, anywhere, as_slice, or_else, ratio
from kreef.engine.model import Allocation, Batch, Harvest, Measurement, Spawning
from kreef.fisheries.hake import biology, fishing
from kreef.fisheries.hake.calibrated import ReferenceSet
from kreef.fisheries.hake.effort import effort, index_j
from kreef.fisheries.hake.opening import Opening
from kreef.fisheries.hake.published import COASTS, FIRST_YEAR, FLEETS, MONITORING, OFFSHORE, SPECIES, WEST_COAST
from kreef.fisheries.hake.quantities import F_PROPORTIONS, FLEET_CATCHES, FLEET_TACS, INDICES, species_quantities
from kreef.population.cohorts import Cohorts

TRAWLS = as_slice(list(OFFSHORE))


class HakeStock:
    def __init__(self, parameters: ReferenceSet, opening: Opening, batch: Batch) -> None:
        self._parameters = parameters
        self._opening = opening
        self._batch = batch
        self._cohorts = Cohorts(opening.numbers, len(batch.years))
        self._spawners = biology.spawning_biomass(opening.numbers)

        shape = (len(batch.years), len(batch.draw))
        self._spawning = np.empty((len(SPECIES), *shape))
        self._catch = np.empty((len(SPECIES), *shape))
        self._trawlable = np.empty((len(SPECIES), len(COASTS), *shape))
        self._fleet_catch = np.empty((len(FLEETS), *shape))
        self._cpue = np.empty((len(INDICES), *shape))

    def take(self, year: int, allocation: Allocation, sharing: Any) -> Harvest:
        step = year - self._batch.years[0]
        gear = self._opening.gear
        numbers = self._cohorts.numbers
        tacs = np.array([allocation.parts[name] for name in FLEET_TACS])
        exploitable = gear.exploitable(numbers)
        sought = fishing.fishing_for(tacs, self._opening.relative_fishing[step], exploitable)
        taken = fishing.take(sought, numbers, gear, exploitable)
        by_fleets = tacs
        catch = allocation.tac
        if anywhere(taken.capped):
            by_fleets = np.where(taken.capped, np.minimum(taken.catch.sum(0), tacs), tacs)
            catch = np.where(taken.capped, np.minimum(by_fleets.sum(0), allocation.tac), allocation.tac)
        self._rates = taken.rates
        self._spawning[:, step] = self._spawners
        self._trawlable[:, :, step] = biology.both_sexes(exploitable[:, TRAWLS])
        self._catch[:, step] = biology.both_sexes(taken.catch.sum(1))
        self._fleet_catch[:, step] = by_fleets
        return Harvest(catch, allocation.tac - catch, {"A cohort would lose over 90%": taken.capped})

    def advance(self, year: int) -> None:
        """As `biology.next_numbers`, in place."""
        opening = self._opening
        kept = np.subtract(1.0, self._rates, out=self._rates)
        kept *= opening.survival
        self._cohorts.grow_older(kept)
        numbers = self._cohorts.numbers
        self._spawners = biology.spawning_biomass(numbers)
        numbers[:, 0] = opening.curve.recruits_by_sex(self._spawners, opening.strength[:, year - self._batch.years[0]])

    def measure(self, year: int) -> Measurement:
        step = year - self._batch.years[0]
        catchability = self._opening.catchability
        self._cpue[:, step] = catchability * self._trawlable[:, :, step].reshape(catchability.shape)
        return Measurement(self._cpue[:, step], self._opening.errors[step], self._opening.error_factors[step])

    def spawning(self, year: int) -> Spawning:
        return Spawning(self._spawning[:, year - self._batch.years[0]].sum(0), self._opening.curve.capacity.sum(0))

    def mean_length(self) -> Array:
        """In cm, of both species as the offshore trawl selects them, with the two coasts alike."""

        def selected(per_fish: Array | float) -> Array:
            by_fleet = self._opening.gear.exploitable(self._cohorts.numbers * per_fish / biology.CATCH_MASS)
            return by_fleet[:, OFFSHORE].sum((0, 1))

        return ratio(selected(biology.CATCH_LENGTH), selected(1.0), np.nan)

    def quantities(self, recorded: Mapping[str, Array]) -> dict[str, Array]:
        """In `j` and `effort`, the model's own CPUE stands in for a value that was not observed."""
        draws = self._batch.draw
        observed = np.array([recorded[name] for name in INDICES])
        since = MONITORING.reference_years[0]
        past_cpue = self._parameters.past_cpue[:, since - FIRST_YEAR :].take(draws, -1)
        cpue = np.concatenate([past_cpue, or_else(observed, self._cpue)], axis=1)
        j = index_j(cpue, since)[-len(self._batch.years) :]

        exploitable = self._trawlable[:, WEST_COAST]
        quantities = species_quantities(self._parameters, draws, self._spawning, exploitable, self._catch)
        quantities.update(j=j, effort=effort(recorded["catch"], j))
        quantities.update(zip(FLEET_CATCHES, self._fleet_catch, strict=True))
        quantities.update(zip(F_PROPORTIONS, self._opening.proportions, strict=True))
        return quantities
