"""A stock's files of series are stored once for a study, and not again in each of its revisions."""

import hashlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from kreef_app.store.database import Database

Data = dict[str, Any]


@lru_cache(maxsize=16)
def _digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()


def _with_each_file(document: Data, changed: Callable[[Data], Data]) -> Data:
    stock = document.get("stock")
    if not stock or isinstance(stock["series"], str):
        return document
    return document | {"stock": stock | {"series": [changed(file) for file in stock["series"]]}}


class KeptFiles:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._content = lru_cache(maxsize=16)(self._read)

    def _read(self, study: int, digest: str) -> str:
        return self._database.value("SELECT content FROM files WHERE study = ? AND digest = ?", study, digest)

    def taken_out(self, study: int, document: Data) -> Data:
        """The document with a digest in place of each file's content, which is then stored."""

        def stored(file: Data) -> Data:
            digest = _digest(file["content"])
            if not self._database.value("SELECT 1 FROM files WHERE study = ? AND digest = ?", study, digest):
                self._database.write("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", (study, digest, file["content"]))
            return {"name": file["name"], "digest": digest}

        return _with_each_file(document, stored)

    def put_back(self, study: int, document: Data) -> Data:
        def whole(file: Data) -> Data:
            if "content" in file:  # as in format 1
                return file
            return {"name": file["name"], "content": self._content(study, file["digest"])}

        return _with_each_file(document, whole)
