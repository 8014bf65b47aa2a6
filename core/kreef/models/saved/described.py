"""What a fishery takes from a saved model's description, whatever the kind of model, and its file.

The file is a zip of `model.json` and one `.npy` an array.
"""

import io
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import create_model

from kreef.arrays import Array, any_present
from kreef.engine.fishery import Fishery, Parameter
from kreef.engine.model import REFERENCE, Allocation, Batch, OperatingModel, Scenario
from kreef.engine.streams import Streams
from kreef.engine.stress import NO_STRESS
from kreef.errors import InputError
from kreef.models.saved.description import LAST_CATCH, Description, ScenarioEntry
from kreef.models.saved.variables import combined_label, indices_of
from kreef.rules.evidence import Index, Monitoring
from kreef.rules.schedule import read_schedule
from kreef.statistics.reporting import Reporting, base_year, horizon
from kreef.tables.archive import pack


def _past_is_observed(description: Description, past: Array) -> bool:
    if description.past_indices:
        return description.past_indices == "observed"
    return np.array_equal(past, np.broadcast_to(past[..., :1], past.shape), equal_nan=True)


def _scheduled(description: Description, past: Array) -> tuple[Index, ...]:
    """The model's indices, each on the schedule of its past unless the description gives another."""
    years = np.arange(description.first_year, description.start_year)
    observed = any_present(past, axis=-1)
    last_data_year = int(years[observed.any(0)].max(initial=description.start_year - description.data_lag))
    indices = []
    for index, entry, has_value in zip(indices_of(description), description.index, observed, strict=True):
        schedule = read_schedule(years[has_value].tolist(), last_data_year)
        indices.append(replace(index, schedule=entry.laid_over(schedule, description.start_year)))
    return tuple(indices)


def every_draw(draws: int, years: range) -> Batch:
    """One simulation for each draw."""
    streams = Streams(1, [(REFERENCE, range(draws))], len(years))
    return Batch(years, np.zeros(draws, np.intp), np.arange(draws), streams)


class DescribedFishery(Fishery):
    arrays: Mapping[str, Array]  # as its file holds them. A subclass sets them, and then calls `_describe`.

    def _describe(self, description: Description, model: OperatingModel, draws: int) -> None:
        past_indices = self.arrays["past_index"]
        self.description = description
        self._model = model
        self._draws = draws
        self.entries = description.scenario or [ScenarioEntry(draws=draws)]
        self.title = description.name
        self.standing = description.standing
        self.checks = description.diagnostic
        self.about = tuple(description.about)
        self.first_year = description.first_year
        self.start_year = description.start_year
        self.start_tac = description.start_tac
        self.start_tac_is_catch = any(entry.value == LAST_CATCH for entry in description.parameter)
        self.past_is_observed = _past_is_observed(description, past_indices)
        self.agreed_tacs = description.agreed_tacs
        self.later_indices = {
            entry.name: {int(year): value for year, value in entry.later.items()} for entry in description.index
        }
        indices = _scheduled(description, past_indices)
        first, last = description.reference_years
        self.monitoring = Monitoring(
            indices=indices,
            quantity="cpue",
            label=combined_label(description),
            unit=next(index.unit for index in indices if index.weight),
            data_lag=description.data_lag,
            window=description.window,
            reference_years=(first, last),
        )
        self.settings_model = create_model(
            "SavedSettings",
            __base__=Reporting,
            last_year=(int, horizon(description.horizon)),
            base_year=(int, base_year(description.base_year)),
        )

    def scenarios(self, settings: Reporting) -> list[Scenario]:
        scenarios = []
        start = 0
        for entry in self.entries:
            scenarios.append(Scenario(entry.name, entry.weight, range(start, start + entry.draws)))
            start += entry.draws
        return scenarios

    def model(self, settings: Reporting) -> OperatingModel:
        base_is_past = settings.base_year < self.start_year
        if base_is_past and np.isnan(self.arrays["past_spawning"][settings.base_year - self.first_year]).any():
            raise InputError(f"the model has no spawning biomass for the base year, {settings.base_year}.")
        return self._model

    def parameters(self, settings: Reporting) -> list[Parameter]:
        return [Parameter(**entry.model_dump()) for entry in self.description.parameter]

    def expected_indices(self) -> Array:
        """The median over the draws in the first projected year, without error or fishing."""
        year = self.start_year
        stock = self._model.start(every_draw(self._draws, range(year, year + 1)), NO_STRESS)
        stock.take(year, Allocation(np.zeros(self._draws)), sharing=None)
        stock.advance(year)
        return np.median(stock.measure(year).expected, axis=-1)

    @cached_property
    def usual_tac(self) -> float:
        """The starting TAC or the mean past catch, whichever is more, since the fishery may now be all but closed."""
        catches = self._model.history["catch"]
        taken = catches[catches > 0]
        return max(self.start_tac, float(taken.mean()) if taken.size else 0.0)

    @cached_property
    def content(self) -> bytes:
        """Its file."""
        files = {"model.json": self.description.model_dump_json(indent=1).encode()}
        for name, values in self.arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, values, allow_pickle=False)
            files[f"{name}.npy"] = buffer.getvalue()
        return pack(files)
