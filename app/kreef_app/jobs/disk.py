"""Disk caches that hold only text and bytes, and the cache of results."""

import contextlib
import shutil
import sqlite3
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import diskcache
import pydantic_core
from diskcache.core import MODE_PICKLE, UNKNOWN

from kreef.errors import InputError

STORAGE_ERRORS = (OSError, sqlite3.Error, diskcache.Timeout)
SMALL = 150_000  # bytes
IN_MEMORY = 400  # results, which is enough for fifty studies
_BYTES = b"B"  # a stored result starts with one of these
_JSON = b"J"


class PlainDisk(diskcache.Disk):
    """diskcache would unpickle whatever it finds in its folder (CVE-2025-69872). This refuses."""

    def get(self, key: Any, raw: bool) -> Any:
        return super().get(key, raw) if raw else ""

    def store(self, value: Any, read: bool, key: Any = UNKNOWN) -> Any:
        if not isinstance(value, str | bytes):
            raise TypeError("Only text and bytes are stored.")
        return super().store(value, read, key)

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode == MODE_PICKLE:
            raise OSError("A pickled value is never loaded.")  # diskcache takes this for a missing entry
        return super().fetch(mode, filename, value, read)


def open_cache(folder: Path, **settings: Any) -> diskcache.Cache:
    return diskcache.Cache(str(folder), timeout=20, disk=PlainDisk, **settings)


def discard_if_damaged(folder: Path) -> None:
    """Everything in a cache can be computed again, so a damaged one is simply dropped."""
    if (folder / "cache.db").exists():
        with contextlib.closing(sqlite3.connect(folder / "cache.db")) as database:
            try:
                sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
            except sqlite3.OperationalError:
                raise
            except sqlite3.DatabaseError:
                sound = False
        if not sound:
            shutil.rmtree(folder)


def _pack(result: Any) -> bytes:
    """Pydantic's JSON keeps NaN as Python's does, and is several times quicker on figures."""
    if isinstance(result, bytes):
        return zlib.compress(_BYTES + result, level=1)
    return zlib.compress(_JSON + pydantic_core.to_json(result), level=1)


def _unpack(packed: bytes) -> Any:
    content = zlib.decompress(packed)
    if content.startswith(_BYTES):
        return content.removeprefix(_BYTES)
    return pydantic_core.from_json(content.removeprefix(_JSON))


_unpack_small = lru_cache(maxsize=128)(_unpack)  # each redraw reads its results again


class ResultCache:
    """Results by job id: JSON, or the bytes of a file. Past the size limit, the oldest go."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        # diskcache's own eviction acts after a write and a few entries at a time, so it overshoots. Every
        # result is a file, because space inside SQLite does not count as freed until the transaction ends.
        self.cache = open_cache(folder, eviction_policy="none", disk_min_file_size=0)
        self._limit = size_limit
        self._in_memory = lru_cache(maxsize=IN_MEMORY)(self._found)

    def put(self, job_id: str, result: Any) -> None:
        packed = _pack(result)
        if len(packed) > self._limit / 2:
            raise InputError("The result is too large for the result cache. Start Kreef with a larger --cache-mb.")
        with self.cache.transact():
            while self.cache.volume() + len(packed) > self._limit and len(self.cache):
                oldest = next(iter(self.cache))
                self.cache.delete(oldest)
            self.cache.set(job_id, packed)

    def _found(self, job_id: str) -> Any:
        if (result := self.get(job_id)) is None:
            raise KeyError(job_id)  # which `lru_cache` does not keep
        return result

    def get_and_keep(self, job_id: str) -> Any:
        """As `get`, for a small result that is read again and again."""
        try:
            return self._in_memory(job_id)
        except KeyError:
            return None

    def get(self, job_id: str) -> Any:
        """The result, not to be changed, or None. One that fails its checksum is dropped, to be computed again."""
        if job_id not in self.cache:
            return None
        try:
            packed = self.cache[job_id]
            if len(packed) < SMALL:
                return _unpack_small(packed)
            return _unpack(packed)
        except (KeyError, zlib.error, ValueError, TypeError):
            self.cache.delete(job_id)
            return None
