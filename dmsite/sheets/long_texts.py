"""Text that is too long for a cell of Excel's. It continues on a sheet of its own, and is joined on reading."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from dmsite.sheets.grid import SheetRow

TITLE = "Long texts"
HEADINGS = ("Text", "Continues")
CELL_LENGTH = 32_767
"""In UTF-16 units, so that an emoji counts twice."""

_PART = 16_000
"""In characters, which fit whatever they are."""
_MARK = re.compile(rf"… \[continued as text (\d+) on the sheet {TITLE}\]$")


def fits(text: str) -> bool:
    return len(text) <= _PART or len(text.encode("utf-16-le", "surrogatepass")) <= 2 * CELL_LENGTH


def shortened(text: str) -> str:
    """For a heading or a form, which has nowhere to continue."""
    return text if fits(text) else f"{text[:_PART]}… [{len(text) - _PART:,} more characters]"


class Splitter:
    def __init__(self) -> None:
        self.rows: list[tuple[int, str]] = []
        self._count = 0

    def start_of(self, text: str) -> str:
        self._count += 1
        # The dots keep the spaces at either end of a part from being trimmed.
        self.rows += [(self._count, f"…{text[at : at + _PART]}…") for at in range(_PART, len(text), _PART)]
        return f"{text[:_PART]}… [continued as text {self._count} on the sheet {TITLE}]"


class Joiner:
    def __init__(self, rows: Iterable[SheetRow] = ()) -> None:
        self._parts: defaultdict[str, list[str]] = defaultdict(list)
        for number, part in _continuations(iter(rows)):
            self._parts[number].append(part[1:-1])

    def __bool__(self) -> bool:
        return bool(self._parts)

    def whole(self, text: str) -> str:
        if (mark := _MARK.search(text)) and mark[1] in self._parts:
            return text[: mark.start()] + "".join(self._parts[mark[1]])
        return text


def _continuations(rows: Iterator[SheetRow]) -> Iterator[tuple[str, str]]:
    if (first := next(rows, None)) and tuple(first.cells.values()) == HEADINGS:
        for row in rows:
            yield str(row.cells.get(0, "")), str(row.cells.get(1, ""))
