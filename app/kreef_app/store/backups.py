"""A backup: all that users have saved in a data folder, as one zip file.

It holds `studies.sqlite`, in whichever format the folder has; `models/DIGEST.kreef` for each model; and
`kreef-backup.json`, with the backup's `format`, when it was `made`, and the SHA-256 of each of the other `files`.
"""

import datetime
import hashlib
import json
import os
import re
import shutil
import sqlite3
import tempfile
import zipfile
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from kreef.errors import InputError, within
from kreef.settings import check_format
from kreef.tables.archive import ZIP_FAULTS
from kreef_app.store import database

FORMAT = 1
LISTING = "kreef-backup.json"
LISTING_BYTES = 50_000_000
_MODEL = re.compile(r"models/[0-9a-f]{64}\.kreef")
_SAVED = (database.FILE, f"{database.FILE}-wal")  # after a kill, the studies may all be in the second
_TAKEN = "is already there, and would be lost. Choose another name."


@dataclass(frozen=True)
class Contents:
    studies: int
    revisions: int
    models: int


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot, and need not
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _digest(file: IO[bytes]) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]


def _checked_contents(studies: Path, models: int) -> Contents:
    """Raises `sqlite3.DatabaseError` if the studies are damaged."""
    with closing(sqlite3.connect(studies)) as connection:
        database.format_of(connection)
        [verdict] = connection.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        query = "SELECT count(DISTINCT study), count(*) FROM revisions"
        count, revisions = connection.execute(query).fetchone()
    return Contents(count, revisions, models)


def _copy_studies(folder: Path, copy: Path) -> None:
    """As they are at one instant, with what is only in the write-ahead log. The folder's own are not changed."""
    address = (folder / database.FILE).resolve().as_uri() + "?mode=ro"
    has_log = (folder / f"{database.FILE}-wal").exists()
    if not has_log and not os.access(folder, os.W_OK):
        address += "&immutable=1"  # no server is running, and SQLite could not make the files by which it would share
    with closing(sqlite3.connect(address, uri=True, timeout=20)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
        target.execute("PRAGMA journal_mode = DELETE")


def _add(archive: zipfile.ZipFile, name: str, path: Path) -> str:
    """Gives the file's digest."""
    with path.open("rb") as file:
        with archive.open(name, "w", force_zip64=True) as member:
            shutil.copyfileobj(file, member)
        file.seek(0)
        return _digest(file)


def _write_archive(folder: Path, path: Path) -> Contents:
    """The models come after the studies. One is saved before any study names it, so none can be lacking."""
    studies = path.with_name(database.FILE)
    _copy_studies(folder, studies)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        digests = {database.FILE: _add(archive, database.FILE, studies)}
        models = sorted((folder / "models").iterdir()) if (folder / "models").exists() else []
        for model in models:
            name = f"models/{model.name}"
            if _MODEL.fullmatch(name):
                with suppress(FileNotFoundError):  # its last study has just been erased
                    digests[name] = _add(archive, name, model)
        made = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        archive.writestr(LISTING, json.dumps({"format": FORMAT, "made": made, "files": digests}, indent=1))
    return _checked_contents(studies, models=len(digests) - 1)


def _publish(finished: Path, path: Path) -> None:
    """Give a finished file its name, unless another file has taken that meanwhile."""
    finished.chmod(0o600)  # it holds every study's links
    _sync(finished)
    try:
        os.link(finished, path)
    except FileExistsError:
        raise
    except OSError:  # this disk has no hard links
        path.touch(exist_ok=False)
        finished.replace(path)
    _sync_folder(path.parent)


def back_up(folder: Path, path: Path) -> Contents:
    """The file appears whole or not at all, and never in place of another."""
    try:
        if os.path.lexists(path):
            raise FileExistsError
        if not (folder / database.FILE).is_file():
            raise InputError(f"is not a Kreef data folder: it has no {database.FILE}. Check --data-dir.", str(folder))
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".kreef-partial-", dir=path.parent) as work, within(str(folder)):
            partial = Path(work) / "backup.zip"
            contents = _write_archive(folder, partial)
            _publish(partial, path)
    except FileExistsError as error:
        if error.filename == str(path.parent):
            raise InputError("is not a folder. Choose another place.", str(path.parent)) from None
        raise InputError(_TAKEN, str(path)) from None
    except (OSError, sqlite3.OperationalError) as error:
        problem = f"was not written ({error}). It needs room and permission here, and to read {folder}."
        raise InputError(problem, str(path)) from None
    except sqlite3.DatabaseError as error:
        problem = f"is damaged ({error}), so no backup was written. Keep the earlier backups."
        raise InputError(problem, str(folder / database.FILE)) from None
    return contents


def _listed_files(archive: zipfile.ZipFile) -> dict[str, str]:
    """Their digests, by name. No name can lead out of the data folder."""
    if LISTING not in archive.namelist():
        raise InputError("is not a Kreef backup. Give a file that `kreef backup` wrote.")
    with archive.open(LISTING) as file:
        listing = dict(json.loads(file.read(LISTING_BYTES)))
    if listing["format"] < 1:
        raise ValueError("it has no format")
    check_format(listing, FORMAT)
    digests = dict(listing["files"])
    others = [name for name in digests if not _MODEL.fullmatch(name)]
    if others != [database.FILE] or sorted(archive.namelist()) != sorted([LISTING, *digests]):
        raise ValueError("its files are not those of a backup")
    return digests


def _unpack_checked(path: Path, work: Path) -> Contents:
    try:
        with zipfile.ZipFile(path) as archive:
            digests = _listed_files(archive)
            for name, digest in digests.items():
                with archive.open(name) as member:
                    if _digest(member) != digest:
                        raise ValueError(f"{name} has changed")
    except InputError:
        raise
    except (*ZIP_FAULTS, KeyError, TypeError) as error:
        raise InputError(f"is damaged, or is not a Kreef backup ({error}). Nothing was restored.") from None
    with zipfile.ZipFile(path) as archive:
        for name in digests:
            _sync(Path(archive.extract(name, work)))
    try:
        return _checked_contents(work / database.FILE, models=len(digests) - 1)
    except sqlite3.DatabaseError as error:
        raise InputError(f"holds damaged studies ({error}). Nothing was restored.") from None


def _refuse_to_overwrite(folder: Path) -> None:
    for name in _SAVED:
        if os.path.lexists(folder / name):
            problem = f"already has {name}, and restoring never overwrites. Give a new or empty data folder."
            raise InputError(problem, str(folder))


def restore(path: Path, folder: Path) -> Contents:
    """The whole backup is checked first. The studies come last, so a restore that is cut short can be run again."""
    is_new = False
    try:
        _refuse_to_overwrite(folder)
        if not path.is_file() or not os.access(path, os.R_OK):
            raise InputError("cannot be read. Check the path, and the file's owner.", str(path))
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".kreef-partial-", dir=folder) as name:
            work = Path(name)
            with within(str(path)):
                contents = _unpack_checked(path, work)
            for model in work.glob("models/*"):
                (folder / "models").mkdir(exist_ok=True)
                model.replace(folder / "models" / model.name)  # one of the same name has the same content
            _sync_folder(folder / "models")
            _refuse_to_overwrite(folder)
            _publish(work / database.FILE, folder / database.FILE)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror}). No study was restored.", str(folder)) from None
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()  # only if it is still empty
    return contents
