"""Edits through the routes that the page calls."""

import contextlib
import io
import json
import re
import shutil
import sqlite3
import tomllib
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from kreef import InputError
from kreef.tables.archive import pack
from kreef_app.editing.actions import parse_message
from kreef_app.store.document import study_of
from kreef_app.store.models import ModelStore
from kreef_app.store.studies import StudyStore
from tests.server import Server, User
from tests.studies import SAMPLES


def saved(user):
    return tomllib.loads(user.download("study").text)


@pytest.fixture
def user(server):
    return User(server.url)


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("target", "1,25", 1.25),
        ("target", " 1.125 ", 1.125),
        ("max_increase", "7.5%", 0.075),
        ("max_tac", "1 500", 1500),
        ("max_decrease", "", None),
        ("agreed_tacs", "Year,TAC (kt)\n2014,0.35", {"2014": 350}),
        ("area_caps.A1E", "40", {"A1E": 40}),
        ("agreed_tacs", "2014: 350\n2015/16\t360,5", {"2014": 350, "2015": 360.5}),
        ("agreed_tacs", "Year;TAC\n2014;350\n2015;360", {"2014": 350, "2015": 360}),
    ],
)
def test_typed_text_becomes_the_files_value(user, key, text, value):
    user.set(user.ids()[0], key, text)
    assert saved(user)["procedure"][0].get(key.split(".")[0]) == value


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("target", "", "needed"),
        ("target", "0", "Must be above 0"),
        ("target", "nan", "Enter a number"),
        ("target", "1e999", "Enter a number"),
        ("target", "1,125", "could mean either"),
        ("max_decrease", "150", "at most 100%"),
        ("floor_years", "1.5", "whole number"),
        ("name", "CMP2", "used twice"),
        ("colour", "red;x", "must be a colour"),
        ("closure", "0.2", "Set the threshold too"),
    ],
)
def test_a_bad_value_is_refused_and_nothing_is_saved(user, key, text, words):
    assert words.lower() in user.set(user.ids()[0], key, text)["error"].lower()
    assert user.revision() == 1


def test_switching_the_rule_keeps_the_limits(user):
    user.set(user.ids()[1], "rule", "constant")
    entry = saved(user)["procedure"][1]
    assert (entry["tac"], entry["max_increase"], entry["area_caps"]["A1E"], "target" in entry) == (342, 0.05, 50, False)
    user.set(user.ids()[1], "rule", "target")
    assert saved(user)["procedure"][1]["target"] == 1.125


def test_an_objective_on_a_probability_is_between_0_and_1(user):
    user.edit(action="add", kind="objective", entry={"statistic": "catch_mean", "at_least": 300})
    target = {"action": "set", "kind": "objective", "id": re.search(r'"objective-(\w{8})"', user.draw("risk"))[1]}
    user.edit(**target, key="statistic", text="p_below_once")
    assert saved(user)["objective"] == [{"statistic": "p_below_once", "at_most": 0.05}]
    assert all("5% or 0.05" in user.edit(**target, key="level", text=text)["error"] for text in ("105%", "5"))


def test_simultaneous_edits_to_different_cmps_all_survive_untold(user):
    def edit(pair):
        return User(user.url, user.token).set(pair[1], "target", f"2.{pair[0]}", seen=1)

    with ThreadPoolExecutor(7) as pool:
        replies = list(pool.map(edit, enumerate(user.ids()[:7])))
    assert not any("notice" in reply for reply in replies)
    assert [each["target"] for each in saved(user)["procedure"][:7]] == [2.0, 2.1, 2.2, 2.3, 2.4, 2.5, 2.6]


def test_on_the_same_cmp_the_later_one_is_told_and_loses_nothing(user):
    first = user.ids()[0]
    other = User(user.url, user.token)
    user.set(first, "alpha", "2", seen=1)
    assert "Responsiveness α 1 → 2" in other.set(first, "target", "1.4", seen=1)["notice"]
    assert (saved(user)["procedure"][0]["alpha"], saved(user)["procedure"][0]["target"]) == (2, 1.4)
    user.edit(action="delete", kind="procedure", id=first)
    assert "Deleted CMP1" in other.set(first, "target", "1.5", seen=3)["notice"]
    assert saved(user)["procedure"][-1]["target"] == 1.5


def test_an_edit_sent_twice_is_saved_once(user):
    for _ in range(2):
        user.edit(action="add", kind="procedure", request="same")
    assert user.revision() == 2


def test_a_read_only_link_cannot_edit_and_never_shows_the_editing_token(user, server):
    first = user.ids()[0]
    viewer = User(server.url, StudyStore(server.folder).link(user.token).view_token)
    for message in (
        {"action": "set", "kind": "procedure", "id": first, "key": "target", "text": "2"},
        {"action": "restore", "revision": 1},
    ):
        assert viewer.post(**message).status_code == 403
    assert all(user.token not in viewer.settle(page) for page in ("study", "compare", "report", "model"))
    assert user.token not in viewer.download("study").text
    assert User(server.url, viewer.edit(action="copy")["open"]).set(first, "target", "2") == {"revision": 2}
    assert user.revision() == 1


