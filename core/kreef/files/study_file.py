"""Study files."""

from os import PathLike
from pathlib import Path

import tomli_w

from kreef.errors import within
from kreef.files.text import parse_toml, read_bytes
from kreef.fisheries import built_in, example_folder
from kreef.study import Study, parse_study


def load_study(path: str | PathLike[str]) -> Study:
    """Read and validate a study file. Raises `InputError`."""
    with within(str(path)):
        return parse_study(parse_toml(read_bytes(Path(path))), built_in)


def example_study(name: str) -> Study:
    return load_study(example_folder(name) / "study.toml")


def study_text(study: Study) -> str:
    """The study as TOML, with a `[[procedure]]` table for each CMP however short it is."""
    data = study.to_data()
    lists = {key: data.pop(key, []) for key in ("procedure", "scenario", "objective")}
    blocks = [tomli_w.dumps(data, multiline_strings=True)]
    for key, entries in lists.items():
        for entry in entries:
            blocks.append(tomli_w.dumps({key: entry}).replace(f"[{key}]", f"[[{key}]]", 1))
    return "\n".join(blocks)
