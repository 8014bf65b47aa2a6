"""The readers of users' files, as the server calls them.

Python runs one thread at a time, so a long reading in the server would slow everyone. A small file is read on the spot.
Inside `large_files_read_by`, a large one is read elsewhere, and only what was found comes back, as JSON.
"""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import ConfigDict, TypeAdapter

from kreef.assessment.columns import Columns
from kreef.assessment.reading import Reading, read_columns
from kreef.errors import InputError
from kreef.settings import validate
from kreef.tables.archive import ZIP_FAULTS, is_zip
from kreef.tables.series import YearTable, read_year_table
from kreef.tables.text import toml_data

SMALL_BYTES = 50_000  # about 10 000 cells, which take under a tenth of a second
WORKBOOK_BULK = 6  # unpacked, a cell of a workbook takes about this many times the room of one in CSV
Data = dict[str, Any]
Files = Mapping[str, bytes]
Found = TypeVar("Found")


@dataclass(frozen=True)
class Order:
    """A reading that is to be done elsewhere."""

    reader: str  # a name in `READERS`
    files: Files
    options: Data


_elsewhere: ContextVar[Callable[[Order], Data] | None] = ContextVar("elsewhere", default=None)


@contextmanager
def large_files_read_by(answer: Callable[[Order], Data]) -> Iterator[None]:
    """`answer` gives what `Reader.answer` gave for the order, or raises if that is not there yet."""
    before = _elsewhere.set(answer)
    try:
        yield
    finally:
        _elsewhere.reset(before)


def _bulk(content: bytes) -> float:
    """About as many bytes as it would take as text."""
    if len(content) > SMALL_BYTES or not is_zip(content):
        return len(content)
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except ZIP_FAULTS:
        return len(content)
    return sum(member.file_size for member in members) / WORKBOOK_BULK


@dataclass(frozen=True)
class Reader(Generic[Found]):
    name: str
    function: Callable[..., Found]  # of the files, and of options that are plain data
    gives: Any  # the type of what it finds

    @cached_property
    def _form(self) -> TypeAdapter[list[Found]]:
        return TypeAdapter(list[self.gives], config=ConfigDict(ser_json_inf_nan="constants"))  # type: ignore[name-defined]

    def read(self, files: Files, **options: Any) -> Found:
        elsewhere = _elsewhere.get()
        if elsewhere is None or sum(map(_bulk, files.values())) <= SMALL_BYTES:
            return self.function(files, **options)
        answer = elsewhere(Order(self.name, files, options))
        if "refused" in answer:
            raise InputError(*answer["refused"])
        [found] = self._form.validate_python(answer["found"])
        return found

    def answer(self, files: Files, options: Data) -> Data:
        try:
            found = self.function(files, **options)
        except InputError as error:
            return {"refused": list(error.args)}
        return {"found": self._form.dump_python([found], mode="json")}


def _columns(files: Files, columns: Data, lenient: bool) -> Reading:
    return read_columns(files, validate(Columns, columns), lenient)


def _check_columns(files: Files, columns: Data) -> None:
    _columns(files, columns, lenient=False)


COLUMNS = Reader("columns", _columns, Reading)
COLUMNS_CHECK = Reader("columns check", _check_columns, None)
_TABLE = Reader("table", lambda files: read_year_table(files[""]), YearTable)
_TOML = Reader("toml", lambda files: toml_data(files[""].decode()), Data)
_ALL: list[Reader[Any]] = [COLUMNS, COLUMNS_CHECK, _TABLE, _TOML]
READERS = {reader.name: reader for reader in _ALL}


def year_table_in(content: bytes) -> YearTable:
    return _TABLE.read({"": content})


def data_in_toml(text: str) -> Data:
    return _TOML.read({"": text.encode()})
