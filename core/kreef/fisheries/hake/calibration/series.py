"""The catch and CPUE series, and the assumptions that bridge their gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from kreef.arrays import Array, ratio
from kreef.errors import InputError
from kreef.fisheries.hake import assumed
from kreef.fisheries.hake.published import COASTS, FIRST_YEAR, FLEETS, LEGAL_SHARES, OFFSHORE, SPECIES, START_YEAR

YEARS = np.arange(FIRST_YEAR, START_YEAR)
CPUE_SERIES = [(species, coast) for species in (*SPECIES, "both") for coast in COASTS]
FLEET_COLUMNS = {
    f"{SPECIES[species][:3]}_{fleet.lower().replace('-', '_')}": (species, FLEETS.index(fleet))
    for species, fleets in enumerate((("WC-offshore", "SC-offshore", "WC-longline"), FLEETS))
    for fleet in fleets
}


@dataclass(frozen=True)
class Series:
    catch: Array  # t, for every one of `YEARS`: (year, species, fleet)
    cpue: Array  # (year, series), in the order of `CPUE_SERIES`, and NaN where there is none


def _table(path: Path, labels: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, usecols=[*labels, *numbers], dtype=dict.fromkeys(numbers, float))
    except (OSError, ValueError) as error:
        wanted = ", ".join([*labels, *numbers])
        raise InputError(f"must be a CSV file with the columns {wanted} ({error}).", str(path)) from None
    values = table[list(numbers)].to_numpy()
    if not (np.isfinite(values) & (values >= 0)).all():
        raise InputError(f"every value of {', '.join(numbers)} must be a number, zero or more.", str(path))
    if table.duplicated([*labels, "year"]).any():
        raise InputError("has two rows for one year. Keep one.", str(path))
    return table


def read_fleet_catch(path: Path) -> Array:
    """Catch (t) as (year, species, fleet), from a file in kt with a column for each species and fleet."""
    table = _table(path, [], ["year", *FLEET_COLUMNS]).sort_values("year")
    if not np.array_equal(table["year"], YEARS[: len(table)]) or len(table) <= 2000 - FIRST_YEAR:
        raise InputError(f"needs every year from {FIRST_YEAR} to a last one in 2000-{YEARS[-1]}.", str(path))
    catch = np.zeros((len(table), len(SPECIES), len(FLEETS)))
    for column, (species, fleet) in FLEET_COLUMNS.items():
        catch[:, species, fleet] = 1000 * table[column]
    return catch


def read_totals(path: Path, years: range) -> Array:
    """The catch (t) of both species together in `years`. The TAC stands in for the last two."""
    totals = {year: assumed.TACS[year] for year in assumed.TAC_CAUGHT}
    totals = _table(path, ["species"], ["year", "catch_t"]).groupby("year")["catch_t"].sum().to_dict() | totals
    if lacking := [str(year) for year in years if year not in totals]:
        raise InputError(f"has no catch for {', '.join(lacking)}.", str(path))
    return np.array([totals[year] for year in years])


def read_cpue(path: Path) -> Array:
    table = _table(path, ["species", "coast"], ["year", "cpue"])
    wide = table[table["cpue"] > 0].pivot(index="year", columns=["species", "coast"], values="cpue")
    cpue = wide.reindex(index=YEARS, columns=CPUE_SERIES).to_numpy()
    for (species, coast), count in zip(CPUE_SERIES, np.isfinite(cpue).sum(0), strict=True):
        if count < 3:
            raise InputError(f"needs at least three years of CPUE for species {species}, coast {coast}.", str(path))
    return cpue


def bridged(catch: Array, totals: Array) -> Array:
    """The catch by fleet, followed by the later `totals` in the legal shares.

    In those n years each fleet's species split repeats that of its last n known years, so that the split varies
    as much as it really did. A fixed share of all South Coast longline catch is paradoxus.
    """
    catch, longline = catch.copy(), FLEETS.index("SC-longline")
    split = np.array([assumed.SC_LONGLINE_PARADOXUS, 1 - assumed.SC_LONGLINE_PARADOXUS])
    catch[:, :, longline] = catch[:, :, longline].sum(1, keepdims=True) * split
    repeated = catch[len(catch) - len(totals) :]
    paradoxus = ratio(repeated[:, 0], repeated.sum(1))
    by_fleet = np.outer(totals, list(LEGAL_SHARES.values()))
    return np.concatenate([catch, np.stack([paradoxus * by_fleet, (1 - paradoxus) * by_fleet], axis=1)])


def shifted(catch: Array, central_year: int) -> Array:
    """The catch with the early offshore trawl split afresh between the species.

    The paradoxus share is p / (1 + exp(-(year - central_year) / width)), where p is the series' own share on that
    coast in the last year before the split was observed.
    """
    catch, early = catch.copy(), assumed.SPLIT_KNOWN_FROM - FIRST_YEAR
    rise = expit((YEARS[:early] - central_year) / assumed.SHIFT_WIDTH)
    for fleet in OFFSHORE:
        total = catch[:early, :, fleet].sum(1)
        share = rise * ratio(catch[early - 1, 0, fleet], total[-1])
        catch[:early, :, fleet] = np.column_stack([share * total, (1 - share) * total])
    return catch


def read_series(fleet_catch: Path, total_catch: Path, cpue: Path) -> Series:
    catch = read_fleet_catch(fleet_catch)
    return Series(bridged(catch, read_totals(total_catch, range(FIRST_YEAR + len(catch), START_YEAR))), read_cpue(cpue))
