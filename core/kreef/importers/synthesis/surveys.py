"""The assessment's indices: their history, what each sees and when, and their errors."""

import re
from dataclasses import dataclass

import numpy as np

from kreef.arrays import Array, Integers
from kreef.importers.indices import FoundIndex, errors_of, is_named_cpue
from kreef.importers.notes import Notes
from kreef.importers.synthesis.best_fit import BestFit
from kreef.importers.synthesis.report import Report
from kreef.importers.synthesis.structure import Fleet
from kreef.importers.synthesis.text import Table, loose_number
from kreef.importers.synthesis.uncertainty import Departures
from kreef.models.saved.general.description import MOST_INDICES

NUMBERS = 0
WEIGHT = 1
SPAWNING = 30
RECRUITS = 33
OTHER_UNITS = {2: "effort or F", 31: "recruitment deviations", 32: "SSB times recruitment deviations", 34: "depletion"}
LIGHT = 0.01  # an index with a smaller weight in the likelihood was only watched, not fitted
RECENT_YEARS = 10  # of an index, in which Kreef must reproduce the trend that the assessment expects
STRAYS = 0.15  # the most by which it may miss, on the log scale


@dataclass(frozen=True)
class _Observations:
    """One index. Each array has a value for each observation."""

    rows: Integers  # of the report's years
    seasons: Integers
    timing: Array  # the share of the season gone by
    observed: Array
    expected: Array
    vulnerable: Array
    error: Array

    def yearly(self, values: Array, years: int) -> Array:
        """The mean in each year that has as many observations as a year now has, and NaN in the others."""
        counts = np.bincount(self.rows, minlength=years)
        means = np.bincount(self.rows, values, years) / np.maximum(counts, 1)
        return np.where(counts >= self.usual_count, means, np.nan)

    @property
    def usual_count(self) -> int:
        _, counts = np.unique(self.rows, return_counts=True)
        return int(counts[-5:].max())


def _observations(report: Report, table: Table) -> _Observations | None:
    """Those that the assessment used, up to its last year."""
    rows = table.integers("yr") - report.first_year
    seasons = report.season_places(table)
    observed = table.numbers("obs")
    expected = table.numbers("exp")
    is_used = np.array([row[-1] != "-1" for row in table.rows])
    kept = is_used & (rows >= 0) & (rows < report.past) & (observed > 0) & (expected > 0)
    if not kept.any():
        return None
    lengths = np.array(report.seasons)
    into_year = table.numbers("time", "yr.frac", "yr.s") - table.numbers("yr")
    timing = np.clip(np.nan_to_num((into_year - (lengths.cumsum() - lengths)[seasons]) / lengths[seasons]), 0, 1)
    columns = (rows, seasons, timing, observed, expected, table.numbers("vuln_bio"), np.nan_to_num(table.numbers("se")))
    return _Observations(*(column[kept] for column in columns))


def _selectivity(fit: BestFit, fleet: Fleet, year: int) -> Array:
    """As (season, morph, age). A fishery's index counts only the fish that it keeps."""
    report = fit.report
    if fleet.units == RECRUITS:
        return np.where(np.arange(report.ages) == 0, 1.0, np.zeros_like(fit.at_age.mortality))
    if fleet.number in report.fishing:
        place = report.fishing.index(fleet.number)
        fish = "sel" if fit.only_discards[place] else "sel*ret"
        factor = f"{fish}*wt" if fleet.units == WEIGHT else f"{fish}_nums"
        return fit.at_age.gear(factor)[:, place]
    by_age = fit.at_age.yearly("Asel2", fleet.number, year)
    weight = fit.at_age.yearly("bodywt", fleet.number, year)
    if by_age is None or weight is None:
        by_age, weight = fit.at_age.from_lengths(fleet.number)
    return by_age * weight if fleet.units == WEIGHT else by_age


def _is_commercial(fit: BestFit, fleet: Fleet) -> bool:
    """A catch rate is often entered as a survey, which then has CPUE in its name or mirrors a fleet's selectivity."""
    report = fit.report
    if fleet.number in report.fishing or is_named_cpue(fleet.name):
        return True
    own = fit.at_age.yearly("Asel2", fleet.number, report.last_year)
    if own is None or np.ptp(own[..., 1:]) == 0 or "surv" in fleet.name.lower():
        return False
    others = (fit.at_age.yearly("Asel2", number, report.last_year) for number in report.fishing)
    return any(other is not None and np.array_equal(own, other) for other in others)


def _power(report: Report, fleet: Fleet) -> float:
    """The index follows what it sees to this power."""
    name = re.escape(fleet.name.lower())
    pattern = rf"q_power_(?:{fleet.number}_{name}|{name}\({fleet.number}\))"
    return 1 + next((each.value for label, each in report.parameters.items() if re.fullmatch(pattern, label)), 0.0)


def _likelihood_weight(report: Report, fleet: Fleet) -> float:
    found = re.search(r"\nSurv_lambda: +_(.*)", report.text.text[:2_000_000])
    weights = found[1].split() if found else []
    return loose_number(weights[fleet.number - 1]) if len(weights) == len(report.fleets) else 1.0


