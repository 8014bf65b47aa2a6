"""The past up to 2010, in several versions for each scenario. They differ in the 2005 year class and in the
errors of the indices, since no observed series is available."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kreef.arrays import Array, Integers
from kreef.engine.streams import Streams
from kreef.fisheries.west_coast_lobster import calibrated, recent
from kreef.fisheries.west_coast_lobster.biology import MEASURES
from kreef.fisheries.west_coast_lobster.monitoring import ABUNDANCE, MONITORING, SERIES
from kreef.fisheries.west_coast_lobster.published import AREAS, FIRST_YEAR, START_YEAR
from kreef.fisheries.west_coast_lobster.scenarios import DRAWS, SETS, Hypotheses

YEARS = range(FIRST_YEAR, START_YEAR)
SEED = 2010  # the versions are part of the model: a study's seed does not change them
_KINDS = np.array([MEASURES.index(series.kind) for series in ABUNDANCE])
_AREAS = np.array([AREAS.index(series.area) for series in ABUNDANCE])


def abundance_indices(measures: Array) -> Array:
    """What each abundance series follows: (measure, area, ...) becomes (series, ...)."""
    return measures[_KINDS, _AREAS]


def standard_errors(streams: Streams) -> Array:
    """Standard normal errors as (series, year, simulation)."""
    return np.array([streams.normal(series.stream) for series in SERIES])


@dataclass(frozen=True)
class Past:
    hypotheses: Hypotheses  # by draw
    deviates: Array  # of the 2005 year class: (area, 1, draw)
    errors: Array  # standard normal: (series, year, draw)
    measures: Array  # (measure, area, year, draw)
    supplied: Array  # the share of the recent catches that the stock had: (area, recent year, draw)
    numbers: Array  # at the start of 2011, before its recruits

    def catchability(self, draws: Integers) -> Array:
        """Each abundance series' q as (series, simulation): without error it averages 1 in the reference years."""
        first, last = MONITORING.reference_years
        years = slice(first - FIRST_YEAR, last - FIRST_YEAR + 1)
        return 1 / abundance_indices(self.measures[:, :, years, draws]).mean(1)


@lru_cache(maxsize=2)
def build_past(reference_set: str, deterministic: bool, relief_overrun: float) -> Past:
    fit = calibrated.read()
    reference = SETS[reference_set]
    names = [scenario.name for scenario in reference.scenarios]
    hypotheses = Hypotheses.of(fit, reference, names).select(np.repeat(np.arange(len(names)), DRAWS))
    streams = Streams(SEED, [(name, range(DRAWS)) for name in names], len(YEARS))
    deviates = np.array([streams.normal(f"recruitment:{area}", 1) for area in AREAS])
    deviates[..., 1::2] = -deviates[..., ::2]  # in opposite pairs, so that a few draws are not biased
    run = recent.run_recent(fit, reference, hypotheses, None if deterministic else deviates, relief_overrun)
    measures = np.concatenate([fit.measures * hypotheses.scale[:, None], run.measures], axis=2)
    return Past(hypotheses, deviates, standard_errors(streams), measures, run.supplied, run.numbers)
