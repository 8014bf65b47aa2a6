"""The builder of the reference set."""

from pathlib import Path

import numpy as np
import pytest

from kreef.fisheries.hake import reference_set
from kreef.fisheries.hake.calibration import series
from kreef.fisheries.hake.calibration.__main__ import main
from kreef.fisheries.hake.calibration.fit import condition
from kreef.fisheries.hake.calibration.history import past_fishing
from kreef.fisheries.hake.published import HYPOTHESES

FOLDER = Path(__file__).parents[5] / "shared" / "data" / "series"
FILES = [FOLDER / f"hake_{name}.csv" for name in ("catch_by_fleet_1917_2008", "ram_1917_2015", "cpue_1955_2007")]
HEADER = ",".join(["year", *series.FLEET_COLUMNS])


def test_half_of_the_shift_has_happened_in_the_central_year():
    catch = np.ones((101, 2, 6))
    catch[:, 0] = 3
    moved = series.shifted(catch, 1958)
    assert moved[[0, 1958 - 1917, 1977 - 1917], 0, 0] == pytest.approx([0, 1.5, 3], abs=1e-4)
    assert moved.sum(1) == pytest.approx(4)
    assert (moved[1978 - 1917 :] == catch[1978 - 1917 :]).all()
    assert (moved[..., 2:] == catch[..., 2:]).all()


def test_later_totals_take_the_legal_shares_and_earlier_species_splits():
    catch = np.zeros((3, 2, 6))
    catch[:, 1], catch[:, 0, 0] = 1, [9, 1, 3]
    later = series.bridged(catch, np.array([1000.0, 2000.0]))[3:]
    assert later.sum((1, 2)) == pytest.approx([1000, 2000])
    assert later[:, 0, 0] == pytest.approx([622.69 * 0.5, 2 * 622.69 * 0.75])
    assert later[0, :, 4] == pytest.approx([0.572, 5.148])


def test_past_f_is_split_by_sex_for_longline_alone():
    exploitable = np.broadcast_to(np.array([100.0, 300.0, 50.0, 50.0])[:, None, None], (4, 6, 1))
    fishing = past_fishing(np.full((2, 6), 20.0), exploitable)[..., 0]
    assert fishing[:, 0] == pytest.approx([0.05, 0.05, 0.2, 0.2])
    assert fishing[:, 3] == pytest.approx([7 / 100, 13 / 300, 7 / 50, 13 / 50])


def test_a_written_file_reads_back(tmp_path):
    shipped, path = reference_set.shipped(), tmp_path / "models.json"
    arrays = {name: getattr(shipped, name) for name in shipped.__dataclass_fields__}
    models = {each.name: {name: values[..., n] for name, values in arrays.items()} for n, each in enumerate(HYPOTHESES)}
    reference_set.write(models, path)
    for name, values in arrays.items():
        np.testing.assert_array_equal(getattr(reference_set.read(path), name), values)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n1917,1\n", "must be a CSV file with the columns"),
        (f"{HEADER}\n1917{',-1' * 9}\n", "zero or more"),
        (f"{HEADER}\n1917{',1' * 9}\n1917{',1' * 9}\n", "two rows for one year"),
        (f"{HEADER}\n1917{',1' * 9}\n", "needs every year from 1917"),
    ],
)
def test_a_bad_series_is_refused_by_name(tmp_path, capsys, text, message):
    path, output = tmp_path / "catch.csv", tmp_path / "models.json"
    path.write_text(text)
    with pytest.raises(SystemExit, match="2"):
        main([str(path)] * 3 + ["--output", str(output)])
    error = capsys.readouterr().err
    assert error.startswith(str(path))
    assert message in error
    assert not output.exists()


@pytest.mark.skipif(not all(file.exists() for file in FILES), reason="the real series in ../shared are absent")
def test_the_shipped_central_model_is_what_the_builder_makes():
    for name, values in condition(HYPOTHESES[1], series.read_series(*FILES)).items():
        np.testing.assert_allclose(getattr(reference_set.shipped(), name)[..., 1], values, rtol=5e-3, err_msg=name)
