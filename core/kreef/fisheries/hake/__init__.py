"""South African hake: two species, six fleets and nine models (Ross-Gillespie and Butterworth 2018)."""

from kreef.fisheries.hake.fishery import Hake

FISHERY = Hake()
