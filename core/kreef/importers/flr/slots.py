"""An FLStock's slots, checked and cut to the years that it has assessed."""

from dataclasses import replace

import numpy as np

from kreef.arrays import Array, Flags, ratio
from kreef.errors import InputError
from kreef.importers.flr.quants import Quant, fish_in, read_quant, tonnes_in
from kreef.importers.flr.r_files import Value
from kreef.importers.flr.stock import AtAge, Stock

AT_AGE = (
    *("stock.n", "stock.wt", "m", "mat", "harvest", "harvest.spwn", "m.spwn"),
    *("catch.n", "catch.wt", "landings.n", "landings.wt"),
)
SHARES = ("mat", "harvest.spwn", "m.spwn")
HIGHEST_RATE = 20  # of F or M
SEXES = 2
FEWEST_AGES = 2
THOUSANDS = 1e3
KILOGRAM = 1e-3
SAME_UNIT = 5  # a total catch within this factor of the catch at age bears the labels out
OTHER_UNIT = 100  # weights that are this many times apart are not in one unit
NUMBER_UNITS = {1.0: "fish", 1e3: "thousands", 1e6: "millions"}


def _slots(value: Value) -> dict[str, Quant]:
    slots = {name: read_quant(value, name) for name in (*AT_AGE, "catch")}
    numbers = slots["stock.n"]
    if numbers.ages is None or len(numbers.ages) < FEWEST_AGES:
        raise InputError("has no ages. A stock of biomass alone is not supported: fit its series in Kreef instead.")
    if len(numbers.values) > SEXES:
        raise InputError(f"has {len(numbers.values)} units. Only one, or two sexes, are supported.")
    iterations = max(quant.values.shape[-1] for quant in slots.values())
    for name, quant in slots.items():
        if quant.years != numbers.years or (name in AT_AGE and quant.values.shape[:2] != numbers.values.shape[:2]):
            raise InputError("must have the ages, years and units of stock.n.", f"slot {name}")
        if quant.values.shape[-1] not in (1, iterations):
            raise InputError(f"must have 1 or {iterations} iterations.", f"slot {name}")
    return slots


def _is_known(values: Array) -> Flags:
    """For each year, whether every value is there."""
    return np.asarray(~np.isnan(values).any(axis=(0, 1, 3)))


def _repeats(values: Array, place: int) -> bool:
    return place > 0 and np.array_equal(values[:, :, place], values[:, :, place - 1])


def _sum_of_products(slots: dict[str, Quant]) -> Array:
    numbers = slots["catch.n"].values
    return np.where(numbers == 0, 0, numbers * slots["catch.wt"].values).sum((0, 1))


def _assessed(slots: dict[str, Quant]) -> slice:
    """The years with numbers and F, up to the last that has a catch and is no copy of the one before."""
    numbers = slots["stock.n"].values
    fishing = slots["harvest"].values
    has_estimates = _is_known(numbers) & _is_known(fishing) & (numbers > 0).any(axis=(0, 1, 3))
    if not has_estimates.any():
        raise InputError(
            "holds only an assessment's inputs: no year has both stock.n and harvest. "
            "Add the fitted numbers and F to it, as stock + fit does, and save it again."
        )
    totals = np.fmax(_sum_of_products(slots), slots["catch"].values.sum((0, 1)))
    has_catch = np.fmax.reduce(totals, axis=-1) > 0
    is_closed = fishing.sum((0, 1, 3)) == 0
    places = np.flatnonzero(has_estimates).tolist()
    last = places[-1]
    for place in reversed(places):
        is_complete = has_catch[place] or is_closed[place] or not has_catch.any()
        if is_complete and not _repeats(numbers, place):
            last = place
            break
    return slice(places[0], last + 1)


def _checked(name: str, quant: Quant, years: slice, is_needed: Flags | bool = True) -> Array:
    """A slot in the assessed years. A blank that is not needed becomes 0."""
    values = quant.values[:, :, years]
    highest = np.inf
    if name in SHARES:
        highest = 1 + 1e-6
    if name in ("m", "harvest"):
        highest = HIGHEST_RATE
    is_wrong = (np.isnan(values) & is_needed) | (values < 0) | (values > highest)
    if is_wrong.any() and quant.ages:
        sex, age, year, iteration = np.argwhere(is_wrong)[0]
        found = np.broadcast_to(values, is_wrong.shape)[sex, age, year, iteration]
        what = "is blank" if np.isnan(found) else f"cannot be {found:g}"
        raise InputError(f"{what} at age {quant.ages[age]} in {quant.years[years][year]}.", f"slot {name}")
    return np.nan_to_num(values)


def _at_age(slots: dict[str, Quant], years: slice) -> AtAge:
    """In the file's own units."""

    def checked(name: str, is_needed: Flags | bool = True) -> Array:
        return _checked(name, slots[name], years, is_needed)

    maturity = checked("mat")
    catch_weight = checked("catch.wt", is_needed=False)
    caught = checked("catch.n", is_needed=False)
    landed = slots["landings.n"].values[:, :, years]
    has_share = (caught > 0) & (landed >= 0)
    landed_weight = checked("landings.wt", is_needed=False)
    return AtAge(
        numbers=checked("stock.n"),
        weight=checked("stock.wt", is_needed=maturity > 0),
        mortality=checked("m"),
        maturity=maturity,
        fishing=checked("harvest"),
        f_before_spawning=checked("harvest.spwn", is_needed=maturity > 0),
        m_before_spawning=checked("m.spwn", is_needed=maturity > 0),
        catch_weight=catch_weight,
        landed_share=np.where(has_share, np.minimum(ratio(landed, caught), 1), np.nan),
        landed_weight=np.where(landed_weight > 0, landed_weight, catch_weight),
    )


