"""Importing an assessment: its files, the choices that go with them, and the job that reads them."""

from collections.abc import Iterator
from typing import Any

from kreef import capacity
from kreef.errors import InputError
from kreef.importers.entry import FILE_NAMES, MOST_RUNS
from kreef.importers.options import Options, StockChoices
from kreef.settings import describe, validate
from kreef_app.display.tables import Table
from kreef_app.editing import view_keys
from kreef_app.editing.import_actions import KeepFiles, StartOnImport
from kreef_app.jobs.job import Job
from kreef_app.jobs.queue import Status
from kreef_app.pages import html, import_flstock
from kreef_app.pages.context import Context
from kreef_app.pages.controls import button, does, effect
from kreef_app.pages.displays import grid
from kreef_app.pages.import_form import Form
from kreef_app.pages.model_jobs import again_if_erased
from kreef_app.pages.view import Stored, Text
from kreef_app.pages.widgets import Native, box, card, note

WHAT_TO_BRING = [
    ["Report.sso", "Stock Synthesis 3.24 or 3.30, with detailed output. The next three are optional."],
    ["Forecast-report.sso", "Gives the fleets' F behind MSY. Without it MSY may not match."],
    ["covar.sso, or an MCMC chain", "Gives the correlations of the errors."],
    ["wtatage.ss_new", "Gives the true fecundity, where weights are empirical."],
    ["An FLStock, as .rds or .RData", "FLR, with its FLIndices if there are any. Its choices follow."],
    ["model.toml and its tables", "Any other assessment's draws, in the form of a lobster model's export."],
]
LIMITS = (
    f"Each file may be gzipped. Several folders, or a zip of them, make one set of up to {MOST_RUNS} runs, whose "
    f"weights are then set on the Robustness page. An upload may be {capacity.UPLOAD_BYTES / 1e6:g} MB once the "
    f"browser has packed it, and each file {capacity.UNPACKED_BYTES / 1e6:g} MB unpacked."
)


class ImportView:
    def __init__(self, stored: Stored) -> None:
        self.files = Text(stored, view_keys.IMPORT_FILES)  # the digest of the upload
        self.name = Text(stored, view_keys.IMPORT_NAME)
        general = [each for each in describe(Options) if each.key != "flstock"]
        self.general = Form(stored, "import", general)
        self.for_flstock = Form(stored, "import", [each for each in general if each.key in import_flstock.GENERAL])

    def job(self, flstock: dict[str, Any]) -> Job:
        """Raises `InputError` for a choice that is not valid."""
        general = self.for_flstock if flstock else self.general
        options = validate(Options, general.given() | {"flstock": validate(StockChoices, flstock)})
        arguments = {"name": self.name.value, "upload": self.files.value}
        return Job("import", {**arguments, "options": options.model_dump(exclude_defaults=True)}, "long")


def _beside_forget(view: ImportView, said: Any) -> Any:
    return box(said, button("Forget these files", does(view=view.files.set(""))), kind="controls")


def _unfinished(view: ImportView, status: Status) -> Any:
    if status.state == "failed":
        return _beside_forget(view, note(status.error, "problem"))
    words = "Reading" if status.state == "pending" else "Stopped reading"
    return _beside_forget(view, html.Span(f"{words} {view.name.value}", role="status"))


def _flstock(context: Context, view: ImportView, names: dict[str, list[str]]) -> Iterator[Any]:
    """Its choices come after the drop, and the user starts the study once the curves look right."""
    choices = import_flstock.FlstockView(context.view, view.files.value, names, view.for_flstock)
    try:
        job = view.job(choices.given())
    except InputError as error:
        yield import_flstock.choices_card(context, choices, _beside_forget(view, note(str(error), "problem")))
        return
    (status,) = context.ask([("the import", again_if_erased(context, job))])
    if status.state != "done":
        yield import_flstock.choices_card(context, choices, _unfinished(view, status))
        return
    start = does(view=view.files.set(""), edit=StartOnImport(fishery=status.result["fishery"]))
    go_on = button("Compare CMPs on it", start, "primary")
    yield import_flstock.choices_card(context, choices, _beside_forget(view, go_on))
    yield from import_flstock.preview(context, status.result["fishery"])


def _look_inside(context: Context, view: ImportView) -> Status | None:
    """Once it is done, its result names the FLStocks in the files."""
    if not view.files.value:
        return None
    job = Job("flstock_names", {"name": view.name.value, "upload": view.files.value}, "long")
    (status,) = context.ask([("the import", job)])
    return status


def _follow(context: Context, view: ImportView, inside: Status | None) -> Any:
    """Read the files under the present choices, and open a study once they are a model."""
    if inside is None:
        return None
    if inside.state != "done":
        return _unfinished(view, inside)
    try:
        job = view.job(flstock={})
    except InputError as error:
        return _beside_forget(view, note(str(error), "problem"))
    (status,) = context.ask([("the import", again_if_erased(context, job))])
    if status.state == "done":
        start = StartOnImport(fishery=status.result["fishery"])
        return effect(f"import {job.id}", does(view=view.files.set(""), edit=start))
    return _unfinished(view, status)


def page(context: Context) -> Iterator[Any]:
    context = context.working_on("import")
    view = ImportView(context.view)
    inside = _look_inside(context, view)
    if inside and inside.state == "done" and inside.result["stocks"]:
        yield from _flstock(context, view, inside.result)
        return
    words = (
        "Kreef makes an operating model of the assessment that your group already has, checks it against that "
        "assessment's own figures, and opens a new study with CMPs to compare."
    )
    drop = Native(
        "Drop", id="import-files", edit=KeepFiles().to_data(), wanted=FILE_NAMES, disabled=context.link.read_only
    )
    yield card(
        "Import an assessment", note(words, "prose"), *view.general.controls(), drop, _follow(context, view, inside)
    )
    yield card("What to bring", grid(Table(["File", "What it is"], WHAT_TO_BRING)), note(LIMITS))
