"""XLSX, streamed straight from its XML.

openpyxl gives a formula or its stored value but not both, so it cannot tell an uncalculated formula
from an empty cell without reading twice. It also takes numbers through floats, and stops at a wrong
dimension tag.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from zipfile import ZipFile

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from dmsite.conf import limits
from dmsite.errors import require
from dmsite.sheets import long_texts
from dmsite.sheets.cell_formats import CellFormat, cell_format, written_date
from dmsite.sheets.escapes import unescape_controls
from dmsite.sheets.formulas import CalculationSettings, Formula, FormulaChecker
from dmsite.sheets.grid import Cell, InvalidCell, Sheet, SheetRow, error_cell, trimmed
from dmsite.sheets.workbook_parts import (
    TRUE,
    Attributes,
    Link,
    WorkbookArchive,
    XmlHandler,
    damage_errors_refused,
)

_AFTER_ROWS = re.compile(
    rb"""<(?:\w+:)?(?:mergeCell\s[^<>]*?ref\s*=\s*["']([$\w:]+)["']"""
    rb"""|sheetCalcPr\s[^<>]*?fullCalcOnLoad\s*=\s*["'](?:1|true))"""
)
_SAVE_AGAIN = "Open it in Excel, and save it again as XLSX."
_MAX_FORMULA_LENGTH = 8_192
_LAST_COLUMN = 16_384
_NARROWEST = 0.5
"""In characters. A narrower column shows nothing."""


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    with damage_errors_refused():
        return _Workbook(WorkbookArchive(ZipFile(io.BytesIO(content)))).sheets


@dataclass(frozen=True, slots=True)
class _Style:
    format: CellFormat = field(default_factory=CellFormat)
    struck: bool = False


_PLAIN = _Style()


@dataclass(frozen=True, slots=True)
class _Text:
    text: str
    struck: bool
    """Whether a run with a font of its own is struck through."""
    inherits: bool
    """Whether a run takes the cell's font."""


class _Workbook:
    def __init__(self, parts: WorkbookArchive) -> None:
        self.parts = parts
        roots = {link.kind: link.path for link in parts.links("").values()}
        main = roots.get("officeDocument", "xl/workbook.xml")
        links = parts.links(main)
        elements = parts.elements(main)
        settings = {key: on for tag, found in elements if tag.endswith("Pr") for key, on in found.items()}
        self.from_1904 = settings.get("date1904") in TRUE
        self.calculation = _calculation(settings)
        paths = {link.kind: link.path for link in links.values()}
        styles = paths.get("styles", "xl/styles.xml")
        strings = paths.get("sharedStrings", "xl/sharedstrings.xml")
        self.styles = self._styles(styles) if styles in parts.names or "styles" in paths else {}
        self.strings = self._strings(strings) if strings in parts.names else []
        self.long_texts = long_texts.Joiner()
        self.missing: list[str] = []
        self.sheets = list(self._sheets([found for tag, found in elements if tag == "sheet"], links))
        require(self.sheets, f"The workbook has no sheet of cells, or is damaged. {_SAVE_AGAIN}")
        if len(self.sheets) > 1 and self.sheets[-1].name == long_texts.TITLE:
            self.long_texts = long_texts.Joiner(self.sheets[-1].rows())
            if self.long_texts:
                self.sheets.pop()
        notes = tuple(f"The workbook lists a sheet “{name}”, but does not hold it." for name in self.missing)
        self.sheets = [replace(sheet, notes=notes) for sheet in self.sheets]

    def _sheets(self, listed: list[Attributes], links: dict[str, Link]) -> Iterator[Sheet]:
        linked = [links.get(_link_id(found)) for found in listed]
        spare = {path for path in self.parts.names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", path)}
        spare -= {link.path for link in linked if link}
        for place, (found, link) in enumerate(zip(listed, linked, strict=True), start=1):
            name, hidden = trimmed(found["name"]), found.get("state", "visible") != "visible"
            if link and link.kind != "worksheet":
                continue
            if link:
                path = link.path
            elif hidden and not _link_id(found):
                continue  # Excel lists the macro modules of a converted .xls file so.
            else:
                usual = (f"xl/worksheets/sheet{number}.xml" for number in (place, found.get("sheetId")))
                path = next((path for path in usual if path in spare), min(spare, default=""))
                spare.discard(path)
            if path in self.parts.names:
                yield _Worksheet(self, path, name, hidden=hidden).sheet
            elif not hidden:
                require(not link, f"The workbook is damaged: its sheet “{name}” is missing. {_SAVE_AGAIN}")
                self.missing.append(name)

    def _styles(self, path: str) -> dict[str, _Style]:
        codes: dict[int, str] = {}
        fonts: list[bool] = []
        used: list[tuple[int, int]] = []
        section = ""
        for tag, found in self.parts.elements(path):
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(found["numFmtId"])] = found["formatCode"]
            elif (section, tag) == ("fonts", "font"):
                fonts.append(False)
            elif (section, tag) == ("fonts", "strike"):
                fonts[-1] = _is_on(found)
            elif (section, tag) == ("cellXfs", "xf"):
                used.append((int(found.get("numFmtId", 0)), int(found.get("fontId", 0))))
        formats = {number: cell_format(number, codes.get(number)) for number in {pair[0] for pair in used}}
        struck = {font for font, is_struck in enumerate(fonts) if is_struck}
        return {
            str(style): _Style(formats[number], font in struck) for style, (number, font) in enumerate(used)
        }

    def _strings(self, path: str) -> list[str | _Text]:
        strings = _TextReader()
        for _ in self.parts.parse(path, strings):
            require(len(strings.shared) <= limits.CELLS, f"The workbook has over {limits.CELLS:,} cells.")
        return strings.shared


class _Worksheet:
    def __init__(self, book: _Workbook, path: str, name: str, *, hidden: bool) -> None:
        self.book, self.path = book, path
        self.sheet = Sheet(self._rows, name=name, hidden=hidden)
        self.calculation: CalculationSettings | None = None

    def _rows(self) -> Iterator[SheetRow]:
        with damage_errors_refused():
            self.calculation = self.calculation or self._look_past_rows()
            cells = _CellReader(self.book, self.sheet, FormulaChecker(self.calculation))
            for _ in self.book.parts.parse(self.path, cells):
                yield from cells.rows
                cells.rows.clear()

    def _look_past_rows(self) -> CalculationSettings:
        """Merges and the sheet's own request to calculate follow its last row, but bear on the first."""
        calculation = self.book.calculation
        for found in self.book.parts.search(self.path, (b"mergeCell", b"sheetCalcPr"), _AFTER_ROWS):
            if found[1]:
                _add_merge(self.sheet, found[1].decode())
            else:
                calculation = replace(calculation, never_done=True)
        return calculation


class _TextReader(XmlHandler):
    """Gathers the runs of a text, leaving out the phonetic guides of Japanese."""

    def __init__(self) -> None:
        self.shared: list[str | _Text] = []
        self.text = ""
        self.gathering = self.phonetic = self.struck = self.inherits = False
        self.run_struck: bool | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "t":
            self.gathering = not self.phonetic
        elif tag == "rPh":
            self.phonetic = True
        elif tag == "rPr":
            self.run_struck = False
        elif tag == "strike":
            self.run_struck = _is_on(attributes)

    def add(self, text: str) -> None:
        if self.gathering:
            self.text += text
            require(len(self.text) < 250_000, "A cell holds more text than Excel allows.")
            if self.run_struck is None:
                self.inherits = True
            elif self.run_struck and trimmed(text):
                self.struck = True

    def end(self, tag: str) -> None:
        self.gathering = False
        if tag == "si":
            self.shared.append(self.take_text())
        elif tag == "r":
            self.run_struck = None
        elif tag == "rPh":
            self.phonetic = False

    def take_text(self) -> str | _Text:
        text = trimmed(unescape_controls(self.text))
        taken = _Text(text, self.struck, self.inherits) if self.struck or not self.inherits else text
        self.text, self.struck, self.inherits = "", False, False
        return taken


class _CellReader(_TextReader):
    def __init__(self, book: _Workbook, sheet: Sheet, checker: FormulaChecker) -> None:
        super().__init__()
        self.book, self.sheet, self.checker = book, sheet, checker
        self.rows: list[SheetRow] = []
        self.number, self.column = 0, -1
        self.cells: dict[int, Cell] = {}
        self.row_hidden = self.row_struck = False
        self.attributes: Attributes = {}
        self.value = ""
        self.in_value = self.has_value = self.in_formula = False
        self.formula: Formula | None = None
        self.formulas: list[Formula] = []
        self.numbers: dict[int, str | None] = {}
        # Dates, coupons and multipliers repeat down a column.
        self.number_in = lru_cache(maxsize=4096)(self._number_in)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = column_index_from_string(letters) - 1 if letters else self.column + 1
            self.attributes, self.value, self.text, self.formula = attributes, "", "", None
            self.has_value = False
        elif tag == "t":
            self.gathering = not self.phonetic
        elif tag == "v":
            self.in_value, self.has_value, self.value = True, True, ""
        elif tag == "f":
            self.in_formula, self.formula = True, Formula(self.column, attributes.get("si"))
        elif tag == "row":
            self.number, self.column = int(attributes.get("r", self.number + 1)), -1
            self.cells, self.numbers, self.formulas, self.row_struck = {}, {}, [], False
            self.row_hidden = attributes.get("hidden") in TRUE or _is_below(attributes.get("ht"), 1)
        elif tag == "col":
            if attributes.get("hidden") in TRUE or _is_below(attributes.get("width"), _NARROWEST):
                first = max(int(attributes.get("min", 1)), 1)
                last = min(int(attributes.get("max", first)), _LAST_COLUMN)
                self.sheet.hidden_columns.update(range(first - 1, last))
        elif tag == "mergeCell":
            _add_merge(self.sheet, attributes["ref"])
        elif tag != "is":
            super().start(tag, attributes)

    def add(self, text: str) -> None:
        if self.in_value:
            self.value += text
            require(len(self.value) < 250_000, "A cell holds more text than Excel allows.")
        elif self.in_formula and self.formula:
            self.formula.text = (self.formula.text + text)[:_MAX_FORMULA_LENGTH]
        else:
            super().add(text)

    def end(self, tag: str) -> None:
        if tag in ("v", "t", "is"):
            self.in_value = self.gathering = False
        elif tag == "c":
            self._end_cell()
        elif tag == "f":
            self.in_formula = False
        elif tag == "row":
            self._end_row()
        else:
            super().end(tag)

    def _end_row(self) -> None:
        self.cells.update(self.checker.doubts(self.number, self.numbers, self.formulas))
        if self.cells:
            self.rows.append(
                SheetRow(self.number, self.cells, hidden=self.row_hidden, struck=self.row_struck)
            )

    def _end_cell(self) -> None:
        kind = self.attributes.get("t", "n")
        style = self.book.styles.get(style_id := self.attributes.get("s", "0"), _PLAIN)
        struck = style.struck
        cell: Cell
        if (text := self._text(kind)) is None:
            if kind == "n":
                cell = self.number_in(style_id, self.value)
            else:
                cell = _typed_value(kind, self.value.strip() or trimmed(self.text))
        elif isinstance(text, str):
            cell = style.format.apply_to_text(self.book.long_texts.whole(text) if text[-1:] == "]" else text)
        else:
            cell, struck = style.format.apply_to_text(text.text), text.struck or (struck and text.inherits)
        self.struck = self.inherits = False
        is_number = text is None and kind == "n"
        if formula := self.formula:
            has_result = cell or (self.has_value and kind == "str")
            formula.stored = (self.value.strip() if text is None else str(cell)) if has_result else None
            formula.is_text = not is_number
            # An error or a damaged number is refused for its own cause.
            if not isinstance(cell, InvalidCell) or cell.is_date:
                self.formulas.append(formula)
        if cell:
            self.cells[self.column] = cell
            self.row_struck |= struck
        if cell or formula:
            self.numbers[self.column] = self.value if is_number else None

    def _text(self, kind: str) -> str | _Text | None:
        """A cell may have both a value and inline text. Its type says which of them counts."""
        if kind in ("n", "b", "e", "d") and (self.value.strip() or kind != "n"):
            return None
        if kind == "s" and self.value.strip():
            return self.book.strings[int(self.value)]
        if self.text and (kind == "inlineStr" or not self.value.strip()):
            return self.take_text()
        return trimmed(unescape_controls(self.value))

    def _number_in(self, style: str, value: str) -> Cell:
        return self.book.styles.get(style, _PLAIN).format.apply(value.strip(), from_1904=self.book.from_1904)


def _typed_value(kind: str, value: str) -> Cell:
    if not value:
        return ""
    if kind == "b":
        return "TRUE" if value.lower() in TRUE else "FALSE"
    return error_cell(value) if kind == "e" else written_date(value)


def _calculation(settings: Attributes) -> CalculationSettings:
    def is_off(name: str) -> bool:
        return settings.get(name, "1") not in TRUE

    return CalculationSettings(
        never_done=settings.get("fullCalcOnLoad") in TRUE,
        # In manual mode Excel still calculates before it saves, unless it is told not to.
        unfinished=is_off("calcCompleted") or (settings.get("calcMode") == "manual" and is_off("calcOnSave")),
        inexact=is_off("fullPrecision") or settings.get("iterate") in TRUE,
    )


def _add_merge(sheet: Sheet, reference: str) -> None:
    left, top, right, bottom = range_boundaries(reference)
    if left and top and right and bottom:
        if top < bottom:
            sheet.merged_down.add((left - 1, top, bottom))
        if left < right:
            sheet.merged_across.add((top, left - 1, right - 1))


def _link_id(attributes: Attributes) -> str:
    return next((value for name, value in attributes.items() if name.rpartition(":")[2] == "id"), "")


def _is_on(attributes: Attributes) -> bool:
    return attributes.get("val", "1") in TRUE


def _is_below(size: str | None, least: float) -> bool:
    try:
        return size is not None and 0 <= float(size) < least
    except ValueError:
        return False
