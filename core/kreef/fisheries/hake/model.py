"""The operating model: two species fished by six fleets, under nine hypotheses."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from kreef.arrays import Array
from kreef.engine.model import KEPT_OPENINGS, Batch
from kreef.engine.stress import Stress
from kreef.fisheries.hake.calibrated import ReferenceSet
from kreef.fisheries.hake.history import past_quantities
from kreef.fisheries.hake.opening import Opening
from kreef.fisheries.hake.stock import HakeStock


@dataclass(frozen=True, eq=False)
class HakeModel:
    """A draw is one of `MODELS`."""

    parameters: ReferenceSet
    sigma_r: float

    @cached_property
    def history(self) -> dict[str, Array]:
        return past_quantities(self.parameters)

    def start(self, batch: Batch, stress: Stress) -> HakeStock:
        return HakeStock(self.parameters, _opening(self, batch, stress), batch)


@lru_cache(maxsize=KEPT_OPENINGS)
def _opening(model: HakeModel, batch: Batch, stress: Stress) -> Opening:
    return Opening(model.parameters, model.sigma_r, batch, stress)
