"""No command or export holds two CMPs' simulations, and Cancel stops an export at any stage."""

import gc
import io
import sys
import tempfile
import weakref

import pytest
from PIL import Image

import kreef
from kreef.models.saved import tables
from kreef.progress import silent
from kreef.study import results
from kreef.study.files import study_text
from kreef_app import cli
from kreef_app.jobs.job import Job
from kreef_app.jobs.queue import Cancelled, Queue
from kreef_app.jobs.workers import perform
from kreef_app.reports import (
    tasks,  # noqa: F401  it declares the export task
    web_page,
    word,
)
from kreef_app.reports.exports import REPORTS, export, write_export
from kreef_app.store.models import ModelStore
from tests.studies import TARGET, study_of

FORMULA = {"rule": "formula", "formula": "tac = last_tac * mean(index, 2)"}
STUDY = study_of(
    TARGET,
    FORMULA,
    TARGET | {"target": 1.5},
    simulations=20,
    scenario=[{"name": "Creep", "creep": 0.02, "weight": 1}],
    objective=[{"statistic": "catch_mean", "at_least": 1}],
)
FIGURES = ["Trade-off", "Box plots"]


@pytest.fixture
def held(monkeypatch):
    """For each run that starts, how many runs of other CMPs are in memory, without the garbage collector's help."""
    counts = []
    runs = []
    project = results.project

    def watched(futures, procedure, *more):
        counts.append(sum(tac() is not None for owner, tac in runs if owner != procedure.behaviour()))
        projection = project(futures, procedure, *more)
        runs.append((procedure.behaviour(), weakref.ref(projection.record.values["tac"])))
        return projection

    monkeypatch.setattr(results, "project", watched)
    gc.disable()
    yield counts
    gc.enable()


@pytest.fixture
def command(tmp_path, monkeypatch):
    (tmp_path / "study.toml").write_text(study_text(STUDY.to_data()))
    monkeypatch.chdir(tmp_path)

    def run(words):
        monkeypatch.setattr(sys, "argv", ["kreef", *words.split()])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return stopped.value.code

    return run


@pytest.fixture
def drawn(monkeypatch):
    """The charts that reports have drawn. One pixel stands for each."""
    charts = []

    def png(chart):
        charts.append(chart)
        file = io.BytesIO()
        Image.new("L", (1, 1)).save(file, "png")
        return file.getvalue()

    monkeypatch.setattr(word, "png", png)
    monkeypatch.setattr(web_page, "png", png)
    return charts


@pytest.mark.parametrize("kind", REPORTS)
def test_an_export_runs_each_cmp_once_in_each_scenario_and_then_lets_it_go(kind, held, drawn):
    export(STUDY, kind, FIGURES, "", silent)
    assert held == [0] * 6


@pytest.mark.parametrize("options", ["", "--by-scenario --trajectories paths.csv", "--by-scenario --format json"])
def test_so_does_kreef_run(options, command, held):
    assert command(f"run study.toml {options}") == 0
    assert held == [0] * 6


@pytest.mark.parametrize(
    "words",
    [
        "sweep study.toml --procedure P1 --vary target=1:2:3 --workers 1",
        "tune study.toml --procedure P1 --parameter target --statistic catch_mean --goal 330",
    ],
)
def test_a_search_lets_each_setting_go(words, command, held):
    assert command(words) == 0
    assert set(held) == {0}


def test_results_hold_no_simulations_of_several_cmps_and_agree_with_each_cmp_alone(held):
    found = kreef.run(STUDY)
    found.statistics()
    assert len(held) == 6
    whole = [found.statistics(), found.statistics(by_scenario=True), found.trajectories()]
    assert held == [0] * 18

    data = STUDY.to_data()
    alone = kreef.run(study_of(data.pop("procedure")[1], **data))
    own = [alone.statistics(), alone.statistics(by_scenario=True), alone.trajectories()]
    assert len(held) == 20  # a lone CMP is never simulated again
    for table, expected in zip(whole, own, strict=True):
        assert table[table.procedure == "P2"].reset_index(drop=True).equals(expected)


def cancel_when(is_time):
    def progress(share):
        assert 0 <= share <= 1
        if is_time():
            raise Cancelled

    return progress


@pytest.mark.parametrize("kind", REPORTS)
def test_cancel_stops_the_simulations_and_leaves_no_temporary_file(kind, held, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(Cancelled):
        export(STUDY, kind, FIGURES, "", cancel_when(lambda: len(held) == 3))
    assert len(held) == 3
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["html", "docx"])
def test_cancel_stops_the_drawing(kind, drawn):
    with pytest.raises(Cancelled):
        export(STUDY, kind, FIGURES, "", cancel_when(lambda: drawn))
    assert len(drawn) == 1


@pytest.mark.parametrize("kind", ["csv", "slick"])
def test_cancel_stops_the_writing(kind):
    file = io.BytesIO()
    with pytest.raises(Cancelled):
        write_export(file, STUDY, kind, [], "", cancel_when(lambda: file.tell() > 1000))
    assert file.tell() < len(export(STUDY, kind, [], "", silent)) / 2


def test_cancel_stops_the_models_tables(monkeypatch):
    written = []
    monkeypatch.setattr(tables, "csv_text", lambda header, rows: written.append(header) or "")
    with pytest.raises(Cancelled):
        export(STUDY, "zip", [], "", cancel_when(lambda: written))
    assert len(written) == 1


def test_a_lack_of_memory_is_a_message_and_spoils_no_file(command, tmp_path, monkeypatch, capsys):
    def project(*arguments):
        raise MemoryError

    monkeypatch.setattr(results, "project", project)
    (tmp_path / "old.csv").write_text("kept")
    for words in ("run study.toml --trajectories old.csv", "report study.toml -o old.csv"):
        assert command(words) == 1
        assert "kreef: There is not enough memory for this. Use fewer simulations" in capsys.readouterr().err
    assert (tmp_path / "old.csv").read_text() == "kept"
    queue = Queue(tmp_path, 10**6)
    job = Job("export", {"study": STUDY.to_data(), "kind": "xlsx", "figures": [], "date": ""}, "long")
    queue.request(job, "chair")
    perform(queue, ModelStore(tmp_path), "w", queue.claim("w", ["long"]))
    assert "not enough memory" in queue.request(job, "chair").error
