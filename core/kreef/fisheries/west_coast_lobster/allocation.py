"""From the global TAC to each sector and area: steps 3 to 10 of the paper's ten. Amounts are t by simulation."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from kreef.arrays import Array, Flags, anywhere, ratio
from kreef.engine.fishery import Proposal
from kreef.engine.model import Allocation
from kreef.fisheries.west_coast_lobster.offshore import A8, area_trends, split_by_trend, transfer
from kreef.fisheries.west_coast_lobster.published import AREAS, OFFSHORE_AREAS, SECTORS, START_YEAR
from kreef.fisheries.west_coast_lobster.sharing import BANDED, SECTOR_LABELS, Sharing
from kreef.fisheries.west_coast_lobster.table import named
from kreef.rules.limits import ROUNDING, Limited, Limits, is_held, limit_change


def firm_range(proposal: Proposal) -> tuple[Array, Array]:
    """The lowest and highest global TAC that limits on its parts may lead to.

    They cannot move an agreed TAC or a TAC of zero, cross the floor, minimum or maximum, undo a reduction
    for a low index, or raise a TAC that has no data.
    """
    tac = proposal.tac
    limits = proposal.limits
    evidence = proposal.evidence
    if str(evidence.year) in limits.agreed_tacs:
        return tac, tac
    floor = proposal.position.start.tac if 0 <= evidence.year - START_YEAR < limits.floor_years else 0.0
    highest = np.where(tac > 0, proposal.ceiling(), 0.0)
    lowest = np.maximum(max(floor, limits.min_tac or 0.0), evidence.last_tac - proposal.position.leeway(tac))
    return np.minimum(tac, lowest), np.maximum(tac, highest)


@lru_cache(maxsize=16)
def _either_way(change: float | None) -> Limits:
    return Limits(max_increase=change, max_decrease=change)


@dataclass(frozen=True)
class SectorTacs:
    total: Array
    offshore: Array
    banded: Array  # (sector of `BANDED`, simulation)


class Shareout:
    """One season's sharing, with its working in `steps` and the limits that changed something in `bound`.

    Of last season's parts it reads only each sector's total and the offshore TAC by area.
    """

    def __init__(self, sharing: Sharing, proposal: Proposal) -> None:
        self.sharing = sharing
        self.proposal = proposal
        self.last = {sector: proposal.last_parts[f"tac_{sector}"] for sector in SECTORS}
        self.last_offshore = np.array([proposal.last_parts[f"tac_offshore:{area}"] for area in AREAS])
        self.steps: dict[str, Array] = {}
        self.bound: dict[str, Flags] = {}

    def _settle(self, label: str, amount: Limited) -> Array:
        self.bound |= {f"{label}: {limit.lower()}": flags for limit, flags in amount.bound.items()}
        self.steps[f"{label} (t)"] = amount.tac
        return amount.tac

    def _limit_change(self, amount: Limited, last: Array, limits: Limits, index: Array | None = None) -> None:
        position = self.proposal.position
        limit_change(amount, limits, last, index, position.rises_from(last, position.reopening))

    def banded(self, sector: str) -> Array:
        """Last season's allocation, reset if it is outside its band of the global TAC (equations 12 and 14)."""
        band = self.sharing.band(sector)
        tac = self.proposal.tac
        last = self.last[sector]
        outside = (last > band.high * tac * (1 + ROUNDING)) | (last < band.low * tac * (1 - ROUNDING))
        self.steps[f"{SECTOR_LABELS[sector]}: last season's over this TAC"] = ratio(last, tac, np.nan)
        amount = Limited(last)
        amount.apply("Outside its band", np.where(outside, band.reset * tac, last))
        self._limit_change(amount, last, _either_way(band.max_change))
        if band.cap is not None:
            amount.apply("Cap", np.minimum(amount.tac, band.cap))
        return self._settle(SECTOR_LABELS[sector], amount)

    def commercial(self, left: Array) -> Array:
        """Step 4: the global change limits again, on the offshore and nearshore TACs together."""
        self.steps["Left for commercial (t)"] = left
        amount = Limited(left)
        last = self.last["offshore"] + self.last["nearshore"]
        self._limit_change(amount, last, self.proposal.limits, self.proposal.position.low_index)
        return self._settle("Commercial", amount)

    def offshore(self, left: Array) -> Array:
        self.steps["Left for offshore (t)"] = left
        amount = Limited(left)
        self._limit_change(amount, self.last["offshore"], _either_way(self.sharing.offshore_max_change))
        return self._settle("Offshore", amount)

    def sectors(self) -> SectorTacs:
        """Steps 3, 4, 5 and 7: each sector's TAC within its own limits, reconciled with the global TAC."""
        recreational = self.banded("recreational")
        relief = self.banded("relief")
        commercial = self.commercial(self.proposal.tac - recreational - relief)
        nearshore = self.banded("nearshore")
        offshore = self.offshore(commercial - nearshore)
        banded = np.array([nearshore, recreational, relief])
        return self.reconcile(offshore + banded.sum(0), banded)

    def reconcile(self, wanted: Array, banded: Array) -> SectorTacs:
        """The global TAC nearest to `wanted` in the firm range, and the sectors' TACs that sum to it.

        Offshore bears any difference from `wanted`. If that leaves it nothing, the others are cut in proportion.
        """
        asked = self.proposal.tac
        claimed = banded.sum(0)
        lowest, highest = firm_range(self.proposal)
        allowed = np.minimum(np.maximum(wanted, lowest), highest)
        rounding = ROUNDING * np.maximum(asked, claimed)
        moved = np.abs(allowed - asked) > rounding
        total = np.where(moved, allowed, asked)
        short = claimed - total > rounding

        self.steps["Sum of the sectors (t)"] = total
        self.bound["Global TAC wins over the sector limits"] = np.abs(allowed - wanted) > rounding
        self.bound["Sector limits changed the global TAC"] = moved
        self.bound["TAC too small: no offshore, other sectors cut"] = short
        if anywhere(short):
            banded = np.where(short, total * ratio(banded, claimed), banded)
        left = total - claimed
        return SectorTacs(total, offshore=np.where(left > rounding, left, 0.0), banded=banded)

    def offshore_by_area(self, total: Array) -> Array:
        """Steps 8 and 9, as (area, simulation)."""
        trends = area_trends(self.sharing, self.proposal.evidence, self.steps, self.bound)
        before = split_by_trend(self.sharing, total, self.last_offshore, trends)
        gains = transfer(self.sharing, before, self.proposal.evidence.year)
        for area in OFFSHORE_AREAS:
            self.steps[f"Offshore before the transfer, {area} (t)"] = before[AREAS.index(area)]
        self.steps["Transfer from A8 (t)"] = np.abs(gains[A8])
        return before + gains


def allocate(sharing: Sharing, proposal: Proposal) -> Allocation:
    """Between TAC changes the whole table stays as it was, unless a TAC was agreed for that season."""
    work = Shareout(sharing, proposal)
    year = proposal.evidence.year
    if is_held(proposal.limits, year, START_YEAR) and str(year) not in proposal.limits.agreed_tacs:
        tacs = work.reconcile(proposal.tac, np.array([work.last[sector] for sector in BANDED]))
        offshore = split_by_trend(sharing, tacs.offshore, work.last_offshore, np.zeros_like(work.last_offshore))
    else:
        tacs = work.sectors()
        offshore = work.offshore_by_area(tacs.offshore)
    table = np.concatenate([offshore[None], np.array(sharing.splits) * tacs.banded[:, None]])  # steps 6 and 10
    return Allocation(tacs.total, named("tac", table), work.steps, work.bound)
