"""South Coast rock lobster in three areas (Johnston and Butterworth 2014)."""

from kreef.fisheries.south_coast_lobster.fishery import SouthCoastLobster

FISHERY = SouthCoastLobster()
