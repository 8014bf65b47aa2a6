"""What a harvest rule may know, and what it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from kreef.arrays import Array, Flags, any_present, as_slice, has_nan, mean_of_present, ratio
from kreef.rules.schedule import YEARLY, IndexPlan, Schedule
from kreef.rules.stand_in import with_stand_ins
from kreef.rules.supplement import COMBINED, Supplement


@dataclass(frozen=True)
class Index:
    """A series that is observed on a schedule."""

    name: str  # its column in users' files
    quantity: str  # its id in results
    label: str
    unit: str = ""
    weight: float = 0.0  # in the combined index
    commercial: bool = True  # a catch rate, which a closure stops and creep acts on; otherwise a survey
    additive: bool = False  # its error adds, where others are lognormal
    schedule: Schedule = YEARLY

    def planned(self, plan: IndexPlan | None, start_year: int) -> "Index":
        if plan is None:
            return self
        commercial = self.commercial if plan.commercial is None else plan.commercial
        return replace(self, schedule=plan.laid_over(self.schedule, start_year), commercial=commercial)


@dataclass(frozen=True)
class Monitoring:
    """A fishery's indices and how they combine into the one that rules follow."""

    indices: tuple[Index, ...]
    quantity: str  # the id of the combined index
    label: str  # as it reads in mid-sentence, such as "weighted CPUE"
    unit: str
    data_lag: int  # the TAC for year y uses data up to y - data_lag
    window: int  # years averaged
    reference_years: tuple[int, int]  # the slope rule's yardstick
    relative: bool = False  # whether each index is divided by its mean over the reference years
    levels: Callable[[], Array] | None = None  # gives the common scale of indices that are not relative, as (index,)
    linked: bool = False  # whether a missing index moves on from where it last stood against the others

    @cached_property
    def weights(self) -> dict[str, float]:
        return {index.name: index.weight for index in self.indices if index.weight}

    @cached_property
    def _weight_column(self) -> Array:
        return np.array(list(self.weights.values()))[:, None]

    def combine(self, means: Array, reference: Callable[[], Array]) -> Array:
        """The weighted sum of `means`, which are (index, simulation) for the indices of `weights`.

        Relative indices are first divided by their `reference` means. They then share a scale, so those that are
        present make up the weight of one that is still missing. Otherwise a missing one makes the sum NaN.
        """
        weights = self._weight_column
        if self.relative:
            means = ratio(means, reference(), np.nan)
        total = (weights * means).sum(0)
        if not (self.relative and has_nan(total)):
            return total
        weight_present = np.where(np.isnan(means), 0, weights).sum(0)
        return weights.sum() * ratio(np.nansum(weights * means, 0), weight_present, np.nan)

    @cached_property
    def abundance(self) -> list[str]:
        """The indices that may be given weight."""
        return [index.name for index in self.indices if not index.additive]

    @cached_property
    def rows(self) -> dict[str, int]:
        return {index.name: row for row, index in enumerate(self.indices)}


@dataclass(frozen=True)
class Decision:
    """A rule's answer: the TAC (t) that it asks for, NaN where it lacks data, by simulation.

    `steps` holds the working, by a label that a reader understands. `parts` is for a rule that sets the TAC
    by area: the amounts, which the fishery's allocation reads. `watched` is for a rule whose TAC is NaN wherever it
    lacks data: the series of which one must have a new value before it can reopen a closed fishery.
    """

    tac: Array
    steps: dict[str, Array] = field(default_factory=dict)
    parts: dict[str, Array] = field(default_factory=dict)
    watched: Sequence[str] | None = None


