"""Saved operating models, each under the digest of its file."""

import hashlib
import os
import re
import secrets
import time
from functools import lru_cache
from pathlib import Path

from kreef.engine.fishery import Fishery
from kreef.errors import InputError
from kreef.fisheries import built_in, fishery_names
from kreef.models.saved.fishery import SUFFIX, read_model
from kreef_app.store.uploads import UploadStore

NEW_SECONDS = 3600  # for this long after a model was built or asked for, a study on it may be about to start
_REFERENCE = re.compile("model:(?P<digest>[0-9a-f]{64})")


@lru_cache(maxsize=6)
def _load(path: Path) -> Fishery:
    return read_model(path.read_bytes())


class ModelStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "models"
        self.uploads = UploadStore(folder)  # the files that are to become models

    def add(self, content: bytes) -> str:
        """Keep a model's file, and give the name by which a study refers to it."""
        digest = hashlib.sha256(content).hexdigest()
        self._folder.mkdir(exist_ok=True)
        partial = self._folder / f"{secrets.token_hex(8)}.partial"
        try:
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._folder / f"{digest}{SUFFIX}")
        finally:
            partial.unlink(missing_ok=True)
        return f"model:{digest}"

    def _path(self, name: str) -> Path | None:
        """None unless the name is of the form that `add` gives."""
        found = _REFERENCE.fullmatch(name)
        return self._folder / f"{found['digest']}{SUFFIX}" if found else None

    def has(self, name: str) -> bool:
        path = self._path(name)
        return path is not None and path.exists()

    def renew(self, name: str) -> bool:
        """Whether the model is there. If so, it counts as new."""
        path = self._path(name)
        if path is None or not path.exists():
            return False
        os.utime(path)
        return True

    def remove_unless_new(self, name: str) -> None:
        path = self._path(name)
        if path and time.time() - path.stat().st_mtime > NEW_SECONDS:
            path.unlink()

    def find(self, name: str) -> Fishery:
        """A built-in fishery or a kept model. A study from a browser can name nothing else, and so no path."""
        if path := self._path(name):
            if not path.exists():  # even if it is still in memory
                raise InputError("this server does not have that operating model. Upload it with the study.")
            return _load(path)
        if name not in fishery_names() and {".", "/", "\\"} & set(name):
            raise InputError("names a file. Upload a .zip that holds both the study and its operating model.")
        return built_in(name)
