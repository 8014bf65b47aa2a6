"""From the TAC that a rule asks for, through a CMP's limits in their order."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kreef import capacity
from kreef.arrays import Array, Flags, anywhere, or_else, ratio
from kreef.rules.evidence import Decision, Evidence
from kreef.rules.limits import ROUNDING, Limited, Limits, is_held, limit_change, limit_range, low_index_share

NO_DATA = "No data: TAC kept"
IN_RANGE = "Kept within 0 to 10⁹ t"
NO_RISE = "No data: TAC cannot rise"
GUARDS = (NO_DATA, IN_RANGE, NO_RISE)  # every CMP has these
ALMOST_CLOSED = 0.1  # of the usual TAC
NUDGE = 1.01


@dataclass(frozen=True)
class Start:
    """Where a fishery's management starts from. TACs are in t."""

    year: int
    tac: float
    usual_tac: float  # the size of the fishery when it is open


class Position:
    """A rule's answer in one year, with all that the limits need to know of it. Arrays are by simulation."""

    def __init__(
        self, decide: Callable[[Evidence], Decision], evidence: Evidence, limits: Limits, start: Start
    ) -> None:
        self.evidence = evidence
        self.limits = limits
        self.start = start
        self.decision = decide(evidence)
        self._decide = decide
        self._read_in_vain = evidence.read_in_vain() if self.decision.watched is None else None

    @cached_property
    def is_in_range(self) -> bool:
        """Whether the rule gave every simulation a TAC that needs no guard, as it nearly always does."""
        asked = np.asarray(self.decision.tac)
        return bool(asked.min() >= 0 and asked.max() <= capacity.TONNES)

    @property
    def low_index(self) -> Array | None:
        """The index that the threshold acts on, if the CMP has one."""
        return None if self.limits.threshold is None else self.evidence.recent_index

    @cached_property
    def builds_on_last(self) -> Flags:
        """Whether the rule's answer depends on the last TAC. It is found by asking again with another."""
        nudged = self.evidence.with_last_tac(NUDGE * self.evidence.last_tac)
        return self._decide(nudged).tac != self.decision.tac

    @cached_property
    def cannot_rise(self) -> Flags:
        """Where the CMP reads an index and has none, or is closed and has had no new value since it last decided."""
        evidence = self.evidence
        lacking = np.isnan(self.decision.tac)
        if self._read_in_vain is not None:
            lacking |= self._read_in_vain
        if self.low_index is not None:
            lacking |= np.isnan(self.low_index)
        if self.limits.closure is None and not self.decision.watched:
            return lacking
        closed = evidence.last_tac == 0
        if self.limits.closure is not None and anywhere(closed):
            lacking |= closed & ~evidence.has_news(self.limits.interval)
        if self.decision.watched and anywhere(closed):
            lacking |= closed & ~evidence.has_news(self.limits.interval, self.decision.watched)
        return lacking

    def reopens(self, last: Array, asked: Array, usual: float) -> Flags:
        """Where a part of the TAC, or all of it, is so near closed that it may reopen as a closed one does."""
        reopen_below = self.limits.reopen_below
        if reopen_below is None:
            almost_closed = last < ALMOST_CLOSED * usual
        else:
            almost_closed = last < reopen_below * usual / (self.start.usual_tac or 1)
        if not anywhere(almost_closed):
            return almost_closed
        if reopen_below is None:
            almost_closed &= last < ALMOST_CLOSED * asked
        return almost_closed & ~self.builds_on_last if anywhere(almost_closed) else almost_closed

    @cached_property
    def reopening(self) -> Flags:
        asked = self.decision.tac
        if self.limits.max_tac:
            asked = np.minimum(asked, self.limits.max_tac)
        return self.reopens(self.evidence.last_tac, asked, self.start.usual_tac)

    def rises_from(self, last: Array, reopening: Flags, low_share: Array | None = None) -> Array:
        """What a largest rise is a share of. At zero there is no limit."""
        usually = self._before_low_index(last, low_share)
        return np.where(reopening, 0.0, usually) if anywhere(reopening) else usually

    def _before_low_index(self, tac: Array, low_share: Array | None) -> Array:
        """A TAC as it was before a low index scaled it down, unless the rule builds on the last TAC.

        The scaling comes after the largest rise. So that limit holds between one final TAC and the next, and no cut is
        taken twice.
        """
        if low_share is not None and anywhere(low_share < 1):
            return np.where(self.builds_on_last, tac, ratio(tac, low_share))
        return tac

    def _guard(self, limited: Limited) -> None:
        """Where the rule has no answer the last TAC stays, and no answer may be negative or absurd."""
        if self.is_in_range:
            limited.apply(NO_DATA, limited.tac)
            limited.apply(IN_RANGE, limited.tac)
        else:
            limited.apply(NO_DATA, or_else(limited.tac, self.evidence.last_tac))
            limited.apply(IN_RANGE, limited.tac.clip(0.0, capacity.TONNES))

    def _without_rise(self, tac: Array) -> Array:
        if not anywhere(self.cannot_rise):
            return tac
        return np.where(self.cannot_rise, np.minimum(tac, self.evidence.last_tac), tac)

    def _limit_tonnes(self, limited: Limited, limit_rise: bool) -> None:
        """The largest change in tonnes. Below the threshold, a largest cut that is set for there takes its place."""
        limits = self.limits
        if limits.max_change_tonnes is None:
            return
        last = self.evidence.last_tac
        index = self.low_index
        lowest = last - limits.max_change_tonnes
        if index is not None and limits.threshold is not None and limits.threshold_decrease is not None:
            lowest = np.where(index < limits.threshold, 0.0, lowest)
        highest = np.full_like(last, np.inf)
        if limit_rise:
            highest = self._before_low_index(last + limits.max_change_tonnes, low_index_share(limits, index))
        limited.apply("Largest change in tonnes", np.clip(limited.tac, lowest, highest))

    def _ignore_small_change(self, limited: Limited, floor: float) -> None:
        """The dead band. It stops no closure, and keeps no TAC that is outside the CMP's range."""
        limits = self.limits
        if not limits.has_dead_band:
            return
        last = self.evidence.last_tac
        share = limits.min_change or 0
        band = np.maximum(share * last, limits.min_change_tonnes or 0)
        small = np.abs(limited.tac - last) < band - ROUNDING * last
        highest = np.inf if limits.max_tac is None else limits.max_tac
        in_range = (last >= max(floor, limits.min_tac or 0)) & (last <= highest)
        limited.apply("Small change ignored", np.where(small & in_range & (limited.tac > 0), last, limited.tac))

    def leeway(self, tac: Array) -> Array:
        """How far from the last TAC (t) the limits on its parts may take a TAC that has passed these limits."""
        limits = self.limits
        change = np.abs(tac - self.evidence.last_tac)
        most = np.inf if limits.max_change_tonnes is None else limits.max_change_tonnes
        kept = limits.has_dead_band & (change == 0)
        return np.where(kept, 0.0, np.maximum(change, most))

    def limited(self, limit_rise: bool = True) -> Limited:
        """The TAC after every limit. A later limit wins over an earlier one."""
        limits = self.limits
        year = self.evidence.year
        last = self.evidence.last_tac
        limited = Limited(np.array(self.decision.tac, float))
        self._guard(limited)
        if is_held(limits, year, self.start.year):
            limited.apply("Between changes: TAC kept", last)
        else:
            index = self.low_index
            low_share = low_index_share(limits, index)
            if limit_rise and limits.max_increase is not None:
                rises_from = self.rises_from(last, self.reopening, low_share)
            else:
                rises_from = np.zeros(last.shape)
            limit_change(limited, limits, last, index, rises_from)
            self._limit_tonnes(limited, limit_rise)
            floor = 0.0
            if 0 <= year - self.start.year < limits.floor_years:
                floor = self.start.tac
                limited.apply("Floor at the starting TAC", np.maximum(limited.tac, floor))
            limit_range(limited, limits, low_share)
            self._ignore_small_change(limited, floor)
            limited.apply(NO_RISE, self._without_rise(limited.tac))
        agreed = limits.agreed_tacs.get(str(year))
        if agreed is not None:
            limited.apply("Agreed TAC", np.full_like(last, agreed))
        return limited
