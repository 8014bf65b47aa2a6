"""A full meeting room, on loopback: `python -m tests.benchmarks.load [RELEASED_KREEF]`. It stops by itself."""

import multiprocessing
import random
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import requests

from kreef_app.jobs.queue import Queue
from kreef_app.jobs.requests import summary_job
from kreef_app.store.studies import StudyStore
from tests.benchmarks.released import parser, versions
from tests.server import Server, User, wait_for
from tests.studies import TARGET, study_of

EDITORS, READERS, HEARTBEAT, POLL = 50, 100, 0.8, 0.15
PAUSE = (1, 3)  # seconds between one user's result and their next edit
WIDTHS = (360, 375, 390, 412, 820, 1280, 1440, 1920)  # of the readers' screens
JOBS, CACHE_MB = 5000, 20


def light_session():
    """The simulated users share the server's cores, so they spend no time in looking for a proxy."""
    session = requests.Session()
    session.trust_env = False
    return session


def finish(user):
    """Ask again until the drawing has every result, as the page's script does."""
    deadline = time.monotonic() + 120
    while user.drawn["pending"]:
        assert time.monotonic() < deadline
        time.sleep(POLL)
        user.redraw()
    assert not user.drawn["stale"]


def editor(version, url):
    user = version.user(url, session=light_session())
    user.cmps = user.ids()[:7]
    user.view["open.procedure"] = user.cmps[0]
    user.settle()
    return user


def edit_until(user, seed, deadline):
    """Edit a CMP to a value that nobody has used, wait for its result, pause, and go again."""
    chance, began_at, waits = random.Random(seed), {}, []
    time.sleep(chance.uniform(0, HEARTBEAT))
    while True:
        for _ in range(round(chance.uniform(*PAUSE) / HEARTBEAT)):
            time.sleep(HEARTBEAT)
            user.revision()
        if time.monotonic() > deadline:
            return began_at, waits
        target, began = f"{chance.uniform(1, 1.5):.9f}", time.monotonic()
        before = user.drawn["revision"]
        user.enter(chance.choice(user.cmps), "target", target)
        finish(user)
        waits.append(time.monotonic() - began)
        assert user.drawn["revision"] == before + 1
        assert not user.regions["status"]["children"]
        began_at[before + 1] = began


def read_until(user, seed, stop):
    """Redraw whenever a heartbeat finds a new revision. It gives the time at which each was first on the screen."""
    seen_at = {}
    time.sleep(random.Random(seed).uniform(0, HEARTBEAT))
    while not stop.wait(HEARTBEAT):
        shown = user.drawn["revision"]
        if user.revision() > shown:
            user.redraw()
            finish(user)
            seen_at |= dict.fromkeys(range(shown + 1, user.drawn["revision"] + 1), time.monotonic())
    return seen_at


def spread(waits):
    median, slow, slowest = np.percentile(waits, [50, 95, 100])
    return f"{len(waits)}, median {median:.2f} s, 95th {slow:.2f} s, slowest {slowest:.2f} s"


def cpu_seconds(server):
    """Of the server and its workers."""
    return sum(sum(process.cpu_times()[:2]) for process in (psutil.Process(server.process.pid), *server.workers()))


def editors(version, server, arguments):
    users = [editor(version, server.url) for _ in range(arguments.editors)]
    kinds = ("sweep", "posterior") if arguments.long_work else ()
    with ThreadPoolExecutor(len(users) + len(kinds)) as pool:
        used = cpu_seconds(server)
        deadline = time.monotonic() + arguments.seconds
        long = [pool.submit(long_work, version.user(server.url), deadline, kind) for kind in kinds]
        editing = [pool.submit(edit_until, user, seed, deadline) for seed, user in enumerate(users)]
        waits = [wait for each in editing for wait in each.result()[1]]
        print(f"  {len(users)} editors' edits, none lost or failed: {spread(waits)}", flush=True)
        print(f"  CPU for each edit: {1e3 * (cpu_seconds(server) - used) / len(waits):.0f} ms", flush=True)
        for kind, future in zip(kinds, long, strict=True):
            print(f"  Each {kind} took (s): {', '.join(f'{each:.0f}' for each in future.result())}")


def chairs_edits(chair, seed, seconds):
    """In a process of its own, or it would wait for its turn among the readers' threads before it sent anything."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart:
        return apart.submit(edit_for, chair, seed, seconds).result()


def edit_for(user, seed, seconds):
    user.settle()
    return edit_until(user, seed, time.monotonic() + seconds)


def readers(version, server, arguments):
    chair = editor(version, server.url)
    _, alone = chairs_edits(chair, "alone", arguments.seconds)
    token = StudyStore(server.folder).link(chair.token).view_token
    users = [version.user(server.url, token, session=light_session()) for _ in range(READERS)]
    for number, user in enumerate(users):
        user.width = WIDTHS[number % len(WIDTHS)]
        user.settle()
    stop, used = threading.Event(), cpu_seconds(server)
    with ThreadPoolExecutor(READERS) as pool:
        reading = [pool.submit(read_until, user, seed, stop) for seed, user in enumerate(users)]
        try:
            began_at, watched = chairs_edits(chair, "watched", arguments.seconds)
            wait_for(
                lambda: all(user.drawn["revision"] == max(began_at) and not user.drawn["pending"] for user in users)
            )
        finally:
            stop.set()
        delays = [each.result()[revision] - began for each in reading for revision, began in began_at.items()]
    print(f"  The chair's edits, alone: {spread(alone)}")
    print(f"  The chair's edits, with {READERS} readers: {spread(watched)}")
    print(f"  From the chair's edit to a reader's screen: {spread(delays)}")
    print(
        f"  CPU for each edit and its readers: {1e3 * (cpu_seconds(server) - used) / len(watched):.0f} ms", flush=True
    )


def long_work(user, deadline, kind):
    """Sweeps or posterior samplings, one after another, so that one is always running."""
    times = []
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


def main():
    options = parser(__doc__)
    options.add_argument("--seconds", type=int, default=40, help="of each part")
    options.add_argument("--editors", type=int, default=EDITORS)
    options.add_argument("--long-work", action="store_true", help="keep a sweep and a posterior running meanwhile")
    options.add_argument("--endurance", action="store_true", help="then watch memory over 5 000 jobs")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for version in versions(arguments):
            print(version.name, flush=True)
            with version.server(Path(scratch)) as server:
                editors(version, server, arguments)
                readers(version, server, arguments)
            assert "Traceback" not in server.log.read_text()
        if arguments.endurance:
            endurance(Path(scratch))


if __name__ == "__main__":
    main()
