"""What commands print and write."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import IO, Annotated, Any

import rich.box
import rich.console
import rich.progress
import rich.table
import typer
from rich.text import Text

from kreef.errors import InputError
from kreef.progress import Progress
from kreef.tables.writers import csv_text
from kreef_app.display.formatting import SPACE
from kreef_app.display.tables import Table

DRAFT_IN_MEMORY = 10_000_000  # bytes; a longer file is put together in the temporary folder


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="csv and json are not rounded.")]
StudyArgument = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.", show_default=False)]
ProcedureOption = Annotated[str, typer.Option(help="The CMP's name.", show_default=False)]


def tell(text: str) -> None:
    print(text, file=sys.stderr)


def show(table: Table) -> None:
    header, *rows = table.cells()
    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD)
    for cell, numeric in zip(header, table.numeric(), strict=True):
        heading = Text(f"{cell.text}\n{cell.detail}".strip())
        drawn.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        texts = [f"{cell.text} {cell.detail}".strip() for cell in row]
        drawn.add_row(*(Text(text.replace(SPACE, " ")) for text in texts))
    width = None if sys.stdout.isatty() else 200
    rich.console.Console(width=width).print(drawn)


def emit(records: Sequence[Mapping[str, Any]] | Mapping[str, Any], form: Format) -> None:
    """Records as JSON, or their plain values as CSV."""
    if form == Format.json:
        print(json.dumps(records, indent=2, ensure_ascii=False, allow_nan=False))
        return
    rows = [records] if isinstance(records, Mapping) else records
    first = rows[0] if rows else {}
    keys = [key for key, value in first.items() if not isinstance(value, list | tuple | dict)]
    sys.stdout.write(csv_text(keys, ([row[key] for key in keys] for row in rows)))


@contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror}). Choose another place.", str(path)) from None
    tell(f"Wrote {path}")


def write(path: Path, content: bytes) -> None:
    with _opened(path) as file:
        file.write(content)


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """A file to fill bit by bit. It is copied to `path` once it is whole, so stopped work spoils nothing there."""
    with tempfile.SpooledTemporaryFile(DRAFT_IN_MEMORY) as draft:
        try:
            yield draft
        except OSError as error:
            problem = f"cannot be put together in the temporary folder ({error.strerror}). Set TMPDIR to one with room."
            raise InputError(problem, str(path)) from None
        draft.seek(0)
        with _opened(path) as file:
            shutil.copyfileobj(draft, file)


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files into a folder, unless that would replace one that differs."""
    for name, content in files.items():
        if (folder / name).is_file() and (folder / name).read_bytes() != content:
            raise InputError("is already there, and would be lost. Choose another folder.", str(folder / name))
    for name, content in files.items():
        write(folder / name, content)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    console = rich.console.Console(stderr=True)
    with rich.progress.Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
