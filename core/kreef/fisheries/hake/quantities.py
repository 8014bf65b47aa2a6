"""The yearly series in the results, and the figures that show them."""

from kreef.engine.fishery import Figure, Quantity
from kreef.fisheries.hake.proportions import BY_SEX, BY_SPECIES, PROPORTIONS
from kreef.fisheries.hake.published import FLEETS, SPECIES

FLEET_TACS = tuple(f"tac:{fleet}" for fleet in FLEETS)
FLEET_CATCHES = tuple(f"catch:{fleet}" for fleet in FLEETS)


def fleet_name(fleet: str) -> str:
    return fleet.replace("-", " ")


def each_species(name: str) -> tuple[str, ...]:
    """The ids of a quantity for each species, and then for both together."""
    return (*(f"{name}:{species}" for species in SPECIES), name)


def _by_species(name: str, label: str, unit: str = "", reference: float | None = None) -> list[Quantity]:
    parts = (*SPECIES, "both species")
    return [
        Quantity(key, f"{label}, {part}", unit, reference) for key, part in zip(each_species(name), parts, strict=True)
    ]


QUANTITIES = (
    *_by_species("bsp", "Female spawning biomass", "t"),
    *_by_species("bsp_depletion", "Bsp/K"),
    *_by_species("b_bmsy", "B/Bmsy", reference=1),
    *_by_species("f_fmsy", "F/Fmsy", reference=1),
    *_by_species("bexp", "Exploitable biomass", "t"),
    *(Quantity(f"catch:{species}", f"Catch, {species}", "t") for species in SPECIES),
    *(Quantity(f"tac:{fleet}", f"TAC, {fleet_name(fleet)}", "t") for fleet in FLEETS),
    *(Quantity(f"catch:{fleet}", f"Catch, {fleet_name(fleet)}", "t") for fleet in FLEETS),
    Quantity("j", "J (2017 = 1)", reference=1),
    Quantity("effort", "Effort, catch / J", "t at the 2017 J"),
    *(Quantity(proportion.quantity, proportion.label) for proportion in PROPORTIONS),
)

FIGURES = (
    Figure("B/Bmsy by species", each_species("b_bmsy")),
    Figure("Female spawning biomass by species", each_species("bsp")),
    Figure("Paradoxus, exploitable biomass, effort and J", ("b_bmsy:paradoxus", "bexp", "effort", "j")),
    Figure("Exploitable biomass by species", each_species("bexp")),
    Figure("Catch by species, and TAC not caught", (*each_species("catch"), "shortfall")),
    Figure("Catch by fleet", FLEET_CATCHES),
    Figure("F by species", tuple(proportion.quantity for proportion in BY_SPECIES), histograms=True),
    Figure("F by sex", tuple(proportion.quantity for proportion in BY_SEX), histograms=True),
)
