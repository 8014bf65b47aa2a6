"""A full meeting room, on loopback: `python -m tests.benchmarks.load`. It stops by itself, and fails on a miss."""

import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from kreef_app.jobs.queue import Queue
from kreef_app.jobs.requests import summary_job
from tests.server import Server, User, wait_for
from tests.studies import TARGET, study_of

USERS, SECONDS, HEARTBEAT = 20, 120, 0.8
PAUSE = (1, 3)  # seconds between one user's result and their next edit
JOBS, CACHE_MB = 5000, 20


def member(url, number, deadline):
    """Edit a CMP to a value that nobody has used, wait for its result, pause, and go again."""
    chance, user, waits = random.Random(number), User(url), []
    ids = user.ids()[:7]
    user.view["open.procedure"] = ids[0]
    user.settle()
    while True:
        for _ in range(round(chance.uniform(*PAUSE) / HEARTBEAT)):
            time.sleep(HEARTBEAT)
            user.revision()
        if time.monotonic() > deadline:
            return waits
        target, began = f"{chance.uniform(1, 1.5):.4f}1", time.monotonic()
        user.set(chance.choice(ids), "target", target)
        user.settle(seconds=60)
        waits.append(time.monotonic() - began)
        assert f"CPUE target {target}" in str(user.regions["panel"])
        assert not user.drawn["stale"]
        assert not user.regions["status"]["children"]


def long_work(url, deadline, kind):
    """Sweeps or posterior samplings, one after another, so that one is always running."""
    user, times = User(url), []
    while time.monotonic() < deadline:
        began, nudge = time.monotonic(), len(times) / 1000
        if kind == "sweep":
            user.run(
                "sweep", **{"sweep.target.Steps": "20", "sweep.alpha.Steps": "20", "sweep.target.From": str(1 + nudge)}
            )
            assert "On the frontier" in user.settle("sweep", 600)
        else:
            user.edit(action="stock field", variant="reference", key="min_sigma", text=f"{0.02 + nudge:.4f}")
            user.run("save")
            user.view["stock.tab"] = "posterior"
            assert "effect-model" in user.settle("assessment", 600)
        times.append(time.monotonic() - began)
    return times


def room(folder):
    with Server(folder / "room", workers=None) as server, ThreadPoolExecutor(USERS + 2) as pool:
        User(server.url).settle()
        deadline = time.monotonic() + SECONDS
        long = {kind: pool.submit(long_work, server.url, deadline, kind) for kind in ("sweep", "posterior")}
        members = [pool.submit(member, server.url, number, deadline) for number in range(USERS)]
        waits = np.concatenate([each.result() for each in members])
        for kind, future in long.items():
            print(f"Each {kind} took (s): {', '.join(f'{each:.0f}' for each in future.result())}")
    median, slow, slowest = np.percentile(waits, [50, 95, 100])
    print(f"{len(waits)} edits, none lost or failed: median {median:.2f} s, 95th {slow:.2f} s, slowest {slowest:.2f} s")
    assert "Traceback" not in server.log.read_text()
    assert slow <= 1.5


def endurance(folder):
    with Server(folder / "endurance", "--cache-mb", str(CACHE_MB), workers=None) as server:
        user, queue, readings, largest = User(server.url), Queue(server.folder, CACHE_MB * 10**6), [], 0
        first, processes = user.ids()[0], [psutil.Process(server.process.pid), *server.workers()]
        for done in range(50, JOBS + 1, 50):
            for number in range(done - 50, done - 10):  # one in five goes through the page
                study = study_of(TARGET | {"target": 1 + number / 1e4}, simulations=1000)
                queue.request(job := summary_job(study, study.procedures[0]), "endurance")
            for number in range(done - 10, done):
                user.set(first, "target", f"{1 + number / 1e4:.4f}")
                user.settle()
            wait_for(lambda job=job: queue.status(job.id).state == "done")
            largest = max(largest, queue.results.cache.volume())
            if done % 1000 == 0:
                readings.append(sum(process.memory_info().rss for process in processes) / 1e6)
    print(f"Memory of the server and its workers after each 1 000 jobs (MB): {', '.join(f'{r:.0f}' for r in readings)}")
    print(f"Largest result cache: {largest / 1e6:.2f} MB, with a limit of {CACHE_MB}")
    assert readings[-1] < 1.05 * readings[0]
    assert largest <= 1.001 * CACHE_MB * 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        room(Path(scratch))
        endurance(Path(scratch))
