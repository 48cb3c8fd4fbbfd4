"""PDFs in the clearing house style. A paper is a list of blocks, which reach Typst as JSON and never as markup."""

import json
import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.template import engines

from dmsite.db import clock
from dmsite.documents import chart_process
from dmsite.documents.charts import Chart
from dmsite.house import house_name
from dmsite.sheets.writing import CellValue, Table

log = logging.getLogger(__name__)
Block = dict[str, Any]

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NO_FONT = (
    "Some letters here, perhaps in a name, cannot be printed, because the server has no font for them. "
    "The pages and the spreadsheets show them."
)
_NARROW_COLUMN, _WIDE_COLUMN = 14, 50


@dataclass(frozen=True, kw_only=True)
class PdfDocument:
    title: str
    subject: str
    readers: str
    """Who may read it, for the foot of every page."""
    issued_at: datetime
    is_drill: bool
    blocks: Sequence[Block]


def render(paper: PdfDocument) -> bytes:
    content = {
        "house": format_value(house_name()),
        "title": format_value(paper.title),
        "subject": format_value(paper.subject),
        "readers": format_value(paper.readers),
        "issued": format_value(paper.issued_at),
        "drill": paper.is_drill,
        "blocks": paper.blocks,
    }
    if not chart_process.can_print(json.dumps(content, ensure_ascii=False)):
        log.warning("A PDF has letters for which no font is installed")
        content["blocks"] = [callout(_NO_FONT), *paper.blocks]
    folder = Path(engines["django"].dirs[0]) / "pdf"
    return chart_process.typeset(str(folder / "paper.typ"), content, int(paper.issued_at.timestamp()))


def format_value(value: CellValue) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "Yes" if value else ""
        case int() | Decimal():
            return format(Decimal(value), ",f").replace("-", "−")
        case datetime():
            return clock.format_time(value, seconds=True)
    return _UNPRINTABLE.sub("\ufffd", "\n".join(value.splitlines()).replace("\t", " "))


def heading(text: str, level: int = 1) -> Block:
    return {"kind": "heading", "text": format_value(text), "level": level}


def paragraph(text: str) -> Block:
    return {"kind": "paragraph", "text": format_value(text)}


def lead(text: str) -> Block:
    return {"kind": "lead", "text": format_value(text)}


def small_print(text: str) -> Block:
    """Small print that explains what follows, and stays on its page."""
    return {"kind": "aside", "text": format_value(text)}


def footnote(text: str) -> Block:
    return {"kind": "footnote", "text": format_value(text)}


def callout(text: str) -> Block:
    return {"kind": "callout", "text": format_value(text)}


def page_break() -> Block:
    return {"kind": "break"}


def numbered(items: Iterable[str]) -> Block:
    return {"kind": "numbered", "items": [format_value(item) for item in items]}


def bullets(items: Iterable[str]) -> Block:
    return {"kind": "bullets", "items": [format_value(item) for item in items]}


def labelled_values(pairs: Iterable[Sequence[CellValue]], *, fixed_width: bool = False) -> Block:
    """Labels with their values. Those without a value are left out."""
    rows = [[format_value(label), text] for label, value in pairs if (text := format_value(value))]
    return {"kind": "facts", "rows": rows, "fixed": fixed_width}


def key_figures(pairs: Iterable[tuple[str, CellValue]]) -> Block:
    return {"kind": "figures", "rows": [[format_value(label), format_value(value)] for label, value in pairs]}


def chart(picture: Chart, description: str) -> Block:
    return {"kind": "chart", "spec": picture.spec_json(), "text": format_value(description)}


def data_table(
    table: Table,
    *,
    without: Sequence[str] = (),
    most: int | None = None,
    rest: str = "",
    total: Sequence[CellValue] = (),
) -> Block:
    """The table's first `most` rows, less the columns that are empty. `rest` says where the others are.

    `total` is a last row, with a cell for each of the table's headings.
    """
    rows = [*table.rows[:most], *([total] if total else [])]
    cells = [[format_value(value) for value in row] for row in rows]
    kept = [
        at for at, name in enumerate(table.headings) if name not in without and any(row[at] for row in cells)
    ]
    is_cut = most is not None and len(table.rows) > most
    return {
        "kind": "grid",
        "columns": [
            _column(table.headings[at], [row[at] for row in rows], [row[at] for row in cells]) for at in kept
        ],
        "rows": [[row[at] for at in kept] for row in cells],
        "total": bool(total),
        "text": f"These are the first {most:,} of {len(table.rows):,}. {format_value(rest)}"
        if is_cut
        else "",
    }


def _column(name: str, values: Sequence[CellValue], texts: Sequence[str]) -> Block:
    """Numbers, times and short words take the room that they need. Longer text `wraps` in the rest."""
    is_number = any(isinstance(value, int | Decimal) and not isinstance(value, bool) for value in values)
    longest = max(map(len, texts))
    wraps = longest > _NARROW_COLUMN and not is_number and not isinstance(values[0], datetime)
    letters = max(min(longest, _WIDE_COLUMN), *map(len, name.split(" (")))
    return {"name": format_value(name), "number": is_number, "wraps": wraps, "letters": letters}
