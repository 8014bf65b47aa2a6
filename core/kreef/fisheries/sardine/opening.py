"""All of a block's projection that no CMP changes."""

import numpy as np

from kreef.engine.model import Batch
from kreef.engine.stress import Stress
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.dynamics import Biology, by_coast
from kreef.fisheries.sardine.history import RECENT, History, resample
from kreef.fisheries.sardine.movement import Movement
from kreef.fisheries.sardine.recruitment import HockeyStick, select
from kreef.fisheries.sardine.scenarios import MOVEMENT_OF, SHARED, SINGLE, STOCK_OF
from kreef.fisheries.sardine.settings import SardineSettings


class Opening:
    """Runs share it, so nothing may write in its arrays.

    A series that starts with 2015 has the November before step n in row n.
    """

    def __init__(
        self, settings: SardineSettings, past: History, curves: list[HockeyStick], batch: Batch, stress: Stress
    ) -> None:
        streams = batch.streams
        draw = batch.draw
        hypothesis = STOCK_OF[batch.scenario]
        self.single = hypothesis == SINGLE
        self.biology = Biology(settings, stress.mortality)
        self.curve = select(curves, hypothesis, draw)

        numbers = past.numbers[..., draw]
        numbers = numbers * stress.cohort_factors(batch.years[0], numbers.shape[1])[:, None]
        as_one_stock = by_coast(numbers.sum(0), np.ones(1))
        self.numbers = np.ascontiguousarray(np.where(self.single, as_one_stock, numbers))

        spell = np.array([stress.recruitment_factor(year, batch.years[0]) for year in batch.years])
        self.strength = np.exp(self.curve.residuals(streams)) * spell[:, None, None]
        self.movement = Movement(settings, MOVEMENT_OF[batch.scenario], past.movement[:, draw], streams)
        shares = past.west_share[RECENT, draw]
        spawners = past.south_spawners[:, draw]
        self.west_shares = np.vstack([shares[-1], resample(shares, streams.uniform("distribution"))])
        self.south_spawners = np.vstack([spawners[-1], resample(spawners, streams.uniform("south spawners"))])
        self.shared_spawners = np.where(hypothesis == SHARED, self.south_spawners, 0.0)
        self.split_noise = streams.normal("catch split")
        sigmas = np.array([[settings.survey_sigma], [settings.survey_sigma], [settings.recruit_survey_sigma]])
        noise = [streams.normal(f"index:{name}") for name in published.MONITORING.rows]
        self.errors = sigmas * np.stack(noise, axis=1)
        self.error_factors = np.exp(self.errors)
