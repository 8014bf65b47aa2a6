"""Redraws send only what changed, are built once for all, and leave no unwanted work in the queue."""

import copy
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed

import flask
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kreef.study.files import example_study
from kreef_app.display.figures.chart import Chart, Panel
from kreef_app.editing.edit import apply_edit
from kreef_app.editing.field_actions import SetField
from kreef_app.jobs import arrivals, wants
from kreef_app.jobs.queue import Queue
from kreef_app.pages import axes, drawings, screen, turns
from kreef_app.pages.browser import BrowserState, Facts
from kreef_app.services import Services
from kreef_app.store import studies
from kreef_app.store.document import FIRST_EXAMPLE, ids_of, new_document
from kreef_app.store.models import ModelStore
from kreef_app.web import routes
from kreef_app.web.redraws import Redraws, changes
from tests.server import User, wait_for

TREES = st.recursive(
    st.sampled_from([None, 2, "a"]),
    lambda parts: st.lists(parts, max_size=2) | st.dictionaries(st.sampled_from("xy"), parts),
    max_leaves=8,
)


class Room:
    """A server's parts with no workers, so that every job stays in the queue."""

    def __init__(self, folder):
        self.services = Services(studies.StudyStore(folder), ModelStore(folder), Queue(folder, 10**7))
        document = new_document(example_study(FIRST_EXAMPLE))
        self.ids = ids_of(document, "procedure")
        self.link = self.services.studies.create(document, "Opened")
        self.redraws = Redraws(self.services)

    def set(self, text, number=0, **rest):
        change = SetField(kind="procedure", id=self.ids[number], key="target", text=text, **rest)
        apply_edit(self.services, self.link, change)

    def draw(self, token="", **state):
        return self.redraws.answer(BrowserState(token=token or self.link.token, **state))

    def queued(self):
        return {key.removeprefix("work:") for key in self.services.queue.cache if key.startswith("work:")}


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.setattr(screen, "PATIENCE", 0)
    return Room(tmp_path)


@given(TREES, TREES)
def test_the_changes_turn_the_old_tree_into_the_new(old, new):
    root = [copy.deepcopy(old)]
    for (*way, last), value in changes(old, new, [0]):
        holder = root
        for step in way:
            holder = holder[step]
        holder[last] = value
    assert root == [new]


def test_an_edit_brings_its_redraw_with_the_paths_of_that_cmp_alone(server):
    user = User(server.url)
    fifth = user.ids()[4]
    user.settle()
    user.take(user.set(fifth, "target", "1.33", state=user.state())["drawing"])
    assert user.drawn["revision"] == 2
    sent = list(user.changes.get("page", []))
    while user.drawn["pending"]:
        user.redraw()
        sent += user.changes.get("page", [])
    owners = set()
    for path, _ in sent:
        if "data" in path:
            trace = user.regions["page"]["children"]
            for step in path[: path.index("data") + 2]:
                trace = trace[step]
            owners |= set() if "text" in trace else {trace["meta"]["cmp"]}  # another's name may have to make way
    assert owners == {"CMP5"}
    assert len(json.dumps(sent)) < len(json.dumps(user.regions["page"])) / 4
    fresh = User(server.url, user.token)
    fresh.settle()
    assert fresh.regions == user.regions


def test_readers_share_one_drawing_which_is_never_the_editors(room, monkeypatch):
    built = []
    draw = screen._draw_page
    monkeypatch.setattr(drawings, "SHARED_SECONDS", 1e6)
    monkeypatch.setattr(screen, "_draw_page", lambda at, view: built.append(at.link.token) or draw(at, view))
    assert room.link.token in json.dumps(room.draw(page="study"))
    for number in range(20):
        assert room.link.token not in json.dumps(room.draw(room.link.view_token, page="study", client=str(number)))
    assert built == [room.link.token, room.link.view_token]
    room.set("1.4")
    assert "1.125 → 1.4" in json.dumps(room.draw(room.link.view_token, page="study"), ensure_ascii=False)


def test_those_who_wait_for_a_drawing_cannot_use_up_the_threads():
    shared, started, finish = drawings.SharedDrawings(queue=None), threading.Event(), threading.Event()
    drawing = drawings.Drawing({}, Facts())

    def build():
        started.set()
        finish.wait(60)
        return drawing

    with ThreadPoolExecutor(drawings.MOST_WAITING + 2) as pool:
        first = pool.submit(shared.get, "view", build)
        started.wait(60)
        others = [pool.submit(shared.get, "view", pytest.fail) for _ in range(drawings.MOST_WAITING + 1)]
        turned_away = next(as_completed(others))
        finish.set()
    assert isinstance(turned_away.exception(), drawings.Busy)
    assert all(each.result() is drawing for each in (first, *others) if each is not turned_away)


def test_a_finished_job_wakes_whoever_waits():
    news, asked, over = arrivals.Arrivals(), threading.Event(), []
    waiter = threading.Thread(target=news.wait, args=(lambda: bool(over) or asked.set(), lambda: 1e4), daemon=True)
    waiter.start()
    asked.wait(60)
    over.append(True)
    news.announce()
    waiter.join(60)
    assert not waiter.is_alive()


def test_asking_again_builds_nothing_until_a_job_has_moved_on(room, monkeypatch):
    built = []
    draw = screen._draw_page
    monkeypatch.setattr(drawings, "SHARED_SECONDS", 1e6)
    monkeypatch.setattr(screen, "_draw_page", lambda at, view: built.append(1) or draw(at, view))
    assert all(room.draw()["pending"] for _ in range(5))
    assert len(built) == 1
    room.services.queue.fail(min(room.queued()), "It ran out of fish.")
    assert "It ran out of fish." in json.dumps(room.draw())
    assert len(built) == 2


