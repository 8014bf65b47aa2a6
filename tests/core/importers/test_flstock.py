"""Importing an FLStock: the model against a plain simulation, and the traps of real files."""

import json

import numpy as np
import pytest
from scipy.optimize import curve_fit

from kreef.errors import InputError
from kreef.importers.entry import import_model
from kreef.importers.flr import long_run
from kreef.importers.flr.recruitment import KINDS, fit_best, fit_kind
from kreef.importers.options import Options, StockChoices
from kreef.importers.sources import at_path
from tests import flr
from tests.flr import flindex, flindices, flstock, imported, simulated
from tests.studies import project, shared


@pytest.fixture(autouse=True)
def no_search_for_fmsy(monkeypatch, request):
    """It takes most of an import's time, and has a test of its own."""
    if "saithe" not in request.node.name:
        monkeypatch.setattr(long_run, "at_fmsy", lambda *_: long_run.LongRun(1, 1, 1))


def projected(fishery, tac, **keys):
    return project({"rule": "constant", "tac": tac}, find=lambda _: fishery, **{"simulations": 1} | keys)


def past_ssb(fishery):
    return fishery.arrays["past_spawning"][:, 0]


def plain_ssb(slots):
    return [flr.ssb(*year) for year in zip(slots["stock.n"].T, slots["harvest"].T, strict=True)]


def assumed(fishery):
    return {row.name: row.value for row in fishery.description.parameter if row.basis == "assumed"}


def checks(fishery):
    return {check.id: check for check in fishery.self_checks}


def test_the_projection_is_that_of_a_plain_simulation_with_lagged_recruits_and_late_spawning():
    slots = simulated(sigma=0)
    fishery = imported(flstock(slots), curves=["segmented"], blim=9000.0)
    assert past_ssb(fishery) == pytest.approx(plain_ssb(slots))
    assert not any(check.is_mismatch for check in fishery.self_checks)

    spawning = plain_ssb(slots)
    numbers = slots["stock.n"][:, -1]
    fishing = slots["harvest"][:, -1]
    run = projected(fishery, tac=8000)
    for year in range(2021, 2031):
        numbers = flr.older(numbers, fishing, flr.segmented(spawning[-2]))
        rates = np.linspace(0, 2, 4001)
        catches = [flr.WEIGHT @ flr.caught(numbers, rate * flr.SELECTIVITY) for rate in rates]
        fishing = np.interp(8000, catches, rates) * flr.SELECTIVITY
        spawning.append(flr.ssb(numbers, fishing))
        assert run.at("bsp", year) == pytest.approx(spawning[-1], rel=0.01)
        landed = (flr.LANDED * flr.WEIGHT) @ flr.caught(numbers, fishing)
        assert run.at("landings", year) == pytest.approx(landed, rel=0.002)
    assert run.at("b_blim", 2030) == pytest.approx(spawning[-1] / 9000, rel=0.01)


@pytest.mark.parametrize(
    ("name", "curve"),
    [
        ("segmented", lambda s, a, b: a * np.minimum(s, b)),
        ("ricker", lambda s, a, b: a * s * np.exp(-s / b)),
        ("beverton-holt", lambda s, a, b: a * s / (1 + s / b)),
    ],
)
def test_each_curve_is_the_least_squares_fit_and_is_told_from_the_others(name, curve):
    spawning = np.linspace(10, 200, 40)
    recruits = curve(spawning, 3, 70) * np.exp(0.03 * np.random.default_rng(1).standard_normal(40))
    counts = np.random.default_rng(2).multinomial(40, np.full(40, 1 / 40))
    taken = np.repeat(np.arange(40), counts)
    (a, b), _ = curve_fit(lambda s, a, b: np.log(curve(s, a, b)), spawning[taken], np.log(recruits[taken]), [3, 70])
    fit = fit_kind(KINDS[name], spawning, recruits, counts[None])
    assert fit.median_curves().expected(spawning[:, None])[:, 0] == pytest.approx(curve(spawning, a, b), rel=0.015)
    assert fit.sigma == pytest.approx(np.log(recruits / curve(spawning, a, b))[taken].std(), rel=0.02)
    assert fit_best(list(KINDS), spawning, recruits, counts[None]).form == KINDS[name].form


