"""The operating model: the history, the stock-recruit curves and the reference points."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from kreef.arrays import Array
from kreef.engine.model import KEPT_OPENINGS, Batch
from kreef.engine.stress import Stress
from kreef.fisheries.sardine import published
from kreef.fisheries.sardine.calibrated import FITTED
from kreef.fisheries.sardine.dynamics import Biology, by_coast
from kreef.fisheries.sardine.history import YEARS, rebuild
from kreef.fisheries.sardine.opening import Opening
from kreef.fisheries.sardine.quantities import biomass_quantities
from kreef.fisheries.sardine.recruitment import fit_hypotheses
from kreef.fisheries.sardine.reference_points import reference_points
from kreef.fisheries.sardine.scenarios import SINGLE
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.fisheries.sardine.stock import SardineStock


class SardineModel:
    def __init__(self, settings: SardineSettings) -> None:
        self.settings = settings
        self.past = rebuild(settings, FITTED)
        self.curves = fit_hypotheses(self.past, None if settings.fit_hinge else settings.hinge)
        self.reference = reference_points(Biology(settings).ages, self.curves[SINGLE])
        self.history = self._history()

    def _history(self) -> Mapping[str, Array]:
        """The past surveys are the model's own, without error, but for the real one of November 2015.

        That is split between the coasts as the assessed biomass is. Only the last year's catch is shown.
        """
        past = self.past
        recruits = past.recruits.sum(0)
        catch = np.where(YEARS[:, None] == YEARS[-1], published.CATCH_2015, np.nan)
        may = published.RECRUIT_BIAS * Biology(self.settings).may_mass_per_recruit * recruits
        november = published.NOVEMBER_BIAS * past.biomass
        november[:, -1] = by_coast(published.SURVEY_2015, past.west_share[-1])
        surveys = [*november, may]
        observed = {index.quantity: rows for index, rows in zip(published.MONITORING.indices, surveys, strict=True)}
        return {
            **biomass_quantities(self.reference, past.biomass, past.spawning, np.arange(recruits.shape[-1])),
            **observed,
            "recruits": recruits / 1e9,
            "movement": past.movement,
            "catch": catch,
        }

    def start(self, batch: Batch, stress: Stress) -> SardineStock:
        return SardineStock(self.settings, self.reference, _opening(self, batch, stress), batch)


@lru_cache(maxsize=KEPT_OPENINGS)
def _opening(model: SardineModel, batch: Batch, stress: Stress) -> Opening:
    return Opening(model.settings, model.past, model.curves, batch, stress)
