import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import kreef
from kreef.study.files import from_portable, portable, study_text
from tests.studies import SAMPLES, study_of

CLEAN = """format = 1
fishery = "south-coast-lobster"
simulations = 20

[[procedure]]
name = "Sê 1"
rule = "target"
target = 1.32
max_increase = 0.05
area_caps = { A1E = 50 }
"""


def load(tmp_path, content):
    (tmp_path / "study.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return kreef.load_study(tmp_path / "study.toml")


def test_the_public_api_is_what_was_promised():
    assert kreef.__all__ == ["Decision", "Evidence", "InputError", "Results", "Study", "load_study", "run"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_from_notepad_opens(tmp_path, encoding):
    assert load(tmp_path, CLEAN.replace("\n", "\r\n").encode(encoding)).to_data() == load(tmp_path, CLEAN).to_data()


def test_pasted_spaces_and_mixed_encodings_open(tmp_path):
    mixed = CLEAN.replace("= 1.32", "=\xa01.32").encode() + "# é".encode("cp1252")
    assert load(tmp_path, mixed).to_data() == load(tmp_path, CLEAN).to_data()


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_a_no_break_space_is_kept_within_quotes_and_is_a_space_outside_them(tmp_path, quotes):
    text = CLEAN.replace('"Sê 1"', f"{quotes}#\xa0400\xa0t{quotes}\xa0# it's \"so").replace(" = ", "\xa0=\xa0")
    assert load(tmp_path, text).procedure("# 400 t").name == "#\xa0400\xa0t"


def test_a_no_break_space_pasted_into_a_name_that_is_looked_up_is_a_space(tmp_path):
    text = CLEAN + '[[scenario]]\nname = "Low M"\n[[objective]]\nstatistic = "aav"\nat_most = 1\nscenario = "Low\xa0M"'
    assert load(tmp_path, text).objectives[0].scenario == "Low M"


@given(st.text("\xa0\u202f\u2028\x85\ufeff\r\n\t\\\"'# a", max_size=12))
def test_any_words_come_back_from_a_study_file_as_they_were(words):
    name = f"a{words}z"
    study = study_of({"name": name, "notes": name, "rule": "formula", "formula": "tac\xa0= 1\n"}, name=name)
    assert from_portable(portable(study)).to_data() == study.to_data()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("target = 1.32", "targt = 1.32", "procedure 'Sê 1': unknown key 'targt'. Did you mean 'target'?"),
        ("simulations", "simulation", "unknown key 'simulation'. Did you mean 'simulations'?"),
        ("A1E", "A1e", "area_caps: unknown key 'A1e'. Did you mean 'A1E'?"),
        ("A1E", '"A2+3"', "area_caps: unknown key 'A2+3'"),
        ("lobster", "lobstr", "fishery: unknown fishery 'south-coast-lobstr'. Did you mean 'south-coast-lobster'?"),
        ("south-coast-lobster", "gone.kreef", "gone.kreef: cannot be read"),
        ("1.32", "-1", "target: must be above 0, not -1"),
        ("1.32", '"1.32"', "target: must be a number without quotes"),
        ("1.32", "true", "target: must be a number"),
        ("1.32", "nan", "target: must be a finite number"),
        ("= 50", "= inf", "area_caps.A1E: must be a finite number"),
        ("1.32", "1,32", "line 8"),
        ("0.05", "5", "Write a fraction: 0.05 is 5%"),
        ("target = 1.32", "", "target: is needed"),
        ("target = 1.32", "target = 1\ntac = 3", "tac: belongs to the constant rule"),
        ("1.32", "1\nmin_tac = 9\nmax_tac = 8", "min_tac: the minimum TAC (9 t) is above the maximum"),
        ("1.32", "1\nagreed_tacs = { 2010 = 8 }", "2010 is past"),
        ("format = 1", "", "Add the line: format = 1"),
        ("format = 1", "format = 2", "Upgrade Kreef"),
        ("= 20", "= 20001", "simulations: must be at most 20000"),
        ("= 20", "= 20000\nsettings = { last_year = 2100 }", "Use fewer simulations"),
        ("= 20", "= 20\nsettings = { last_year = 2200 }", "last_year: must be a year from 2014 to 2113"),
        ("= 20", "= 20\nsettings = { report_year = 2026 }", "report_year: must be a year from 2014 to 2025"),
        ("= 20", "= 20\nweights = { reference = 0 }", "at least one scenario"),
        ("= 20", '= 20\nobjective = [{ statistic = "aaav", at_most = 5 }]', "objective 1: unknown statistic 'aaav'"),
        ("= 20", '= 20\nscenario = [{ name = "all" }]', "is taken"),
        ("Sê 1", "a\\u0001", "control character"),
        ("[[procedure]]", '[[procedure]]\nname = "Sê 1"\nrule = "slope"\n[[procedure]]', "is used twice"),
        ("[[procedure]]", '[[procedure]]\nrule = "slope"\n' * 50 + "[[procedure]]", "at most 50 entries"),
    ],
    ids=lambda value: value[:25],
)
def test_bad_input_names_the_file_the_place_and_the_mend(tmp_path, old, new, words):
    with pytest.raises(kreef.InputError) as caught:
        load(tmp_path, CLEAN.replace(old, new))
    assert str(caught.value).startswith(str(tmp_path / "study.toml"))
    assert words in str(caught.value)


