"""Replacing links, deleting studies, the limit on studies, and the data folder that holds all that."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from kreef import InputError
from kreef.tables.archive import pack
from kreef_app.store import ownership
from kreef_app.store.document import study_of
from kreef_app.store.models import ModelStore
from kreef_app.store.series_files import files_of
from kreef_app.store.studies import NoStudy, StudyStore
from tests.server import User, wait_for
from tests.studies import SAMPLES

DAY = 24 * 3600
RENAME = {"action": "set", "kind": "outline", "key": "name", "text": "Renamed"}


def reader_of(user, server):
    return User(server.url, StudyStore(server.folder).link(user.token).view_token)


def assert_shut(user, words):
    assert user.revision() is None
    assert words in user.draw()
    assert "CMP1" not in user.draw()
    assert user.download("study").status_code == 404
    for message in (RENAME, {"action": "copy"}, {"action": "replace edit link"}):
        refused = user.post(**message)
        assert (refused.status_code, refused.json()["message"]) == (404, f"{words}.")


def test_each_link_is_replaced_apart_and_only_by_the_owner(server):
    owner = User(server.url)
    reader = reader_of(owner, server)
    for action in ("replace read-only link", "replace edit link", "delete study", "bring back"):
        assert reader.post(action=action).status_code == 403
    assert "Delete the study" not in reader.draw("study")
    for _ in range(2):
        assert owner.edit(action="replace read-only link", request="the same")["revision"] == 2
    assert_shut(reader, "This link has been replaced")
    reader = reader_of(owner, server)
    assert reader.token in owner.draw("study")

    new = owner.edit(action="replace edit link", request="only this tab knows")["token"]
    assert owner.edit(action="replace edit link", request="only this tab knows")["token"] == new  # the answer was lost
    assert_shut(owner, "This link has been replaced")
    assert new not in owner.draw() + reader.draw("study")
    assert User(server.url, new).edit(**RENAME)["revision"] == reader.revision() == 4


def test_a_deleted_study_opens_for_nobody_until_its_owner_brings_it_back(server):
    owner = User(server.url)
    reader = reader_of(owner, server)
    owner.edit(**RENAME)
    before = owner.download("study").content
    for _ in range(2):
        assert owner.edit(action="delete study") == {}
    for user in (owner, reader):
        assert_shut(user, "This study has been deleted")
    assert "Bring it back" in owner.draw()
    assert "Bring it back" not in reader.draw()
    assert "Only the link to edit" in reader.edit(action="bring back")["message"]
    owner.edit(action="bring back")
    assert (reader.revision(), reader.download("study").content) == (2, before)


def test_after_30_days_a_study_is_erased_with_the_models_that_only_it_used(tmp_path):
    store = StudyStore(tmp_path)
    models = ModelStore(tmp_path)
    own, shared, in_use = (models.add(content) for content in (b"own", b"shared", b"being imported again"))
    for file in (tmp_path / "models").iterdir():
        os.utime(file, (0, 0))
    models.renew(in_use)
    stock = {"series": [{"name": "a.csv", "content": "Confidential catches"}]}
    doomed = [
        store.create({"study": {"fishery": name, "name": "Confidential name"}, "stock": stock}, "Confidential change")
        for name in (own, shared, in_use)
    ]
    for _ in range(ownership.AT_A_TIME):
        store.save(doomed[0], store.document(doomed[0], 1), "Confidential change")
    kept = store.create({"study": {"fishery": shared}}, "Opened")
    for link in doomed:
        ownership.delete(store, link)
    with pytest.raises(NoStudy), store.turn(doomed[0]):
        pass

    def on_disk():
        return b"".join(file.read_bytes() for file in tmp_path.glob("studies.sqlite*"))

    ownership.erase_expired(store, models, time.time() + 29.9 * DAY)
    assert b"Confidential" in on_disk()
    assert models.has(own)
    ownership.erase_expired(store, models, time.time() + 30.1 * DAY)
    assert b"Confidential" not in on_disk()
    assert [models.has(name) for name in (own, shared, in_use)] == [False, True, True]
    assert store.document(kept, 1) == {"study": {"fishery": shared}}
    assert ownership.fate_of(store, doomed[0].token).kind == "erased"
    with pytest.raises(InputError, match="only for 30 days"):
        ownership.bring_back(store, doomed[0].token)


def test_a_model_that_was_erased_is_imported_anew_and_not_taken_from_the_cache(server):
    user = User(server.url)
    files = {file.name: file.read_bytes() for file in (SAMPLES / "tables-1").iterdir()}
    user.view = user.edit(action="import", file="erased.zip", content=pack(files))["view"]
    [digest] = set(re.findall("model:([0-9a-f]{64})", user.settle("import")))
    model = server.folder / "models" / f"{digest}.kreef"
    model.unlink()
    assert wait_for(lambda: user.settle("import") and model.exists(), pause=0.5)


def test_the_limit_on_studies_is_stated_and_deleting_one_makes_room(tmp_path, monkeypatch):
    monkeypatch.setenv("KREEF_MAX_STUDIES", "2")
    store = StudyStore(tmp_path)
    first = store.create({}, "Opened")
    store.create({}, "Opened")
    with pytest.raises(InputError, match=r"limit on studies \(2\). Delete one"):
        store.create({}, "Opened")
    ownership.delete(store, first)
    store.create({}, "Opened")
    ownership.bring_back(store, first.token)
    assert store.link(first.token) == first
    monkeypatch.setenv("KREEF_MAX_STUDIES", "many")
    with pytest.raises(InputError, match="KREEF_MAX_STUDIES: must be a whole number"):
        StudyStore(tmp_path)


def test_the_frozen_data_folder_of_format_2_opens_whole(tmp_path):
    folder = shutil.copytree(SAMPLES / "data-2", tmp_path / "data")
    store = StudyStore(folder)
    link = store.link("frozen-edit")
    assert [each.number for each in store.since(link, 0)] == [8, 7, 6, 5, 4, 3, 2, 1]
    document = store.document(link, 8)
    assert study_of(document, ModelStore(folder)).outline.name == "Two made-up areas"
    assert files_of(document["stock"]) == {"series.csv": b"Year,Catch,CPUE\n2000,10,1.5\n2001,20,1.25\n"}
    assert ownership.fate_of(store, "frozen-view").kind == "replaced"
    assert store.link("frozen-deleted") is None
    assert ownership.fate_of(store, "frozen-deleted").kind in ("deleted", "erased")  # by today's date


OPEN_AS_NOBODY = """
import os, pathlib, sys
from kreef_app.jobs.disk import STORAGE_ERRORS
from kreef_app.store.studies import StudyStore

if os.getuid() == 0:  # root may write anywhere
    os.setuid(65534)
for folder in sys.argv[1:]:
    try:
        StudyStore(pathlib.Path(folder))
        print("opened")
    except STORAGE_ERRORS:
        print("refused")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sets POSIX permissions")
def test_a_data_folder_with_any_part_that_cannot_be_written_is_refused_when_it_is_opened():
    with tempfile.TemporaryDirectory() as name:  # pytest's own folders are closed to other users
        folders = []
        for number, part in enumerate([None, ".", "studies.sqlite", "models"]):
            folders.append(shutil.copytree(SAMPLES / "data-2", Path(name) / str(number)))
            for path in (Path(name), folders[-1], *folders[-1].iterdir()):
                path.chmod(0o777)
            if part:
                (folders[-1] / part).chmod(0o555)
        done = subprocess.run([sys.executable, "-c", OPEN_AS_NOBODY, *folders], capture_output=True, text=True)
    assert done.stdout.split() == ["opened", "refused", "refused", "refused"], done.stderr
