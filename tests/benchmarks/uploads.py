"""How long an edit and /healthz wait while someone else uploads or downloads a large file.

python -m tests.benchmarks.uploads
"""

import io
import itertools
import statistics
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import requests

from kreef.models.saved.description import Description
from kreef.models.saved.fishery import SavedFishery, read_model
from kreef_app.editing.view_keys import STOCK_TAB
from tests.server import Server, User, until_answered
from tests.studies import SAMPLES
from tests.workbooks import by_year, logbook, workbook

CONTROLS = {
    "study or model": {"action": "upload"},
    "series": {"action": "stock table", "table": "series"},
    "ages": {"action": "stock table", "table": "ages"},
    "advice data": {"action": "observations"},
    "import": {"action": "import"},
}
NUMBERS = itertools.count(1000)


def workbooks():
    series = {"Series": by_year(["Catch", "CPUE"], range(1980, 2014))}
    ages = [str(age) for age in range(330)]
    return {
        "logbooks": workbook(series | {f"Log {seed}": logbook(10_000, seed=seed) for seed in range(4)}),
        "all by year": workbook({f"Area {seed}": by_year(ages, range(1800, 2100), seed) for seed in range(4)}),
    }


def large_model(draws=20_000):
    """The frozen model, with its draws repeated."""
    small = read_model((SAMPLES / "model-2.kreef").read_bytes())
    times = draws // small.area_model.draws.count
    arrays = {name: each if each.shape[-1] == 1 else np.repeat(each, times, -1) for name, each in small.arrays.items()}
    data = small.description.model_dump()
    data["scenario"] = [each | {"draws": each["draws"] * times} for each in data["scenario"]]
    return SavedFishery(Description.model_validate(data), arrays).content


def unlike_any_other(content):
    """So that no reading comes from the cache."""
    file = io.BytesIO(content)
    with zipfile.ZipFile(file, "a") as archive:
        archive.comment = str(next(NUMBERS)).encode()
    return file.getvalue()


def seconds(call):
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


def beside(label, work, editor, procedure):
    """Edit and ask for /healthz, again and again, for as long as the work takes."""
    edits = []
    health = []
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        while not edits or not working.done():
            edits.append(seconds(lambda: editor.set(procedure, "max_tac", str(next(NUMBERS)))))
            health.append(seconds(lambda: requests.get(f"{editor.url}healthz", timeout=60)))
            time.sleep(0.02)
    print(
        f"{label:34} took {time.perf_counter() - began:5.1f} s. Edit: median {1e3 * statistics.median(edits):4.0f} ms,"
        f" longest {1e3 * max(edits):5.0f} ms. /healthz: longest {1e3 * max(health):5.0f} ms. {working.result() or ''}",
        flush=True,
    )


def upload(user, name, content, message):
    if name.endswith(".xlsx"):
        content = unlike_any_other(content)
    reply = until_answered(lambda: user.edit(content=content, file=name, **message))
    user.token = reply.get("open", user.token)
    if message["action"] == "stock table":
        user.view = {STOCK_TAB: "data"}
        user.settle("assessment")
    return reply.get("message", "")[:60]


def main():
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
        editor = User(server.url)
        editor.settle()
        measure = partial(beside, editor=editor, procedure=editor.ids()[0])
        measure("nothing", partial(time.sleep, 3))
        for name, content in workbooks().items():
            print(f"A workbook of {len(content) / 1e6:.1f} MB: {name}")
            for control, message in CONTROLS.items():
                measure(f"  {control}", partial(upload, User(server.url), "large.xlsx", content, message))
            message = CONTROLS["series"]
            measure(
                "  series, in the same study",
                partial(upload, User(server.url, editor.token), "b.xlsx", content, message),
            )
        user = User(server.url)
        study = user.download("study").content + b"# b\n" * 400_000
        measure("a study file of 1.6 MB", partial(upload, user, "s.toml", study, CONTROLS["study or model"]))
        user.settle()
        for what in ("model", "table", "stock"):
            measure(f"download: {what}", lambda what=what: user.download(what).raise_for_status())
        model = large_model()
        measure("a model of 20 000 draws", partial(upload, user, "m.kreef", model, CONTROLS["study or model"]))
        measure("download: its study", lambda: user.download("study").raise_for_status())


if __name__ == "__main__":
    main()
