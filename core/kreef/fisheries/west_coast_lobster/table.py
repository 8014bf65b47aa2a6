"""The table of sectors by areas, and the ids of its cells and margins."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from kreef.arrays import Array
from kreef.fisheries.west_coast_lobster.published import AREAS, SECTORS

OFFSHORE = SECTORS.index("offshore")
NEARSHORE = SECTORS.index("nearshore")
_TAC_CELLS = [[f"tac_{sector}:{area}" for area in AREAS] for sector in SECTORS]


def with_total(name: str, by_area: Array) -> dict[str, Array]:
    """`NAME:AREA` for each row, and `NAME` for their sum."""
    return {f"{name}:{area}": row for area, row in zip(AREAS, by_area, strict=True)} | {name: by_area.sum(0)}


@cache
def _ids(name: str) -> list[str]:
    """Those of `named`, row by row."""
    ids = []
    for row in (*(f"{name}_{sector}" for sector in SECTORS), f"{name}_commercial", name):
        ids += [f"{row}:{area}" for area in AREAS]
        ids.append(row)
    return ids


def named(name: str, table: Array) -> dict[str, Array]:
    """The cells and margins of (sector, area, ...), without the grand total, as in `tac_offshore:A7`."""
    sectors, areas, *rest = table.shape
    whole = np.empty((sectors + 2, areas + 1, *rest))
    whole[:sectors, :areas] = table
    whole[-2, :areas] = table[OFFSHORE] + table[NEARSHORE]
    whole[-1, :areas] = table.sum(0)
    whole[:, -1] = whole[:, :areas].sum(1)
    parts = dict(zip(_ids(name), whole.reshape(-1, *rest), strict=True))
    del parts[name]
    return parts


def tac_table(parts: Mapping[str, Array]) -> Array:
    """An allocation's parts as (sector, area, simulation)."""
    return np.array([[parts[cell] for cell in row] for row in _TAC_CELLS])
