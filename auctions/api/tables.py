"""A table to import: a file as the body, a multipart upload, or JSON rows. One reader reads all three."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO

from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest
from django.http.multipartparser import MultiPartParserError

from auctions.api.bodies import read_body
from auctions.rules import parse_case
from auctions.rules.field_reader import printable
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused, require
from dmsite.sheets.mapping import TERM
from dmsite.sheets.writing import Table, to_csv
from dmsite.web.uploads import TOO_LARGE

_LOOKS_LIKE_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*[{\]]|\{\s*")')
_CELL = re.compile(r"Row (\d+)(?:, (.*?))?(?: \(cell \w+\))?")
_ROW_NUMBERS = re.compile(r"\b([Rr]ows?) (\d+(?:(?:, | to | and )\d+)*)")
_SURROGATE = re.compile("[\ud800-\udfff]")
_FIRST_ROW = 2
# A field that holds an object, and the start of the heading that each of its entries becomes.
_NESTED = {"terms": f"{TERM}: ", "margin": "margin "}
_ROWS_WANTED = 'Send a list of rows, such as [{...}], or {"rows": [...]}.'


@dataclass(frozen=True, slots=True)
class SentTable:
    name: str
    content: bytes
    is_json: bool = False

    def locate(self, error: FieldError) -> FieldError:
        """JSON rows count from 0, where a file's count from its headings."""
        if not self.is_json:
            return error
        cell = _CELL.fullmatch(error.field)
        field = error.field
        if cell and (index := int(cell[1]) - _FIRST_ROW) >= 0:
            field = f"rows[{index}]" + (f".{cell[2]}" if cell[2] else "")
        return FieldError(self.renumber(error.message), field)

    def renumber(self, text: str) -> str:
        def from_zero(rows: re.Match[str]) -> str:
            return re.sub(r"\d+", lambda number: str(self.row_number(int(number[0]))), rows[0])

        return _ROW_NUMBERS.sub(from_zero, text.removeprefix("Row 1: ")) if self.is_json else text

    def row_number(self, number: int) -> int:
        return number - _FIRST_ROW if self.is_json else number


def read_table(request: HttpRequest, *, most_rows: int) -> SentTable:
    is_multipart = request.content_type == "multipart/form-data"
    body = read_body(request, limits.UPLOAD_BYTES + (2**20 if is_multipart else 0))
    name, body = _uploaded_file(request, body) if is_multipart else ("a file", body)
    require(body.strip(), "There is nothing to read. Send a CSV or XLSX file, or JSON rows.")
    if (request.content_type or "").endswith("json") or _LOOKS_LIKE_JSON.match(body):
        require(
            len(body) <= limits.BODY_BYTES,
            f"JSON may be {limits.BODY_BYTES // 2**20} MB at most. Send a file.",
        )
        return SentTable("JSON rows, through the API", _as_csv(parse_case(body), most_rows), is_json=True)
    return SentTable(f"{name}, through the API", body)


def _uploaded_file(request: HttpRequest, body: bytes) -> tuple[str, bytes]:
    """Django parses a multipart body only for POST."""
    try:
        meta = {**request.META, "CONTENT_LENGTH": str(len(body))}
        fields, files = request.parse_file_upload(meta, BytesIO(body))
    except (MultiPartParserError, SuspiciousOperation):
        raise Refused(
            "The multipart body cannot be read. Check its boundary, or send the file as the body."
        ) from None
    sent = [file for name in files for file in files.getlist(name)]
    require(len(sent) == 1, f"The upload must hold one file, and this has {len(sent)}.")
    for name in fields:
        raise Refused(
            FieldError("Give this in the address, as in ?dry_run=true, and not as a part.", printable(name))
        )
    require((sent[0].size or 0) <= limits.UPLOAD_BYTES, TOO_LARGE)
    return sent[0].name or "a file", sent[0].read()


def _as_csv(sent: object, most_rows: int) -> bytes:
    rows = sent["rows"] if isinstance(sent, dict) and sent.keys() == {"rows"} else sent
    if not isinstance(rows, list) or not rows:
        raise Refused(FieldError(_ROWS_WANTED, "rows"))
    require(len(rows) <= most_rows, f"There are over {most_rows:,} rows.", "rows")
    records = [dict(_cells(row, f"rows[{index}]")) for index, row in enumerate(rows)]
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    require(
        len(headings) <= limits.COLUMNS, f"The rows have over {limits.COLUMNS:,} fields between them.", "rows"
    )
    require(len(headings) * len(rows) <= limits.CELLS, f"The rows make over {limits.CELLS:,} cells.", "rows")
    return to_csv(Table("", headings, [[record.get(heading) for heading in headings] for record in records]))


def _cells(row: object, path: str) -> Iterator[tuple[str, str]]:
    if not isinstance(row, dict) or all(value in (None, "", {}) for value in row.values()):
        raise Refused(FieldError("A row is an object with at least one value.", path))
    for name, value in row.items():
        if name in _NESTED and isinstance(value, dict):
            for key, part in value.items():
                yield _NESTED[name] + key, _text(part, f"{path}.{name}.{printable(key)}")
        elif name == "notional" and isinstance(value, bool):
            yield "quantity_type", "notional" if value else "contracts"
        else:
            yield name, _text(value, f"{path}.{printable(name)}")


def _text(value: object, path: str) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case str():
            require(not _SURROGATE.search(value), "This is not valid Unicode text.", path)
            return value
        case int() | Decimal():
            number = Decimal(value)
            is_usual = number.is_finite() and abs(number.adjusted()) <= 2 * limits.DIGITS
            require(
                is_usual,
                f"A number may have at most {limits.DIGITS} digits on either side of the point.",
                path,
            )
            return format(number, "f")
    raise Refused(FieldError("This must be text, a number, true, false or null.", path))
