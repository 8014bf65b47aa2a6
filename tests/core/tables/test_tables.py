"""Tables as people really save them give the clean file's result."""

import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef import InputError
from kreef.assessment.data import read_ages, read_series
from kreef.tables.archive import unpack
from kreef.tables.writers import csv_text
from tests.studies import STOCK_2007, shared

CLEAN = "year,catch,cpue\n1999,1234.5,\n2000,980,0.25\n2001,0,1.125\n2002,12000,0.5\n"
ROWS = [["year", "catch", "cpue"], [1999, 1234.5, None], [2000, 980, 0.25], [2001, 0, 1.125], [2002, 12000, 0.5]]
SOUTH_AFRICAN = "year;catch;cpue\r\n1999;1 234,5;\r\n2000;980;0,25\r\n2001;0;1,125\r\n2002;12\xa0000;0,5\r\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252 with decimal commas": ("Kreef – vangs é\r\n" + SOUTH_AFRICAN).encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "pasted with decimal commas": SOUTH_AFRICAN.replace(";", "\t"),
    "declared separator": "sep=;\n" + SOUTH_AFRICAN,
    "title, blanks and footnotes": f"Table 1: catch, CPUE; 1999-2002\n,,\n{CLEAN}\nTotal,14214.5,\n* draft, see text\n",
    "case and units": CLEAN.replace("year,catch,cpue", "YEAR, Total Catch (MT tails) ,CPUE [kg/trap]"),
    "a row of units": CLEAN.replace("cpue\n", "cpue\n,t,kg/trap\n"),
    "seasons": "Season,catch,cpue\n1999/00,1234.5,NA\n2000/2001,980,0.25\n2001-02,0,1.125\n2002/03*,12000,0.5\n",
    "dash for missing": CLEAN.replace(",\n", ",-\n"),
    "quoted thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("12000", '"12,000"'),
    "points for thousands": SOUTH_AFRICAN.replace("1 234", "1.234").replace("12\xa0000", "12.000"),
    "a coming year left blank": CLEAN + "2003,,\n",
    "a title that is years": "Period,1999,2002\n" + CLEAN,
    "newest first": "\n".join([CLEAN.split()[0], *CLEAN.split()[:0:-1]]),
    "row names from R": '"","year","catch","cpue"\n'
    + "".join(f'"{n}",{row}\n' for n, row in enumerate(CLEAN.split()[1:], 1)),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",\n", ",NA\n").replace(",", " ").replace(".", ","),
    "years across": "year,1999,2000,2001,2002\ncatch,1234.5,980,0,12000\ncpue,,0.25,1.125,0.5\n",
    "other columns": "notes,catch,effort,year,cpue\nlow,1234.5,5,1999,\n"
    ",980,5,2000,0.25\n,0,5,2001,1.125\n,12000,5,2002,0.5\n",
    "xlsx": workbook(ROWS),
    "xlsx after a cover sheet": workbook([["Our data"]], [["Catches"], [], *([None, *row] for row in ROWS)]),
    "xlsx with a season taken for a date": workbook(
        [ROWS[0], ROWS[1], [datetime.date(2000, 1, 1), 980, "0,25"], *ROWS[3:]]
    ),
}


def encoded(content):
    return content.encode() if isinstance(content, str) else content


@pytest.mark.parametrize("name", SAVED)
def test_a_series_as_saved(name):
    series = read_series(encoded(SAVED[name]))
    assert (series.years, series.catch.tolist()) == (range(1999, 2003), [1234.5, 980, 0, 12000])
    assert np.array_equal(series.indices, [[np.nan, 0.25, 1.125, 0.5]], equal_nan=True)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("2001", "2000"), "row 4, column 1: 2000 is repeated: it is in row 3"),
        (CLEAN.replace("2000,980,0.25\n", "") + "2003,1,1\n", "row 3, column 2 .*gap: 2000 is missing. Add it"),
        (CLEAN.replace("980", ""), r"row 3, column 2 \(catch, 2000\): the catches have a gap"),
        (CLEAN.replace("1234.5", "n/a"), r"row 2, column 2 \(catch, 1999\): the catches have a gap"),
        (CLEAN.replace("980", "-980"), "row 3, column 2 .*cannot be -980"),
        (CLEAN.replace("0.25", "0"), r"row 3, column 3 \(cpue, 2000\): an index must be above 0"),
        ("year\tcatch\tcpue\n1999\t1,234\t3\n2000\t980\t4\n2001\t7\t5\n", "row 2, column 2 .*could be 1234 or 1.234"),
        (SOUTH_AFRICAN.replace("1,125", "1.125"), "row 4, column 3 .*could be 1125 or 1.125"),
        (CLEAN.replace("12000", "12,000"), "row 5, column 4: this figure has no heading"),
        (CLEAN.replace("980", "98O"), "row 3, column 2 .*'98O' is not a number"),
        (CLEAN.replace("980", "NaN"), "'NaN' is not a number"),
        (CLEAN.replace("0.25", "inf"), "'inf' is not a number"),
        (CLEAN.replace("0.25", "1e999"), "'1e999' is not a number"),
        (CLEAN.replace("2000,", "200O,"), "row 3, column 1: '200O' is not a year"),
        (CLEAN.replace("1999,", "199,"), "row 2, column 1: '199' is not a year"),
        (CLEAN.replace("catch", "weight"), "No column is named 'catch'"),
        (CLEAN.split("\n", 1)[1], "no headings"),
        ("", "is empty"),
        (b"\xd0\xcf\x11\xe0abc", "old or password-protected"),
        (b"PK\x03\x04broken", "damaged"),
        (workbook([*ROWS[:2], [2000, "=1+1", 0.25], *ROWS[3:]]), "'=1\\+1' is not a number"),
        ("year,catch,cpue\n" + "\n" * 500_001, "more than 500,000 rows"),
        ("year" + ",x" * 501, "too large"),
    ],
    ids=lambda value: "" if len(value) > 45 or isinstance(value, bytes) else None,
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_place(content, words):
    with pytest.raises(InputError, match=words):
        read_series(encoded(content))