def test_a_position_that_nobody_wants_any_more_leaves_the_queue(room):
    room.draw(client="chair")
    first = room.queued()
    room.draw(client="other")  # which is given the chair's drawing
    for text in ("1.2", "1.21", "1.22"):
        room.set(text)
        room.draw(client="chair")
        assert room.queued() > first  # the other browser still wants the first
        assert len(room.queued()) == 8
    room.draw(client="other")
    assert len(room.queued()) == 7


def test_many_large_edits_leave_only_the_last_ones_jobs(room):
    for seed in range(2, 50):  # 7 CMPs each, which would pass the limit of 300 jobs
        apply_edit(room.services, room.link, SetField(kind="outline", key="seed", text=str(seed)))
        assert "jobs waiting" not in json.dumps(room.draw(client="chair"))
    assert len(room.queued()) == 7
    room.draw(client="chair", page="study")
    assert not room.queued()


def sweep_of(tenths):
    targets = {"sweep.target.From": str(tenths / 10), "sweep.target.To": str(tenths / 10 + 0.05)}
    return {"run.sweep": json.dumps({"revision": 1, "view": targets})}


def test_a_sweep_outlasts_an_edit_and_another_page_but_not_the_next_sweep(room):
    room.draw(client="chair", page="sweep", view=sweep_of(11))
    first = room.queued()
    room.set("1.2")
    room.draw(client="chair", page="study", view=sweep_of(11))
    assert first
    assert room.queued() == first
    room.draw(client="chair", page="sweep", view=sweep_of(12))
    assert room.queued()
    assert not room.queued() & first


def test_the_jobs_of_a_closed_tab_are_withdrawn(room, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(wants, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    room.draw(client="open", page="sweep", view=sweep_of(11))
    kept = room.queued()
    room.draw(client="closed", page="sweep", view=sweep_of(12))
    for now[0] in (100, 179):
        room.redraws.screens.wants.hear("open")
        assert room.queued() > kept
    now[0] = 181
    room.redraws.screens.wants.hear("open")
    assert room.queued() == kept


def test_a_drag_is_one_entry_however_slow_and_whoever_edits_meanwhile(room, monkeypatch):
    clock = iter(range(int(time.time()), 10**10, 600))
    monkeypatch.setattr(studies, "time", type("Clock", (), {"time": lambda: next(clock)}))
    room.set("1.2", request="drag:1")
    room.set("1.4", number=1, client="other")
    room.set("1.25", request="drag:2")
    room.set("1.3", request="again:1")
    assert [entry.summary for entry in room.services.studies.history(room.link)] == [
        "CMP1: CPUE target 1.25 → 1.3",
        "CMP1: CPUE target 1.125 → 1.25",
        "CMP2: CPUE target 1.125 → 1.4",
        "Opened",
    ]


@pytest.mark.parametrize(
    ("needed", "limits"),
    [((0, 80), (0, 100)), ((20, 120), (0, 120)), ((0, 50), (0, 50)), ((500, 600), (500, 600))],
)
def test_an_axis_stays_until_a_result_leaves_it_or_needs_little_of_it(needed, limits):
    assert axes.held((0, 100), needed) == limits


def test_kept_axes_belong_to_one_view_and_one_statistic_and_never_hold_old_years():
    kept = axes.KeptAxes()

    def drawn(top, view="chair", label="tonnes", last_year=2040):
        panel = Panel("", "Year", label, [], x_limits=(2000, last_year), y_limits=(0, top))
        [panel] = kept.applied(view, Chart("TAC", [panel])).panels
        return panel.x_limits[1], panel.y_limits[1]

    assert drawn(100) == (2040, 100)
    assert drawn(80, last_year=2035) == (2035, 100)
    assert drawn(80, view="reader") == drawn(80, label="ratio") == (2040, 80)


def test_the_room_hears_of_an_edit_once_its_editor_has_the_redraw(room, monkeypatch):
    server = flask.Flask("room")
    server.register_blueprint(routes.blueprint(room.services, room.redraws))

    def heard():
        return server.test_client().get(f"/api/{room.link.view_token}/revision").json["revision"]

    monkeypatch.setattr(room.redraws, "answer", lambda state: {"heard meanwhile": heard()})
    edit = {"action": "set", "kind": "procedure", "id": room.ids[0], "key": "target", "text": "1.4"}
    edit["state"] = {"token": room.link.token}
    reply = server.test_client().post(f"/api/{room.link.token}/edit", json=edit, headers={"X-Kreef": "1"}).json
    assert (reply["revision"], reply["drawing"], heard()) == (2, {"heard meanwhile": 1}, 2)


def test_editors_are_drawn_before_readers_and_each_in_the_order_of_asking(monkeypatch):
    monkeypatch.setattr(turns, "LONGEST_TURN", 1e4)
    line, drawn = turns.Turns(), []

    def draw(is_reader, asked_at):
        with line.take(turns.Rank(is_reader, asked_at)):
            drawn.append(asked_at)

    with ThreadPoolExecutor(4) as pool, line.take(turns.FIRST):
        for is_reader, asked_at in ((True, 2), (False, 4), (True, 1), (False, 3)):
            pool.submit(draw, is_reader, asked_at)
        wait_for(lambda: len(line._waiting) == 4)
    assert drawn == [3, 4, 1, 2]


def test_a_slow_drawing_holds_up_no_other(room):
    with room.redraws.screens.turns.take(turns.FIRST):
        assert "page" in room.draw()["changes"]
