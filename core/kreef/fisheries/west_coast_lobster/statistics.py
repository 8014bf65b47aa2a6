"""The paper's output statistics (section 6), in total and by area, beside those of every fishery."""

from dataclasses import replace

from kreef.arrays import Array, ratio
from kreef.fisheries.west_coast_lobster.assumed import BMSY_DEPLETION
from kreef.fisheries.west_coast_lobster.published import AREAS, FIRST_CATCH_YEAR, OFFSHORE_AREAS, START_YEAR
from kreef.fisheries.west_coast_lobster.quantities import BIOMASS_LABELS, GROUP_LABELS
from kreef.fisheries.west_coast_lobster.settings import WestCoastSettings
from kreef.statistics.limit import Limit, rebuilding_statistics, risk_statistics
from kreef.statistics.standard import average_variation, catch_rate, catch_statistics, standard_statistics
from kreef.statistics.statistic import Run, Statistic, part_suffixes

MEANINGS = {
    "b75_male": "The biomass of males above 75 mm",
    "b75": "The biomass of both sexes above 75 mm",
    "bsp": "The biomass of females above 60 mm",
}
_SPAWNING = " Spawning biomass is that of females above 60 mm, and K rests on the assessed biomass of 1910."
_BMSY = f" The model has no MSY: {BMSY_DEPLETION:g} K stands in for Bmsy."
_FMSY = " The rate, poaching included, that leaves 40% of male B75 a recruit stands in for Fmsy."
CAVEATS = {
    "bsp_depletion": _SPAWNING,
    "b_bmsy": _BMSY,
    "f_fmsy": _FMSY,
    "p_green": _BMSY + _FMSY,
    "catch_mean": " Poaching is not counted.",
}


def _where(area: str) -> str:
    return f"in {area or 'all areas'}"


def _biomass_ratio(name: str, suffix: str, area: str, year: int, base: int | None) -> Statistic:
    """Against the year `base`, or without one against the same future with no legal catch."""
    key, label = part_suffixes(area)
    against = f"that in {base}" if base else "that of the same future with a TAC of zero. Poaching goes on in both"

    def compute(run: Run) -> Array:
        biomass = run.at(name + key, year)
        if base:
            return ratio(biomass, run.at(name + key, base))
        return ratio(biomass, run.unfished.at(name + key, year))

    return Statistic(
        f"{name}_{suffix}{key}",
        f"{BIOMASS_LABELS[name]} {year} / {base or 'no catch'}{label}",
        f"{MEANINGS[name]} {_where(area)} at the start of {year}, over {against}.",
        compute,
        "higher",
    )


def biomass_statistics(settings: WestCoastSettings) -> list[Statistic]:
    report = settings.period(START_YEAR).report
    base = settings.base_year
    interim = settings.interim
    years = {
        "ratio": (report, base),
        "ratio_interim": (interim, base),
        "ratio_2010": (report, 2010),
        "ratio_1990": (report, 1990),
        "ratio_past": (base, 1996),
        "no_fishing": (report, None),
        "no_fishing_interim": (interim, None),
    }
    listed = []
    for name in BIOMASS_LABELS:
        for suffix, (year, against) in years.items():
            listed += [_biomass_ratio(name, suffix, area, year, against) for area in ("", *AREAS)]
    return listed


def _mean(kind: str, group: str, suffix: str, first: int, last: int, area: str = "") -> Statistic:
    """The mean of a sector's `catch` or `tac`."""
    key, label = part_suffixes(area)
    what = f"{GROUP_LABELS[group]} {'TAC' if kind == 'tac' else kind}"
    years = f"{first}–{last}" if last > first else f"{first}"
    caveat = " The catches of 2007–2010 are assumed." if first < START_YEAR else ""
    return Statistic(
        f"{kind}_{group}_{suffix}{key}",
        f"{what} {years}{label}",
        f"{what} {_where(area)}, as a yearly average over {years}.{caveat}",
        lambda run: run.over(f"{kind}_{group}{key}", first, last).mean(0),
        "higher",
        "t",
        0,
    )


def _variation(group: str, first: int, last: int, area: str = "") -> Statistic:
    key, label = part_suffixes(area)
    return Statistic(
        f"aav_{group}{key}",
        f"{GROUP_LABELS[group]} AAV {first}–{last}{label}",
        f"The mean of |C(y) − C(y−1)| / C(y−1) for the {GROUP_LABELS[group].lower()} catch {_where(area)} over "
        f"{first}–{last}, the step from {first - 1} included.",
        lambda run: average_variation(run.over(f"catch_{group}{key}", first - 1, last)),
        "lower",
        "%",
    )


def sector_statistics(settings: WestCoastSettings) -> list[Statistic]:
    period = settings.period(START_YEAR)
    first = period.first
    last = period.last
    early = min(START_YEAR + settings.early_years - 1, settings.last_year)
    listed = []
    for group in GROUP_LABELS:
        listed += [_mean("catch", group, "mean", first, last), _variation(group, first, last)]
    for group, areas in (("commercial", AREAS), ("offshore", OFFSHORE_AREAS)):
        listed += [_mean("tac", group, "early", START_YEAR, early), _mean("tac", group, "mean", first, last)]
        listed += [_mean("catch", group, "mean", first, last, area) for area in areas]
        listed += [_variation(group, first, last, area) for area in areas]
        listed += [
            _mean("catch", group, "since_2006", FIRST_CATCH_YEAR, settings.interim - 1, area) for area in ("", *areas)
        ]
    for suffix, year in (("interim", settings.interim), ("final", period.report)):
        listed.append(_mean("catch", "recreational", suffix, year, year))
    return listed


def limit_statistics(settings: WestCoastSettings) -> list[Statistic]:
    """On male B75, which the group steers by: against the base year, unless the whole stock has a limit in tonnes."""
    period = settings.period(START_YEAR)
    whole = Limit("b75_male", "male B75", 1.0, base_year=settings.base_year)
    listed = []
    for area in AREAS:
        listed += rebuilding_statistics(period, START_YEAR, replace(whole, quantity=f"b75_male:{area}"), area)
    if settings.limit_tonnes is not None:
        whole = Limit("b75_male", "male B75", settings.limit_tonnes, unit="t")
        listed += risk_statistics(period, whole)
    return rebuilding_statistics(period, START_YEAR, whole) + listed


def all_statistics(settings: WestCoastSettings) -> list[Statistic]:
    period = settings.period(START_YEAR)
    shared = standard_statistics(settings, START_YEAR)
    shared += [statistic for area in AREAS for statistic in catch_statistics(period, area)]
    shared.append(catch_rate(period, "b75_male", "the biomass of males above 75 mm", START_YEAR - 1))
    own = [*biomass_statistics(settings), *sector_statistics(settings), *limit_statistics(settings)]
    listed = {statistic.id: statistic for statistic in own}
    for statistic in shared:
        caveat = "".join(text for start, text in CAVEATS.items() if statistic.id.startswith(start))
        listed.setdefault(statistic.id, replace(statistic, definition=statistic.definition + caveat))
    fishing = listed["f_fmsy"]
    listed["f_fmsy"] = replace(fishing, label=f"{fishing.label} (proxy)")
    return list(listed.values())