@dataclass(frozen=True)
class _Sight:
    """What an index sees. With no selectivity, it is spawning biomass."""

    seen: Array  # in the best fit, for each observation
    selectivity: Array | None = None
    timing: float | None = None


def _sight(fit: BestFit, fleet: Fleet, found: _Observations, last_row: int) -> _Sight:
    report = fit.report
    if fleet.units == SPAWNING:
        return _Sight(report.spawning[found.rows])
    in_last_year = found.rows == last_row
    selectivity = _selectivity(fit, fleet, report.years[last_row])
    timing: float | None = round(float(found.timing[in_last_year].mean()), 2)
    if fleet.number in report.fishing and fleet.sees_whole_season:
        timing = None
    by_season = [
        np.tensordot(selectivity[season], fished.seen_at(timing)[fleet.area], axes=2)
        for season, fished in enumerate(fit.seasons)
    ]
    is_seen = np.isin(np.arange(len(report.seasons)), found.seasons[in_last_year])
    seen = np.array(by_season)[found.seasons, found.rows]
    return _Sight(seen, np.where(is_seen[:, None, None], selectivity, 0)[..., None], timing)


def _strays(found: _Observations, seen: Array, last_row: int) -> bool:
    """Whether what Kreef takes the index to see has another recent trend than what the assessment says it sees."""
    recent = (found.rows > last_row - RECENT_YEARS) & (found.vulnerable > 0) & (seen > 0)
    return bool(recent.any() and np.log(seen[recent] / found.vulnerable[recent]).std() > STRAYS)


def _doubt(report: Report, fleet: Fleet, found: _Observations, sight: _Sight, last_row: int) -> str:
    """Why the combined index should leave it out, or nothing."""
    if not _likelihood_weight(report, fleet) >= LIGHT:
        return "the assessment was not fitted to it"
    if sight.selectivity is not None and not sight.selectivity[:, :, 2:].any():
        return "it sees only recruits"
    if _strays(found, sight.seen, last_row):
        return "the selectivity that Kreef projects with does not give the recent trend that the assessment expects"
    return ""


def _index(fit: BestFit, fleet: Fleet, found: _Observations, departures: Departures, notes: Notes) -> FoundIndex | None:
    """Catchability is set so that the last year gives the value that the assessment expects."""
    report = fit.report
    name = report.names[fleet.number]
    past = found.yearly(found.observed, report.past)
    expected = found.yearly(found.expected, report.past)
    rows = np.flatnonzero(~np.isnan(past))
    last = int(rows[-1])
    sight = _sight(fit, fleet, found, last)
    seen = found.yearly(sight.seen, report.past)
    power = _power(report, fleet)
    if not seen[last] > 0 or not 0.01 <= power <= 5:
        notes.warn(f"the index {name} is left out, since Kreef cannot tell what it follows.")
        return None
    doubt = _doubt(report, fleet, found, sight, last)
    residuals = np.log(past / expected)
    errors = errors_of(residuals, stated=float(np.median(found.error[-5:]) / np.sqrt(found.usual_count)))
    larger = departures.spawning[rows].mean(0)  # a draw with more fish has a lower catchability
    last_error = residuals[last] - power * (departures.spawning[last] - larger)
    source = f"Its residuals in INDEX_2, from {len(rows)} years"
    if found.usual_count > 1:
        source += f". A year's value is the mean of its {found.usual_count} observations"
    if doubt:
        source += f". It has no weight unless a CMP gives it some, since {doubt}"
    return FoundIndex(
        name=name,
        past=past[:, None],
        catchability=expected[last] / (seen[last] * np.exp(larger)) ** power,
        errors=errors,
        source=source,
        selectivity=sight.selectivity,
        area=None if sight.selectivity is None else area_name(fleet.area),
        timing=sight.timing,
        power=power,
        residual=last_error * errors.rho ** (report.past - 1 - last),
        commercial=_is_commercial(fit, fleet),
        counts=not doubt,
    )


def area_name(area: int) -> str:
    return f"area {area + 1}"


def read_indices(fit: BestFit, departures: Departures, notes: Notes) -> list[FoundIndex]:
    report = fit.report
    if not report.text.has("INDEX_2"):
        return []
    table = report.text.table("INDEX_2", "fleet")
    indices = []
    for fleet in report.fleets.values():
        rows = table.where(rf"{fleet.number}(?:_\S*)?")
        found = _observations(report, rows) if rows.lines else None
        if found is None:
            continue
        if fleet.units not in (NUMBERS, WEIGHT, SPAWNING, RECRUITS) or not 0 <= fleet.area < report.areas:
            kind = OTHER_UNITS.get(fleet.units, f"units {fleet.units}")
            notes.say(
                f"{report.names[fleet.number]} is left out: it is an index of {kind}, which Kreef cannot simulate."
            )
        elif index := _index(fit, fleet, found, departures, notes):
            indices.append(index)
    if len(indices) >= MOST_INDICES:
        raise table.error(f"has {len(indices)} indices, and Kreef takes fewer than {MOST_INDICES}.")
    if any(index.commercial for index in indices):
        names = ", ".join(index.name for index in indices if index.commercial)
        source = "Of a fleet that fishes, named CPUE, or with such a fleet's selectivity. The study can change it."
        notes.row("Indices that a closure stops", names, source, "assumed")
    return indices
