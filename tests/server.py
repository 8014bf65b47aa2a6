"""A real `kreef serve` on loopback, for tests and benchmarks."""

import json
import os
import re
import subprocess
import sys
import time
import uuid
from pathlib import Path

import psutil
import requests

KREEF = [sys.executable, "-m", "kreef_app"]


def wait_for(condition, seconds=60, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return found


def until_answered(call, seconds=300):
    """Send again while the server is away or says to wait, as the page's script does."""

    def attempt():
        try:
            return [call()]
        except requests.HTTPError as error:
            if error.response.status_code != 503:
                raise
        except requests.RequestException:
            pass
        return None

    [answer] = wait_for(attempt, seconds, pause=0.2)
    return answer


class Server:
    def __init__(self, folder, *options, env=None, command=KREEF, workers=1):
        self.folder, self.port, self.env = Path(folder), 0, os.environ | (env or {})
        self.command = [*command, "serve", "--data-dir", str(folder), *options]
        self.command += ["--workers", str(workers)] if workers else []
        self.log = self.folder.with_suffix(".log")

    def start(self):
        """A restart takes the same port."""
        with self.log.open("w") as log:
            command = [*self.command, "--port", str(self.port)]
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self.env, cwd=self.folder.parent)

        def address():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"Kreef is at (http://[^:]+:(\d+)\S*)", self.log.read_text())

        found = wait_for(address, pause=0.02)
        self.url, self.port = found[1], int(found[2])
        return self

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [each for each in children if each.status() != "zombie" and "spawn_main" in " ".join(each.cmdline())]

    def stop(self):
        self.process.terminate()
        self.process.wait(30)

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


class User:
    """Sends the requests that the page's script sends."""

    width = 1280

    def __init__(self, url, token=None, example="south-coast-lobster-2014", session=None):
        self.url, self.http, self.client = url, session or requests.Session(), uuid.uuid4().hex
        self.token, self.view, self.drawn, self.regions = token, {}, {}, {}
        self.token = token or self.edit(action="example", name=example)["open"]

    def post(self, content=None, **message):
        message = {"client": self.client, "request": uuid.uuid4().hex} | message
        address = f"{self.url}api/{self.token}/edit" if self.token else f"{self.url}api/edit"
        if isinstance(content, bytes):
            headers = {"X-Kreef": json.dumps(message), "Content-Type": "application/octet-stream"}
            return self.http.post(address, data=content, headers=headers, timeout=60)
        message |= {} if content is None else {"content": content}
        return self.http.post(address, json=message, headers={"X-Kreef": "1"}, timeout=60)

    def edit(self, **message):
        response = self.post(**message)
        response.raise_for_status()
        return response.json()

    def state(self, page="compare"):
        state = {"token": self.token, "page": page, "view": self.view, "client": self.client, "tick": 1}
        return state | {"drawn": self.drawn, "width": self.width}

    def take(self, answer):
        """Make a redraw's changes, as the page's script does."""
        self.changes = answer.pop("changes")
        self.drawn = answer
        for name, changes in self.changes.items():
            for path, value in changes:
                holder, key = self.regions.setdefault(name, {}), "children"
                for step in path:
                    holder, key = holder[key], step
                holder[key] = value

    def redraw(self, page="compare"):
        body = {"output": "drawn.data", "outputs": {"id": "drawn", "property": "data"}}
        body["inputs"] = [{"id": "state", "property": "data", "value": self.state(page)}]
        response = self.http.post(f"{self.url}_dash-update-component", json=body, timeout=60)
        response.raise_for_status()
        self.take(response.json()["response"]["drawn"]["data"])

    def draw(self, page="compare"):
        """One redraw. It gives the text of all that is then on the screen."""
        self.redraw(page)
        return json.dumps(self.regions, ensure_ascii=False)

    def settle(self, page="compare", seconds=120):
        return wait_for(lambda: (text := self.draw(page)) and not self.drawn["pending"] and text, seconds, 0.15)

    def run(self, name, **view):
        """Press a long job's button."""
        frozen = {"revision": self.revision(), "view": {"stamp": uuid.uuid4().hex, **view}}
        self.view[f"run.{name}"] = json.dumps(frozen)

    def revision(self):
        response = self.http.get(f"{self.url}api/{self.token}/revision", timeout=60)
        response.raise_for_status()
        return response.json()["revision"]

    def ids(self):
        return list(dict.fromkeys(re.findall(r'"cmp-([0-9a-f]{8})"', self.draw())))

    def set(self, procedure, key, text, **rest):
        return self.edit(action="set", kind="procedure", id=procedure, key=key, text=text, **rest)

    def download(self, what):
        return self.http.get(f"{self.url}api/{self.token}/download/{what}", timeout=60)
