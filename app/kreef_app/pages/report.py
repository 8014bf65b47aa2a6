"""The meeting's record, and the results as files."""

import time
from collections.abc import Iterator
from typing import Any

from kreef_app.jobs.job import Job
from kreef_app.pages.context import Context
from kreef_app.pages.forms import outline_field
from kreef_app.pages.widgets import box, button, card, checks, effect, link_button, note
from kreef_app.reports.contents import figure_titles, usual_figures

KINDS = {"docx": "Word", "html": "HTML, to print", "xlsx": "Excel tables", "csv": "Each simulation (FLR CSV)"}


def _figures(context: Context) -> tuple[list[str], Any]:
    titles = {title: title for title in figure_titles(context.study)}
    return checks(context, "export.figure", titles, usual_figures(context.study))


def export_button(label: str, kind: str, style: str = "") -> Any:
    return button(label, f"download {style}", run="export", view={"export.kind": kind})


def deliver(context: Context) -> Any:
    """Follow the file that was asked for, and hand it to the browser once it is ready."""
    if not (then := context.when_run("export")):
        return None
    kind, today = then.view.get("export.kind", ""), context.local_time(time.time())
    arguments = {"study": then.study.to_data(), "kind": kind, "figures": _figures(then)[0], "date": f"{today:%Y-%m-%d}"}
    job = Job("export", arguments, "long")
    if then.result("the file", job) is None:
        return None
    url = context.url(f"result?job={job.id}&suffix={kind}")
    return effect(f"export {then.view.get('stamp')}", view={"run.export": ""}, download=url)


def page(context: Context) -> Iterator[Any]:
    contents = (
        "It holds the shown CMPs in words and equations, their notes, the table, the objectives, the figures "
        "ticked below, the model's standing, and the study file that reproduces it."
    )
    buttons = [export_button(label, kind, "primary" * (kind in ("docx", "html"))) for kind, label in KINDS.items()]
    study_file = link_button("Study file", context.url("study"))
    yield card("The meeting's record", note(contents), box(*buttons, study_file, kind="controls"), deliver(context))
    yield card("", outline_field(context, "notes", "area"))
    yield card("Figures in the report", _figures(context)[1])
