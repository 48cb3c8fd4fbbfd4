"""PDFs in the house style. A paper is a list of blocks, which reach Typst as JSON and never as markup."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.template import engines

from dmsite.db import clock
from dmsite.sheets.writing import Table, Value

if TYPE_CHECKING:
    import typst

Block = dict[str, Any]

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NARROW_COLUMN, _WIDE_COLUMN = 14, 50


@dataclass(frozen=True, kw_only=True)
class Paper:
    title: str
    subject: str
    readers: str
    """Who may read it, for the foot of every page."""
    issued_at: datetime
    is_drill: bool
    blocks: Sequence[Block]


def render(paper: Paper) -> bytes:
    # Typst starts threads, which a fork would lose, so it is loaded only by a process that renders.
    import typst

    content = {
        "house": written(settings.HOUSE_NAME),
        "title": written(paper.title),
        "subject": written(paper.subject),
        "readers": written(paper.readers),
        "issued": written(paper.issued_at),
        "drill": paper.is_drill,
        "blocks": paper.blocks,
    }
    folder = Path(engines["django"].dirs[0]) / "pdf"
    return typst.compile(
        str(folder / "paper.typ"),
        font_paths=_fonts(),
        sys_inputs={"paper": json.dumps(content)},
        timestamp=int(paper.issued_at.timestamp()),
    )


@cache
def _fonts() -> "typst.Fonts":
    """The system's too, because Typst's own have no Chinese, Japanese or Korean."""
    import typst

    return typst.Fonts()


def written(value: Value) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "Yes" if value else ""
        case int() | Decimal():
            return format(Decimal(value), ",f").replace("-", "−")
        case datetime():
            return clock.written(value, seconds=True)
    return _UNPRINTABLE.sub("\ufffd", "\n".join(value.splitlines()).replace("\t", " "))


def heading(text: str, level: int = 1) -> Block:
    return {"kind": "heading", "text": written(text), "level": level}


def paragraph(text: str) -> Block:
    return {"kind": "paragraph", "text": written(text)}


def lead(text: str) -> Block:
    return {"kind": "lead", "text": written(text)}


def aside(text: str) -> Block:
    """Small print that explains what follows, and stays on its page."""
    return {"kind": "aside", "text": written(text)}


def footnote(text: str) -> Block:
    return {"kind": "footnote", "text": written(text)}


def callout(text: str) -> Block:
    return {"kind": "callout", "text": written(text)}


def page_break() -> Block:
    return {"kind": "break"}


def numbered(items: Iterable[str]) -> Block:
    return {"kind": "numbered", "items": [written(item) for item in items]}


def bullets(items: Iterable[str]) -> Block:
    return {"kind": "bullets", "items": [written(item) for item in items]}


def facts(pairs: Iterable[Sequence[Value]], *, fixed_width: bool = False) -> Block:
    """Labels with their values. Those without a value are left out."""
    rows = [[written(label), text] for label, value in pairs if (text := written(value))]
    return {"kind": "facts", "rows": rows, "fixed": fixed_width}


def key_figures(pairs: Iterable[tuple[str, Value]]) -> Block:
    return {"kind": "figures", "rows": [[written(label), written(value)] for label, value in pairs]}


def chart(svg: str, description: str) -> Block:
    return {"kind": "chart", "svg": svg, "text": written(description)}


def grid(
    table: Table,
    *,
    without: Sequence[str] = (),
    most: int | None = None,
    rest: str = "",
    total: Sequence[Value] = (),
) -> Block:
    """The table's first `most` rows, less the columns that are empty. `rest` says where the others are.

    `total` is a last row, with a cell for each of the table's headings.
    """
    rows = [*table.rows[:most], *([total] if total else [])]
    cells = [[written(value) for value in row] for row in rows]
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
        "text": f"These are the first {most:,} of {len(table.rows):,}. {written(rest)}" if is_cut else "",
    }


def _column(name: str, values: Sequence[Value], texts: Sequence[str]) -> Block:
    """Numbers, times and short words take the room that they need. Longer text `wraps` in the rest."""
    is_number = any(isinstance(value, int | Decimal) and not isinstance(value, bool) for value in values)
    longest = max(map(len, texts))
    wraps = longest > _NARROW_COLUMN and not is_number and not isinstance(values[0], datetime)
    letters = max(min(longest, _WIDE_COLUMN), *map(len, name.split(" (")))
    return {"name": written(name), "number": is_number, "wraps": wraps, "letters": letters}