def test_defaults_are_marked_as_assumed_and_choices_are_used():
    slots = simulated()
    slots["stock.wt"][:, -3:] *= 2
    slots["harvest"][0, -2:] = 0
    fishery = imported(flstock(slots), deterministic=False)
    marked = assumed(fishery)
    assert marked["Weights, maturity and M"] == "Means of 2011–2020"
    assert float(marked["Blim (t)"]) == pytest.approx(flr.BREAK, rel=0.3)
    assert "log SD 0.25" in marked["Numbers at the start of 2021"]
    assert np.log(fishery.arrays["numbers"][0, 0, 1:]).std(-1) == pytest.approx([0.25] * 5, rel=0.1)
    assert np.median(fishery.arrays["sigma_r"]) == pytest.approx(0.3, rel=0.25)
    assert fishery.arrays["fecundity"][0, :, 0] == pytest.approx(1.3 * flr.WEIGHT * flr.MATURITY)

    chosen = imported(flstock(slots), biology_from=2018, selectivity_from=2000, selectivity_to=2010, blim=5e3)
    assert not {"Weights, maturity and M", "Selectivity and discarding", "Blim (t)"} & set(assumed(chosen))
    assert chosen.arrays["fecundity"][0, :, 0] == pytest.approx(2 * flr.WEIGHT * flr.MATURITY)
    assert chosen.arrays["selectivity"].ravel() == pytest.approx(flr.SELECTIVITY)
    with pytest.raises(InputError, match="the years of biology: must be in order and within 1981–2020"):
        imported(biology_to=2030)


@pytest.mark.parametrize("last_year", ["a copy", "blank", "without catch"])
def test_a_last_year_that_is_not_data_is_left_out(last_year):
    slots = {name: np.hstack([values, values[:, -1:]]) for name, values in simulated().items()}
    expected = flr.older(slots["stock.n"][:, -2], slots["harvest"][:, -2], 0)
    if last_year == "blank":
        slots["stock.n"][:, -1] = np.nan
    if last_year == "without catch":
        slots["catch"][:, -1] = slots["catch.n"][:, -1] = np.nan
        expected *= 1.1
        slots["stock.n"][1:, -1] = expected[1:]
    fishery = imported(flstock(slots))
    assert fishery.start_year == 2021
    assert fishery.arrays["numbers"].ravel() == pytest.approx(expected)
    assert assumed(fishery)["Last year of data"].startswith("2020. The file runs to 2021")


@pytest.mark.parametrize(
    ("units", "numbers", "weights", "says"),
    [
        ({"stock.n": "10^3"}, 1, 1, ""),
        ({"stock.n": "millions", "stock.wt": "g"}, 1e-3, 1e3, ""),
        ({"stock.n": "10^4"}, 0.1, 1, ""),
        ({"stock.n": "100", "stock.wt": "NA"}, 10, 1, ""),
        ({"stock.n": "1", "catch": "NA"}, 1e3, 1, ""),
        ({"stock.n": "NA", "stock.wt": "NA", "catch": "NA * NA"}, 1, 1, "numbers are thousands"),
        ({"stock.wt": "g"}, 1, 1, "units disagree"),
    ],
)
def test_any_units_give_tonnes(units, numbers, weights, says):
    slots = simulated()
    expected = plain_ssb(slots)
    for name in slots:
        slots[name] = slots[name] * {"n": numbers, "wt": weights}.get(name.rpartition(".")[2], 1)
    fishery = imported(flstock(slots, units))
    assert past_ssb(fishery) == pytest.approx(expected)
    said = " ".join([*fishery.about, *assumed(fishery).values()])
    assert [words for words in ("numbers are thousands", "units disagree") if words in said] == [says] * bool(says)
    assert past_ssb(imported(flstock(slots, units), tonnes=2 / numbers / weights)) == pytest.approx(
        2 * np.array(expected)
    )


def test_weights_in_two_units_are_refused():
    slots = simulated()
    slots["stock.wt"] = 1000 * slots["stock.wt"]
    with pytest.raises(InputError, match=r"stock\.wt: is about 1000 times catch\.wt"):
        imported(flstock(slots, {"stock.wt": "g", "catch.wt": "kg", "catch": "NA"}))


