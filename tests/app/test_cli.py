"""The commands, run as a user runs them."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import kreef
from tests.made_up import CPUE, model
from tests.server import KREEF
from tests.studies import SAMPLES


def command(*arguments, code=0, env=None):
    done = subprocess.run([*KREEF, *map(str, arguments)], capture_output=True, text=True, timeout=240, env=env)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr if code else done.stdout


def as_json(*arguments, **keys):
    return json.loads(command(*arguments, "--format", "json", **keys))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    command("example", "south-coast-lobster-2014", folder)
    path = folder / "study.toml"
    path.write_text(path.read_text().replace("simulations = 1000", "simulations = 100"))
    return path


def test_the_examples_are_listed_and_never_overwrite_a_changed_file(study):
    kinds = {row["name"]: row["kind"] for row in as_json("example")}
    assert kinds.items() >= {("south-coast-lobster-2007", "stock"), ("hake-2018", "study"), ("sardine-2017", "study")}
    assert "would be lost" in command("example", "south-coast-lobster-2014", study.parent, code=2)


def test_the_stock_template_is_fitted_as_a_posterior(tmp_path):
    command("example", "stock-template", tmp_path)
    found = as_json("fit", tmp_path / "stock.toml", "--no-diagnostics")
    depletion = found["posterior"]["depletion"]
    assert found["converged"]
    assert depletion["p5"] < 0.331 < depletion["p95"]  # Johnston and Butterworth (2007), Table 4a


def test_run_prints_what_the_api_gives(study, tmp_path):
    text = command("run", study, "--format", "csv", "--by-scenario", "--trajectories", tmp_path / "t.csv")
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["procedure", "scenario", "statistic", "median", "p5", "p95"]
    expected = kreef.run(kreef.load_study(study)).statistics(by_scenario=True).to_numpy().tolist()
    assert [[*row[:3], *map(float, row[3:])] for row in rows] == expected
    assert (
        (tmp_path / "t.csv")
        .read_text()
        .startswith("procedure,scenario,quantity,year,median,p5,p95\nCMP1,all,tac,2013,342.0,")
    )
    assert re.search(r"CMP7 +\d\.\d\d \(\d\.\d\d; \d\.\d\d\)", command("run", study))


def test_bad_input_exits_2_with_one_line(tmp_path):
    (tmp_path / "s.toml").write_text('format = 1\nfishery = "hak"')
    assert (
        command("run", tmp_path / "s.toml", code=2)
        == f"kreef: {tmp_path / 's.toml'}: fishery: unknown fishery 'hak'. Did you mean 'hake'?\n"
    )


def test_tune(study):
    aim = ("tune", study, "--procedure", "CMP5", "--parameter", "target", "--statistic", "bsp_ratio", "--goal")
    assert as_json(*aim, 1.2)["achieved"] == pytest.approx(1.2, abs=1e-4)
    assert "out of reach" in command(*aim, 9, code=2)


def test_advise_by_hand(study, tmp_path):
    (tmp_path / "d.csv").write_text("year,A1E,A1W,A2+3\n2010,1,1,1.2\n2011,1,1,1.3\n2012,1,1,1.4\n")
    asking = ("advise", study, "--procedure", "CMP5", "--data", tmp_path / "d.csv", "--last-tac", 342, "--year")
    assert as_json(*asking, 2014)["tac"] == pytest.approx(342 * (0.003 + 0.128 + 0.868 * 1.3) / 1.32)
    assert "A1E in 2013" in command(*asking, 2015, code=2)


def test_a_sweep_gives_the_same_numbers_alone_on_two_processes_and_on_a_dask_cluster(study):
    distributed = pytest.importorskip("distributed")
    sweep = ("sweep", study, "--procedure", "CMP5", "--vary", "target=1:1.5:3", "--vary", "alpha=0.5:1:2")
    alone = as_json(*sweep, "--workers", 1)
    assert list(alone[0]) == ["target", "alpha", "frontier", "statistic", "median", "p5", "p95"]
    assert as_json(*sweep, "--workers", 2) == alone
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert as_json(*sweep, "--scheduler", cluster.scheduler_address) == alone
        assert cluster.scheduler.n_tasks == 3


def test_from_a_stock_to_a_weighted_set_and_a_report(tmp_path):
    stock = shutil.copytree(SAMPLES / "stock-1", tmp_path / "stock") / "stock.toml"
    found = as_json("fit", stock, "--save", tmp_path / "a.kreef", "--no-diagnostics")
    assert found.keys() >= {"K", "h", "M", "a50", "a95", "sigma_index", "msy", "depletion"}
    assert found["posterior"]["K"]["p5"] < 5000 < found["posterior"]["K"]["p95"]
    command("export-model", tmp_path / "a.kreef", tmp_path / "tables")
    command("import-model", tmp_path / "tables", tmp_path / "b.kreef")
    command("combine-models", tmp_path / "set.kreef", f"{tmp_path / 'a.kreef'}=3", tmp_path / "b.kreef")
    assert {row["scenario"] for row in as_json("run", tmp_path / "set-study.toml", "--by-scenario")} == {
        "all",
        "a",
        "b",
    }
    command("report", tmp_path / "set-study.toml", "-o", tmp_path / "r.html", "--figure", "Kobe plot")
    assert "the operating model is fitted" in (tmp_path / "r.html").read_text()


def test_a_fit_that_cannot_tell_k_shows_no_number_for_it(tmp_path):
    stock = shutil.copytree(SAMPLES / "stock-1", tmp_path / "stock") / "stock.toml"
    stock.write_text(stock.read_text().replace('catch_at_age = "ages.csv"', "").split("[recruitment]")[0])
    (stock.parent / "series.csv").write_text(
        "year,catch,cpue\n" + "".join(f"{2000 + n},100,{1 + n / 50}\n" for n in range(12))
    )
    assert re.search("unfished spawning biomass .* not determined", command("fit", stock))


def test_the_rule_in_the_manual_works_from_an_installed_package(tmp_path, own_rule):
    (tmp_path / "s.toml").write_text(
        'format = 1\nfishery = "south-coast-lobster"\nsimulations = 30\n'
        '[[procedure]]\nname = "R"\nrule = "proportional"\nrate = 300'
    )
    (tmp_path / "d.csv").write_text("year,A1E,A1W,A2+3\n2010,1,1,1\n2011,1,1,1\n2012,1,1,1\n")
    env, start = os.environ | own_rule, (tmp_path / "s.toml", "--procedure", "R")
    assert as_json("advise", *start, "--data", tmp_path / "d.csv", "--year", 2014, "--last-tac", 1, env=env)[
        "tac"
    ] == pytest.approx(299.7)
    assert (
        as_json("tune", *start, "--parameter", "rate", "--statistic", "catch_mean", "--goal", 350, env=env)["status"]
        == "met"
    )
    assert "unknown rule 'proportional'" in command("run", tmp_path / "s.toml", code=2)


def test_the_core_imports_neither_dash_nor_the_app():
    sources = Path(kreef.__file__).parent.rglob("*.py")
    assert not [
        file for file in sources if re.search(r"^\s*(import|from) (dash|plotly|kreef_app)", file.read_text(), re.M)
    ]


def test_advise_stops_at_a_moved_scale_and_names_the_ways_on(tmp_path):
    (tmp_path / "m.kreef").write_bytes(model(cpue=CPUE).content)
    cmp = 'name = "P"\nrule = "target"\ntarget = 1.0\ninterval = 2'
    (tmp_path / "s.toml").write_text(f'format = 1\nfishery = "./m.kreef"\nsimulations = 50\n[[procedure]]\n{cmp}')
    (tmp_path / "d.csv").write_text("year,cpue\n" + "\n".join(f"{year},1.25" for year in range(2010, 2023)))
    asking = ("advise", tmp_path / "s.toml", "--procedure", "P", "--last-tac", 500, "--year")
    with_data = (*asking, 2023, "--data", tmp_path / "d.csv")
    assert re.search("1.25 times.*--rescale.*--as-given", command(*with_data, code=2))
    rescaled = as_json(*with_data, "--rescale")
    assert (rescaled["tac"], rescaled["exceptional"]["met"]) == (pytest.approx(500), False)
    assert as_json(*asking, 2022)["tac"] == 500
