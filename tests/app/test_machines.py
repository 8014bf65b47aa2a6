"""Containers and laptops: a CPU quota, nowhere to write but the data folder, few open files, and odd file types."""

import os
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from kreef_app.cli import cores
from kreef_app.store.uploads import UploadStore
from kreef_app.web.machine import Size, size_within
from tests.server import Server, User, wait_for

# A server on a machine where no usual temporary folder can be written, and where scripts are mapped to plain text.
AWKWARD = """
import mimetypes, os, resource, tempfile
usual = tempfile._candidate_tempdir_list
tempfile._candidate_tempdir_list = lambda: [each for each in usual() if each == os.environ.get("TMPDIR")]
for suffix in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", suffix)
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
if os.path.exists(os.environ["BROKEN"]):
    import sys
    sys.modules["matplotlib"] = None
"""


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "20000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "6400000 100000"}, 16),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("4:cpu,cpuacct:/docker/x", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("4:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        (None, {}, 16),
    ],
)
def test_the_cores_follow_a_containers_quota(tmp_path, monkeypatch, membership, files, expected):
    for name, text in (files | ({"membership": membership} if membership else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(cores, "GROUPS", tmp_path)
    monkeypatch.setattr(cores, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    assert cores.cores() == expected


def test_threads_and_connections_fit_the_open_files():
    assert size_within(256) == Size(threads=12, connections=256 - 12 * 7 - 60, idle_seconds=5)
    assert size_within(4096) == Size(threads=32, connections=1000, idle_seconds=30)


def test_tidying_leaves_a_users_own_files_in_a_folder_called_uploads(tmp_path):
    uploads = UploadStore(tmp_path)
    uploads.add(b"an import")
    (tmp_path / "uploads" / "survey.csv").write_text("mine")
    for file in (tmp_path / "uploads").iterdir():
        os.utime(file, (0, 0))
    uploads.tidy()
    assert [file.name for file in (tmp_path / "uploads").iterdir()] == ["survey.csv"]


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    if sys.platform == "win32":
        pytest.skip("it limits open files, which Windows cannot")
    folder = tmp_path_factory.mktemp("awkward")
    (folder / "sitecustomize.py").write_text(AWKWARD)
    (folder / "file").touch()
    nowhere = str(folder / "file" / "nowhere")
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    env = {"PYTHONPATH": paths, "HOME": nowhere, "TMPDIR": nowhere, "BROKEN": str(folder / "broken")}
    with Server(folder / "data", env=env) as server:
        yield server


def test_it_works_with_one_writable_folder_few_open_files_and_odd_file_types(awkward):
    page = requests.get(awkward.url).text
    types = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    files = re.findall(r'(?:src|href)="/([^"]+?(\.js|\.css|\.svg))[?"]', page)
    assert {suffix for _, suffix in files} == set(types)
    for path, suffix in files:
        assert requests.head(awkward.url + path).headers["Content-Type"].startswith(types[suffix]), path

    chair = User(awkward.url)
    chair.settle()
    readers = [User(awkward.url, chair.token) for _ in range(100)]  # each keeps its connection open
    with ThreadPoolExecutor(40) as pool:
        assert all("CMP7" in text for text in pool.map(User.settle, readers))

    spooled = b"#" * 1_500_000  # the server keeps a body of this size in a temporary file
    assert "big.toml" in User.edit(chair, action="upload", file="big.toml", content=spooled)["message"]
    chair.run("export", **{"export.kind": "xlsx"})
    assert "suffix=xlsx" in chair.settle("report")
    assert awkward.log.read_text().count("\n") == 1


def test_health_fails_while_one_kind_of_worker_cannot_start(awkward):
    def health():
        return requests.get(f"{awkward.url}healthz")

    broken = awkward.folder.parent / "broken"
    broken.touch()
    for worker in awkward.workers():
        worker.send_signal(signal.SIGKILL)
    wait_for(lambda: "exit code 1" in awkward.log.read_text())
    assert (health().status_code, health().json()["for"]) == (503, ["long"])
    broken.unlink()
    assert wait_for(lambda: health().ok)
