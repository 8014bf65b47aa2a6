"""The commands, and the two that start things off: `serve` and `example`."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from kreef.errors import InputError
from kreef.fisheries import example_folder, examples
from kreef.tables.text import parse_toml
from kreef_app.cli import advice, backups, importing, library, running, stocks, studies
from kreef_app.cli.backups import DATA_DIR
from kreef_app.cli.cores import cores
from kreef_app.cli.output import Format, FormatOption, emit, show, write_new
from kreef_app.display.tables import Table

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(asked: bool) -> None:
    if asked:
        print(version("kreef"))
        raise typer.Exit


@app.callback()
def kreef(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Define, simulate and compare fisheries management procedures."""


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 serves the whole network.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8050,
    data_dir: Annotated[Path, typer.Option(envvar="KREEF_DATA_DIR", help="For studies and results.")] = DATA_DIR,
    workers: Annotated[int | None, typer.Option(min=1, max=64, help="Of each kind. [default: cores, up to 4]")] = None,
    cache_mb: Annotated[int, typer.Option(min=1, help="The size limit of the result cache.")] = 1000,
    prefix: Annotated[str, typer.Option(envvar="KREEF_PREFIX", help="The path behind a reverse proxy.")] = "/",
    proxy: Annotated[str | None, typer.Option(envvar="KREEF_PROXY", help="The reverse proxy's address.")] = None,
) -> None:
    """Run the dashboard and its workers. Set KREEF_PASSPHRASE to guard it."""
    from kreef_app.web.serve import serve as run_server

    count = workers or min(cores(), 4)
    run_server(host, port, data_dir, count=count, cache_bytes=cache_mb * 1_000_000, prefix=prefix, proxy=proxy)


def _list_examples(form: Format) -> None:
    records = []
    for name, folder in examples().items():
        file = next(folder.glob("*.toml"))
        title = parse_toml(file.read_bytes())["name"]
        records.append({"name": name, "kind": file.stem, "title": title})
    if form == Format.table:
        rows = [list(record.values()) for record in records]
        show(Table(["Name", "Kind", "Title"], rows))
    else:
        emit(records, form)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]")] = None,
    form: FormatOption = Format.table,
) -> None:
    """List the examples, or write one into a folder."""
    if name is None:
        _list_examples(form)
        return
    source = example_folder(name)
    if folder is None:
        raise InputError(f"name a folder to write it into: kreef example {name} DIR")
    files = [file for file in sorted(source.iterdir()) if file.is_file()]
    write_new(folder, {file.name: file.read_bytes() for file in files})


COMMANDS: list[Callable[..., None]] = [
    running.run,
    studies.tune,
    studies.sweep,
    studies.report,
    library.library,
    advice.advise,
    stocks.fit,
    stocks.combine_models,
    stocks.export_model,
    importing.import_model,
    backups.backup,
    backups.restore,
]
for command in COMMANDS:
    app.command()(command)
