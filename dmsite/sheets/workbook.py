"""XLSX, streamed straight from its XML.

openpyxl gives a formula or its stored value but not both, so it cannot tell an uncalculated formula
from an empty cell without reading twice. It also takes numbers through floats, and stops at a wrong
dimension tag.
"""

import io
import posixpath
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from openpyxl.utils.cell import column_index_from_string, range_boundaries

from dmsite import limits
from dmsite.faults import Refused, require
from dmsite.sheets.cell_formats import CellFormat, cell_format, date_cell
from dmsite.sheets.escapes import unescape_controls
from dmsite.sheets.grid import Cell, Row, Sheet, Unusable, error_cell, trimmed

Attributes = dict[str, str]

_CHUNK = 64 * 1024
_TRUE = ("1", "true")
_UNCALCULATED = Unusable(
    "",
    "The cell holds a formula with no stored value. Open the workbook in Excel and save it again, "
    "or type the value.",
)
_DAMAGE = (BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, LookupError, ValueError, TypeError)


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    with _refusing_damage():
        return _Workbook(ZipFile(io.BytesIO(content))).sheets


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except Refused:
        raise
    except (*_DAMAGE, RuntimeError) as error:  # zipfile's word for an unknown compression.
        message = "The workbook is damaged or cut short. Open it in Excel, and save it again as XLSX."
        raise Refused(message) from error


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        _check_archive(archive)
        self.archive = archive
        self.parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = dict(self._links("").values())["officeDocument"]
        links = self._links(main)
        paths = dict(links.values())
        elements = self._elements(main)
        settings = {key: on for tag, found in elements if tag.endswith("Pr") for key, on in found.items()}
        self.from_1904 = settings.get("date1904") in _TRUE
        self.never_calculated = settings.get("fullCalcOnLoad") in _TRUE
        self.formats = self._formats(paths["styles"]) if "styles" in paths else {}
        self.strings = self._strings(paths["sharedStrings"]) if "sharedStrings" in paths else []
        listed = [(found, *links[_link_id(found)]) for tag, found in elements if tag == "sheet"]
        self.sheets = [self._sheet(found, path) for found, kind, path in listed if kind == "worksheet"]

    def _sheet(self, attributes: Attributes, path: str) -> Sheet:
        merged: set[tuple[int, int, int]] = set()
        return Sheet(
            partial(self._rows, path, merged),
            name=attributes["name"],
            hidden=attributes.get("state", "visible") != "visible",
            merged_down=merged,
        )

    def _rows(self, path: str, merged: set[tuple[int, int, int]]) -> Iterator[Row]:
        cells = _CellReader(self, merged)
        with _refusing_damage():
            for _ in self._parse(path, cells.start, cells.end, cells.add):
                yield from cells.rows
                cells.rows.clear()

    def _parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> Iterator[None]:
        """Feeds the part to the handlers, pausing after each chunk."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _no_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        with self.archive.open(self.parts[path.lower()]) as part:
            while chunk := part.read(_CHUNK):
                parser.Parse(chunk, False)
                yield
        parser.Parse(b"", True)
        yield

    def _elements(self, path: str) -> list[tuple[str, Attributes]]:
        elements: list[tuple[str, Attributes]] = []
        for _ in self._parse(path, lambda tag, found: elements.append((tag.rpartition(":")[2], found))):
            require(len(elements) < 1_000_000, "The workbook has too many styles or names to be read.")
        return elements

    def _links(self, path: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this one refers to, by id."""
        folder, name = posixpath.split(path)
        return {
            found["Id"]: (
                posixpath.basename(found["Type"]),
                posixpath.normpath(posixpath.join(folder, found["Target"])).lstrip("/"),
            )
            for tag, found in self._elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _formats(self, path: str) -> dict[str, CellFormat]:
        codes: dict[int, str] = {}
        used: list[int] = []
        section = ""
        for tag, found in self._elements(path):
            if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(found["numFmtId"])] = found["formatCode"]
            elif (section, tag) == ("cellXfs", "xf"):
                used.append(int(found.get("numFmtId", 0)))
        formats = {number: cell_format(number, codes.get(number)) for number in set(used)}
        return {str(style): formats[number] for style, number in enumerate(used)}

    def _strings(self, path: str) -> list[str]:
        strings = _TextReader()
        for _ in self._parse(path, strings.start, strings.end, strings.add):
            require(len(strings.shared) <= limits.CELLS, f"The workbook has over {limits.CELLS:,} cells.")
        return strings.shared


