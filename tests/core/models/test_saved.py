"""Saved operating models, and their tables."""

import io

import numpy as np
import pytest

import kreef
from kreef.analysis.starting import starting_study
from kreef.fisheries import built_in
from kreef.models.saved.fishery import as_saved, combine, read_model
from kreef.models.saved.tables import export_tables, import_tables
from kreef.study.files import example_study, from_portable, portable
from kreef.study.schema import parse_study
from kreef.tables.archive import pack, unpack
from tests.studies import SAMPLES, project

TABLES = {file.name: file.read_bytes() for file in (SAMPLES / "tables-1").iterdir()}
MODEL = (SAMPLES / "model-1.kreef").read_bytes()


def changed(name, old, new):
    assert old.encode() in TABLES[name]
    return TABLES | {name: TABLES[name].replace(old.encode(), new.encode(), 1)}


def test_the_built_in_model_exported_and_imported_gives_the_same_results():
    study = example_study("south-coast-lobster-2014")
    imported = read_model(import_tables(export_tables(as_saved(study.fishery))).content)
    ours, theirs = kreef.run(study), kreef.run(parse_study(study.to_data(), lambda _: imported))
    assert ours.statistics().equals(theirs.statistics())
    assert ours.trajectories().equals(theirs.trajectories())


@pytest.mark.parametrize("fishery", [import_tables(TABLES), read_model(MODEL)], ids=["tables", "file"])
def test_the_frozen_model_of_format_1_projects_as_worked_by_hand(fishery):
    run = project({"rule": "constant", "tac": 30}, find=lambda _: fishery, simulations=2)
    assert run.at("bsp", 2021) == pytest.approx(
        [2 * 100 + 4 * 50 + 2 * 40 + 4 * 25, 2 * 200 + 4 * 100 + 2 * 80 + 4 * 50]
    )
    # Selected biomass is 100 x 3 x 0.5 + 50 x 5 = 400 in the north and 185 in the south, fished twice as hard.
    assert run.at("catch:North", 2021) == pytest.approx(30 * 400 / (400 + 2 * 185))
    assert run.at("cpue:survey", 2020) == pytest.approx(5.5)


def test_tables_as_a_spreadsheet_saves_them_give_the_same_model():
    saved = "Our draws\r\nDraw;Area;Age;Numbers;Remarks\r\n;;(years);(millions);\r\n"
    for line in TABLES["numbers.csv"].decode().split()[1:]:
        draw, area, age, numbers = line.split(",")
        saved += f"{draw},0;{area.upper()};{age};{numbers},0;fine\r\n"
    assert import_tables(TABLES | {"numbers.csv": saved.encode("utf-16")}).content == import_tables(TABLES).content


def test_what_an_import_leaves_out_is_marked_as_assumed():
    assert {"rho", "share_sigma"} <= {p.name for p in import_tables(TABLES).parameters(None) if p.basis == "assumed"}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            changed("numbers.csv", "1,North,1,100", "1,North,1,-100"),
            r"numbers.csv: row 3, column 4 \(numbers\): must be from 0",
        ),
        (changed("numbers.csv", "1,North,1,100\n", ""), "numbers: has no value for area North, age 1, draw 1"),
        (changed("numbers.csv", "1,North,1,", "1,North,0,"), "row 3, column 4 .*an earlier row has the same"),
        (changed("numbers.csv", "1,North,1,", "1,West,1,"), "row 3, column 2 .*'West' is not one of"),
        (changed("draws.csv", "steepness", "steepnes"), "Did you mean 'steepness'"),
        (
            changed("draws.csv", "1,1000,", "1,1000000000,")
            | {"draws.csv": b"capacity,steepness,sigma_r,mortality\n1e9,0.8,0.4,0.2\n"},
            "must be in tonnes",
        ),
        (changed("numbers.csv", "1,North,1,", "NaN,North,1,"), "row 3, column 1 .*'NaN' is not a whole number"),
        (TABLES | {"numbers.csv": b"draw,area,age,numbers"}, "numbers.csv: has no figures"),
        (changed("model.toml", "format = 1", "format = 99"), "Upgrade Kreef"),
        ({name: content for name, content in TABLES.items() if name != "biology.csv"}, "lacks catch_weight, maturity"),
        (
            {name: content for name, content in TABLES.items() if name != "past.csv"},
            "past_spawning: is needed for 2020",
        ),
    ],
)
def test_bad_tables_name_the_place(files, words):
    with pytest.raises(kreef.InputError, match=words):
        import_tables(files)


def test_a_saved_model_is_never_unpickled():
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], object), allow_pickle=True)
    with pytest.raises(kreef.InputError, match="not of numbers"):
        read_model(pack(unpack(MODEL) | {"rho.npy": buffer.getvalue()}))


def test_a_weighted_set_shares_out_its_members_and_travels_with_its_study():
    both = combine([("a", 3, read_model(MODEL)), ("b", 1, import_tables(changed("draws.csv", "1,1000,", "1,2000,")))])
    run = project({"rule": "constant", "tac": 0}, find=lambda _: both, simulations=8)
    assert run.at("bsp_depletion", 2021) == pytest.approx([0.58] * 6 + [0.29, 0.58])
    study = starting_study(both, "anywhere/on/disk.kreef")
    assert kreef.run(from_portable(portable(study))).statistics().equals(kreef.run(study).statistics())


def test_models_that_do_not_match_cannot_form_a_set_and_hake_cannot_be_exported():
    with pytest.raises(kreef.InputError, match="differs from 'a' in its years"):
        combine([("a", 1, read_model(MODEL)), ("b", 1, built_in("south-coast-lobster-2007"))])
    with pytest.raises(kreef.InputError, match="cannot be exported"):
        as_saved(built_in("hake"))


def test_the_shipped_posterior_is_near_the_printed_mode():
    fishery = built_in("south-coast-lobster-2007")
    assert (fishery.standing, fishery.area_model.draws.count) == ("fitted", 1000)
    low, high = np.percentile(fishery.area_model.history["bsp_depletion"][-1], [10, 90])
    assert low < 0.331 < high


def test_a_name_with_a_no_break_space_or_a_carriage_return_comes_back_from_the_tables():
    files = {name: content.replace(b"North", b"Far North Bank") for name, content in TABLES.items()}
    files["model.toml"] = files["model.toml"].replace(b"Far North Bank", rb"Far\u00a0North\rBank")
    again = import_tables(export_tables(import_tables(files)))
    assert again.description.areas == ["Far\xa0North\rBank", "South"]


def test_a_starting_cmp_that_holds_the_index_does_not_begin_with_a_cut_by_rounding():
    """The 2007 lobster's recent CPUE is 0.1196, and the nearest target of three figures is 0.120."""
    study = starting_study(built_in("south-coast-lobster-2007"), "south-coast-lobster-2007")
    assert study.procedures[0].value("target") == 0.119
    first_tacs = kreef.run(study).statistics().query("statistic == 'tac_next'").set_index("procedure")["median"]
    assert first_tacs["Hold the index"] == pytest.approx(382 * (1 + 0.5 * (0.1196 / 0.119 - 1)))
