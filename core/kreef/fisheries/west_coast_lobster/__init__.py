"""West Coast rock lobster: five super-areas, four sectors and a weighted reference set."""

from kreef.fisheries.west_coast_lobster.fishery import WestCoastLobster

FISHERY = WestCoastLobster()
