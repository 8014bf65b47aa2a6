"""A CMP's settings for sharing the TAC between sectors and areas (section 4 of the paper)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from kreef.arrays import Flags
from kreef.errors import InputError
from kreef.fisheries.west_coast_lobster import published
from kreef.fisheries.west_coast_lobster.settings import Share, check_split
from kreef.rules.limits import Tonnes
from kreef.settings import PERCENT, Settings, setting

SECTOR_LABELS = {
    "offshore": "Offshore",
    "nearshore": "Nearshore",
    "recreational": "Recreational",
    "relief": "Interim relief",
}
BANDED = ("nearshore", "recreational", "relief")
OFFSHORE = SECTOR_LABELS["offshore"]
_SHARES = {
    "low": ("lowest share", "Below this share of the global TAC, the allocation is reset."),
    "reset": ("reset share", "The share of the global TAC that it gets on leaving its band."),
    "high": ("highest share", "Above this share of the global TAC, the allocation is reset."),
}


def _field(sector: str, default: Any, label: str, help: str, unit: str = PERCENT, **more: Any) -> Any:
    name = SECTOR_LABELS[sector]
    return setting(default, label=f"{name} {label}", help=help, unit=unit, group=name, **more)


def _share(sector: str, edge: str, default: float) -> Any:
    label, help = _SHARES[edge]
    return _field(sector, default, label, help, assumed=sector != "nearshore", ge=0, le=1)


def _cap(sector: str, default: float | None) -> Any:
    return _field(sector, default, "cap", "The most that the sector is ever allocated.", unit="t")


def _change(sector: str) -> Any:
    help = "Up or down, from one season to the next. It wins over a band and the global change limits."
    return _field(sector, None, "change limit", help, ge=0, le=1, span=(0.0, 0.3))


def _split(sector: str, default: dict[str, float]) -> Any:
    return _field(sector, default, "share", "The shares are scaled to sum to 100%.", keys=published.AREAS)


@dataclass(frozen=True)
class Band:
    """The rule of a sector whose allocation stays put while it is within a band of shares."""

    low: float
    reset: float
    high: float
    cap: float | None
    max_change: float | None
    split: dict[str, float]


class Sharing(Settings):
    closed_area: Literal["none", "A1-2", "A3-4", "A5-6", "A7", "A8"] = setting(
        "none",
        label="Closed area",
        help="Closed to every sector in every season. Each sector's share goes to its other areas in proportion, so "
        "the TAC stays the same. The area gives no commercial CPUE. Its survey and its poaching go on.",
        group="Closure of an area",
        choices={"none": "None"},
    )

    offshore_max_change: float | None = _change("offshore")
    split_years: int = setting(
        7,
        label="Years in each area's trend",
        help="The offshore TAC shifts towards the areas whose indices are rising.",
        unit="years",
        group=OFFSHORE,
        ge=3,
        le=20,
    )
    split_slope_limit: float = setting(
        0.15,
        label="Bound on an area's trend",
        help="A steeper slope, up or down, counts as this.",
        unit="a year",
        group=OFFSHORE,
        ge=0,
        le=0.9,
        span=(0.0, 0.3),
    )
    transfer: float = setting(
        0.05,
        label="Transfer from A8",
        help="The share of A8's offshore TAC that moves to A3-4 and A7 each season.",
        unit=PERCENT,
        group=OFFSHORE,
        ge=0,
        le=1,
        span=(0.0, 0.1),
    )
    transfer_to_a7: float = setting(
        0.8, label="Part of it for A7", help="A3-4 gets the rest.", unit=PERCENT, group=OFFSHORE, ge=0, le=1
    )
    transfer_last_year: int | None = setting(
        None,
        label="Last season of the transfer",
        help="What has moved stays moved. Empty means every season, so that the transfers add up without end.",
        group=OFFSHORE,
        ge=published.START_YEAR,
        le=2300,
        span=(published.START_YEAR, published.START_YEAR + 10),
    )

    nearshore_low: float = _share("nearshore", "low", 0.16)
    nearshore_reset: float = _share("nearshore", "reset", 0.195)
    nearshore_high: float = _share("nearshore", "high", 0.24)
    nearshore_cap: Tonnes = _cap("nearshore", 800.0)
    nearshore_max_change: float | None = _change("nearshore")
    nearshore_split: dict[str, Share] = _split("nearshore", published.NEARSHORE_SPLIT)

    # These two bands are the 2010/11 shares, 20% either way, which is the width of the printed 8-12%.
    recreational_low: float = _share("recreational", "low", 0.0374)
    recreational_reset: float = _share("recreational", "reset", 0.0468)
    recreational_high: float = _share("recreational", "high", 0.0562)
    recreational_cap: Tonnes = _cap("recreational", 450.0)
    recreational_max_change: float | None = _change("recreational")
    recreational_split: dict[str, Share] = _split("recreational", published.RECREATIONAL_SPLIT)

    relief_low: float = _share("relief", "low", 0.07)
    relief_reset: float = _share("relief", "reset", 0.0875)
    relief_high: float = _share("relief", "high", 0.105)
    relief_cap: Tonnes | None = _cap("relief", None)
    relief_max_change: float | None = _change("relief")
    relief_split: dict[str, Share] = _split("relief", published.RELIEF_SPLIT)

    def band(self, sector: str) -> Band:
        return self._bands[sector]

    @cached_property
    def _bands(self) -> dict[str, Band]:
        bands = {}
        for sector in BANDED:
            bands[sector] = Band(**{key: getattr(self, f"{sector}_{key}") for key in Band.__annotations__})
        return bands

    @cached_property
    def splits(self) -> list[list[list[float]]]:
        """Each area's share of each sector of `BANDED`, as (sector, area, 1)."""
        return [published.shares(self.in_open_areas(self.band(sector).split)).tolist() for sector in BANDED]

    @property
    def is_open(self) -> Flags:
        """As (area, 1)."""
        return np.array([[area != self.closed_area] for area in published.AREAS])

    def in_open_areas(self, split: Mapping[str, float]) -> dict[str, float]:
        return {area: share for area, share in split.items() if area != self.closed_area}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for sector in BANDED:
            band = self.band(sector)
            check_split(band.split, f"{sector}_split")
            if not sum(self.in_open_areas(band.split).values()):
                problem = f"has all its share in {self.closed_area}, which is closed. Give another area a share."
                raise InputError(problem, f"{sector}_split")
            if not band.low <= band.reset <= band.high:
                edges = f"{100 * band.low:.4g}% to {100 * band.high:.4g}%"
                problem = f"the reset share, {100 * band.reset:.4g}%, must lie within its band, {edges}."
                raise InputError(problem, f"{sector}_reset")
        return self


