"""Where a year's TAC is caught. Arrays by coast are (coast, simulation), in tonnes."""

from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, Flags, anywhere, ratio
from kreef.fisheries.sardine.dynamics import by_coast
from kreef.fisheries.sardine.published import COASTS, SOUTH, WEST
from kreef.fisheries.sardine.settings import SardineSettings
from kreef.fisheries.sardine.sharing import Sharing, per_coast


@dataclass(frozen=True)
class Landings:
    by_stock: Array  # a single stock's is all in the west's row
    by_coast: Array
    shortfall: Array


def seek_one_tac(
    settings: SardineSettings, tac: Array, west_share: Array, south_available: Array
) -> tuple[Array, Flags]:
    """The catch sought on each coast under a single TAC, and where the fixed southern tonnage raised the south's."""
    sought = by_coast(tac, west_share)
    fixed = np.minimum(np.minimum(tac, settings.south_tonnage), settings.south_availability * south_available)
    raised = fixed > sought[SOUTH]
    return np.where(raised, [tac - fixed, fixed], sought), raised


def seek_area_tacs(sharing: Sharing, parts: dict[str, Array]) -> Array:
    """The catch sought on each coast under area TACs, after the share of each that crosses the boundary."""
    tacs = np.array([parts[f"tac:{coast}"] for coast in COASTS])
    if not any(sharing.crossing.values()):
        return tacs
    crossing = per_coast(sharing.crossing) * tacs
    return tacs - crossing + crossing[::-1]


def land(sought: Array, supply: Array, single_stock: Flags, one_tac: bool) -> Landings:
    """Take what is sought, as far as each stock can supply it.

    A single stock supplies both coasts. Under one TAC the fleet makes up on one coast what the other lacks, which
    area TACs forbid.
    """
    total = sought[WEST] + sought[SOUTH]
    pooled = single_stock | one_tac
    lacking = np.maximum(sought - supply, 0.0)
    made_up = np.where(pooled, lacking[::-1], 0.0)
    taken = np.minimum(sought + made_up, supply)
    pooled_shortfall = np.maximum(total - (supply[WEST] + supply[SOUTH]), 0.0)
    shortfall = np.where(pooled, pooled_shortfall, lacking[WEST] + lacking[SOUTH])
    if anywhere(single_stock & (shortfall > 0.0)):
        sought = sought * ratio(taken[WEST], total)
    on_coasts = np.where(single_stock, sought, taken)
    return Landings(taken, on_coasts, shortfall)


def take_bycatch(sharing: Sharing, directed: Array, other: Array, most: Array, single_stock: Flags) -> Landings:
    """Bycatch by stock and by coast, at most `most` from each stock. `directed` is the catch by coast."""
    sought = per_coast(sharing.bycatch_ratio) * directed
    sought[WEST] += other
    return land(sought, most, single_stock, one_tac=False)