class _TextReader:
    """Gathers the runs of a text, leaving out the phonetic guides of Japanese."""

    def __init__(self) -> None:
        self.shared: list[str] = []
        self.text = ""
        self.gathering = self.phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        self.phonetic |= tag == "rPh"
        self.gathering = tag in ("t", "v") and not self.phonetic

    def add(self, text: str) -> None:
        if self.gathering:
            self.text += text
            require(len(self.text) < 250_000, "A cell holds more text than Excel allows.")

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        self.gathering = False
        self.phonetic &= tag != "rPh"
        if tag == "si":
            self.shared.append(trimmed(unescape_controls(self.text)))
            self.text = ""


class _CellReader(_TextReader):
    def __init__(self, book: _Workbook, merged: set[tuple[int, int, int]]) -> None:
        super().__init__()
        self.book, self.merged = book, merged
        self.rows: list[Row] = []
        self.row = Row(0, {})
        self.column = -1
        self.attributes: Attributes = {}
        self.formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self.column = column_index_from_string(letters) - 1 if letters else self.column + 1
            self.attributes, self.text, self.formula = attributes, "", False
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            number = int(attributes.get("r", self.row.number + 1))
            self.row, self.column = Row(number, {}, hidden=attributes.get("hidden") in _TRUE), -1
        elif tag == "mergeCell":
            left, top, _, bottom = range_boundaries(attributes["ref"])
            if left and top and bottom and top < bottom:
                self.merged.add((left - 1, top, bottom))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            if cell := self._cell():
                self.row.cells[self.column] = cell
        elif tag == "row" and self.row.cells:
            self.rows.append(self.row)
        else:
            super().end(tag)

    def _cell(self) -> Cell:
        kind, text = self.attributes.get("t", "n"), self.text
        # Programs that cannot calculate store nothing, or a zero and a request to calculate on opening.
        if self.formula and ((not text and kind != "str") or (text == "0" and self.book.never_calculated)):
            return _UNCALCULATED
        if not text:
            return ""
        shown = self.book.formats.get(self.attributes.get("s", "0")) or CellFormat()
        match kind:
            case "n":
                return shown.apply(text.strip(), from_1904=self.book.from_1904)
            case "s":
                return shown.apply_to_text(self.book.strings[int(text)])
            case "b":
                return "TRUE" if text in _TRUE else "FALSE"
            case "e":
                return error_cell(text)
            case "d":
                return date_cell(text.removesuffix("T00:00:00"))
        return shown.apply_to_text(trimmed(unescape_controls(text)))


def _check_archive(archive: ZipFile) -> None:
    names = archive.namelist()
    # zipfile never unpacks more than an entry declares, so the declared sizes are a true bound.
    require(
        sum(entry.file_size for entry in archive.infolist()) <= limits.UNPACKED_BYTES,
        f"The workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // 2**20} MB. "
        "Copy the table into a new workbook, or save it as CSV.",
    )
    require("content.xml" not in names, "This is an OpenDocument file (.ods). Save it as XLSX or CSV.")
    require("xl/workbook.bin" not in names, "This is a binary workbook (.xlsb). Save it as XLSX or CSV.")
    require("word/document.xml" not in names, "This is a Word document. Send the table as XLSX or CSV.")
    require(
        "_rels/.rels" in names, "This is a zip archive, not a workbook. Send the XLSX or CSV file itself."
    )


def _link_id(attributes: Attributes) -> str:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}["id"]


def _no_doctype(*_: object) -> None:
    raise Refused("The workbook holds an XML document type, which Excel never writes. Save it again as XLSX.")
