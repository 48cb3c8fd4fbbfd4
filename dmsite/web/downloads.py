"""Files as HTTP responses."""

import json
import mimetypes
from collections.abc import Iterable, Sequence

from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from dmsite.sheets.writing import CellValue, Table, csv_chunks, safe_file_name, to_csv, to_xlsx

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _headers(name: str, extension: str) -> dict[str, str]:
    return {
        "Content-Type": _TYPES.get(extension) or mimetypes.types_map[f".{extension}"],
        "Content-Disposition": content_disposition_header(True, f"{safe_file_name(name)}.{extension}") or "",
    }


def file_download(content: bytes, name: str, extension: str) -> HttpResponse:
    return HttpResponse(content, headers=_headers(name, extension))


def untrusted_file_download(content: bytes, name: str) -> HttpResponse:
    """A file that someone else made. Whatever its name or content, a browser saves it and never shows it."""
    headers = {
        "Content-Type": "application/octet-stream",
        "Content-Disposition": content_disposition_header(True, safe_file_name(name)) or "attachment",
        "X-Content-Type-Options": "nosniff",
    }
    return HttpResponse(content, headers=headers)


def csv_stream(
    headings: Sequence[str], rows: Iterable[Sequence[CellValue]], name: str
) -> StreamingHttpResponse:
    return StreamingHttpResponse(csv_chunks(headings, rows), headers=_headers(name, "csv"))


def stream_download(
    pieces: Iterable[bytes], name: str, extension: str, *, size: int
) -> StreamingHttpResponse:
    return StreamingHttpResponse(pieces, headers=_headers(name, extension) | {"Content-Length": str(size)})


def table_download(table: Table, extension: str) -> HttpResponse:
    if extension not in _TYPES:
        raise Http404
    return file_download(to_csv(table) if extension == "csv" else to_xlsx(table), table.title, extension)


def json_bytes(value: object) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False).encode()


def json_download(value: object, name: str) -> HttpResponse:
    return file_download(json_bytes(value), name, "json")
