"""A study's results as one file of a given kind."""

import io
from collections.abc import Sequence
from typing import IO

from kreef.errors import InputError, unknown
from kreef.models.saved.fishery import as_saved
from kreef.models.saved.tables import export_tables
from kreef.progress import Progress, part_of
from kreef.study.schema import Study
from kreef.tables.archive import pack
from kreef_app.display.tables import standing
from kreef_app.reports.long_csv import write_long_csv
from kreef_app.reports.record import record
from kreef_app.reports.slick import write_slick
from kreef_app.reports.web_page import web_page
from kreef_app.reports.word import word
from kreef_app.reports.workbook import write_workbook
from kreef_app.store.colours import with_colours

REPORTS = ("docx", "html", "xlsx", "csv", "slick")


def _write_record(
    file: IO[bytes], study: Study, kind: str, figures: Sequence[str], date: str, progress: Progress
) -> None:
    simulating = part_of(progress, 0, 2)
    drawing = part_of(progress, 1, 2)
    blocks = list(record(with_colours(study), figures, date, simulating))
    if kind == "docx":
        file.write(word(blocks, standing(study.fishery), drawing))
    else:
        file.write(web_page(blocks, drawing))


def write_export(
    file: IO[bytes], study: Study, kind: str, figures: Sequence[str], date: str, progress: Progress
) -> None:
    """`kind` is a report's file suffix, or "zip" for the operating model's tables.

    Every stage tells `progress` how far it is, so that Cancel can stop it.
    """
    if kind == "zip":
        model_tables = export_tables(as_saved(study.fishery), part_of(progress, 0, 2))
        progress(0.5)
        file.write(pack(model_tables))
        return
    if kind not in REPORTS:
        raise unknown("kind of report", kind, REPORTS)
    if not study.shown:
        raise InputError("A report needs at least one CMP that is shown.")
    if kind == "xlsx":
        write_workbook(file, study, progress)
    elif kind == "csv":
        write_long_csv(file, study, progress)
    elif kind == "slick":
        write_slick(file, with_colours(study), date, progress)
    else:
        _write_record(file, study, kind, figures, date, progress)


def export(study: Study, kind: str, figures: Sequence[str], date: str, progress: Progress) -> bytes:
    file = io.BytesIO()
    write_export(file, study, kind, figures, date, progress)
    return file.getvalue()
