"""Kill the server or a worker, again and again, during edits, uploads and imports. Nothing acknowledged may be lost.

python -m tests.benchmarks.kills [--kills 300] [--seed 1]

The seed fixes whom each kill hits, whose acknowledgement it follows and by how long. What the processes are doing at
that instant is up to the machine. It exits 1 if anything is lost, saved twice or left unfinished.
"""

import argparse
import contextlib
import itertools
import json
import random
import re
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from kreef import InputError
from kreef.tables.archive import pack
from kreef_app.jobs.queue import Queue
from kreef_app.store.document import study_of
from kreef_app.store.models import ModelStore
from kreef_app.store.series_files import files_of
from kreef_app.store.studies import NoStudy, StudyStore
from tests.server import Server, User, until_answered, wait_for
from tests.studies import SAMPLES

PATIENCE = 300  # seconds for which anything may stay unfinished
LONGEST_PAUSE = 0.5  # seconds from an acknowledgement to the kill
KILLED_THRICE = "Its worker stopped"  # a job that ends so has ended as it should
FOOTNOTES = b"# This makes the file large enough for a worker to read it.\n" * 1000


class Actor:
    """Does one kind of thing in a study of its own. `acknowledged` holds what the server said that it had saved."""

    pause = 0.5

    def __init__(self, url):
        self.user = User(url)
        self.acknowledged = []
        self.jobs_killed_thrice = 0

    def send(self, **message):
        message["request"] = uuid.uuid4().hex
        while KILLED_THRICE in (reply := until_answered(lambda: self.user.edit(**message))).get("message", ""):
            self.jobs_killed_thrice += 1
        assert "message" not in reply, reply
        return reply

    def run(self, stop):
        for number in itertools.count(1000):
            self.acknowledged.append((self.act(number), number))
            if stop.wait(self.pause):
                return

    def is_kept(self, store, models, revision, number):
        return self.holds(store.document(store.open(self.user.token), revision), number)

    def saved_twice(self, store):
        return store.latest(store.open(self.user.token)) - 1 - len(self.acknowledged)


class Edits(Actor):
    pause = 0.05

    def __init__(self, url):
        super().__init__(url)
        self.procedure = self.user.ids()[0]

    def act(self, number):
        reply = self.send(action="set", kind="procedure", id=self.procedure, key="max_tac", text=str(number))
        if number % 10 == 0:
            until_answered(self.user.redraw)  # which gives the quick worker a job
        return reply["revision"]

    def holds(self, document, number):
        return document["study"]["procedure"][0]["max_tac"] == number


class Uploads(Actor):
    """Of a stock's series: a small file and a large one by turns."""

    def content(self, number):
        table = f"Year,Catch,CPUE\n2000,{number},1.5\n2001,20,1.25\n".encode()
        return table + FOOTNOTES if number % 2 else table

    def act(self, number):
        return self.send(action="stock table", table="series", file="s.csv", content=self.content(number))["revision"]

    def holds(self, document, number):
        return files_of(document["stock"]) == {"s.csv": self.content(number)}


class Imports(Actor):
    """Each is of another model, and starts a study."""

    def act(self, number):
        files = {file.name: file.read_bytes() for file in (SAMPLES / "tables-1").iterdir()}
        files["model.toml"] = re.sub(rb'name = ".*"', b'name = "Model %d"' % number, files["model.toml"], count=1)
        self.user.view = self.send(action="import", file="tables.zip", content=pack(files))["view"]
        return self.send(action="imported", fishery=wait_for(self.imported, PATIENCE, pause=0.2))["open"]

    def imported(self):
        screen = until_answered(lambda: self.user.draw("import"))
        if KILLED_THRICE in screen:
            self.jobs_killed_thrice += 1
            self.user.view["retry"] = str(time.time())
        found = re.search("model:[0-9a-f]{64}", screen)
        is_current = not self.user.drawn["pending"]
        return found[0] if found and is_current else None

    def is_kept(self, store, models, token, number):
        return study_of(store.document(store.open(token), 1), models).fishery.title == f"Model {number}"

    def saved_twice(self, store):
        return 0  # a study whose link never reached its user harms nobody


