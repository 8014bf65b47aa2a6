"""The built-in fisheries. Each is a package with a `FISHERY` and its studies under `examples/`.

A package is found by being here: `south_coast_lobster` is the fishery `south-coast-lobster`.
"""

from functools import cache
from importlib import import_module
from pathlib import Path

from kreef.engine.fishery import Fishery
from kreef.errors import unknown


@cache
def examples() -> dict[str, Path]:
    """The folder of each example, by name."""
    files = Path(__file__).parent.glob("*/examples/*/*.toml")
    return {file.parent.name: file.parent for file in sorted(files, key=lambda file: file.parent.name)}


def study_examples() -> list[str]:
    """The examples that are studies. The others are stocks."""
    return [name for name, folder in examples().items() if (folder / "study.toml").exists()]


def example_folder(name: str) -> Path:
    if name not in examples():
        raise unknown("example", name, examples())
    return examples()[name]


def fishery_names() -> list[str]:
    return sorted({folder.parents[1].name.replace("_", "-") for folder in examples().values()})


def built_in(name: str) -> Fishery:
    if name not in fishery_names():
        raise unknown("fishery", name, fishery_names())
    return import_module(f"{__name__}.{name.replace('-', '_')}").FISHERY
