"""South African sardine, as one stock or two (de Moor, Butterworth and Coetzee, OMP-17 projection framework)."""

from kreef.fisheries.sardine.fishery import Sardine

FISHERY = Sardine()
