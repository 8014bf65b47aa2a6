"""Made-up workbooks that are large."""

import io
import random

import openpyxl


def workbook(sheets):
    """From each sheet's rows, by its name."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def logbook(rows, columns=10, seed=1):
    """Records of hauls, with no years."""
    draw = random.Random(seed)
    yield [f"Haul {column}" for column in range(columns)]
    for _ in range(rows):
        yield [draw.randint(1, 999) for _ in range(columns)]


def by_year(headings, years, seed=1):
    draw = random.Random(seed)
    yield ["Year", *headings]
    for year in years:
        yield [year, *(draw.randint(1, 998) for _ in headings)]
