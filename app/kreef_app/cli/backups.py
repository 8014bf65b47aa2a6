"""`kreef backup` and `kreef restore`."""

from pathlib import Path
from typing import Annotated

import typer

from kreef_app.cli.output import tell
from kreef_app.store import backups

DATA_DIR = Path("kreef-data")
FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", show_default=False)]
FolderOption = Annotated[Path, typer.Option(envvar="KREEF_DATA_DIR", help="The server's data folder.")]


def _words(contents: backups.Contents) -> str:
    return f"studies: {contents.studies}; versions of them: {contents.revisions}; models: {contents.models}"


def backup(file: FileArgument, data_dir: FolderOption = DATA_DIR) -> None:
    """Write all that users have saved into one new file. The server may be running."""
    contents = backups.back_up(data_dir, file)
    tell(f"Wrote {file} ({_words(contents)}).")


def restore(file: FileArgument, data_dir: FolderOption = DATA_DIR) -> None:
    """Unpack a backup into a data folder that has no studies."""
    contents = backups.restore(file, data_dir)
    tell(f"Restored {data_dir} ({_words(contents)}).")
