import pickle
import random
import sqlite3
import time

import diskcache
import pytest

from kreef import InputError
from kreef_app.jobs import job as job_module
from kreef_app.jobs import queue as queue_module
from kreef_app.jobs.disk import ResultCache, discard_if_damaged
from kreef_app.jobs.job import Job
from kreef_app.jobs.queue import Cancelled, Queue
from kreef_app.jobs.requests import summary_job
from kreef_app.jobs.tasks import TASKS
from kreef_app.jobs.workers import perform
from tests.studies import TARGET, study_of

JOB = Job("add", {"a": 1, "b": 2})


@pytest.fixture
def queue(tmp_path, monkeypatch):
    monkeypatch.setitem(TASKS, "add", lambda bench, a, b: {"sum": a + b})
    return Queue(tmp_path, 10_000_000)


def work(queue):
    done = 0
    while claimed := queue.claim("w", ["quick"]):
        perform(queue, None, "w", claimed)
        done += 1
    return done


def test_equal_requests_are_computed_once_and_leave_nothing_in_the_queue(queue):
    assert [queue.request(job, who).state for job, who in ((JOB, "x"), (Job("add", {"b": 2, "a": 1}), "y"))] == [
        "pending"
    ] * 2
    assert work(queue) == 1
    assert queue.request(JOB, "z").result == {"sum": 3}
    assert work(queue) == 0
    assert list(queue.cache) == ["client:x"]


def test_a_job_depends_on_its_own_cmp_alone_and_not_on_its_looks():
    def first_job(*procedures, **keys):
        study = study_of(*procedures, **keys)
        return summary_job(study, study.procedures[0]).id

    dressed = TARGET | {"name": "Other", "colour": "#000000", "notes": "x", "alpha": 1}
    assert first_job(TARGET) == first_job(dressed, {"rule": "slope"}, name="N", scenario=[{"name": "S", "creep": 0.1}])
    weighted = [{"name": "S", "creep": 0.1, "weight": 1}]
    others = [first_job(TARGET | {"target": 1.3}), first_job(TARGET, seed=2), first_job(TARGET, scenario=weighted)]
    assert len({first_job(TARGET), *others}) == 4


def test_a_new_engine_never_serves_an_old_result(queue, monkeypatch):
    queue.request(JOB, "x")
    work(queue)
    monkeypatch.setattr(job_module, "engine_version", lambda: "newer")
    assert queue.request(Job(JOB.task, JOB.arguments), "x").state == "pending"


def test_the_engine_version_follows_the_cores_files(tmp_path, monkeypatch):
    monkeypatch.setattr(job_module.kreef, "__file__", str(tmp_path / "__init__.py"))
    versions = set()
    for content in ("a", "b"):
        (tmp_path / "parameters.json").write_text(content)
        versions.add(job_module.engine_version.__wrapped__())
    assert len(versions) == 2


def test_one_users_cancel_does_not_stop_the_job_for_another(queue):
    queue.request(JOB, "x"), queue.request(JOB, "y")
    queue.claim("w", ["quick"])
    queue.cancel(JOB.id, "x")
    queue.report(JOB.id, "w", 0.5)
    assert queue.request(JOB, "y").progress == 0.5
    queue.cancel(JOB.id, "y")
    with pytest.raises(Cancelled):
        queue.report(JOB.id, "w", 0.6)


def test_long_work_goes_before_bulk_work(queue):
    queue.request(Job("add", {"a": 1}, "bulk"), "x"), queue.request(Job("add", {"a": 2}, "long"), "x")
    assert queue.claim("w", ["quick"]) is None
    assert [queue.claim("w", ["long", "bulk"]).arguments for _ in range(2)] == [{"a": 2}, {"a": 1}]


def test_a_job_whose_worker_dies_is_tried_three_times_and_then_fails_visibly(queue):
    queue.request(JOB, "x")
    for _ in range(3):
        assert queue.claim("w", ["quick"])
        queue.release("another")
        assert queue.claim("w", ["quick"]) is None
        queue.release("w")
    assert "stopped 3 times" in queue.request(JOB, "x").error
    assert queue.request(JOB, "x", retry_before=time.time() + 1).state == "pending"


def test_a_clean_restart_is_not_an_attempt(queue):
    queue.request(JOB, "x")
    for _ in range(10):
        assert queue.claim("w", ["quick"])
        queue.release("w", was_told_to_stop=True)
    assert work(queue) == 1


def test_browsers_take_turns_and_a_withdrawn_job_costs_no_turn(queue):
    jobs = {name: Job("add", {"a": name}) for name in ("x1", "x2", "x3", "x4", "y1", "y2", "z1")}
    for name, job in jobs.items():
        queue.request(job, client=name[0])
    queue.cancel(jobs["x2"].id, "x")
    assert [queue.claim("w", ["quick"]).arguments["a"] for _ in range(6)] == ["x1", "y1", "z1", "x3", "y2", "x4"]
    assert queue.claim("w", ["quick"]) is None


