"""Importing by the command, and the browser's upload on its way to the queue."""

import numpy as np
import pytest
import tomli_w

import kreef
from kreef.analysis.starting import starting_study
from kreef.errors import InputError
from kreef.importers.entry import import_model
from kreef.importers.options import Options
from kreef.importers.sources import uploaded
from kreef.models.saved.fishery import read_model
from kreef.study.results import Outcome
from kreef.study.schema import parse_study
from kreef.tables.archive import pack
from kreef_app.display import plain_words
from kreef_app.jobs import summaries
from kreef_app.jobs.bundles import MARK, files_in
from kreef_app.jobs.queue import Cancelled
from kreef_app.store import uploads
from tests.app.test_cli import as_json
from tests.made_up_report import files
from tests.made_up_stock import LAST, PLAIN, MadeUp
from tests.server import User

LIGHTER = MadeUp(benchmark_weight=0.8)


def test_the_command_prints_the_weighted_benchmark_and_writes_a_study(tmp_path):
    for folder, stock in {"base": PLAIN, "lighter": LIGHTER}.items():
        (tmp_path / folder).mkdir()
        for name, content in files(stock).items():
            (tmp_path / folder / name).write_bytes(content)
    arguments = [f"{tmp_path}/base=3", tmp_path / "set.kreef", "--also", tmp_path / "lighter", "--deterministic"]
    printed = as_json("import-model", *arguments)
    assert (printed["start_year"], printed["mismatch"]) == (LAST + 1, False)
    for name, figure in PLAIN.benchmark.items():
        assert printed[name] == pytest.approx((3 * figure + LIGHTER.benchmark[name]) / 4, rel=1e-3)
    assert [each.weight for each in kreef.load_study(tmp_path / "set-study.toml").scenarios] == [3, 1]


def test_an_import_reports_its_progress_and_can_be_stopped():
    shares = []

    def progress(share):
        shares.append(share)
        if share > 0.6:
            raise Cancelled

    given = {f"{folder}/{name}": content for folder in "ab" for name, content in files(PLAIN).items()}
    with pytest.raises(Cancelled):
        import_model(uploaded(given), Options(deterministic=True), progress)
    assert shares == sorted(shares)
    assert len(shares) > 5


def test_a_bundle_gives_its_files_or_says_that_it_is_not_whole():
    bundle = MARK + b'[["a/Report.sso", 3], ["b", 2]]\nabcde'
    assert files_in("2 files", bundle) == {"a/Report.sso": b"abc", "b": b"de"}
    for broken in (bundle[:-1], MARK + b"[[1", MARK + b'[["a", "x"]]\n'):
        with pytest.raises(InputError, match="did not arrive whole"):
            files_in("2 files", broken)


def test_old_uploads_make_way(tmp_path, monkeypatch):
    store = uploads.UploadStore(tmp_path)
    first = store.add(b"first")
    assert store.read(first) == b"first"
    monkeypatch.setattr(uploads, "KEPT_BYTES", 3)
    assert store.read(store.add(b"second")) == b"second"
    for digest in (first, "../studies.sqlite"):
        with pytest.raises(InputError, match="no longer has"):
            store.read(digest)


@pytest.fixture(scope="module")
def areas_study():
    content = import_model(uploaded(files(MadeUp(areas=2, fleets=3))), Options()).content
    fishery = read_model(content)
    data = starting_study(fishery, "model.kreef").to_data() | {"simulations": 40}
    return parse_study(data, lambda _: fishery), content


def test_the_plain_view_gives_the_weakest_area_and_the_recent_catch_is_no_cut(areas_study):
    study, _ = areas_study
    procedure = study.procedure("Recent catch")
    outcome = Outcome(study, procedure)
    found = summaries.summary(outcome, "all", summaries.LEVELS, summaries.opening(study))
    card = {line.label: line.value for line in plain_words.lines(study, summaries.Summary(procedure, found))}
    run, last_year = outcome.pooled, study.settings.last_year
    left = {
        area: np.percentile(run.at(f"bsp:{area}", last_year) / run.at(f"bsp:{area}", LAST), 5)
        for area in ("area 1", "area 2")
    }
    weakest = min(left, key=left.get)
    assert card[f"Weakest area: {weakest}"] == f"{100 * left[weakest]:.0f}% left"
    assert card["Chance of a cut"] == "under 3 in 100"


def test_advice_opens_on_the_first_tac_though_the_data_reach_further(areas_study, server):
    study, content = areas_study
    archive = pack({"study.toml": tomli_w.dumps(study.to_data()).encode(), "model.kreef": content})
    user = User(server.url, User(server.url).edit(action="upload", file="study.zip", content=archive)["open"])
    assert f"TAC for {LAST + 1}: " in user.settle("advice")
