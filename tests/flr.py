"""A made-up stock, simulated age by age, and written as FLR would save it."""

import gzip
import io
import math

import numpy as np

from kreef.importers.entry import import_model
from kreef.importers.options import Options, StockChoices
from kreef.importers.sources import uploaded
from kreef_app.reports.rds import Attributed, Instance, write_rds

AGES = range(2, 8)
YEARS = range(1981, 2021)
WEIGHT = np.array([0.3, 0.7, 1.2, 1.8, 2.4, 3.0])
MATURITY = np.array([0.0, 0.3, 0.8, 1.0, 1.0, 1.0])
SELECTIVITY = np.array([0.2, 0.8, 1.0, 1.2, 1.2, 1.2])  # its mean over ages 3 to 5 is 1
M = 0.2
F_BEFORE = 0.3
M_BEFORE = 0.4
BREAK = 20_000
PLATEAU = 15_000
LANDED = np.array([0.5, 0.9, 1.0, 1.0, 1.0, 1.0])


def rds(value):
    file = io.BytesIO()
    write_rds(file, value)
    return file.getvalue()


def ssb(numbers, fishing):
    cells = zip(numbers, fishing, WEIGHT, MATURITY, strict=True)
    return sum(n * math.exp(-f * F_BEFORE - M * M_BEFORE) * weight * mature for n, f, weight, mature in cells)


def caught(numbers, fishing):
    return numbers * fishing / (fishing + M) * (1 - np.exp(-fishing - M))


def older(numbers, fishing, recruits):
    alive = numbers * np.exp(-fishing - M)
    return np.array([recruits, *alive[:-2], alive[-2] + alive[-1]])


def segmented(spawning):
    return PLATEAU * min(spawning / BREAK, 1)


def simulated(sigma=0.3, seed=1):
    """Slots by name, as (age, year). F rises until recruitment suffers, and falls again."""
    generator = np.random.default_rng(seed)
    fishing = np.outer(SELECTIVITY, np.interp(YEARS, [1981, 1992, 1999, 2004], [0.2, 0.65, 0.65, 0.15]))
    numbers = [PLATEAU * np.exp(-0.4 * np.arange(len(AGES)))]
    spawning = [BREAK]
    for year in range(len(YEARS) - 1):
        spawning.append(ssb(numbers[-1], fishing[:, year]))
        recruits = segmented(spawning[-2]) * math.exp(sigma * generator.standard_normal())
        numbers.append(older(numbers[-1], fishing[:, year], recruits))
    numbers = np.array(numbers).T
    ones = np.ones_like(numbers)
    catch = caught(numbers, fishing)
    return {
        "stock.n": numbers,
        "harvest": fishing,
        "m": M * ones,
        "mat": MATURITY[:, None] * ones,
        "harvest.spwn": F_BEFORE * ones,
        "m.spwn": M_BEFORE * ones,
        "catch.n": catch,
        "landings.n": LANDED[:, None] * catch,
        **dict.fromkeys(("stock.wt", "catch.wt", "landings.wt"), WEIGHT[:, None] * ones),
        "catch": (WEIGHT @ catch)[None],
    }


def quant(values, units="NA", ages=AGES, first_year=YEARS[0], first_axis="age"):
    """`values` are as (age, year), and then any of unit, season, area and iteration."""
    values = values.reshape(values.shape + (1,) * (6 - values.ndim)).astype(float)
    names = [[str(place + 1) for place in range(length)] for length in values.shape]
    names[0] = [str(age) for age in ages] if len(values) == len(ages) else ["all"]
    names[1] = [str(first_year + place) for place in range(values.shape[1])]
    dimnames = dict(zip([first_axis, "year", "unit", "season", "area", "iter"], names, strict=True))
    return Instance("FLQuant", "FLCore", {"dimnames": dimnames, "units": units}, values)


def limits(**values):
    return Attributed(np.array(list(values.values()), float), {"names": list(values)})


def flstock(slots=None, units=None, name="Made-up cod", **keys):
    units = {"stock.n": "1000", "stock.wt": "kg", "harvest": "f", "catch": "t"} | (units or {})
    quants = {key: quant(values, units.get(key, "NA"), **keys) for key, values in (slots or simulated()).items()}
    ranges = limits(min=2, max=7, plusgroup=7, minfbar=3, maxfbar=5)
    return Instance("FLStock", "FLCore", {**quants, "name": name, "range": ranges})


def flindex(values, ages, timing=0.5, kind="number", first_year=YEARS[0], **ranges):
    slots = {"index": quant(values, ages=ages, first_year=first_year), "type": kind}
    return Instance("FLIndex", "FLCore", {**slots, "range": limits(startf=timing, endf=timing, **ranges)})


def flindices(**members):
    return Instance("FLIndices", "FLCore", {"names": list(members)}, tuple(members.values()))


def workspace(**named):
    """An .RData file is a list of tagged pairs, which is also how R saves an empty list's attributes."""
    stream = gzip.decompress(rds(Attributed((), named)))
    header = 14
    empty_list = 8
    return gzip.compress(b"RDX2\n" + stream[:header] + stream[header + empty_list :])


def imported(*objects, deterministic=True, files=None, **choices):
    files = files or {f"file{number}.rds": rds(each) for number, each in enumerate(objects or [flstock()], 1)}
    return import_model(uploaded(files), Options(deterministic=deterministic, flstock=StockChoices(**choices)))
