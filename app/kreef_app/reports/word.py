"""The record as a Word document."""

import io
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import docx
from docx.enum.section import WD_ORIENT, WD_SECTION
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Cm, Pt, RGBColor

from kreef.progress import Progress, part_of
from kreef_app.display.figures.chart import Chart
from kreef_app.display.figures.static import png
from kreef_app.display.tables import Cell, Table
from kreef_app.reports.record import Block, Heading, Listing

TEXT_WIDTH = 25.7  # cm, on landscape A4
HEADING_FILL = "#e9eef2"
ROWS_KEPT_TOGETHER = 12


def _mark(parent: Any, tag: str, **attributes: str) -> None:
    parent.append(OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()}))


def _fill(target: Any, cell: Cell, heading: bool, centred: bool) -> None:
    paragraph = target.paragraphs[0]
    paragraph.paragraph_format.space_before = Pt(2)
    paragraph.paragraph_format.space_after = Pt(2)
    if cell.swatch:
        paragraph.add_run("■ ").font.color.rgb = RGBColor.from_string(cell.swatch.removeprefix("#"))
    run = paragraph.add_run(cell.text)
    run.bold = heading or cell.flagged or bool(cell.swatch)
    run.font.size = Pt(9.5)
    if cell.detail:
        paragraph.add_run(f"\n{cell.detail}").font.size = Pt(8)
    if centred:
        paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    fill = HEADING_FILL if heading else cell.background
    if fill:
        _mark(target._tc.get_or_add_tcPr(), "w:shd", val="clear", color="auto", fill=fill.removeprefix("#"))


def _letters_needed(column: Sequence[Cell]) -> float:
    """By the longest cell below the heading, since a heading can wrap."""
    cells = column[1:] or column
    longest = max(max(len(cell.text), 0.8 * len(cell.detail)) for cell in cells)
    return min(longest, 60) + 14


def _table(document: Any, table: Table, progress: Progress) -> None:
    rows = table.cells()
    numeric = table.numeric()
    needs = [_letters_needed(column) for column in zip(*rows, strict=True)]
    widths = [Cm(TEXT_WIDTH * need / sum(needs)) for need in needs]
    on_one_page = any(numeric) and len(rows) <= ROWS_KEPT_TOGETHER
    drawn = document.add_table(len(rows), len(widths), style="Table Grid")
    drawn.autofit = False
    for column, width in zip(drawn.columns, widths, strict=True):
        column.width = width
    for number, (row, cells) in enumerate(zip(drawn.rows, rows, strict=True)):
        progress(number / len(rows))
        is_header = number == 0
        is_last = number == len(rows) - 1
        _mark(row._tr.get_or_add_trPr(), "w:cantSplit")
        if is_header:
            _mark(row._tr.get_or_add_trPr(), "w:tblHeader")
        for target, cell, width, centred in zip(row.cells, cells, widths, numeric, strict=True):
            target.width = width
            _fill(target, cell, heading=is_header, centred=centred)
            target.paragraphs[0].paragraph_format.keep_with_next = on_one_page and not is_last
    document.add_paragraph().paragraph_format.space_after = Pt(2)


def _chart(document: Any, chart: Chart) -> None:
    document.add_heading(chart.title, 2)
    document.add_picture(io.BytesIO(png(chart)), width=Cm(23))
    document.paragraphs[-1].paragraph_format.keep_with_next = True
    document.add_paragraph(chart.caption, "Caption")


def _listing(document: Any, listing: Listing) -> None:
    if listing.in_columns:
        section = document.add_section(WD_SECTION.CONTINUOUS)
        section._sectPr.find(qn("w:cols")).set(qn("w:num"), "3")
    font = document.add_paragraph().add_run(listing.text).font
    font.name = "Courier New"
    font.size = Pt(8)


def _blank_document(footer: str) -> Any:
    document = docx.Document()
    section = document.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE
    section.page_width = Cm(29.7)
    section.page_height = Cm(21)
    section.left_margin = Cm(2)
    section.right_margin = Cm(2)
    section.top_margin = Cm(2)
    section.bottom_margin = Cm(2)
    section.footer.paragraphs[0].add_run(footer).font.size = Pt(8)
    document.styles["Normal"].font.name = "Calibri"
    document.core_properties.author = "Kreef"
    document.core_properties.comments = ""
    return document


def word(blocks: Sequence[Block], footer: str, progress: Progress) -> bytes:
    document = _blank_document(footer)
    for done, (block, following) in enumerate(pairwise([*blocks, None])):
        progress(done / len(blocks))
        match block:
            case Heading():
                document.add_heading(block.text, block.level)
            case Table():
                _table(document, block, part_of(progress, done, len(blocks)))
            case Chart():
                _chart(document, block)
            case Listing():
                _listing(document, block)
            case _:
                paragraph = document.add_paragraph(block)
                paragraph.paragraph_format.keep_with_next = isinstance(following, Table)
    buffer = io.BytesIO()
    document.save(buffer)
    return buffer.getvalue()
