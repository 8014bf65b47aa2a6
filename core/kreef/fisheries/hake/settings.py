"""What a study and a CMP can set."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from kreef.errors import InputError
from kreef.fisheries.hake import assumed, published
from kreef.settings import PERCENT, Settings, setting
from kreef.statistics.reporting import Reporting, base_year, horizon

SMALLEST_TOTAL = 0.01


class HakeSettings(Reporting):
    last_year: int = horizon(published.LAST_YEAR)
    base_year: int = base_year(published.START_YEAR - 1)
    sigma_r: float = setting(
        assumed.SIGMA_R,
        label="Recruitment variability σR",
        help="The standard deviation of ln(recruits) about the curve, in the projection.",
        group="The stock",
        assumed=True,
        ge=0,
        le=2,
    )


class FleetSharing(Settings):
    fleet_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = setting(
        published.LEGAL_SHARES,
        label="Share",
        help="Of the TAC. The default is the legal share. The six are scaled to add up to 100%.",
        unit=PERCENT,
        group="Fleet shares",
        keys=published.FLEETS,
    )

    @model_validator(mode="after")
    def _some_fleet_fishes(self) -> Self:
        if sum(self.fleet_shares.values()) < SMALLEST_TOTAL:
            raise InputError("the shares add up to almost nothing. Give a fleet at least 0.01 (1%).", "fleet_shares")
        return self

    @property
    def shares(self) -> dict[str, float]:
        """By fleet, adding up to one."""
        total = sum(self.fleet_shares.values())
        return {fleet: self.fleet_shares[fleet] / total for fleet in published.FLEETS}