class Evidence:
    """The observations available when the TAC for `year` is set. Arrays end in the simulation axis.

    Public: `year`, `last_tac`, `last_data_year`, `observed`, `combined` and `recent_index`.
    """

    def __init__(
        self,
        monitoring: Monitoring,
        observations: Array,
        first_year: int,
        year: int,
        last_tac: Array,
        data_lag: int,
        window: int,
        supplement: Supplement | None = None,
    ) -> None:
        self.monitoring = monitoring
        self.year = year
        self.last_tac = last_tac
        self.last_data_year = year - data_lag
        self.window = window
        self.asked: list[tuple[Sequence[str], int, int]] = []  # what was read, so advice can name gaps
        self.stood_in: set[str] = set()  # the indices that others stood in for, in some simulation
        self._complete: list[int] = []  # the last year of each reading that found values in every simulation
        self._first_year = first_year
        self._known_years = max(self.last_data_year - first_year + 1, 0)
        self._observations = observations[:, : self._known_years]
        self._supplement = supplement or Supplement()

    def observed(self, names: Sequence[str], first: int, last: int) -> Array:
        """The named indices from `first` to `last`, as (index, year, simulation). NaN is a missing value."""
        return self._read(names, first, last).copy()

    def _read(self, names: Sequence[str], first: int, last: int) -> Array:
        self.asked.append((names, first, last))
        return self._values(names, first, last)

    def _values(self, names: Sequence[str], first: int, last: int) -> Array:
        """It may be a view of the observations themselves."""
        start = first - self._first_year
        stop = last - self._first_year + 1
        years = slice(max(start, 0), max(stop, 0))
        further = self._supplement.values
        if further and further.keys() >= set(names):
            known = np.array([further[name][: self._known_years][years] for name in names])
        else:
            rows = [self.monitoring.rows[name] for name in names]
            known = self._observations[as_slice(rows), years]
        if known.shape[1] == stop - start:
            return known
        padded = np.full((len(names), stop - start, known.shape[-1]), np.nan)
        years_before_history = max(-start, 0)
        padded[:, years_before_history : years_before_history + known.shape[1]] = known
        return padded

    def _reference(self, names: Sequence[str]) -> Array:
        first, last = self.monitoring.reference_years
        self.asked.append((names, first, last))
        may_change = self.last_data_year < last
        kept = {} if may_change else self._supplement.references
        key = tuple(names)
        if key not in kept:
            kept[key] = mean_of_present(self._values(names, first, last), axis=1)
        return kept[key]

    def _means(self, names: Sequence[str], first: int, last: int) -> Array:
        """Each index's mean over the years that it has, as (index, simulation), or else its stand-in."""
        values = self._read(names, first, last)
        means = values.sum(1) / values.shape[1]
        if has_nan(means):
            means = mean_of_present(values, axis=1)
            if has_nan(means):
                return self._stood_in_for(means, names, first, last)
        self._complete.append(last)
        return means

    def _stood_in_for(self, means: Array, names: Sequence[str], first: int, last: int) -> Array:
        monitoring = self.monitoring
        missing = np.isnan(means)
        replaced = np.flatnonzero((missing & any_present(means, axis=0)).any(1))
        self.stood_in.update(names[row] for row in replaced.tolist())
        if not (len(replaced) and monitoring.linked and monitoring.levels):
            return means
        shares = np.array([[monitoring.weights.get(name, 0.0)] for name in names])
        if monitoring.relative:
            reference = self._reference(names)
            levels = np.where(reference > 0, reference, np.nan)
        else:
            levels = monitoring.levels()[[monitoring.rows[name] for name in names], None]
            shares = shares * levels
        return with_stand_ins(means, self._values(names, min(first, self._first_year), last), levels, shares)

    def combined(self, first: int, last: int) -> Array:
        """The weighted sum of each index's mean over the years that it has from `first` to `last`.

        The indices that are present stand in for one that has none. It is NaN where none is present.
        """
        if COMBINED in self._supplement.values:
            return mean_of_present(self.observed([COMBINED], first, last)[0])
        names = list(self.monitoring.weights)
        return self.monitoring.combine(self._means(names, first, last), lambda: self._reference(names))

    def combined_each_year(self, years: range) -> Array:
        """As (year, simulation). The years must not be after the last data year."""
        may_change = self.monitoring.relative and self.last_data_year < self.monitoring.reference_years[1]
        kept = {} if may_change else self._supplement.combined
        for year in years:
            if year not in kept:
                kept[year] = self.combined(year, year)
        return np.array([kept[year] for year in years])

    def parts_of(self, name: str) -> list[str]:
        """The observed series behind a formula's name for one."""
        if name == COMBINED and name not in self._supplement.values:
            return list(self.monitoring.weights)
        return [name]

    def schedule_of(self, name: str) -> Schedule:
        if name in self.monitoring.rows:
            return self.monitoring.indices[self.monitoring.rows[name]].schedule
        return self._supplement.schedules.get(name, YEARLY)

    def recent(self, name: str) -> Array:
        """One index over the CMP's averaging window. Where it has no value, the combined ones stand in."""
        first = self.last_data_year - self.window + 1
        (own,) = mean_of_present(self._read([name], first, self.last_data_year), axis=1)
        if not has_nan(own):
            return own
        others = [other for other in self.monitoring.weights if other != name]
        return self._means([name, *others], first, self.last_data_year)[0]

    @cached_property
    def recent_index(self) -> Array:
        """The combined index over the CMP's averaging window, ending in `last_data_year`."""
        return self.combined(self.last_data_year - self.window + 1, self.last_data_year)

    def _has_any(self, names: Sequence[str], first: int, last: int) -> Flags:
        return any_present(self._values(names, first, last), axis=(0, 1))

    def has_news(self, years: int, names: Sequence[str] = (COMBINED,)) -> Flags:
        """Where one of these series has a value in that many of the last data years."""
        first = self.last_data_year - years + 1
        news = np.zeros(self.last_tac.shape, bool)
        for name in names:
            news |= self._has_any(self.parts_of(name), first, self.last_data_year)
        return news

    def read_in_vain(self) -> Flags | None:
        """Where indices have been read, and the readings that reach the latest year found no value. None is nowhere."""
        if not self.asked or self.last_data_year in self._complete:
            return None
        latest = min(max(last for _, _, last in self.asked), self.last_data_year)
        if any(last >= latest for last in self._complete):
            return None
        in_vain = np.ones(self.last_tac.shape, bool)
        for names, first, last in self.asked:
            if last >= latest:
                in_vain &= ~self._has_any(names, first, last)
        return in_vain

    def with_last_tac(self, last_tac: Array) -> "Evidence":
        other = Evidence.__new__(Evidence)  # `copy.copy` takes as long as a rule does
        vars(other).update(vars(self))
        other.last_tac = last_tac
        return other


def combined_by_year(monitoring: Monitoring, observations: Array, first_year: int, years: range, window: int) -> Array:
    """The combined index over the window that ends in each of `years`, as (year, simulation).

    `observations` is (index, year, simulation), from `first_year` on.
    """
    after = first_year + observations.shape[1]
    no_tac = np.zeros(observations.shape[-1])
    evidence = Evidence(monitoring, observations, first_year, after, no_tac, data_lag=1, window=window)
    return np.array([evidence.combined(year - window + 1, year) for year in years])
