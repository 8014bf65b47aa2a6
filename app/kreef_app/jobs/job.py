"""A request for work, and its identity."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import Any, Literal

import kreef
from kreef.rules import ENTRY_POINT, installed_rules

Lane = Literal["quick", "long", "bulk"]  # a page waits on quick work; bulk work gives way to long


@cache
def engine_version() -> str:
    """A digest of all code and data that a result can depend on, so that no upgrade serves an old result."""
    digest = hashlib.sha256(repr([version(name) for name in ("numpy", "scipy", "emcee")]).encode())
    digest.update(repr(sorted((p.name, p.dist and p.dist.version) for p in entry_points(group=ENTRY_POINT))).encode())
    files = [file for package in (Path(kreef.__file__), Path(__file__).parent) for file in package.parent.rglob("*")]
    files += [Path(source) for rule in installed_rules().values() if (source := getattr(rule, "__file__", None))]
    for file in sorted(files):
        if file.is_file() and file.suffix != ".pyc" and "__pycache__" not in file.parts:
            digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


@dataclass(frozen=True)
class Job:
    task: str  # a name in `tasks.TASKS`
    arguments: dict[str, Any]
    lane: Lane = "quick"

    @cached_property
    def id(self) -> str:
        """Equal requests have equal ids, and so run once."""
        text = json.dumps([engine_version(), self.task, self.arguments], sort_keys=True, allow_nan=False)
        return hashlib.sha256(text.encode()).hexdigest()[:24]
