"""The years in which an index is observed."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from kreef.settings import Settings, setting

LONGEST_GAP = 30
RECENT_GAPS = 5  # a schedule is read from this many
OVERDUE = 2  # years past its due date after which an index is taken to have ended


@dataclass(frozen=True)
class Schedule:
    every: int = 1  # years from one value to the next
    year: int = 0  # any year that has a value, which fixes the others
    ended: bool = False

    @property
    def is_yearly(self) -> bool:
        return self.every == 1 and not self.ended

    def covers(self, year: int) -> bool:
        """Whether a value is due in a year that is still to come."""
        return not self.ended and (year - self.year) % self.every == 0

    def next_year(self, start_year: int) -> int:
        return start_year + (self.year - start_year) % self.every

    def words(self, start_year: int) -> str:
        if self.ended:
            return "ended"
        if self.every == 1:
            return "yearly"
        return f"every {self.every} years, next in {self.next_year(start_year)}"


YEARLY = Schedule()


def read_schedule(observed: Sequence[int], last_data_year: int) -> Schedule:
    """The schedule that a series has kept lately. `observed` are its years, in order.

    The gap is the median of its last few. It has ended if it has missed two values in a row, or is two years overdue.
    """
    if not observed:
        return YEARLY
    gaps = [later - earlier for earlier, later in pairwise(observed)][-RECENT_GAPS:]
    every = math.floor(statistics.median(gaps)) if gaps else 1
    overdue = last_data_year - (observed[-1] + every)
    return Schedule(every=min(every, LONGEST_GAP), year=observed[-1], ended=overdue >= min(every, OVERDUE))


class IndexPlan(Settings):
    """What a group says of how an index is collected. What it leaves out stays as it was read from the data."""

    every: int | None = setting(None, label="Observed every", help="", unit="years", ge=1, le=LONGEST_GAP)
    year: int | None = setting(None, label="A year with a value", help="", ge=1800, le=2300)
    ended: bool | None = setting(None, label="Ended", help="")
    commercial: bool | None = setting(None, label="Commercial CPUE", help="")

    def laid_over(self, schedule: Schedule, start_year: int) -> Schedule:
        """To give a gap is to say that the index goes on. With no year to count from, the first projected one is."""
        if self.every is not None:
            schedule = Schedule(self.every, schedule.year or start_year)
        if self.year is not None:
            schedule = replace(schedule, year=self.year)
        if self.ended is not None:
            schedule = replace(schedule, ended=self.ended)
        return schedule
