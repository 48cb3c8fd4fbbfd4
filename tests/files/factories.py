"""Small files for the tests, made without the code under test."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook


def workbook(*rows, merge=None, **sheets):
    """A cell is a value, or a value and its number format. Named arguments are further sheets."""
    book = Workbook()
    for name, lines in {"Sheet1": rows, **sheets}.items():
        sheet = book.create_sheet(name)
        for row, line in enumerate(lines, start=1):
            for column, held in enumerate(line, start=1):
                value, shown = held if isinstance(held, tuple) else (held, None)
                cell = sheet.cell(row, column, value)
                if shown:
                    cell.number_format = shown
    del book["Sheet"]
    if merge:
        book["Sheet1"].merge_cells(merge)
    return workbook_bytes(book)


def workbook_bytes(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edited(content, old, new, part="xl/worksheets/sheet1.xml"):
    parts = parts_of(content)
    assert old.encode() in parts[part]
    return zipped(parts | {part: parts[part].replace(old.encode(), new.encode())})


def rows_of(reading):
    assert reading.errors == []
    return reading.rows


def errors_of(reading):
    assert reading.errors
    return "\n".join(map(str, reading.errors))


def parts_of(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
