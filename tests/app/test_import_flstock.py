"""An FLStock from the command line, and its curves as a figure."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from kreef.models.saved.fishery import read_model
from kreef_app.cli.commands import app
from kreef_app.display.figures.recruitment import stock_and_recruitment
from tests import flr
from tests.flr import rds


def test_the_command_takes_its_flags_and_the_study_beside_the_model_runs(tmp_path):
    slots = flr.simulated()
    (tmp_path / "stock.rds").write_bytes(rds(flr.flstock(slots)))
    (tmp_path / "index.rds").write_bytes(rds(flr.flindices(Trawl=flr.flindex(slots["stock.n"][1:3], range(3, 5)))))
    model = tmp_path / "cod.kreef"
    plain = ["import-model", str(tmp_path / "stock.rds"), str(model), "--deterministic", "--format", "json"]
    found = json.loads(CliRunner().invoke(app, plain).stdout)
    per_recruit = np.exp(-flr.M * np.arange(6)) / [1, 1, 1, 1, 1, 1 - np.exp(-flr.M)]
    recruits = read_model(model.read_bytes()).general_model.curves.expected(np.array([found["ssb_unfished"]]))
    assert found["ssb_unfished"] == pytest.approx(flr.ssb(recruits * per_recruit, np.zeros(6)))
    assert (found["start_year"], found["mismatch"]) == (2021, False)
    assert all(words in " ".join(found["warnings"]) for words in ("no Blim was given", "hold no index"))

    flags = f"--indices {tmp_path / 'index.rds'} --blim 9000 --curve ricker --biology-years 2001 2005"
    assert CliRunner().invoke(app, [*plain, *flags.split(), "--recruitment-years", "1990", "2020"]).exit_code == 0
    fishery = read_model(model.read_bytes())
    assert (fishery.description.blim, fishery.description.index[0].name) == (9000, "Trawl")
    assert "Means of 2001–2005" in [row.value for row in fishery.description.parameter]
    [study] = tmp_path.glob("*.toml")
    assert CliRunner().invoke(app, ["run", str(study)]).exit_code == 0

    layers = {getattr(layer, "name", ""): layer for layer in stock_and_recruitment(fishery).panels[0].layers}
    assert list(layers) == ["", "Ricker", "Not fitted", "Earlier years", "The last 10 years"]
    assert layers["The last 10 years"].y[-1] == pytest.approx(slots["stock.n"][0, -1])
    assert layers["The last 10 years"].x[-1] == pytest.approx(flr.ssb(slots["stock.n"][:, -3], slots["harvest"][:, -3]))
