"""R's files as they are really saved, and as they may be damaged."""

import bz2
import contextlib
import gzip
import lzma
import shutil
import struct
import subprocess

import numpy as np
import pytest

from kreef import capacity
from kreef.errors import InputError
from kreef.tables.archive import pack
from kreef_app.reports.rds import Instance
from tests.flr import flindex, flindices, flstock, imported, rds, simulated, workspace

STREAM = gzip.decompress(rds(flstock()))
HEADER = STREAM[:14]
SURVEYS = flindices(Trawl=flindex(simulated()["stock.n"][1:3], range(3, 5)))


def numbers(files, **choices):
    return imported(files=files, **choices).arrays["numbers"]


def words(*values):
    return struct.pack(f">{len(values)}i", *values)


def symbol(name):
    return words(1, 9, len(name)) + name


@pytest.mark.parametrize(
    "files",
    [
        {"a.rds": STREAM},
        {"a.RDS": bz2.compress(STREAM)},
        {"a.rda": lzma.compress(STREAM)},
        {"a.RData": workspace(years=np.arange(3), stock=flstock(), note="text")},
        {"a.rds": rds({"runs": ("text", {"final": flstock()})})},
        {"a.zip": pack({"run/stock.rds": rds(flstock()), "run/fit.RData": workspace(keyLogFsta=1)})},
    ],
)
def test_every_way_of_saving_gives_the_same_model(files):
    assert np.array_equal(numbers(files), imported().arrays["numbers"])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed (Debian: r-base-core)")
def test_a_workspace_that_r_saves_is_read_and_its_code_is_not_run(tmp_path):
    (tmp_path / "stock.rds").write_bytes(STREAM)
    script = """
    stock <- readRDS("stock.rds"); years <- 1:50; bytes <- as.raw(1:3); names <- as.character(years)
    helper <- compiler::cmpfun(function(x) for (i in x) file.create("ran"))
    delayedAssign("later", file.create("ran"))
    save(list = c("helper", "later", "bytes", "years", "names", "stock"), file = "all.RData", eval.promises = FALSE)
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    assert np.array_equal(numbers({"all.RData": (tmp_path / "all.RData").read_bytes()}), imported().arrays["numbers"])
    assert not (tmp_path / "ran").exists()


def test_of_several_stocks_or_sets_of_indices_one_must_be_chosen():
    stocks = Instance("FLStocks", "FLCore", {"names": ["north", "south"]}, (flstock(name="N"), flstock(name="S")))
    files = {"all.RData": workspace(stocks=stocks, old=SURVEYS), "new.rds": rds(SURVEYS)}
    with pytest.raises(InputError, match="holds 2 FLStocks: north, south"):
        imported(files=files)
    with pytest.raises(InputError, match="Did you mean 'south'"):
        imported(files=files, stock="suoth")
    with pytest.raises(InputError, match=r"holds 2 sets of indices: old, new\.rds"):
        imported(files=files, stock="south")
    fishery = imported(files=files, stock="south", indices="new.rds")
    assert (fishery.title, fishery.description.index[0].name) == ("S", "Trawl")


def sequence(length):
    """1:length, as R saves it from version 3.5 on."""
    info = words(2) + symbol(b"compact_intseq") + words(254)
    return words(238) + info + words(14, 3) + struct.pack(">3d", length, 1, 1) + words(254)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (workspace(fit={"conf": {"keyLogFsta": np.ones(3)}}), "holds a SAM fit.*SAM2FLStock"),
        (rds(SURVEYS), "holds indices but no FLStock"),
        (rds({"a": 1}), "holds no FLStock"),
        (b"", "holds no FLStock"),
        (b"A\n2\nFLCore", "is not in R's usual binary form"),
        (rds(flstock())[:900], "cannot be unpacked"),
        (STREAM[:9000], "ends in the middle of a value"),
        (HEADER + words(14, 2**31 - 1) + b"FLCore", "ends in the middle of a value"),
        (HEADER + words(19, 1) * 100_000 + b"FLCore", "nested too deeply"),
        (HEADER + sequence(2e9) + b"FLCore", "more than 300,000 items"),
        (HEADER + words(21, 2**31 - 1, 254, 0) + b"FLCore", "more than 300,000 items"),
        (HEADER + words(99) + b"FLCore", "is damaged, or holds R code"),
        (rds(Instance("FLStock", "FLCore", {"name": "x"})), "slot stock.n: is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_or_hostile_file_gets_its_message(content, message):
    with pytest.raises(InputError, match=message):
        imported(files={"a.rds": content})


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_unpacking_stops_at_the_limit(compress, monkeypatch):
    monkeypatch.setattr(capacity, "UNPACKED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="larger than 1 MB"):
        imported(files={"a.rds": compress(bytes(1_000_001))})


def test_randomly_damaged_copies_give_a_model_or_a_message():
    generator = np.random.default_rng(1)
    for _ in range(15):
        damaged = np.frombuffer(STREAM, np.uint8).copy()
        damaged[generator.integers(len(damaged), size=3)] = generator.integers(256, size=3)
        with contextlib.suppress(InputError):
            assert np.isfinite(numbers({"a.rds": damaged.tobytes()})).all()
