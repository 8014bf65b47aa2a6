"""One year's management: decide, limit, allocate. Simulation and real annual advice both call this."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, read_only
from kreef.engine.fishery import Proposal
from kreef.engine.model import Allocation
from kreef.engine.strategy import Strategy
from kreef.errors import InputError
from kreef.rules.evidence import Decision, Evidence
from kreef.rules.limits import Limited
from kreef.rules.sequence import Position
from kreef.rules.supplement import Supplement


@dataclass(slots=True)
class Ruling:
    evidence: Evidence
    decision: Decision
    limited: Limited
    allocation: Allocation
    position: Position


def set_tac(
    strategy: Strategy,
    year: int,
    observations: Array,
    first_year: int,
    last_tac: Array,
    last_parts: Mapping[str, Array],
    supplement: Supplement | None = None,
) -> Ruling:
    """The TAC for `year`. `observations` is (index, year, simulation), from `first_year` on."""
    fishery = strategy.fishery
    limits = strategy.limits
    monitoring = strategy.monitoring
    window = limits.window or monitoring.window
    last_tac = read_only(last_tac.view())
    evidence = Evidence(monitoring, observations, first_year, year, last_tac, strategy.data_lag, window, supplement)
    position = Position(strategy.decide, evidence, limits, strategy.start)
    decision = position.decision
    if np.shape(decision.tac) != last_tac.shape or (not position.is_in_range and np.isinf(decision.tac).any()):
        raise InputError(f"the {strategy.rule} rule must give one finite TAC a simulation, and did not in {year}.")
    limited = position.limited()
    proposal = Proposal(limited.tac, decision, evidence, limits, last_parts, position)
    allocation = fishery.allocate(strategy.sharing, proposal)
    return Ruling(evidence, decision, limited, allocation, position)