def _describe_transfer(sharing: Sharing) -> str:
    if not sharing.transfer or sharing.closed_area == "A8":
        return "with no transfer from A8"
    words = f"moving {100 * sharing.transfer:.4g}% a year from A8 ({100 * sharing.transfer_to_a7:.4g}% of it to A7)"
    if sharing.transfer_last_year is not None:
        words += f" up to {sharing.transfer_last_year}"
    return words


def _describe_closure(sharing: Sharing) -> str:
    area = sharing.closed_area
    words = f"with {area} closed and each sector's share of it spread over that sector's other areas in proportion"
    if sharing.transfer and area in ("A3-4", "A7"):
        words += f" ({area}'s part of the transfer stays in A8)"
    return words


def describe_sharing(sharing: Sharing) -> list[str]:
    """Each sector's change limit, and whatever else differs from the defaults."""
    changed = sharing.model_dump(exclude_defaults=True)
    clauses = []
    for sector, label in SECTOR_LABELS.items():
        name = label.lower()
        change = changed.get(f"{sector}_max_change")
        if change is not None:
            clauses.append(f"{name} changing by at most {100 * change:.4g}%")
        if any(f"{sector}_{edge}" in changed for edge in _SHARES):
            band = sharing.band(sector)
            clauses.append(
                f"{name} reset to {100 * band.reset:.4g}% outside {100 * band.low:.4g}–{100 * band.high:.4g}%"
            )
        cap = changed.get(f"{sector}_cap")
        if cap is not None:
            clauses.append(f"{name} capped at {cap:,.7g} t")
        if f"{sector}_split" in changed:
            clauses.append(f"with its own {name} split by area")
    if changed.keys() & {"split_years", "split_slope_limit"}:
        clauses.append(f"offshore split on {sharing.split_years}-year trends within ±{sharing.split_slope_limit:.4g}")
    if changed.keys() & {"transfer", "transfer_to_a7", "transfer_last_year"}:
        clauses.append(_describe_transfer(sharing))
    if sharing.closed_area != "none":
        clauses.append(_describe_closure(sharing))
    return clauses
