"""What one CMP did in a set of simulations."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kreef.arrays import Array, Deferred, Flags, Integers
from kreef.engine.futures import Futures
from kreef.rules.evidence import Monitoring, combined_by_year
from kreef.statistics.summary import percentiles

ASKED = "Rule asks for (t)"


@dataclass(frozen=True)
class Record:
    """Arrays of (projection year, simulation): quantities by id, and the decision trace by label."""

    values: dict[str, Array]
    steps: Mapping[str, Array]
    bound: Mapping[str, Flags]

    @staticmethod
    def merged(records: Sequence["Record"], merge: Callable[[list[Any]], Any]) -> "Record":
        """One record whose every array is `merge` of that array in each of `records`."""

        def merge_each(tables: list[Mapping[str, Any]]) -> Deferred:
            return Deferred(tables[0], lambda name: merge([table[name] for table in tables]))

        return Record(
            values=dict(merge_each([record.values for record in records])),
            steps=merge_each([record.steps for record in records]),
            bound=merge_each([record.bound for record in records]),
        )

    @staticmethod
    def joined(records: Sequence["Record"]) -> "Record":
        return records[0] if len(records) == 1 else Record.merged(records, np.hstack)


class Projection:
    """History and projection as one series. Arrays are (year, simulation)."""

    def __init__(
        self,
        futures: Futures,
        record: Record,
        draw: Integers,
        unfished: Callable[[], Record],
        monitoring: Monitoring,
        scenario: Integers | None = None,
    ) -> None:
        """`scenario` is each simulation's place in the reference set. It is needed if some futures are left out."""
        self.futures = futures
        self.record = record
        self.draw = draw
        self.monitoring = monitoring  # with the CMP's weights
        self._unfished = unfished
        self._scenario = futures.scenario if scenario is None else scenario

    @cached_property
    def unfished(self) -> "Projection":
        """The same simulations with a TAC of zero."""
        return Projection(self.futures, self._unfished(), self.draw, self._unfished, self.monitoring, self._scenario)

    def select(self, columns: slice | Integers) -> "Projection":
        def cut(record: Record) -> Record:
            return Record.merged([record], lambda arrays: arrays[0][:, columns])

        return Projection(
            self.futures,
            cut(self.record),
            self.draw[columns],
            lambda: cut(self._unfished()),
            self.monitoring,
            self._scenario[columns],
        )

    def in_scenario(self, name: str) -> "Projection":
        """The simulations of one scenario of the reference set."""
        names = [scenario.name for scenario in self.futures.scenarios]
        number = names.index(name)
        start = self.futures.counts[:number].sum()
        return self.select(slice(start, start + self.futures.counts[number]))

    def is_in(self, names: Sequence[str]) -> Flags:
        """Whether each simulation is in one of these scenarios of the reference set."""
        is_named = np.array([scenario.name in names for scenario in self.futures.scenarios])
        return is_named[self._scenario]

    def without(self, names: Sequence[str]) -> "Projection":
        """The simulations that are in none of these scenarios."""
        return self.select(np.flatnonzero(~self.is_in(names))) if names else self

    def at(self, name: str, year: int) -> Array:
        step = year - self.futures.years[0]
        if step >= 0 and name in self.record.values:
            return self.record.values[name][step]
        return self.over(name, year, year)[0]

    def over(self, name: str, first: int, last: int) -> Array:
        """A quantity from `first` to `last`, both included."""
        if name not in self.record.values:
            return self._combined_index(name, first, last)
        start = self.futures.years[0]
        future = self.record.values[name][max(first - start, 0) : max(last - start + 1, 0)]
        if first >= start:
            return future
        past = self.futures.past(name, first, min(last, start - 1), self.draw)
        return np.concatenate([past, future]) if len(future) else past

    def percentiles_by_year(self, name: str, levels: tuple[float, ...]) -> Array:
        """A quantity from the fishery's first year to the last projected, as (year, level)."""
        if name not in self.record.values:
            return percentiles(self.over(name, self.futures.fishery.first_year, self.futures.years[-1]), levels)
        past = self.futures.past_percentiles(name, self.draw, levels)
        return np.concatenate([past, percentiles(self.record.values[name], levels)])

    def _combined_index(self, name: str, first: int, last: int) -> Array:
        """The combined index, yearly or as its mean over the fishery's usual window up to each year."""
        monitoring = self.monitoring
        window = {monitoring.quantity: 1, f"{monitoring.quantity}_mean": monitoring.window}[name]
        first_year = self.futures.fishery.first_year
        until = max(last, monitoring.reference_years[1])
        observations = np.array([self.over(index.quantity, first_year, until) for index in monitoring.indices])
        return combined_by_year(monitoring, observations, first_year, range(first, last + 1), window)
