"""The record as one self-contained HTML file."""

import base64
from collections.abc import Sequence

from kreef.progress import Progress, followed
from kreef_app.display.figures.static import png
from kreef_app.reports.record import Block
from kreef_app.reports.templates import render


def web_page(blocks: Sequence[Block], progress: Progress) -> bytes:
    filters = {"kind": lambda block: type(block).__name__, "png": lambda chart: base64.b64encode(png(chart)).decode()}
    return render("report.html", filters, title=blocks[0], blocks=followed(blocks, progress))