def test_users_text_survives_a_save(tmp_path):
    data = load(tmp_path, CLEAN).to_data()
    data["procedure"][0] |= {"name": '[procedure] "x" \\', "notes": "one\n[[procedure]]\n=1+1"}
    assert load(tmp_path, study_text(data)).to_data() == data


def test_the_frozen_study_of_format_1_opens_whole():
    study = kreef.load_study(SAMPLES / "study-1.toml")
    first = study.procedures[0]
    assert (first.card.colour, first.card.notes, first.limits.agreed_tacs) == ("#009e73", "A note", {"2014": 350})
    assert (first.sharing.area_caps, first.limits.closure, first.limits.interval) == ({"A1E": 50, "A1W": 100}, 0.2, 2)
    assert [procedure.rule for procedure in study.shown] == ["target", "slope"]
    assert (study.robustness[0].creep, study.objectives[0].at_least, study.settings.last_year) == (0.01, 0.25, 2030)
    paths = kreef.run(study).trajectories()
    assert paths.query("procedure == 'All keys' and quantity == 'tac' and year in (2014, 2015)")["median"].tolist() == [
        350,
        350,
    ]


@pytest.mark.parametrize("fishery", ["hake", "sardine", "west-coast-lobster"])
def test_the_frozen_study_of_each_fishery_opens_with_its_every_key(fishery):
    path = SAMPLES / f"study-1-{fishery}.toml"
    study, stored = kreef.load_study(path), tomllib.loads(path.read_text("utf-8"))
    assert study.settings.model_dump().items() >= stored["settings"].items()
    for procedure, entry in zip(study.procedures, stored["procedure"], strict=True):
        read = procedure.to_data() | procedure.sharing.model_dump()
        assert {key: read[key] for key in entry} == entry
    assert set(kreef.run(study).statistics().statistic) >= {each["statistic"] for each in stored["objective"]}


def test_the_frozen_study_with_its_own_monitoring_opens_whole_and_is_written_back():
    path = SAMPLES / "study-1-monitoring.toml"
    study = kreef.load_study(path)
    stored = tomllib.loads(path.read_text("utf-8"))
    assert tomllib.loads(study_text(study.to_data())) == stored | {"seed": 1}
    paths = kreef.run(study).trajectories().query("year > 2020")
    assert paths.query("quantity == 'tac'").p95.iloc[0] <= 25 * 1.1 + 1e-9
    assert paths.query("quantity == 'cpue:survey'").year.tolist()[:2] == [2022, 2025]
