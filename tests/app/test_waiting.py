"""Nobody's edit waits for another's work."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from kreef import InputError
from kreef.assessment.columns import Columns
from kreef.assessment.data import read_series
from kreef.assessment.reading import read_columns
from kreef.study.files import example_study
from kreef.tables.series import read_year_table
from kreef_app.editing import large_files
from kreef_app.editing.advice_actions import SetObservations
from kreef_app.editing.creation import UploadStudy
from kreef_app.editing.data_actions import SetStockFile, SetStockTable
from kreef_app.editing.edit import apply_edit
from kreef_app.editing.field_actions import SetField
from kreef_app.editing.view_keys import STOCK_TAB
from kreef_app.jobs import slow_tasks  # noqa: F401  it declares the task
from kreef_app.jobs.queue import Queue
from kreef_app.jobs.workers import perform
from kreef_app.services import Services
from kreef_app.store import readers
from kreef_app.store.document import FIRST_EXAMPLE, new_document
from kreef_app.store.models import ModelStore
from kreef_app.store.series_files import files_of
from kreef_app.store.studies import StudyStore
from tests.server import User, wait_for
from tests.studies import SAMPLES
from tests.workbooks import logbook, workbook

SERIES = [["Year", "Catch", "CPUE"], [2000, 10, 1.5], [2001, 20, 1.25], [2002, 30, 1], [2003, 25, 0.5]]
PADDING = b"# Nothing but a remark.\n" * 3000
RENAME = SetField(kind="outline", key="name", text="Renamed")


@pytest.fixture
def services(tmp_path):
    return Services(StudyStore(tmp_path), ModelStore(tmp_path), Queue(tmp_path, 10**8))


def new_study(services):
    return services.studies.create(new_document(example_study(FIRST_EXAMPLE)), "Opened")


def test_one_study_is_saved_while_an_edit_of_another_is_being_checked(services):
    began = Event()
    may_end = Event()

    class Slow(SetField):
        def apply(self, edit):
            began.set()
            assert may_end.wait(60)
            super().apply(edit)

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(apply_edit, services, new_study(services), Slow(kind="outline", key="name", text="Slow"))
        assert began.wait(60)
        assert apply_edit(services, new_study(services), RENAME).revision == 2
        may_end.set()
        assert slow.result().revision == 2


def large_table(headings, row):
    """Two years of figures, and many footnotes."""
    return f"Year,{headings}\n2012,{row}\n2013,{row}\n".encode() + PADDING


@pytest.mark.parametrize(
    ("message", "kept"),
    [
        (SetStockTable(table="series", file="a.csv", content=large_table("Catch,CPUE", "7,2")), "a.csv"),
        (SetStockTable(table="ages", file="a.csv", content=large_table("1,2", "7,3")), "2013,7.0,3.0"),
        (SetObservations(file="a.csv", content=large_table("A1E", "1.75")), "'2013': 1.75"),
        (SetStockFile(file="a.toml", content=(SAMPLES / "stock-2/stock.toml").read_bytes() + PADDING), "columns_from"),
        (UploadStudy(file="a.toml", content=(SAMPLES / "study-1.toml").read_bytes() + PADDING), "procedure"),
    ],
    ids=["series", "ages", "advice", "stock file", "study"],
)
def test_a_large_file_is_read_by_a_worker_while_even_its_own_study_is_edited(services, message, kept):
    link = new_study(services)

    def act():
        if isinstance(message, UploadStudy):
            return message.create(services, None).document
        return services.studies.document(link, apply_edit(services, link, message).revision)

    with ThreadPoolExecutor(1) as pool:
        upload = pool.submit(large_files.with_large_files_read, services, message, act)
        claim = wait_for(lambda: services.queue.claim("worker", ["long"]))
        assert apply_edit(services, link, RENAME).revision == 2
        while not upload.done():
            if claim:
                perform(services.queue, services.models, "worker", claim)
            claim = services.queue.claim("worker", ["long"])
    assert kept in str(upload.result())
    assert isinstance(message, UploadStudy) or upload.result()["study"]["name"] == "Renamed"


def test_when_too_many_wait_for_files_the_next_is_told_to_ask_again(services, monkeypatch):
    monkeypatch.setattr(large_files, "_seats", threading.Semaphore(0))
    link = new_study(services)
    message = SetObservations(content=large_table("A1E", "1.75"))

    def send():
        return large_files.with_large_files_read(services, message, lambda: apply_edit(services, link, message))

    with pytest.raises(large_files.StillReading):
        send()
    perform(services.queue, services.models, "worker", services.queue.claim("worker", ["long"]))
    assert send().revision == 2


def test_what_a_worker_has_read_is_what_the_server_would_have():
    content = large_table("Catch (kg),CPUE,CPUE CV,Survey", "7,2,0.2,-999").replace(b"-999", b"4x", 1)

    def elsewhere(order):
        return json.loads(json.dumps(readers.READERS[order.reader].answer(order.files, order.options)))

    with readers.large_files_read_by(elsewhere):
        assert repr(readers.year_table_in(content)) == repr(read_year_table(content))
        reading = readers.COLUMNS.read({"a.csv": content}, columns={}, lenient=False)
        with pytest.raises(InputError, match=r"row 2, column 5 .*'4x' is not a number"):
            _ = reading.sources.columns["Survey"].column.values
        with pytest.raises(InputError, match="row 3, column 1: 2012 is repeated"):
            readers.year_table_in(content.replace(b"2013", b"2012"))
    assert repr(reading) == repr(read_columns({"a.csv": content}, Columns()))


def test_a_sheet_that_is_not_needed_is_not_read_to_its_end():
    too_wide = ["x"] * 501  # which would be refused
    content = workbook({"Series": SERIES, "Hauls": [*logbook(600), too_wide]})
    assert read_year_table(content).find("catch").values == {2000: 10, 2001: 20, 2002: 30, 2003: 25}
    series = read_series(content)
    assert list(series.catch) == [10, 20, 30, 25]
    assert "The sheet 'Hauls' has no table by year in its first 500 rows" in series.notes[0]
    with pytest.raises(InputError, match="sheet 'Hauls': is too large"):
        read_series(content, Columns(sheet=["Hauls"]))


def test_a_large_sheet_that_is_needed_is_read_whole():
    rows = [["Year", *range(20)], *([year, *[year - 1700] * 20] for year in range(1800, 2100))]
    table = read_year_table(workbook({"Ages": rows, "Series": SERIES}))
    assert table.columns[-1].values == {year: year - 1700 for year in range(1800, 2100)}


def test_a_file_of_series_is_stored_once_and_not_in_each_revision(services):
    link = new_study(services)
    content = large_table("Catch,CPUE", "7,2")
    apply_edit(services, link, SetStockTable(table="series", file="a.csv", content=content))
    apply_edit(services, link, RENAME)
    assert files_of(services.studies.document(link, 3)["stock"]) == {"a.csv": content}
    assert services.studies.database.value("SELECT max(length(document)) FROM revisions") < len(content) / 4


def test_the_data_tab_shows_a_large_and_wide_file_a_part_at_a_time(server):
    user = User(server.url)
    headings = ",".join(f"Index {number}" for number in range(1, 50))
    content = large_table(f"Catch,{headings}", ",".join(["7"] * 50))
    assert user.edit(action="stock table", table="series", file="a.csv", content=content) == {"revision": 2}
    user.view = {STOCK_TAB: "data"}
    assert "Role of Index 49" not in user.settle("assessment")
    user.view["stock.columns"] = "40"
    assert "Role of Index 49" in user.settle("assessment")
