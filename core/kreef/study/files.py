"""Study files."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from kreef.engine.fishery import Fishery
from kreef.errors import InputError, within
from kreef.fisheries import built_in, example_folder, fishery_names
from kreef.models.saved.described import DescribedFishery
from kreef.models.saved.fishery import SUFFIX, read_model
from kreef.study.schema import Study, parse_study
from kreef.tables.archive import pack
from kreef.tables.text import parse_toml, read_bytes, read_toml
from kreef.tables.writers import toml_text

MODEL_FILE = f"model{SUFFIX}"


def load_fishery(name: str, folder: Path = Path()) -> Fishery:
    """A built-in fishery, or the saved operating model at a path from `folder`."""
    if name in fishery_names():
        return built_in(name)
    looks_like_a_path = any(mark in name for mark in "./\\")
    if not looks_like_a_path and not (folder / name[:200]).is_file():
        return built_in(name)  # whose error names the nearest
    with within(name):
        return read_model(read_bytes(folder / name))


def _study_in(content: bytes, folder: Path) -> Study:
    return read_toml(content, lambda data: parse_study(data, lambda name: load_fishery(name, folder)))


def load_study(path: str | PathLike[str]) -> Study:
    """Read and validate a study file. Raises `InputError`."""
    file = Path(path)
    with within(str(file)):
        return _study_in(read_bytes(file), file.parent)


def example_study(name: str) -> Study:
    return load_study(example_folder(name) / "study.toml")


def study_text(data: Mapping[str, Any]) -> str:
    """A study as TOML, with a `[[procedure]]` table for each CMP however short it is."""
    lists = ("procedure", "scenario", "objective", "advice")
    blocks = [toml_text({key: value for key, value in data.items() if key not in lists})]
    for key in lists:
        for entry in data.get(key, []):
            table = toml_text({key: entry}, multiline="formula" in entry)
            blocks.append(table.replace(f"[{key}]", f"[[{key}]]", 1))
    return "\n".join(blocks)


def add_to_file(path: Path, key: str, entry: Mapping[str, Any]) -> None:
    """Add a `[[key]]` at the end of a study file. All that is there stays as it was written, comments too."""
    with within(str(path)):
        old = read_bytes(path)
        added = "\n" + study_text({key: [entry]})
        if b"\r\n" in old:
            added = added.replace("\n", "\r\n")
        try:
            old.decode()
        except UnicodeDecodeError:
            raise InputError("is not in UTF-8, so nothing can be added to it. Save it as UTF-8.") from None
        try:
            parse_toml(old + added.encode())
        except InputError:
            raise InputError(f"has its {key} as an inline list. Write each as a [[{key}]] table instead.") from None
        _study_in(old + added.encode(), path.parent)
        try:
            with path.open("ab") as file:
                file.write(added.encode())
        except OSError as error:
            raise InputError(f"cannot be written ({error.strerror}).") from None


def portable(study: Study) -> dict[str, bytes]:
    """The files that run the study anywhere: `study.toml`, and its operating model unless that is built in."""
    data = study.to_data()
    fishery = study.fishery
    if isinstance(fishery, DescribedFishery) and data["fishery"] not in fishery_names():
        return {"study.toml": study_text(data | {"fishery": MODEL_FILE}).encode(), MODEL_FILE: fishery.content}
    return {"study.toml": study_text(data).encode()}


def one_file(files: Mapping[str, bytes]) -> tuple[str, bytes]:
    """A portable study as one file, with its suffix."""
    if len(files) == 1:
        return ".toml", files["study.toml"]
    return ".zip", pack(files)


def from_portable(files: Mapping[str, bytes]) -> Study:
    def find_fishery(name: str) -> Fishery:
        return read_model(files[name]) if name in files else built_in(name)

    return parse_study(parse_toml(files["study.toml"]), find_fishery)
