"""A file for Slick, read back by `rdata` and by R itself."""

import shutil
import subprocess
import warnings

import numpy as np
import pytest
import rdata
from typer.testing import CliRunner

import kreef
from kreef.errors import InputError
from kreef.progress import silent
from kreef.study.files import study_text
from kreef.study.results import Outcome
from kreef_app.cli.commands import app
from kreef_app.reports import slick_values
from kreef_app.reports.exports import export
from tests.studies import TARGET, study_of

SHARED = {"Code", "Label", "Description", "Value", "Preset", "Misc"}
SLOTS = {  # of Slick 1.0.3
    "MPs": {"Code", "Label", "Description", "Color", "Preset"},
    "OMs": {"Factors", "Design", "Preset"},
    "Boxplot": SHARED | {"Defaults"},
    "Kobe": SHARED | {"Time", "TimeLab", "Target", "Limit", "Defaults", "TimeTerminal"},
    "Quilt": SHARED | {"Color", "MinValue", "MaxValue"},
    "Spider": SHARED,
    "Timeseries": SHARED | {"Time", "TimeNow", "TimeLab", "Target", "Limit", "RefPoints"},
    "Tradeoff": SHARED,
}
LOBSTER = study_of(
    TARGET | {"name": "Höhe <b>", "colour": "#123456"},
    TARGET | {"name": "Hidden", "shown": False},
    {"name": "Fixed", "rule": "constant", "tac": 500},
    question="Is <script>this</script> enough?",
    scenario=[{"name": "Poor", "recruitment": 0.5, "weight": 1.0}, {"name": "Creep", "creep": 0.02}],
)


def read(study):
    with warnings.catch_warnings(action="ignore"):  # rdata has no Python class for Slick's classes
        parsed = rdata.parser.parse_data(export(study, "slick", [], "2030-01-02", silent), extension=".rds")
        return rdata.conversion.convert(parsed)


def medians(table, *keys):
    return table.set_index(["scenario", "procedure", *keys])["median"].sort_index()


def assert_values_are_the_studys(slick, study):
    results = kreef.run(study)
    statistics = medians(results.statistics(by_scenario=True), "statistic")
    paths = medians(results.trajectories(by_scenario=True), "quantity", "year")
    for om, level in enumerate(slick.OMs.Design["Scenario"]):
        scenario = level if level in study.scenario_names else "all"
        for mp, name in enumerate(slick.MPs.Code):
            for code in ("catch_mean", "bsp_ratio"):
                expected = statistics[scenario, name, code]
                boxes = slick.Boxplot.Value[:, om, mp, list(slick.Boxplot.Code).index(code)]
                assert np.nanmedian(boxes) == pytest.approx(expected)
            for chart in (slick.Quilt, slick.Tradeoff):
                for code in ("catch_mean", "p_early_cut"):
                    assert chart.Value[om, mp, list(chart.Code).index(code)] == statistics[scenario, name, code]
            for chart in (slick.Timeseries, slick.Kobe):
                for place, code in enumerate(chart.Code):
                    if code in study.fishery.quantities:
                        expected = paths[scenario, name, code, chart.Time[-3]]
                        assert np.nanmedian(chart.Value[:, om, mp, place, -3]) == pytest.approx(expected)


def test_every_slot_is_there_and_the_values_are_the_studys():
    slick = read(LOBSTER)
    assert {name: set(vars(getattr(slick, name))) - {"class"} for name in SLOTS} == SLOTS
    assert list(slick.MPs.Label) == ["Höhe <b>", "Fixed"]
    assert slick.MPs.Color[0] == "#123456"
    assert slick.MPs.Color[1].startswith("#")
    assert list(slick.OMs.Design["Scenario"]) == ["all", "reference", "Poor", "Creep"]
    assert [list(rows) for rows in slick.OMs.Preset.values()] == [[1], [2], [3, 4]]
    assert "<script>" not in slick.Introduction[0]
    assert list(slick.Kobe.Code) == ["b_bmsy", "f_fmsy"]
    assert_values_are_the_studys(slick, LOBSTER)


def test_on_the_spider_more_is_better():
    slick = read(LOBSTER)
    figures = dict(zip(slick.Quilt.Code, slick.Quilt.Value[0].T, strict=True))
    scores = dict(zip(slick.Spider.Code, slick.Spider.Value[0].T, strict=True))
    assert scores["catch_mean score"] == pytest.approx(figures["catch_mean"] / figures["catch_mean"].max())
    assert scores["aav score"] == pytest.approx(figures["aav"].min() / figures["aav"])
    assert ((slick.Spider.Value >= 0) & (slick.Spider.Value <= 1)).all()