def unfinished(folder):
    with contextlib.closing(Queue(folder, 10**9)) as queue:
        texts = [queue.cache.get(key) for key in list(queue.cache) if key.startswith("job:")]
    entries = [json.loads(text) for text in texts if text]
    return [entry for entry in entries if entry["state"] != "failed"]


def has_ended(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == "zombie"
    return True


def kill_server(server):
    """Its workers must end by themselves. It gives the log, which the restart empties."""
    workers = server.workers()
    server.process.kill()
    server.process.wait()
    wait_for(lambda: all(map(has_ended, workers)), PATIENCE)
    log = server.log.read_text()
    server.start()
    return log


def kill_worker(server, draw):
    """A busy one, if there is one."""
    workers = wait_for(server.workers)
    busy = {entry["worker"] for entry in unfinished(server.folder)}
    choices = [worker for worker in workers if str(worker.pid) in busy] or workers
    worker = choices[int(draw * len(choices))]
    worker.kill()
    wait_for(lambda: has_ended(worker))


def await_acknowledgement(actor, running):
    """So that kills fall on work, and not only on a start-up."""
    before = len(actor.acknowledged)

    def has_another():
        for each in running:
            if each.done():
                each.result()  # which raises what stopped it
        return len(actor.acknowledged) > before

    wait_for(has_another, PATIENCE, pause=0.01)


def kill_during_work(server, actors, kills, draw):
    """It gives the count of each kind of kill, and the logs of the servers that were killed."""
    counts = Counter()
    logs = ""
    stop = threading.Event()
    with ThreadPoolExecutor(len(actors)) as pool:
        running = [pool.submit(actor.run, stop) for actor in actors]
        try:
            for done in range(1, kills + 1):
                await_acknowledgement(draw.choice(actors), running)
                time.sleep(draw.uniform(0, LONGEST_PAUSE))
                if unfinished(server.folder):
                    counts["with jobs unfinished"] += 1
                if draw.random() < 0.5:
                    counts["of the server"] += 1
                    logs += kill_server(server)
                else:
                    counts["of a worker"] += 1
                    kill_worker(server, draw.random())
                if done % 10 == 0:
                    print(f"{done} kills", file=sys.stderr)
        finally:
            stop.set()
        for each in running:
            each.result()
    return counts, logs


def lost(actor, store, models):
    count = 0
    for place, number in actor.acknowledged:
        with contextlib.suppress(InputError, NoStudy):
            if actor.is_kept(store, models, place, number):
                continue
        count += 1
    return count


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    began = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        with Server(Path(folder) / "data") as server:
            actors = [kind(server.url) for kind in (Edits, Edits, Uploads, Imports)]
            counts, logs = kill_during_work(server, actors, options.kills, random.Random(options.seed))
            with contextlib.suppress(AssertionError):
                wait_for(lambda: not unfinished(server.folder), PATIENCE, pause=0.5)
            faults = {"jobs that never ended": len(unfinished(server.folder))}
        logs += server.log.read_text()
        store = StudyStore(server.folder)
        faults["lost"] = sum(lost(actor, store, ModelStore(server.folder)) for actor in actors)
        faults["saved twice"] = sum(actor.saved_twice(store) for actor in actors)
        faults["damaged databases"] = int(store.database.value("PRAGMA integrity_check") != "ok")
        faults["tracebacks in the log"] = logs.count("Traceback")
    acknowledged = Counter()
    for actor in actors:
        acknowledged[type(actor).__name__.lower()] += len(actor.acknowledged)
    print(f"{options.kills} kills in {time.monotonic() - began:.0f} s, from seed {options.seed}: {dict(counts)}")
    print(f"Acknowledged: {dict(acknowledged)}")
    print(f"Jobs that failed after three kills, and were asked again: {sum(a.jobs_killed_thrice for a in actors)}")
    print(f"Faults: {faults}")
    if any(faults.values()):
        sys.exit(logs or 1)


if __name__ == "__main__":
    main()
