import pytest

from kreef.errors import InputError
from kreef.tables.records import read_records

TEXT = "area,year,catch\nNorth,2001,5\nNorth,2000,4.5\nSouth,2000,0\nSouth,2001,\n"


def records(tmp_path, text=TEXT):
    (tmp_path / "series.csv").write_text(text, "utf-8-sig")
    return read_records(tmp_path / "series.csv", ["area"])


def test_a_series_is_read_by_its_labels_and_years(tmp_path):
    read = records(tmp_path)
    assert read.years("North") == [2000, 2001]
    assert read.series("catch", [2000, 2001], "North").tolist() == [4.5, 5]
    assert read.series("catch", [2000], "South", allow_zero=True).tolist() == [0]


@pytest.mark.parametrize(("year", "area"), [(2000, "South"), (2001, "South"), (2002, "North"), (2000, "East")])
def test_a_value_that_is_zero_blank_or_absent_is_named(year, area, tmp_path):
    with pytest.raises(InputError, match=f"needs a catch above 0 for {area}, {year}"):
        records(tmp_path).series("catch", [year], area)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "North,2000,9\n", "row 6, column 2: 2000 is repeated"),
        (TEXT + "North,soon,9\n", "row 6, column 2: 'soon' is not a year"),
        ("area,year,catch\n,2000,1\n,2000,2\n,2001,3\n", "row 1, column 1: the column area is empty"),
        ("year,catch\n2000,1\n", "a column named area"),
    ],
)
def test_a_faulty_file_is_refused_at_its_place(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        records(tmp_path, text)
