"""All of a block's projection that no CMP changes."""

import numpy as np

from kreef.arrays import Array, read_only
from kreef.engine.model import Batch
from kreef.engine.streams import Streams
from kreef.engine.stress import Stress
from kreef.fisheries.hake import biology, fishing
from kreef.fisheries.hake.calibrated import ReferenceSet
from kreef.fisheries.hake.proportions import PROPORTIONS, by_fleet, look_up
from kreef.fisheries.hake.published import AGE_AT_MATURITY, MONITORING, SPECIES
from kreef.population.recruitment import correlated


def _strengths(streams: Streams, name: str, rows: int, sigma: float) -> Array:
    """Lognormal cohort strengths with a mean of one, as (species, row, simulation)."""
    deviates = np.array([streams.normal(f"{name}:{species}", rows) for species in SPECIES])
    return np.exp(sigma * deviates - sigma**2 / 2)


class Opening:
    """Runs share it, so nothing may write in its arrays."""

    def __init__(self, parameters: ReferenceSet, sigma_r: float, batch: Batch, stress: Stress) -> None:
        draws = batch.draw
        streams = batch.streams
        start = batch.years[0]
        mortality = biology.MORTALITY * stress.mortality
        self.survival = np.exp(-mortality)
        self.gear = fishing.Gear(parameters.late_selection[draws], mortality)
        self.curve = parameters.curve.select(draws)

        # The cohorts that are not yet mature vary as future ones do.
        young = _strengths(streams, "young cohorts", AGE_AT_MATURITY, sigma_r)
        self.numbers = parameters.numbers.take(draws, -1)
        self.numbers *= stress.cohort_factors(start, len(biology.AGES))[:, None]
        self.numbers[:, :AGE_AT_MATURITY] *= biology.for_each_sex(young)
        spell = np.array([[stress.recruitment_factor(year + 1, start)] for year in batch.years])
        self.strength = _strengths(streams, "recruitment", len(batch.years), sigma_r) * spell

        proportions = []
        for proportion, tables in zip(PROPORTIONS, parameters.proportion_tables, strict=True):
            proportions.append(look_up(tables, draws, streams.normal(proportion.quantity)))
        self.proportions = read_only(np.array(proportions))  # (proportion, year, simulation)
        self.relative_fishing = [fishing.relative_fishing(*by_fleet(year)) for year in self.proportions.swapaxes(0, 1)]

        noise = np.stack([streams.normal(f"index:{index.name}") for index in MONITORING.indices], axis=1)
        self.errors = correlated(noise * parameters.cpue_sigma[:, draws], parameters.cpue_correlation[:, draws])
        self.error_factors = np.exp(self.errors)
        self.catchability = parameters.catchability.take(draws, -1)
