"""Peak memory with one CMP and with twelve: `python -m tests.benchmarks.memory [RELEASED_KREEF]`. Linux only."""

import os
import subprocess
import tempfile
from pathlib import Path

import tomli_w

from tests.benchmarks.released import parser, versions
from tests.studies import TARGET

COMMANDS = ("run study.toml", "report study.toml -o tables.xlsx", "report study.toml -o record.docx")


def study(count):
    procedures = [TARGET | {"name": f"CMP{number}", "target": 1 + number / 20} for number in range(count)]
    size = {"simulations": 10_000, "settings": {"last_year": 2063}}
    return {"format": 1, "fishery": "south-coast-lobster", **size, "procedure": procedures}


def peak_megabytes(version, command, count):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(tomli_w.dumps(study(count)))
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([*version.command, *command.split()], cwd=folder, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        return usage.ru_maxrss * 1024 / 1e6


if __name__ == "__main__":
    for version in versions(parser(__doc__).parse_args()):
        for command in COMMANDS:
            one, twelve = (peak_megabytes(version, command, count) for count in (1, 12))
            print(f"{version.name}: kreef {command}: {one:.0f} MB for one CMP, {twelve:.0f} for twelve", flush=True)
