"""Tables as CSV and XLSX. Numbers stay numbers, to the last digit, and users' text stays text.

openpyxl writes each sheet through a temporary file. So it makes only a workbook's frame, and whatever may be a bid is
set into that in memory.
"""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import lru_cache, partial
from itertools import islice
from typing import Any, TypeGuard
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from dmsite.money import format_plain
from dmsite.numbers import for_typing
from dmsite.sheets import long_texts
from dmsite.sheets.columns import NUMERIC_KINDS, Column, Kind
from dmsite.sheets.escapes import escape_controls, fits_excel_number, guard_formula, has_float_noise

CellValue = str | int | Decimal | bool | datetime | None

INK = "1F3A5F"

_ROWS_MEASURED = 500
_ROWS_PER_CHUNK = 2000
_SHEET_NAME_LENGTH = 31
_FILE_NAME_BYTES = 150
_EMPTY_CELL = re.compile(r'<c r="([A-Z]+[0-9]+)" s="([0-9]+)"[^>]*?(?:/>|></c>)')
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[CellValue]]


def to_csv(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    lines = [",".join(map(_csv_field, row)) + "\r\n" for row in (table.headings, *table.rows)]
    return "".join(lines).encode("utf-8-sig", "replace")


def csv_chunks(headings: Sequence[str], rows: Iterable[Sequence[CellValue]]) -> Iterator[bytes]:
    """The same file in pieces, for more rows than memory should hold."""
    yield to_csv(Table("", headings, []))
    text_field = lru_cache(maxsize=_ROWS_PER_CHUNK)(_csv_field)
    lines = (
        ",".join([text_field(value) if isinstance(value, str) else _csv_field(value) for value in row])
        + "\r\n"
        for row in rows
    )
    while piece := "".join(islice(lines, _ROWS_PER_CHUNK)):
        yield piece.encode(errors="replace")


def to_xlsx(*tables: Table) -> bytes:
    """A workbook with a sheet for each table."""
    workbook = Workbook(write_only=True)
    fillers = {}
    for number, table in enumerate(_with_texts_that_fit(tables), start=1):
        styles, widths = _lay_out(workbook.create_sheet(_sheet_name(table.title, workbook.sheetnames)), table)
        fillers[f"xl/worksheets/sheet{number}.xml"] = partial(_with_rows, table, styles, widths)
    return _filled(workbook, fillers)


def filled_form(workbook: Workbook, values: Mapping[str, CellValue]) -> bytes:
    """The workbook, with these values in cells of its first sheet, such as B7, that are styled and empty."""
    return _filled(workbook, {"xl/worksheets/sheet1.xml": partial(_with_values, values)})


def safe_file_name(text: str) -> str:
    """The text as a file name that any system, and a Content-Disposition header, can hold."""
    printable = "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
    name = " ".join(re.sub(r'[\\/:*?"<>|;%]+', "-", printable).split()).strip(" .-")
    if len(name.encode()) > _FILE_NAME_BYTES:
        ending = found[0] if (found := re.search(r"\.[A-Za-z]{1,5}$", name)) else ""
        name = name.encode()[: _FILE_NAME_BYTES - len(ending)].decode(errors="ignore").rstrip(" .") + ending
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name or "file"


def cell_values(row: Mapping[str, Any], columns: Iterable[Column]) -> list[CellValue]:
    """A row as `dms check` prints it, as the cells from which it would be read."""

    def value(column: Column) -> CellValue:
        held = row.get(column.name)
        if column.kind is Kind.FLAG:
            return "yes" if held else "no"
        if held is None or held == "":
            return None
        return Decimal(held) if column.kind in NUMERIC_KINDS else str(held)

    return [value(column) for column in columns]


def _filled(workbook: Workbook, fillers: Mapping[str, Callable[[bytes], Iterable[bytes]]]) -> bytes:
    workbook.properties.creator = "ccp-dms"
    empty, content = io.BytesIO(), io.BytesIO()
    workbook.save(empty)
    with ZipFile(empty) as frame, ZipFile(content, "w", ZIP_DEFLATED) as whole:
        for name in frame.namelist():
            with whole.open(name, "w") as part:
                part.writelines(fillers[name](frame.read(name)) if name in fillers else [frame.read(name)])
    return content.getvalue()


def _with_rows(table: Table, styles: list[int], widths: list[int], sheet: bytes) -> Iterator[bytes]:
    before, end, after = sheet.partition(b"</sheetData>")
    # A column's width tells how many digits its largest price has.
    columns = "".join(
        f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>'
        for at, width in enumerate(widths, start=1)
    )
    yield before.replace(b"<sheetData>", f"<cols>{columns}</cols><sheetData>".encode()) if widths else before
    yield from _rows_xml(table, styles)
    yield end + after


def _with_values(values: Mapping[str, CellValue], sheet: bytes) -> Iterator[bytes]:
    left = {place: value for place, value in values.items() if value is not None and value != ""}

    def fill(cell: re.Match[str]) -> str:
        if (value := left.pop(cell[1], None)) is None:
            return cell[0]
        shown = long_texts.shortened(value) if isinstance(value, str) else value
        return f'<c r="{cell[1]}" s="{cell[2]}"{_cell_xml(shown)}</c>'

    filled = _EMPTY_CELL.sub(fill, sheet.decode())
    assert not left, "A value has no empty cell"
    yield filled.encode()


def set_cell(cell: Cell, value: CellValue) -> Cell:
    """Set a cell so that Excel neither runs it, reinterprets it nor rounds it."""
    if isinstance(value, bool) or value is None:
        cell.value = value
    elif digits := _as_number(value):
        # The digits go in as they are; openpyxl would take them through a float.
        cell.value = digits
        cell.data_type = "n"
    else:
        cell.value = escape_controls(long_texts.shortened(_as_text(value)))
        cell.data_type = "s"
    return cell


def style_heading(cell: Cell, *, right: bool = False) -> Cell:
    cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
    cell.fill = PatternFill("solid", fgColor=INK)
    cell.alignment = Alignment(horizontal="right" if right else "left", vertical="center", wrap_text=True)
    return cell


def _with_texts_that_fit(tables: Sequence[Table]) -> Iterator[Table]:
    splitter = long_texts.Splitter()

    def is_long(value: CellValue) -> TypeGuard[str]:
        return isinstance(value, str) and not long_texts.fits(value)

    for table in tables:
        if any(is_long(value) for row in table.rows for value in row):
            rows = [[splitter.start_of(v) if is_long(v) else v for v in row] for row in table.rows]
            yield replace(table, rows=rows)
        else:
            yield table
    if splitter.rows:
        yield Table(long_texts.TITLE, long_texts.HEADINGS, splitter.rows)


def _as_number(value: CellValue) -> str | None:
    """Its digits, if it is a number that a number cell can hold."""
    if isinstance(value, int | Decimal) and fits_excel_number(Decimal(value)):
        return format(Decimal(value), "f")
    return None


def _as_text(value: CellValue) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat(sep=" ")  # Excel's own times have no zone.
    if isinstance(value, Decimal) and has_float_noise(Decimal(format_plain(value))):
        return f"{format_plain(value)}0"  # The zero shows the reader that every digit is meant.
    if isinstance(value, Decimal):
        # Cents stay as they came; anything else takes the spelling that cannot be misread.
        return format(value, "f") if value and value.as_tuple().exponent == -2 else for_typing(value)
    return str(value)


def _csv_field(value: CellValue) -> str:
    if not isinstance(value, str):
        return _as_text(value)
    text = guard_formula(value)
    # Semicolons and tabs are quoted too: where Excel splits on them, a formula could follow one.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]|^ | $', text) else text


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in title)
    stem = " ".join(re.sub(r"[\\/*?:\[\]]", " ", printable).split()) or "Sheet"
    used = {name.casefold() for name in taken} | {"history", ""}  # Excel keeps History for itself.
    name, count = stem[:_SHEET_NAME_LENGTH].strip("' "), 1
    while name.casefold() in used:
        count += 1
        name = f"{stem[: _SHEET_NAME_LENGTH - 5]} {count}".strip("' ")
    return name


