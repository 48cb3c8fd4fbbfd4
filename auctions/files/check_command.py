"""`dms check bids|members|positions FILE`: prints a file's rows as they would be imported."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

from auctions.files import read_bids, read_positions
from dmsite import limits
from dmsite.sheets import Reading
from members.files import read_members

_READERS: dict[str, Callable[..., Reading]] = {
    "bids": read_bids,
    "members": read_members,
    "positions": read_positions,
}
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_REFUSED = 2


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        content = _content(options.file)
    except OSError as error:
        _tell(f"{options.file}: {error.strerror}.")
        return _REFUSED
    reading = _READERS[options.kind](content, decimal_mark=_MARKS.get(options.decimal_mark))
    if reading.faults:
        _tell(*map(str, reading.faults))
        if reading.ambiguous:
            _tell("To settle what is ambiguous, add --decimal-mark point or --decimal-mark comma.")
        return _REFUSED
    _tell(*(f"Note: {note}" for note in reading.warnings))
    if reading.ignored_columns:
        _tell(f"Note: These columns were ignored: {'; '.join(reading.ignored_columns)}.")
    # Escapes are valid JSON too, and safe for a console that cannot show every letter.
    escape = (sys.stdout.encoding or "").lower() != "utf-8"
    lines = ",\n".join(f"  {json.dumps(row, ensure_ascii=escape)}" for row in reading.rows)
    print(f"[\n{lines}\n]" if lines else "[]")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dms check", description="Print a file's rows as read, as JSON.")
    parser.add_argument("kind", choices=_READERS)
    parser.add_argument("file", help="a CSV or XLSX file, or - for standard input")
    parser.add_argument(
        "--decimal-mark", choices=_MARKS, metavar="{point,comma}", help="settles numbers such as 250.000"
    )
    return parser


def _content(name: str) -> bytes:
    """Never more than shows that the file is past the limit."""
    if name == "-":
        return sys.stdin.buffer.read(limits.UPLOAD_BYTES + 1)
    with Path(name).open("rb") as file:
        return file.read(limits.UPLOAD_BYTES + 1)


def _tell(*lines: str) -> None:
    for line in lines:
        print("".join(letter if letter.isprintable() else " " for letter in line), file=sys.stderr)
