"""Files that wait to be read or imported, each under its digest. They are too large to go through the queue."""

import contextlib
import hashlib
import os
import re
import secrets
import time
from pathlib import Path

from kreef.errors import InputError

KEPT_SECONDS = 24 * 3600
KEPT_BYTES = 500_000_000
_OWN_FILE = re.compile(r"[0-9a-f]{64}|[0-9a-f]{16}\.partial")


class UploadStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder / "uploads"

    def tidy(self) -> None:
        """Drop what is old, and then the oldest of the rest until it fits. A file that Kreef did not write stays."""
        kept = 0
        with contextlib.suppress(FileNotFoundError):  # another request is tidying too
            own = [file for file in self._folder.iterdir() if _OWN_FILE.fullmatch(file.name)]
            for file in sorted(own, key=lambda file: file.stat().st_mtime, reverse=True):
                found = file.stat()
                kept += found.st_size
                if kept > KEPT_BYTES or time.time() - found.st_mtime > KEPT_SECONDS:
                    file.unlink()

    def _has(self, digest: str, size: int) -> bool:
        """A file that is asked after counts as new."""
        try:
            os.utime(self._folder / digest)
            return (self._folder / digest).stat().st_size == size
        except FileNotFoundError:
            return False

    def add(self, content: bytes) -> str:
        digest = hashlib.sha256(content).hexdigest()
        if self._has(digest, len(content)):
            return digest
        self._folder.mkdir(exist_ok=True)
        self.tidy()
        partial = self._folder / f"{secrets.token_hex(8)}.partial"
        try:
            partial.write_bytes(content)
            partial.replace(self._folder / digest)
        finally:
            partial.unlink(missing_ok=True)
        return digest

    def read(self, digest: str) -> bytes:
        if re.fullmatch("[0-9a-f]{64}", digest):
            with contextlib.suppress(FileNotFoundError):
                content = (self._folder / digest).read_bytes()
                if hashlib.sha256(content).hexdigest() == digest:
                    return content
                (self._folder / digest).unlink()  # a power cut has spoilt it
        raise InputError("The server no longer has those files. Choose them again.")
