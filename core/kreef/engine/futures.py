"""The futures that every CMP of a study meets: scenarios, parameter draws and random numbers."""

import hashlib
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from kreef.arrays import Array, Integers
from kreef.engine.fishery import Fishery
from kreef.engine.model import Batch, OperatingModel, Scenario
from kreef.engine.streams import Streams
from kreef.engine.stress import USUAL_MODELS, Stress
from kreef.statistics.reporting import Reporting
from kreef.statistics.statistic import Statistic
from kreef.statistics.summary import percentiles


def share_out(total: int, weights: Sequence[float]) -> Integers:
    """Whole numbers in proportion to `weights` that sum to `total`, by largest remainder. Ties go first."""
    exact = np.round(total * np.array(weights) / sum(weights), 9)
    counts = np.floor(exact).astype(np.intp)
    remainders = np.round(exact - counts, 9)
    largest_first = np.argsort(-remainders, kind="stable")
    left_over = total - counts.sum()
    counts[largest_first[:left_over]] += 1
    return counts


def interleave(total: int, weights: Sequence[float]) -> Integers:
    """For each of `total` places, which weight it goes to, with each spread evenly along the whole."""
    counts = share_out(total, weights)
    places = np.concatenate([(np.arange(count) + 0.5) / max(count, 1) for count in counts])
    return np.repeat(np.arange(len(counts)), counts)[np.argsort(places, kind="stable")]


@lru_cache(maxsize=4)
def load_model(fishery: Fishery, settings: Reporting) -> OperatingModel:
    return fishery.model(settings)


@lru_cache(maxsize=8)
def declared_statistics(fishery: Fishery, settings: Reporting) -> tuple[Statistic, ...]:
    return tuple(fishery.statistics(settings))


class Futures:
    """All that does not depend on the CMP. Simulations are in scenario order."""

    def __init__(
        self,
        fishery: Fishery,
        settings: Reporting,
        scenarios: Sequence[Scenario],
        seed: int,
        simulations: int,
    ) -> None:
        self.fishery = fishery
        self.settings = settings
        self.scenarios = scenarios
        self.seed = seed
        self.model = load_model(fishery, settings)
        self.years = range(fishery.start_year, settings.last_year + 1)
        self.counts = share_out(simulations, [scenario.weight for scenario in scenarios])
        self.scenario = np.repeat(np.arange(len(scenarios)), self.counts)
        draws_in_turn = [
            np.resize(np.arange(scenario.draws.start, scenario.draws.stop), count)
            for scenario, count in zip(scenarios, self.counts, strict=True)
        ]
        self.draw = np.concatenate(draws_in_turn)
        self.unfished: dict[Stress, dict[str, Array]] = {}  # quantities with no TAC, kept as they are first needed
        self._past_percentiles: dict[Hashable, Array] = {}
        self._alternatives: dict[str, Futures] = {}

    @cached_property
    def batches(self) -> list[Batch]:
        return list(self.split(self.fishery.block))

    def on_models(self, name: str) -> "Futures":
        """The same scenarios and random numbers, on one of the fishery's `alternatives`."""
        if name == USUAL_MODELS:
            return self
        if name not in self._alternatives:
            offset = self.fishery.alternatives[name].offset
            moved = []
            for scenario in self.scenarios:
                draws = range(scenario.draws.start + offset, scenario.draws.stop + offset)
                moved.append(replace(scenario, draws=draws))
            self._alternatives[name] = Futures(self.fishery, self.settings, moved, self.seed, len(self.draw))
        return self._alternatives[name]

    def split(self, block: int) -> Iterator[Batch]:
        starts = np.cumsum(self.counts) - self.counts
        for first in range(0, len(self.draw), block):
            stop = first + block
            spans = []  # each scenario's simulations in this block, numbered within the scenario
            for scenario, start, count in zip(self.scenarios, starts.tolist(), self.counts.tolist(), strict=True):
                span = range(max(first - start, 0), min(stop - start, count))
                if span:
                    spans.append((scenario.name, span))
            streams = Streams(self.seed, spans, len(self.years))
            yield Batch(self.years, self.scenario[first:stop], self.draw[first:stop], streams)

    def past(self, name: str, first: int, last: int, draws: Integers) -> Array:
        """A quantity's history from `first` to `last`, as (year, simulation). NaN means not known."""
        fishery = self.fishery
        if name in self.model.history:
            rows = self.model.history[name][first - fishery.first_year : last - fishery.first_year + 1]
            if name == "tac" and last == fishery.start_year - 1:  # a study may set its own
                rows = rows.copy()
                rows[-1] = fishery.start_tac
            return rows.take(draws, axis=1) if rows.shape[1] > 1 else rows.repeat(len(draws), axis=1)
        values = np.full((last - first + 1, len(draws)), np.nan)
        if last == fishery.start_year - 1:
            values[-1] = {"tac": fishery.start_tac, **fishery.start_parts}.get(name, np.nan)
        return values

    def past_percentiles(self, name: str, draws: Integers, levels: tuple[float, ...]) -> Array:
        """Of a quantity's whole history, as (year, level). No CMP changes them, so they are kept."""
        key = (name, hashlib.sha256(draws.tobytes()).digest(), levels)
        if key not in self._past_percentiles:
            past = self.past(name, self.fishery.first_year, self.fishery.start_year - 1, draws)
            self._past_percentiles[key] = percentiles(past, levels)
        return self._past_percentiles[key]


cached_futures = lru_cache(maxsize=3)(Futures)
