import os
import re
import tomllib
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of a hundred commands and servers compiles Kreef again

import pytest
from hypothesis import settings

from tests.server import Server

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def running_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "data") as server:
        yield server


@pytest.fixture
def server(running_server):
    """One server for all tests that do it no harm. A traceback in its log fails the test that caused it."""
    start = len(running_server.log.read_text())
    yield running_server
    assert "Traceback" not in running_server.log.read_text()[start:]


@pytest.fixture
def own_rule(tmp_path):
    """The environment in which the manual's example rule is installed, laid out as pip would lay it."""
    manual = (Path(__file__).parents[1] / "docs" / "extending.md").read_text()
    source, project = (re.search(f"```{kind}\n(.*?)```", manual, re.DOTALL)[1] for kind in ("python", "toml"))
    ((name, module),) = tomllib.loads(project)["project"]["entry-points"]["kreef.rules"].items()
    record = tmp_path / "site" / "my_rules-1.0.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: my-rules\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[kreef.rules]\n{name} = {module}\nbroken = not_installed\n")
    (record.parent / f"{module}.py").write_text(source)
    return {"PYTHONPATH": str(record.parent)}
