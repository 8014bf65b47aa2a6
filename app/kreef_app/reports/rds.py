"""Python values as one of R's RDS files. `rdata` writes the bytes; the S4 object, which it lacks, is added here."""

import gzip
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from rdata.parser import CharFlags, RData, RExtraInfo, RObject, RObjectInfo, RObjectType, RVersions
from rdata.unparser import UnparserXDR

from kreef.arrays import Array
from kreef.progress import Progress, silent

NUMBER = np.dtype(">f8")
COPIED_AT_ONCE = 1_000_000  # bytes
VERSIONS = RVersions(format=2, serialized=0x40202, minimum=0x20300)  # any R from 2.3 on reads it
S4_FLAG = 1 << 4
NULL_SLOT = "\x01NULL\x01"  # R's name for the symbol that stands in a slot whose value is NULL


@dataclass(frozen=True)
class Attributed:
    """A vector or list with attributes, such as its names or class."""

    value: Any
    attributes: Mapping[str, Any]


@dataclass(frozen=True)
class Instance:
    """An object of an S4 class. `data` is the vector or list that the class extends, if it extends one."""

    class_name: str
    package: str
    slots: Mapping[str, Any] = field(default_factory=dict)
    data: Any = None


@dataclass(frozen=True)
class DiskArray:
    """An array of numbers that is too large for memory. Its file holds them as an RDS file does, first axis fastest."""

    shape: tuple[int, ...]
    file: IO[bytes]

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def set_column(self, place: tuple[int, ...], values: Array) -> None:
        """The values along the first axis, at a place on the others. Too few are filled up with NaN."""
        column = np.full(self.shape[0], np.nan, dtype=NUMBER)
        column[: len(values)] = values
        start = np.ravel_multi_index((0, *place), self.shape, order="F")
        self.file.seek(int(start) * NUMBER.itemsize)
        self.file.write(column.tobytes())


def data_frame(columns: Mapping[str, list[str]], row_names: list[str]) -> Attributed:
    attributes = {"names": list(columns), "row.names": row_names, "class": "data.frame"}
    return Attributed(tuple(columns.values()), attributes)


def _node(kind: RObjectType, value: Any, flags: int = 0) -> RObject:
    info = RObjectInfo(kind, object=False, attributes=False, tag=False, gp=flags, reference=0)
    return RObject(info, value, attributes=None)


def _characters(text: str) -> RObject:
    encoding = CharFlags.ASCII if text.isascii() else CharFlags.UTF8
    return _node(RObjectType.CHAR, text.replace("\0", "").encode(errors="replace"), encoding)


def _symbol(name: str) -> RObject:
    return _node(RObjectType.SYM, _characters(name))


def _pair_list(values: Mapping[str, Any]) -> RObject:
    rest = _node(RObjectType.NILVALUE, None)
    for name in reversed(list(values)):
        value = _symbol(NULL_SLOT) if values[name] is None else _convert(values[name])
        rest = _node(RObjectType.LIST, (value, rest))
        rest.info.tag = True
        rest.tag = _symbol(name)
    return rest


def _with_attributes(value: Any, attributes: Mapping[str, Any]) -> RObject:
    if isinstance(value, np.ndarray) and value.ndim > 1:
        attributes = {"dim": np.array(value.shape), **attributes}
        value = value.ravel(order="F")
    node = _node(RObjectType.S4, None) if value is None else _convert(value)
    node.attributes = _pair_list(attributes)
    node.info.attributes = True
    node.info.object = "class" in attributes
    return node


def _array(values: np.ndarray) -> RObject:
    if values.ndim > 1:
        return _with_attributes(values, {})
    return _node(RObjectType.REAL if values.dtype.kind == "f" else RObjectType.INT, values)


def _convert(value: Any) -> RObject:
    """A list is a character vector, a tuple is R's list, and a dictionary is a list with names."""
    match value:
        case Instance():
            class_name = Attributed(value.class_name, {"package": value.package})
            node = _with_attributes(value.data, {**value.slots, "class": class_name})
            node.info.gp = S4_FLAG
            return node
        case Attributed():
            return _with_attributes(value.value, value.attributes)
        case np.ndarray():
            return _array(value)
        case DiskArray():
            node = _node(RObjectType.REAL, value)
            node.attributes = _pair_list({"dim": np.array(value.shape)})
            node.info.attributes = True
            return node
        case int() | float():
            return _array(np.array([value], dtype=float))
        case str():
            return _convert([value])
        case list():
            return _node(RObjectType.STR, [_characters(text) for text in value])
        case Mapping() if value:
            return _with_attributes(tuple(value.values()), {"names": list(value)})
        case Mapping() | Sequence():
            return _node(RObjectType.VEC, [_convert(each) for each in value])
    raise TypeError(f"R has no value for a {type(value).__name__}.")


def _disk_bytes(value: Any) -> int:
    """Of all the arrays on disk in an object's slots."""
    if isinstance(value, Instance):
        return sum(_disk_bytes(slot) for slot in value.slots.values())
    return value.size * NUMBER.itemsize if isinstance(value, DiskArray) else 0


class _Writer(UnparserXDR):
    def __init__(self, file: Any, disk_bytes: int, progress: Progress) -> None:
        super().__init__(file)
        self._disk_bytes = disk_bytes
        self._copied = 0
        self._progress = progress

    def unparse_array(self, array: Any) -> None:
        if not isinstance(array, DiskArray):
            super().unparse_array(array)
            return
        self.unparse_int(array.size)
        array.file.seek(0)
        while piece := array.file.read(COPIED_AT_ONCE):
            self._progress(self._copied / self._disk_bytes)
            self.file.write(piece)
            self._copied += len(piece)

    def unparse_r_object(self, obj: RObject) -> None:
        """An S4 object is its word of flags, and then its slots."""
        if obj.info.type is RObjectType.S4 and obj.attributes:
            has_class = 1 << 8
            has_attributes = 1 << 9
            self.unparse_int(RObjectType.S4.value | has_class | has_attributes | S4_FLAG << 12)
            obj = obj.attributes
        super().unparse_r_object(obj)


def write_rds(file: IO[bytes], value: Any, progress: Progress = silent) -> None:
    with gzip.GzipFile(filename="", fileobj=file, mode="wb", compresslevel=1, mtime=0) as packed:
        writer = _Writer(packed, _disk_bytes(value), progress)
        writer.unparse_r_data(RData(VERSIONS, RExtraInfo(), _convert(value)))