@pytest.mark.parametrize("damage", ["", "[", "null", '["add"]', b"\xff", None])
def test_an_unreadable_job_fails_and_its_lane_goes_on(queue, damage):
    other = Job("add", {"a": 5, "b": 5})
    queue.request(JOB, "x"), queue.request(other, "x")
    if damage is None:
        del queue.cache[f"work:{JOB.id}"]
    else:
        queue.cache[f"work:{JOB.id}"] = damage
    assert work(queue) == 1
    assert queue.request(other, "x").result == {"sum": 10}
    assert "damaged" in queue.request(JOB, "x").error
    queue.request(JOB, "x", retry_before=time.time() + 1)
    work(queue)
    assert queue.request(JOB, "x").result == {"sum": 3}


def test_an_unreadable_entry_is_made_anew(queue):
    queue.request(JOB, "x")
    queue.cache[f"job:{JOB.id}"] = "{"
    queue.release()
    assert work(queue) == 0
    queue.request(JOB, "x")
    assert work(queue) == 1


def test_large_arguments_are_kept_in_the_database_and_not_in_a_file(queue, tmp_path):
    queue.request(Job("add", {"a": "x" * 100_000, "b": ""}), "x")
    assert not list((tmp_path / "queue").rglob("*.val"))
    assert work(queue) == 1


def test_a_restart_keeps_its_own_jobs_and_drops_another_versions(queue, monkeypatch):
    queue.reopen()
    queue.request(JOB, "x")
    queue.reopen()
    assert queue.status(JOB.id).state == "pending"
    monkeypatch.setattr(queue_module, "engine_version", lambda: "newer")
    queue.reopen()
    assert list(queue.cache) == ["version"]


def test_a_task_that_raises_fails_with_its_cause(queue):
    bad = Job("add", {"a": 1, "b": "x"})
    queue.request(bad, "x")
    work(queue)
    assert "TypeError" in queue.request(bad, "x").error


def test_a_user_may_queue_only_so_many(queue, monkeypatch):
    monkeypatch.setattr(queue_module, "JOBS_A_USER", 3)
    jobs = [Job("add", {"a": a, "b": 0}) for a in range(5)]
    for job in jobs[:3]:
        queue.request(job, "x")
    with pytest.raises(InputError, match="3 jobs waiting"):
        queue.request(jobs[3], "x")
    queue.request(jobs[3], "y")
    work(queue)
    assert queue.request(jobs[4], "x").state == "pending"


def test_a_corrupt_result_is_computed_again(queue):
    queue.request(JOB, "x")
    work(queue)
    packed = queue.results.cache[JOB.id]
    queue.results.cache[JOB.id] = packed[:-5] + bytes([packed[-5] ^ 1]) + packed[-4:]
    assert queue.request(JOB, "x").state == "pending"
    work(queue)
    assert queue.request(JOB, "x").result == {"sum": 3}


def test_a_result_whose_file_is_gone_is_computed_again(queue, tmp_path):
    queue.results.put(JOB.id, random.Random(1).randbytes(100_000))
    next((tmp_path / "results").rglob("*.val")).unlink()
    assert queue.request(JOB, "x").state == "pending"
    assert work(queue) == 1


def test_a_pickle_in_the_cache_is_never_loaded(queue, tmp_path, monkeypatch):
    diskcache.Cache(tmp_path / "results").set(JOB.id, {"planted": True})
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *_: pytest.fail("unpickled"))
    assert queue.results.get(JOB.id) is None


def test_the_result_cache_keeps_to_its_size_and_drops_the_oldest(tmp_path):
    results, noise = ResultCache(tmp_path, 1_000_000), random.Random(1)
    for number in range(150):
        results.put(str(number), noise.randbytes(noise.choice([5_000, 25_000])))
        assert number < 80 or len(results.cache) > 35
        assert results.cache.volume() <= 1_000_000 + 16_384  # SQLite grows by whole pages
    assert results.get("0") is None
    assert results.get("149")
    with pytest.raises(InputError, match="too large"):
        results.put("big", noise.randbytes(600_000))


def test_a_damaged_cache_is_dropped_and_a_sound_one_kept(tmp_path):
    for name in ("sound", "damaged"):
        (tmp_path / name).mkdir()
    sqlite3.connect(tmp_path / "sound" / "cache.db").execute("CREATE TABLE t (x)")
    (tmp_path / "damaged" / "cache.db").write_bytes(b"not a database" * 100)
    for name in ("sound", "damaged"):
        discard_if_damaged(tmp_path / name)
    assert [each.name for each in tmp_path.iterdir()] == ["sound"]
