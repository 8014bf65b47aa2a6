"""From what the stock would show to what is observed, under a robustness scenario and each index's schedule."""

import numpy as np

from kreef.arrays import Array, anywhere, ratio
from kreef.engine.model import Batch, Measurement
from kreef.engine.stress import Stress
from kreef.rules.evidence import Monitoring


class Observer:
    def __init__(self, monitoring: Monitoring, batch: Batch, stress: Stress) -> None:
        self._stress = stress
        self._batch = batch
        self._indices = monitoring.indices
        self._commercial = np.array([[index.commercial] for index in monitoring.indices])
        self._additive = np.array([[index.additive] for index in monitoring.indices])
        self._has_additive = self._additive.any()
        self._are_yearly = all(index.schedule.is_yearly for index in monitoring.indices)
        self._anchor: Array | None = None

    def observe(self, year: int, measurement: Measurement) -> Array:
        """The year's indices as (index, simulation), NaN where one is missing.

        CPUE becomes `I1 * (I / I1) ** power * (1 + creep) ** n` in the nth projected year, where I1 is its
        value without error in the first.
        """
        stress = self._stress
        step = year - self._batch.years[0]
        expected = measurement.expected
        error = measurement.error
        factor = measurement.factor
        if factor is None or stress.index_noise != 1:
            error = error * stress.index_noise
            factor = np.exp(error)
        if self._anchor is None:
            self._anchor = expected.copy()
        if stress.cpue_power != 1 or stress.creep:
            bent = self._anchor * np.abs(ratio(expected, self._anchor)) ** stress.cpue_power
            expected = np.where(self._commercial, bent * (1 + stress.creep) ** (step + 1), expected)
        observed = expected * factor
        if self._has_additive:
            observed = np.where(self._additive, expected + error, observed)
        if stress.index_missing:
            chance = np.array([self._batch.streams.uniform(f"missing:{i.name}")[step] for i in self._indices])
            observed[chance < stress.index_missing] = np.nan
        return observed

    def collected(self, year: int, observed: Array, allowed: Array) -> Array:
        """What the group really gets: no index outside its schedule, and no CPUE where no catch was `allowed`."""
        closed = allowed == 0.0
        if self._are_yearly and not anywhere(closed):
            return observed
        due = np.array([[index.schedule.covers(year)] for index in self._indices])
        return np.where(due & ~(self._commercial & closed), observed, np.nan)