def test_a_year_of_zeros_in_an_index_is_missing_and_cpue_is_commercial():
    slots = simulated()
    values = slots["stock.n"][1:4].copy()
    values[:, -2] = 0
    fishery = imported(flstock(slots), flindices(**{"Trawl CPUE": flindex(values, range(3, 6))}))
    assert np.isnan(fishery.arrays["past_index"][0, -3:, 0]).tolist() == [False, True, False]
    assert any("Its 0 in 2019 is taken as missing" in row.source for row in fishery.description.parameter)
    assert fishery.monitoring.indices[0].commercial


def test_a_harvest_rate_is_not_taken_for_f():
    slots = simulated()
    rates = slots | {"harvest": 1 - np.exp(-slots["harvest"])}
    fishery = imported(flstock(rates, {"harvest": "hr"}))
    assert fishery.arrays["numbers"] == pytest.approx(imported(flstock(slots)).arrays["numbers"])
    mistaken = imported(flstock(slots | {"harvest": slots["harvest"] / 2}))
    assert checks(mistaken)["catch_fitted"].is_mismatch


def test_two_sexes_keep_their_own_weights_and_shares():
    one = simulated()
    both = {name: np.stack([values, values], axis=-1) for name, values in one.items()}
    both["stock.n"][..., 1] *= 3
    both["stock.wt"][..., 1] *= 0.5
    fishery = imported(flstock(both))
    assert past_ssb(fishery) == pytest.approx(2.5 * np.array(plain_ssb(one)))
    assert fishery.arrays["recruit_share"].ravel() == pytest.approx([0.25, 0.75])
    assert fishery.arrays["fecundity"][:, -1, 0] == pytest.approx([3.0, 1.5])


def test_iterations_are_the_uncertainty_and_each_has_its_own_curve():
    slots = simulated(sigma=0.01)
    expected = np.array(plain_ssb(slots))
    slots["stock.n"] = slots["stock.n"][:, :, None, None, None, None] * np.array([1.0, 2.0, 4.0])
    fishery = imported(flstock(slots), deterministic=False, curves=["segmented"])
    assert fishery.arrays["past_spawning"][-1, :6] == pytest.approx(expected[-1] * np.array([1, 2, 4, 1, 2, 4]))
    assert fishery.arrays["curve_recruits"][:3] == pytest.approx(flr.PLATEAU * np.array([1, 2, 4]), rel=0.02)
    assert "Numbers at the start of 2021" not in assumed(fishery)
    assert past_ssb(imported(flstock(slots))) == pytest.approx(2 * expected)


def test_indices_come_with_history_timing_schedule_error_and_autocorrelation():
    slots = simulated(sigma=0)
    seen = slots["stock.n"] * np.exp(-0.5 * (slots["harvest"] + flr.M))
    errors = 0.3 * np.sqrt(2) * np.sin(np.arange(40) * np.pi / 4)  # SD 0.3, and correlation cos(pi / 4)
    acoustic = 0.01 * np.vstack([seen[1:3], seen[3:].sum(0)])
    acoustic[:, ::2] = -1
    surveys = flindices(
        Trawl=flindex(0.002 * seen[1:4] * np.exp(errors), range(3, 6)),
        Acoustic=flindex(acoustic, range(3, 6), plusgroup=5),
        Young=flindex(np.append(5 * seen[0], 77)[None], range(2, 3)),
        Biomass=flindex(3 * (flr.WEIGHT @ seen)[None], range(0), kind="biomass"),
        Larvae=flindex(seen[:1], range(0), kind="partial"),
    )
    fishery = imported(flstock(slots), surveys, deterministic=False, start_cv=0.0, curves=["segmented"])
    entries = {entry.name: entry for entry in fishery.description.index}
    assert list(entries) == ["Trawl", "Acoustic", "Young", "Biomass"]
    assert any("Larvae is left out" in text for text in fishery.about)
    assert (entries["Acoustic"].every, entries["Trawl"].timing) == (2, 0.5)
    assert (entries["Young"].weight, entries["Young"].later) == (0, {"2021": 77})
    assert fishery.arrays["past_index"][0, :, 0] == pytest.approx(
        flr.WEIGHT[1:4] @ (0.002 * seen[1:4]) * np.exp(errors)
    )
    assert fishery.arrays["index_sigma"][0, 0] == pytest.approx(0.3, rel=0.01)
    assert fishery.arrays["index_rho"][0, 0] == pytest.approx(np.cos(np.pi / 4), abs=0.03)

    run = projected(imported(flstock(slots), surveys), tac=0)
    numbers = flr.older(slots["stock.n"][:, -1], slots["harvest"][:, -1], flr.PLATEAU)
    later = flr.older(numbers, 0, flr.PLATEAU) * np.exp(-0.5 * flr.M)
    expected = {
        "Acoustic": 0.01 * flr.WEIGHT[1:4] @ [later[1], later[2], later[3:].sum()],
        "Young": 5 * later[0],
        "Biomass": 3 * flr.WEIGHT @ later,
    }
    for index in fishery.monitoring.indices[1:]:
        assert run.at(index.quantity, 2022) == pytest.approx(expected[index.name], rel=0.005)