def _number_format(values: Iterable[CellValue]) -> str | None:
    """Grouped, with as many decimals as the column's finest number; None if it has no numbers."""
    numbers = [Decimal(v) for v in values if isinstance(v, int | Decimal) and not isinstance(v, bool)]
    if not numbers:
        return None
    places = min(max(-int(number.as_tuple().exponent) for number in numbers), 10)
    return f"#,##0.{'0' * places}" if places > 0 else "#,##0"


def _width(heading: str, values: Sequence[CellValue], number_format: str | None) -> int:
    longest = max((len(_as_text(value)) for value in values[:_ROWS_MEASURED]), default=0)
    if number_format:  # Excel shows ### for a number that does not fit, so measure them all.
        largest = max(abs(Decimal(value)) for value in values if isinstance(value, int | Decimal))
        longest = max(longest, len(f"-{largest:,.0f}.{number_format.partition('.')[2]}"))
    return min(max(longest, len(heading) + 2, 8), 60) + 2


def _lay_out(sheet: Any, table: Table) -> tuple[list[int], list[int]]:
    """Write the headings and formats. Gives the columns' styles and widths."""
    count = max(map(len, (table.headings, *table.rows)))
    headings = [*table.headings, *[""] * (count - len(table.headings))]
    header, styles, widths = [], [], []
    for index, heading in enumerate(headings):
        values = [row[index] for row in table.rows if index < len(row)]
        number_format = _number_format(values)
        widths.append(_width(heading, values, number_format))
        header.append(style_heading(set_cell(WriteOnlyCell(sheet), heading), right=bool(number_format)))
        model = WriteOnlyCell(sheet)
        model.number_format = number_format or "@"
        styles.append(model.style_id)
    sheet.freeze_panes = "A2"
    if count:
        sheet.auto_filter.ref = f"A1:{get_column_letter(count)}{len(table.rows) + 1}"
    sheet.append(header)
    return styles, widths


def _rows_xml(table: Table, styles: list[int]) -> Iterator[bytes]:
    columns = [(get_column_letter(index), style) for index, style in enumerate(styles, start=1)]
    lines = []
    for number, row in enumerate(table.rows, start=2):
        cells = (
            f'<c r="{letter}{number}" s="{style}"{_cell_xml(value)}</c>'
            for (letter, style), value in zip(columns, row, strict=False)
            if value is not None and value != ""
        )
        lines.append(f'<row r="{number}">{"".join(cells)}</row>')
        if len(lines) == _ROWS_PER_CHUNK:
            yield "".join(lines).encode()
            lines.clear()
    yield "".join(lines).encode()


def _cell_xml(value: CellValue) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if digits := _as_number(value):
        return f"><v>{digits}</v>"
    return f' t="inlineStr"><is><t xml:space="preserve">{escape(escape_controls(_as_text(value)))}</t></is>'
