"""The scenarios: each stock hypothesis, crossed with each movement hypothesis where there are two sub-stocks."""

import numpy as np

from kreef.engine.model import Scenario
from kreef.fisheries.sardine.history import DRAWS

SINGLE, SEPARATE, SHARED = range(3)
SUB_STOCKS = {
    SEPARATE: ("Two", "West and south sub-stocks, each with its own spawners."),
    SHARED: ("Shared", "West and south sub-stocks. Some southern spawners feed western recruitment."),
}
MOVEMENTS = {
    "MoveR": "is drawn from the same simulation's values for 2006–2015",
    "MoveB": "follows south over west biomass in the November before",
    "MoveA": "is autocorrelated, and reverts to one half",
    "MoveE": "rises or falls, in regimes that switch at random",
    "MoveD1": "follows west biomass in the November before",
    "MoveD2": "follows west biomass just before the fish move",
    "MoveN": "follows the share of southern spawners that fed the west",
}
DEFAULT_MOVEMENTS = ("MoveR", "MoveB")

_CROSSED = [(stock, movement) for movement in MOVEMENTS for stock in SUB_STOCKS]
SCENARIOS = (
    Scenario("Single", 1.0, range(DRAWS), "One stock, which both coasts fish."),
    *(
        Scenario(
            f"{SUB_STOCKS[stock][0]}-{movement}",
            float(movement in DEFAULT_MOVEMENTS),
            range(DRAWS),
            f"{SUB_STOCKS[stock][1]} Movement south {MOVEMENTS[movement]}.",
        )
        for stock, movement in _CROSSED
    ),
)
# The hypotheses of each scenario, in order. A single stock has no movement.
STOCK_OF = np.array([SINGLE, *(stock for stock, _ in _CROSSED)])
MOVEMENT_OF = np.array(["", *(movement for _, movement in _CROSSED)])