def test_weights_unequal_counts_and_withheld_figures_are_not_misrepresented():
    study = study_of({"rule": "survey"}, fishery="sardine", simulations=30)
    slick = read(study)
    running = ["Single", "Two-MoveR", "Shared-MoveR", "Two-MoveB", "Shared-MoveB"]
    assert list(slick.OMs.Design["Scenario"]) == ["reference", *running]
    filled = np.isfinite(slick.Timeseries.Value[:, :, 0, 0, -1]).sum(0)
    assert list(filled) == [30, 6, 6, 6, 6, 6]
    assert_values_are_the_studys(slick, study)
    western_risk = slick.Quilt.Value[:, 0, list(slick.Quilt.Code).index("risk:west")]
    assert list(np.isnan(western_risk)) == [False, True, False, False, False, False]
    assert not {"f_fmsy", "p_green"} & {*slick.Quilt.Code, *slick.Boxplot.Code, *slick.Kobe.Code}
    assert all(text in slick.Introduction[0] for text in ("knows no weights", "are blank", "In the Kobe plot's place"))
    biomass = Outcome(study, study.procedures[0]).pooled.over("bsp", 2015, 2016)
    assert slick.Kobe.Value[:, 0, 0, 0, 0] == pytest.approx(biomass[1] / biomass[0])


def test_too_large_a_file_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(slick_values, "MOST_VALUES", 20_000)
    monkeypatch.setattr(slick_values, "for_each_cmp", None)
    with pytest.raises(InputError, match=r"the most is 20,000. Hide some CMPs, or use at most \d+ simulations"):
        export(LOBSTER, "slick", [], "", silent)


R_SCRIPT = """
slick <- readRDS(commandArgs(TRUE)[1])
charts <- lapply(c("Boxplot", "Kobe", "Quilt", "Spider", "Timeseries", "Tradeoff"), function(name) attr(slick, name))
stopifnot(isS4(slick), sapply(charts, isS4), attr(attr(slick, "class"), "package") == "Slick")
stopifnot(is.null(slick@Kobe@Limit), is.data.frame(slick@OMs@Design), nrow(slick@OMs@Factors) == 4)
stopifnot(sapply(charts, function(chart) all(is.finite(chart@Value[length(chart@Value)]))))
stopifnot(identical(utf8ToInt(slick@MPs@Code[1])[2], 246L))
om <- match("Poor", slick@OMs@Design$Scenario)
cat(sprintf("%.15g", c(
  median(slick@Boxplot@Value[, om, 1, match("bsp_ratio", slick@Boxplot@Code)]),
  slick@Quilt@Value[om, 1, match("catch_mean", slick@Quilt@Code)],
  slick@Tradeoff@Value[om, 1, match("p_below_once", slick@Tradeoff@Code)],
  median(slick@Kobe@Value[, om, 1, 1, match(2020, slick@Kobe@Time)]),
  median(slick@Timeseries@Value[, om, 1, match("tac", slick@Timeseries@Code), match(2020, slick@Timeseries@Time)])
)))
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed (Debian: r-base-core)")
def test_r_reads_the_commands_file_and_finds_the_studys_values(tmp_path):
    (tmp_path / "study.toml").write_text(study_text(LOBSTER.to_data()), encoding="utf-8")
    (tmp_path / "read.R").write_text(R_SCRIPT)
    written = CliRunner().invoke(app, ["report", str(tmp_path / "study.toml"), "-o", str(tmp_path / "out.slick")])
    assert written.exit_code == 0
    done = subprocess.run(["Rscript", "read.R", "out.slick"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    results = kreef.run(LOBSTER)
    statistics = medians(results.statistics(by_scenario=True), "statistic")["Poor", "Höhe <b>"]
    paths = medians(results.trajectories(by_scenario=True), "quantity", "year")["Poor", "Höhe <b>"]
    expected = [*statistics[["bsp_ratio", "catch_mean", "p_below_once"]], paths["b_bmsy", 2020], paths["tac", 2020]]
    assert [float(text) for text in done.stdout.split()] == pytest.approx(expected, rel=1e-12)
