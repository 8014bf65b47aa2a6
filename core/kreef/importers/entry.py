"""The way in: choose a reader from the files, import each assessment in them, and make one set."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from kreef import capacity
from kreef.errors import InputError, within
from kreef.importers.flr import reader as flr
from kreef.importers.options import Options
from kreef.importers.sources import Run, Source
from kreef.importers.synthesis import reader as synthesis
from kreef.models.saved.described import DescribedFishery
from kreef.models.saved.general.fishery import GeneralFishery
from kreef.models.saved.general.sets import Member, combine_general
from kreef.models.saved.tables import import_tables
from kreef.progress import Progress, part_of, silent
from kreef.tables.text import check_size

MOST_RUNS = 50


class Reader(Protocol):
    """One module for each kind of assessment."""

    WANTED: str  # what it looks for, as it reads in a list
    FILE_NAMES: str  # a regular expression, for Python and JavaScript, that finds the names of the files that it reads

    def runs(self, sources: Sequence[Source]) -> list[Run]:
        """The assessments of its kind among the files. A run's name is a path, of which the common part is dropped."""
        ...

    def read(self, run: Run, options: Options, members: int, progress: Progress) -> GeneralFishery:
        """A model with its self-checks, made by `assembly.assemble`. It is one of `members` in its set."""
        ...


READERS: list[Reader] = [synthesis, flr]
# The names that are worth uploading, kind by kind. Of a folder, only the first kind that it has is sent.
FILE_NAMES = [
    rf"{names}(\.gz)?$" for names in (*(reader.FILE_NAMES for reader in READERS), r"\.(zip|toml|csv|tsv|xlsx)")
]


def _short_names(runs: Sequence[Run]) -> list[Run]:
    """Each run under the part of its path that the others lack."""
    paths = [run.name.split("/") for run in runs]
    while all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]
    while all(len(path) > 1 and path[-1] == paths[0][-1] for path in paths):
        paths = [path[:-1] for path in paths]
    names = ["/".join(path)[-capacity.NAME_LENGTH :] for path in paths]
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"'{name}' is there twice. Give each assessment once, in a folder of its own.")
    return [replace(run, name=name) for run, name in zip(runs, names, strict=True)]


def _import_runs(reader: Reader, runs: Sequence[Run], options: Options, progress: Progress) -> GeneralFishery:
    if len(runs) > MOST_RUNS:
        raise InputError(f"holds {len(runs)} assessments, and a set may have {MOST_RUNS}.")
    runs = _short_names(runs)
    if len(runs) == 1:
        return reader.read(runs[0], options, 1, progress)
    options = options.model_copy(update={"name": options.name or f"Set of {len(runs)} assessments"})
    members = []
    for done, run in enumerate(runs):
        with within(run.name):
            fishery = reader.read(run, options, len(runs), part_of(progress, done, len(runs)))
        members.append(Member(run.name, run.weight, fishery))
    return combine_general(members)


def _import_tables(sources: Sequence[Source], options: Options) -> DescribedFishery:
    if options != Options():
        raise InputError("holds a model's tables, which are imported as they stand. Leave the options out.")
    files = {}
    for source in sources:
        if source.name.endswith((".toml", ".csv", ".tsv", ".xlsx")):
            with within(source.path.name):
                files[source.path.name] = source.read()
            check_size(sum(map(len, files.values())), capacity.UNPACKED_BYTES, "unpacked, it")
    return import_tables(files)


def _has_tables(sources: Sequence[Source]) -> bool:
    return any(source.name == "model.toml" and not source.is_beside for source in sources)


def flstock_names(sources: Sequence[Source]) -> dict[str, list[str]]:
    """The `stocks` and the sets of `indices` to choose from. There are none if another reader takes the files."""
    is_taken = _has_tables(sources) or synthesis.runs(sources)
    return flr.names([] if is_taken else sources)


def import_model(sources: Sequence[Source], options: Options, progress: Progress = silent) -> DescribedFishery:
    """Raises `InputError` for files that are damaged, of no known kind, or that use what is not supported."""
    if _has_tables(sources):
        return _import_tables(sources, options)
    for reader in READERS:
        runs = reader.runs(sources)
        if runs:
            return _import_runs(reader, runs, options, progress)
    wanted = ", ".join(reader.WANTED for reader in READERS)
    raise InputError(f"holds nothing that Kreef can import. It looks for {wanted}, or a model.toml with its tables.")
