"""The yearly series in the results, and the figures that show them."""

from kreef.engine.fishery import Figure, Quantity
from kreef.fisheries.west_coast_lobster.published import AREAS, OFFSHORE_AREAS, SECTORS
from kreef.fisheries.west_coast_lobster.sharing import SECTOR_LABELS

BIOMASS_LABELS = {"b75_male": "Male B75", "b75": "B75", "bsp": "Female B60"}
GROUP_LABELS = SECTOR_LABELS | {"commercial": "Commercial"}


def _by_area(name: str, label: str) -> list[Quantity]:
    return [Quantity(f"{name}:{area}", f"{label}, {area}", "t") for area in AREAS]


def _table(name: str, word: str, label: str) -> list[Quantity]:
    listed = []
    for group, title in GROUP_LABELS.items():
        listed += [Quantity(f"{name}_{group}", f"{title} {word}", "t"), *_by_area(f"{name}_{group}", f"{title} {word}")]
    return listed + _by_area(name, label)


def _panels(name: str, areas: tuple[str, ...] = AREAS) -> tuple[str, ...]:
    return (*(f"{name}:{area}" for area in areas), name)


QUANTITIES = [
    *(each for name, label in BIOMASS_LABELS.items() for each in (Quantity(name, label, "t"), *_by_area(name, label))),
    Quantity("bsp_depletion", "Bsp/K (female B60)"),
    Quantity("b_bmsy", "B/Bmsy (proxy)", reference=1),
    Quantity("f_fmsy", "F/Fmsy (proxy)", reference=1),
    *_table("tac", "TAC", "TAC"),
    *_table("catch", "catch", "Catch"),
    Quantity("poaching", "Poaching", "t"),
    Quantity("recruitment", "Recruits at age 5", "millions"),
]

FIGURES = [
    Figure("TAC by sector", (*(f"tac_{sector}" for sector in SECTORS), "tac_commercial", "tac")),
    Figure("TAC by area", _panels("tac")),
    Figure("Commercial TAC by area", _panels("tac_commercial")),
    Figure("Offshore TAC by area", _panels("tac_offshore", OFFSHORE_AREAS)),
    *(Figure(f"{label} by area", _panels(name)) for name, label in BIOMASS_LABELS.items()),
    Figure("Catch by sector, and poaching", (*(f"catch_{sector}" for sector in SECTORS), "poaching", "catch")),
]
