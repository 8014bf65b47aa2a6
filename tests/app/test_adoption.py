"""Tuned copies, objectives, adoption and the advice that is kept: through the routes, and on the command line."""

import json
import re
import shutil
import tomllib

import pytest
from typer.testing import CliRunner

import kreef
from kreef_app.cli.commands import app
from kreef_app.display.procedure_words import goal_words
from tests.server import User
from tests.studies import SAMPLES

FROZEN = SAMPLES / "study-1-adopted.toml"
TODAY = {"today": "2014-09-30"}


def table(last_year, level):
    rows = [f"{year},{level},{level},{level}" for year in range(2010, last_year + 1)]
    return "\n".join(["year,A1E,A1W,A2+3", *rows])


def saved(user):
    return tomllib.loads(user.download("study").text)


def invoke(*arguments, code=0):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code
    return done


def test_tuning_makes_copies_that_remember_their_goal_and_a_late_undo_is_refused(server):
    user = User(server.url)
    ids = user.ids()
    answers = [{"id": each, "parameter": "target", "value": 1.25, "achieved": 1.2} for each in ids[1:3]]
    aim = {"statistic": "bsp_ratio", "percentile": 50.0, "goal": 1.2, "aim": "it"}
    reply = user.edit(action="use tuning", answers=answers, **aim)
    assert "now the same: CMP2 tuned, CMP3 tuned" in reply["notice"]
    procedures = {each["name"]: each for each in saved(user)["procedure"]}
    assert (procedures["CMP2"]["target"], procedures["CMP2"]["shown"]) == (1.125, False)
    assert (procedures["CMP2 tuned"]["target"], procedures["CMP2 tuned"]["tuned"]["goal"]) == (1.25, 1.2)
    assert "has changed since" not in user.draw("report")
    user.edit(action="set", kind="outline", key="seed", text="2")
    assert "Stale: it or the study has changed since" in user.draw("report")
    assert "cannot be undone" in user.edit(**reply["undo"])["message"]
    assert saved(user)["seed"] == 2


def test_a_new_objective_is_one_that_some_cmp_meets_and_follows_its_scenario(server):
    user = User(server.url, example="west-coast-lobster-2011")
    user.edit(action="set", kind="outline", key="simulations", text="30")
    user.settle("risk")
    user.edit(action="add objective")
    page = user.settle("risk")
    assert "! passes only pooled" in page  # some area fares worse than them all
    objective = {"action": "set", "kind": "objective", "id": page.split('"objective-')[-1][:8]}
    for statistic in ("catch_mean", "bsp_depletion", "p_early_cut"):
        user.edit(**objective, key="statistic", text=statistic)
        assert re.search("✓ (just )?passes", user.settle("risk")), statistic  # 30 simulations leave close calls
    user.edit(**objective, key="level", text="7,5%")
    scenario = user.edit(action="add", kind="scenario", entry={"name": "Creep", "creep": 0.02})["view"].popitem()[1]
    user.edit(**objective, key="scenario", text="Creep")
    user.edit(action="set", kind="scenario", id=scenario, key="name", text="Drift")
    assert saved(user)["objective"] == [{"statistic": "p_early_cut", "at_most": 0.075, "scenario": "Drift"}]
    assert "tied to Drift" in user.edit(action="delete", kind="scenario", id=scenario)["message"]


def test_advice_applies_the_rule_as_adopted_and_travels_with_the_study(server):
    user = User(server.url)
    first = user.ids()[0]  # CMP1: a target of 1.125, and at most 5% a year
    assert "reasons" in user.edit(action="adopt", id=first, **TODAY)["message"]
    assert "year-month-day" in user.edit(action="adopt", id=first, reasons="R", date="30/9/14", **TODAY)["message"]
    user.edit(action="adopt", id=first, reasons="It holds <b>Bsp</b>", **TODAY)
    user.set(first, "max_increase", "50")
    user.edit(action="delete", kind="procedure", id=first)
    user.edit(action="observations", content=table(2012, 2))
    user.edit(action="observations scale", choice="as given")
    keep = {"action": "keep advice", "year": 2014, "last_tac": 342.0, "last_parts": {}, "allow_missing": False}
    keep |= {"finding": "None.", **TODAY}
    assert "just changed" in user.edit(**keep, tac=342 * 1.5)["message"]
    user.edit(**keep, tac=342 * 1.05)
    content = user.download("study").content
    other = User(server.url, user.edit(action="upload", content=content, file="study.toml")["open"])
    assert other.download("study").content == content
    other.edit(action="observations", content=table(2013, 2), add=True)
    page = other.draw("advice")
    assert "TAC for 2015: 377.0" in page  # 342 t, and 5% more twice
    assert "CMP1 has been deleted" in page
    record = other.download("advice?year=2014").text
    assert "TAC for 2014: 359.10 t (+5.0%)" in record
    assert other.download("advice?year=2015").status_code == 404


def test_the_frozen_study_opens_with_its_goal_objectives_decision_and_advice():
    study = kreef.load_study(FROZEN)
    assert (study.adoption.date, study.adoption.procedure.value("target")) == ("2013-09-30", 1.0)
    assert study.procedure("A").value("target") == 1.1
    assert (study.objectives[0].scenario, study.objectives[0].period_to) == ("Creep", 2020)
    assert study.statistic("p_below_once").label.startswith("P(B/Bmsy < 0.5)")
    assert not goal_words(study, study.procedure("A tuned"), None).stale
    kept = study.advice_for(2014)
    assert (kept.tac, kept.data["A1E"]["2012"]) == (pytest.approx(342 * 1.05), 2)
    assert tomllib.loads(FROZEN.read_text("utf-8"))["advice"] == study.to_data()["advice"]


def test_the_command_line_advises_by_the_adopted_cmp_from_the_last_tac_that_was_kept(tmp_path):
    path = shutil.copy(FROZEN, tmp_path / "study.toml")
    (tmp_path / "data.csv").write_text(table(2013, 0.5))
    given = ["advise", path, "--data", tmp_path / "data.csv", "--as-given", "--format", "json"]
    done = invoke(*given, "--year", 2015, "--keep", "--record", tmp_path / "2015.html")
    assert json.loads(done.stdout)["tac"] == pytest.approx(342 * 1.05 * 0.95)
    assert "has been edited since it was adopted" in done.stderr
    assert path.read_bytes().startswith(FROZEN.read_bytes())
    assert kreef.load_study(path).advice_for(2015).last_tac == pytest.approx(342 * 1.05)
    assert "(−5.0%)" in (tmp_path / "2015.html").read_text("utf-8")
    with pytest.raises(kreef.InputError, match="already holds the advice for 2015"):
        invoke(*given, "--year", 2015, "--keep")
    with pytest.raises(kreef.InputError, match="no advice for 2016"):
        invoke(*given, "--year", 2017)