@pytest.mark.parametrize(
    "content",
    [
        "year,2,3,4+\n2000,0.1,0.6,0.3\n2002,0,0.5,0.5\n",
        "AGE\t2000\t2001\t2002\n2\t0.1\t-\t\n3\t0.6\t-\t0.5\n4+\t0.3\t-\t0.5\nSampled at sea\n",
        ";2000/01;2002/03\nAge 2;0,1;0\nAge 3;0,6;0,5\nAge 4+;0,3;0,5\nTotal;1;1\n",
        "2000,2002,age,Remarks\n0.1,0,2,few\n0.6,0.5,3,\n0.3,0.5,4+,\n",
        "Season,age_4,age_3,age_2\n2000,0.3,0.6,0.1\n2002,0.5,0.5,0\n",
    ],
)
def test_ages_across_or_down(content):
    ages = read_ages(content.encode())
    assert (ages.years, ages.ages, ages.amounts.tolist()) == (
        (2000, 2002),
        range(2, 5),
        [[0.1, 0.6, 0.3], [0, 0.5, 0.5]],
    )


def test_a_fault_in_a_turned_table_names_its_real_place():
    with pytest.raises(InputError, match=r"row 3, column 2 \(3, 2000\): must not be negative"):
        read_ages(b"age,2000,2001\n2,1,1\n3,-1,1\n")


def test_the_papers_tables_pasted_as_they_are():
    text = shared("papers/south-coast-lobster-assessment-2007.md").read_text()
    first, second, third = (text.index(f"Table {number}: ") for number in (1, 2, 3))
    series, ages = read_series(text[first:second].encode()), read_ages(text[second:third].encode())
    assert series.table()[1] == read_series((STOCK_2007.parent / "series.csv").read_bytes()).table()[1]
    assert (series.catch[18], series.indices[0, 4], series.catch_unit) == (524.54, 0.2187, "MT tails")
    assert (ages.ages, len(ages.years), ages.amounts[-1, -1]) == (range(21), 11, 0.1498)


@given(st.text(alphabet='year,catch;\t\n" 0129.-/+', max_size=80) | st.binary(max_size=60))
def test_no_input_gives_any_other_error(content):
    for read in (read_series, read_ages):
        try:
            found = read(encoded(content))
        except InputError as error:
            found = error
        assert str(found)


def test_an_archive_that_unpacks_too_large_is_refused_unread():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open("x", "w") as file:
        for _ in range(201):
            file.write(bytes(1_000_000))
    for read in (unpack, read_series):
        with pytest.raises(InputError, match="unpacked, it is larger than 200 MB"):
            read(buffer.getvalue())


def test_text_that_a_spreadsheet_would_run_is_written_as_text():
    assert csv_text(["name", "x"], [["=1+1", -2.5], ["@a", None]]) == "name,x\n'=1+1,-2.5\n'@a,\n"


@pytest.mark.parametrize("mark", '\r\n\t\v\f\x1c\x1e\x7f\x85\u2028\u2029,"')
def test_no_character_of_a_name_splits_a_row_or_a_cell(mark):
    name = f"a{mark}b"
    quoted = '"a""b"' if mark == '"' else f'"{name}"'
    text = csv_text([name, "x"], [[name, 0.1]])
    assert text == f"{quoted},x\n{quoted},0.1\n"
    assert list(csv.reader(io.StringIO(text, newline=""))) == [[name, "x"], [name, "0.1"]]