def test_weights_of_another_reference_set_are_dropped_with_a_word(server):
    user = User(server.url, example="west-coast-lobster-2011")
    user.edit(action="set", kind="settings", key="reference_set", text="2007")
    user.edit(action="set", kind="weights", key="FRM-FSGH-RC", text="0.5")
    assert (
        "back at the defaults" in user.edit(action="set", kind="settings", key="reference_set", text="2011")["notice"]
    )


@pytest.mark.parametrize("name", ["{path}", "../models/x.kreef", "model:../../x", "model:" + "0" * 64])
def test_a_study_from_a_browser_cannot_name_a_path_on_the_server(user, name):
    text = f"format = 1\nfishery = '{name.format(path=SAMPLES / 'model-1.kreef')}'"
    assert "s.toml: fishery: " in user.edit(action="upload", file="s.toml", content=text.encode())["message"]


def test_a_study_on_a_saved_model_travels_as_one_zip(user):
    own = User(
        user.url, user.edit(action="upload", file="m.kreef", content=(SAMPLES / "model-1.kreef").read_bytes())["open"]
    )
    bundle = own.download("study").content
    assert zipfile.ZipFile(io.BytesIO(bundle)).namelist() == ["study.toml", "model.kreef"]
    again = User(user.url, user.edit(action="upload", file="s.zip", content=bundle)["open"])
    assert "Illustrative model" in again.settle()
    assert again.download("study").content == bundle


def test_requests_past_a_limit_or_with_nan_are_refused_in_words(user):
    first = user.ids()[0]
    body = '{"action": "add variation", "name": "N", "id": "%s", "values": {"target": NaN}}' % first  # noqa: UP031
    reply = user.http.post(f"{user.url}api/{user.token}/edit", data=body, headers={"X-Kreef": "1"}).json()
    assert "NaN is not a number" in reply["error"]
    assert "at most 20000" in user.edit(action="set", kind="outline", key="simulations", text="1e9")["error"]
    assert "larger than 2 MB" in user.edit(action="upload", file="s.toml", content=b"#" * 2_000_001)["message"]
    assert "one study" in user.edit(action="upload", file="s.zip", content=pack({"a.txt": b""}))["message"]
    assert user.http.post(f"{user.url}api/{user.token}/edit", json={"action": "copy"}).status_code == 403
    assert user.revision() == 1


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ({"action": "shuffle"}, "shuffle"),
        ({"action": "set", "kind": "outline", "key": "notes"}, "needs its text"),  # an empty text would clear them
        ({"action": "stock table", "table": "ages"}, "needs its content"),
        ({"action": "set", "kind": "nothing", "key": "name", "text": "x"}, "set.kind"),
        ({"action": "stock", "own": "false"}, "stock.own"),
        ({"action": "restore", "revision": 1, "extra": 1}, "restore.extra"),
    ],
)
def test_a_message_of_the_wrong_form_is_refused(message, words):
    with pytest.raises(ValueError, match=words):
        parse_message(message)


def test_each_undo_that_is_offered_brings_the_study_back(user):
    first = user.ids()[0]
    before = saved(user)
    for message in (
        {"action": "delete", "kind": "procedure", "id": first},
        {"action": "adopt", "id": first, "today": "2014-09-30", "reasons": "Why not"},
        {"action": "add variation", "id": first, "values": {"target": 2}, "name": "Higher"},
    ):
        undo = user.edit(**message)["undo"]
        assert saved(user) != before
        user.edit(**undo)
        assert saved(user) == before


def test_the_frozen_data_folder_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(SAMPLES / "data-1", tmp_path / "data")
    store = StudyStore(folder)
    link = store.link("frozen-edit")
    assert [each.number for each in store.since(link, 0)] == [6, 5, 4, 3, 2, 1]
    with contextlib.closing(sqlite3.connect(shutil.copy(SAMPLES / "data-1" / "studies.sqlite", tmp_path))) as frozen:
        for number, text in frozen.execute("SELECT number, document FROM revisions WHERE study = ?", [link.study]):
            assert store.document(link, number) == json.loads(text)
    assert study_of(store.document(link, 1), ModelStore(folder)).procedures[0].name == "Hold the index"
    with Server(folder) as server:
        user = User(server.url, "frozen-view")
        assert "Renamed" in user.settle()
        assert "TAC for 2022" in (user.view.update({"advice.last": "30"}) or user.settle("advice"))
        assert "K, unfished spawning biomass" in user.settle("assessment")


def test_a_data_folder_from_a_newer_release_is_left_alone(tmp_path):
    sqlite3.connect(tmp_path / "studies.sqlite").execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match="Upgrade Kreef"):
        StudyStore(tmp_path)
