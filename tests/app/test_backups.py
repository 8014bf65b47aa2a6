"""`kreef backup` and `kreef restore`."""

import hashlib
import io
import json
import random
import shutil
import subprocess
import threading
import zipfile

import pytest

from kreef import InputError
from kreef.tables.archive import pack
from kreef_app.store import backups
from kreef_app.store.document import study_of
from kreef_app.store.models import ModelStore
from kreef_app.store.studies import StudyStore
from tests.server import KREEF
from tests.studies import SAMPLES

FROZEN = SAMPLES / "backup-1.zip"


def members():
    with zipfile.ZipFile(FROZEN) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def listed(files, **keys):
    """A backup of these files, whose listing is true."""
    files = {name: content for name, content in files.items() if name != backups.LISTING}
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    return pack(files | {backups.LISTING: json.dumps({"format": 1, "files": digests} | keys).encode()})


def assert_is_the_frozen_folder(folder):
    store = StudyStore(folder)
    link = store.link("frozen-edit")
    assert study_of(store.document(link, 6), ModelStore(folder)).outline.name == "Two made-up areas"


def test_the_frozen_backup_of_format_1_is_restored(tmp_path):
    assert backups.restore(FROZEN, tmp_path) == backups.Contents(studies=2, revisions=9, models=1)
    assert_is_the_frozen_folder(tmp_path)


def test_the_commands_take_a_folder_of_format_1_and_leave_it_as_it_is(tmp_path):
    folder = shutil.copytree(SAMPLES / "data-1", tmp_path / "old data #1?")
    for command in (["backup", "--data-dir", folder, "b.zip"], ["restore", "b.zip", "--data-dir", "new"]):
        done = subprocess.run([*KREEF, *command], cwd=tmp_path, capture_output=True, text=True)
        assert (done.returncode, "versions of them: 6; models: 1" in done.stderr) == (0, True), done.stderr
    assert (folder / "studies.sqlite").read_bytes() == (SAMPLES / "data-1" / "studies.sqlite").read_bytes()
    assert_is_the_frozen_folder(tmp_path / "new")


def test_after_a_kill_a_backup_has_what_was_only_in_the_log(tmp_path):
    (tmp_path / "live").mkdir()
    store = StudyStore(tmp_path / "live")
    link = store.create({"catch": 5}, "Opened")
    killed = shutil.copytree(tmp_path / "live", tmp_path / "killed")  # the files, as an open store has them
    assert link.token.encode() not in (killed / "studies.sqlite").read_bytes()
    backups.back_up(killed, tmp_path / "b.zip")
    backups.restore(tmp_path / "b.zip", tmp_path / "new")
    assert StudyStore(tmp_path / "new").document(link, 1) == {"catch": 5}


def test_a_backup_taken_during_edits_has_every_one_that_was_saved_before_it(tmp_path):
    store = StudyStore(tmp_path)
    link = store.create({"number": 1}, "Opened")
    stop = threading.Event()

    def keep_editing():
        while not stop.is_set():
            store.save(link, {"number": store.latest(link) + 1}, "Edited")

    editor = threading.Thread(target=keep_editing)
    editor.start()
    try:
        for turn in range(3):
            saved = store.latest(link)
            backups.back_up(tmp_path, tmp_path / f"{turn}.zip")
            contents = backups.restore(tmp_path / f"{turn}.zip", tmp_path / str(turn))
            assert contents.revisions >= saved
            restored = StudyStore(tmp_path / str(turn))
            assert restored.document(link, contents.revisions) == {"number": contents.revisions}
    finally:
        stop.set()
        editor.join()


def test_neither_overwrites(tmp_path):
    backups.restore(FROZEN, tmp_path / "data")
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="taken: is already there"):
        backups.back_up(tmp_path / "data", tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "mine"
    with pytest.raises(InputError, match="never overwrites"):
        backups.restore(FROZEN, tmp_path / "data")
    (tmp_path / "data" / "studies.sqlite").rename(tmp_path / "data" / "studies.sqlite-wal")
    with pytest.raises(InputError, match="never overwrites"):
        backups.restore(FROZEN, tmp_path / "data")


def test_a_backup_that_fails_leaves_nothing(tmp_path, monkeypatch):
    folder = shutil.copytree(SAMPLES / "data-1", tmp_path / "data")
    file = tmp_path / "out" / "b.zip"
    with pytest.raises(InputError, match="is not a Kreef data folder"):
        backups.back_up(tmp_path, file)

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", full)
    with pytest.raises(InputError, match=r"was not written .*No space"):
        backups.back_up(folder, file)
    (folder / "studies.sqlite").write_text("damaged" * 100)
    with pytest.raises(InputError, match="is damaged"):
        backups.back_up(folder, file)
    assert list(file.parent.iterdir()) == []


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"", "not a Kreef backup"),
        (lambda: FROZEN.read_bytes()[:-100], "is damaged"),
        (lambda: (SAMPLES / "model-1.kreef").read_bytes(), "is not a Kreef backup"),
        (lambda: pack(members() | {"studies.sqlite": b"other"}), "studies.sqlite has changed"),
        (lambda: pack({name: each for name, each in members().items() if "models" not in name}), "is damaged"),
        (lambda: listed(members() | {"../outside": b""}), "not those of a backup"),
        (lambda: listed(members() | {"studies.sqlite": b"damaged" * 100}), "damaged studies"),
        (lambda: listed(members(), format=2), "Upgrade Kreef"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused_whole(tmp_path, content, words):
    (tmp_path / "b.zip").write_bytes(content())
    with pytest.raises(InputError, match=words):
        backups.restore(tmp_path / "b.zip", tmp_path / "data")
    assert [path.name for path in tmp_path.iterdir()] == ["b.zip"]


def test_with_any_byte_changed_a_backup_is_refused_or_restored_exactly(tmp_path):
    draw = random.Random(1)
    sound = FROZEN.read_bytes()
    directory = zipfile.ZipFile(io.BytesIO(sound)).start_dir
    refused = 0
    for turn in range(60):
        content = bytearray(sound)
        content[draw.randrange(draw.choice([0, directory]), len(sound))] ^= draw.randrange(1, 256)
        (tmp_path / "b.zip").write_bytes(content)
        folder = tmp_path / str(turn)
        try:
            backups.restore(tmp_path / "b.zip", folder)
        except InputError:
            refused += 1
            assert not folder.exists()
        else:
            assert all((folder / name).read_bytes() == each for name, each in members().items() if "json" not in name)
    assert refused > 30