def changed(name, place, value):
    slots = simulated()
    slots[name][place] = value
    return flstock(slots)


def repeated(axis, times):
    slots = {name: values.reshape(*values.shape, 1, 1, 1, 1) for name, values in simulated().items()}
    return flstock({name: np.repeat(values, times, axis) for name, values in slots.items()})


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        (lambda: changed("stock.n", ..., np.nan), "holds only an assessment's inputs"),
        (lambda: changed("m", (1, 9), np.nan), "slot m: is blank at age 3 in 1990"),
        (lambda: changed("mat", (0, 0), 50), "slot mat: cannot be 50 at age 2 in 1981"),
        (lambda: changed("stock.n", (0, 9), 0), "has no recruits in 1990"),
        (lambda: changed("m", np.s_[:, -10:], 2), "would die out unfished"),
        (lambda: repeated(2, 3), "has 3 units"),
        (lambda: repeated(3, 4), "has 4 seasons"),
        (lambda: repeated(4, 2), "has 2 areas"),
        (lambda: flstock(first_axis="len"), "is by length"),
        (lambda: flstock({name: values[:, :8] for name, values in simulated().items()}), "a curve needs 8"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(stock, message):
    with pytest.raises(InputError, match=f"FLStock file1: .*{message}"):
        imported(stock())


def real(folder, file="", **choices):
    path = shared(f"data/assessments/{folder}")
    options = Options(deterministic="curves" not in choices, flstock=StockChoices(**choices))
    return import_model(at_path(path / file), options), json.loads((path / "expected.json").read_text())


def test_ssb_is_that_of_the_real_files():
    herring, expected = real("flr-north-sea-herring-2021")
    assert (herring.start_year, len(herring.monitoring.indices)) == (2021, 4)
    assert checks(herring)["ssb_current"].ours == pytest.approx(expected["ssb_2020"])
    plaice, expected = real("flr-north-sea-plaice", "ple4.RData")
    assert checks(plaice)["ssb_current"].ours == pytest.approx(expected["ple4"]["ssb_2017"])
    sexes, expected = real("flr-north-sea-plaice", stock="ple4sex")
    assert checks(sexes)["ssb_current"].ours == pytest.approx(expected["ple4sex"]["ssb_2000_both_units"])


def test_north_sea_saithe_gives_the_published_fmsy_catch_and_ssb():
    fishery, expected = real("flr-ices-stocks", stock="saiNS", curves=["ricker", "segmented"])
    published = expected["saiNS"]["eqsim"]
    step = 1.2 / 39
    best = long_run.best_of(fishery.general_model, step * np.arange(8, 13), long_run.AdviceError(0.24, 0.42))
    assert best.f == pytest.approx(published["Fmsy"], abs=1.01 * step)
    there = long_run.at_f(fishery.general_model, published["Fmsy"], long_run.AdviceError(0.24, 0.42))
    assert there.catch == pytest.approx(published["catch_at_Fmsy"], rel=0.03)
    assert there.spawning == pytest.approx(published["ssb_at_Fmsy"], rel=0.03)
    assert checks(fishery)["f_msy_long_run"].ours == pytest.approx(published["Fmsy"], abs=step)