def _spawning(at_age: AtAge, is_harvest_rate: bool) -> Array:
    """SSB as FLR has it: the mature weight that outlives the shares of fishing and of M before spawning."""
    before = at_age.fishing * at_age.f_before_spawning
    unfished = 1 - before if is_harvest_rate else np.exp(-before)
    alive = at_age.numbers * unfished * np.exp(-at_age.mortality * at_age.m_before_spawning)
    return (alive * at_age.weight * at_age.maturity).sum((0, 1))


def _check_weights_alike(slots: dict[str, Quant]) -> None:
    """One factor turns both to tonnes."""
    with np.errstate(over="ignore"):
        ratios = ratio(slots["stock.wt"].values, slots["catch.wt"].values)
    ratios = ratios[(ratios > 0) & np.isfinite(ratios)]
    if len(ratios) and not 1 / OTHER_UNIT < np.median(ratios) < OTHER_UNIT:
        problem = f"is about {np.median(ratios):.4g} times catch.wt. Put both in one unit, and save the stock again."
        raise InputError(problem, "slot stock.wt")


def _tonnes(slots: dict[str, Quant], assumptions: dict[str, str], warnings: list[str]) -> float:
    """The tonnes in one unit of numbers times weight. Where the labels disagree, that of the total catch wins."""
    fish = fish_in(slots["stock.n"].units) or fish_in(slots["catch.n"].units)
    each = tonnes_in(slots["stock.wt"].units) or tonnes_in(slots["catch.wt"].units)
    labelled = fish or THOUSANDS
    labelled *= each or KILOGRAM
    total_unit = tonnes_in(slots["catch"].units)
    with np.errstate(over="ignore"):
        ratios = ratio(slots["catch"].values.sum((0, 1)), _sum_of_products(slots))
    ratios = ratios[(ratios > 0) & np.isfinite(ratios)]
    if total_unit is None or not len(ratios):
        if fish is None or each is None:
            assumptions["Units"] = "Where the file names none, numbers are thousands and weights are kg"
        return labelled
    implied = total_unit * np.median(ratios)
    if 1 / SAME_UNIT < implied / labelled < SAME_UNIT:
        return labelled
    from_total = 10.0 ** round(np.log10(implied))
    if fish and each:
        warnings.append(
            f"Warning: the file's units disagree. By the labels of its numbers and weights, every tonnage would be "
            f"{labelled / from_total:g} times that shown. Kreef follows its total catch, which is labelled "
            f"'{slots['catch'].units}'. If that is wrong, set 'Tonnes in a unit' (--tonnes) to {labelled:g}."
        )
    return from_total


def _fbar_ages(limits: dict[str, float], ages: range, assumptions: dict[str, str]) -> range:
    first = limits.get("minfbar", np.nan)
    last = limits.get("maxfbar", np.nan)
    if ages[0] <= first <= last <= ages[-1]:
        return range(int(first), int(last) + 1)
    assumptions["Ages of mean F"] = "All, since the file's range gives none"
    return ages


def _later_numbers(numbers: Quant, place: int) -> Array | None:
    if place == len(numbers.years) or _repeats(numbers.values, place):
        return None
    later = numbers.values[:, :, place]
    return later if (later[:, 1:] >= 0).all() and later[:, 1:].any() else None


def read_stock(value: Value, tonnes: float | None = None) -> Stock:
    """`tonnes` is what one unit of numbers times weight comes to, if the file's labels are not to be followed."""
    slots = _slots(value)
    _check_weights_alike(slots)
    numbers = slots["stock.n"]
    ages = numbers.ages or range(0)
    assessed = _assessed(slots)
    years = numbers.years[assessed]
    assumptions: dict[str, str] = {}
    warnings: list[str] = []
    tonnes = tonnes or _tonnes(slots, assumptions, warnings)
    at_age = _at_age(slots, assessed)
    at_age = replace(
        at_age,
        weight=tonnes * at_age.weight,
        catch_weight=tonnes * at_age.catch_weight,
        landed_weight=tonnes * at_age.landed_weight,
    )

    is_harvest_rate = slots["harvest"].units == "hr"
    spawning = _spawning(at_age, is_harvest_rate)
    if is_harvest_rate:
        if (at_age.fishing >= 1).any():
            raise InputError("is a harvest rate, by its units, and reaches 1, which no F can give.", "slot harvest")
        at_age = replace(at_age, fishing=-np.log1p(-at_age.fishing))
        assumptions["Fishing mortality"] = "The file has harvest rates. F is −ln(1 − rate), which leaves as many fish"
    elif slots["harvest"].units != "f":
        assumptions["Fishing mortality"] = "The slot harvest is taken as F, since its units say neither f nor hr"

    limits = value.slot("range").named_numbers
    if limits.get("plusgroup") != ages[-1]:
        assumptions["Plus group"] = f"Age {ages[-1]}, though the file does not mark it as one"
    if years[-1] < numbers.years[-1]:
        assumptions["Last year of data"] = (
            f"{years[-1]}. The file runs to {numbers.years[-1]}, but with no catch, no estimates, or a copied year"
        )
    reported = tonnes * _sum_of_products(slots)[assessed]
    fish = fish_in(numbers.units) or fish_in(slots["catch.n"].units) or THOUSANDS
    return Stock(
        name=value.slot("name").text,
        ages=ages,
        years=years,
        fbar_ages=_fbar_ages(limits, ages, assumptions),
        at_age=at_age,
        spawning=spawning,
        reported_catch=np.where(reported > 0, reported, np.nan),
        later_numbers=_later_numbers(numbers, assessed.stop),
        number_unit=NUMBER_UNITS.get(fish, f"{fish:,.0f} fish"),
        assumptions=assumptions,
        warnings=warnings,
    )
