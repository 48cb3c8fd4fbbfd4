"""`dms check bids|members|people|positions FILE`: prints a file's rows as they would be imported."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

from auctions.files import read_bids, read_positions
from dmsite.conf import limits
from dmsite.errors import Refused
from dmsite.sheets import Reading
from dmsite.sheets.mapping import ABOVE_HEADINGS, PRIVATE, Mapping, Question
from dmsite.sheets.row_errors import group_row_errors
from members.files import read_members
from members.people.files import read_people

_READERS: dict[str, Callable[..., Reading]] = {
    "bids": read_bids,
    "members": read_members,
    "people": read_people,
    "positions": read_positions,
}
_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_EXIT_REFUSED = 2


def main(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        content = _content(options.file)
        mapping = Mapping.from_json(_content(options.mapping)) if options.mapping else None
    except OSError as error:
        _print_stderr(f"{error.filename}: {error.strerror}.")
        return _EXIT_REFUSED
    except Refused as refusal:
        _print_stderr(*(f"{options.mapping}: {error}" for error in refusal.errors))
        return _EXIT_REFUSED
    reading = _READERS[options.kind](
        content, decimal_mark=_DECIMAL_MARKS.get(options.decimal_mark), mapping=mapping
    )
    if reading.errors:
        _print_stderr(*error_lines(reading))
        return _EXIT_REFUSED
    _print_stderr(*note_lines(reading))
    # Escapes are valid JSON too, and safe for a console that cannot show every letter.
    escape = (sys.stdout.encoding or "").lower() != "utf-8"
    lines = ",\n".join(f"  {json.dumps(row, ensure_ascii=escape)}" for row in reading.rows)
    print(f"[\n{lines}\n]" if lines else "[]")
    return 0


def error_lines(reading: Reading) -> list[str]:
    """Why a file is refused, with how to answer each question."""
    asked = {question.as_error(): question for question in reading.questions if question.answer is None}
    lines = [
        f"{error} {_how_to_answer(asked[error], reading)}" if error in asked else str(error)
        for error in group_row_errors(reading.errors)
    ]
    if reading.ambiguous:
        lines.append("To settle what is ambiguous, add --decimal-mark point or --decimal-mark comma.")
    return lines


def note_lines(reading: Reading) -> list[str]:
    above = [row for row in reading.passed_over if row.reason.startswith(ABOVE_HEADINGS)]
    notes = [
        *reading.warnings,
        *(f"Row {row.number}, above the headings, says “{row.text}”." for row in above),
    ]
    if reading.ignored_columns:
        fate = "are not published" if any(role.name == PRIVATE for role in reading.roles) else "were ignored"
        notes.append(f"These columns {fate}: {'; '.join(reading.ignored_columns)}.")
    return [f"Note: {note}" for note in notes]


def _how_to_answer(question: Question, reading: Reading) -> str:
    """What to put in the file that `--mapping` takes."""
    if question.options:
        example = json.dumps({"answers": {question.key: question.options[0][0]}}, ensure_ascii=False)
        choices = "; ".join(f'"{value}" ({label})' for value, label in question.options)
        return f"Answer with --mapping FILE, holding for example {example}. The answers are: {choices}."
    subject, _, name = question.key.partition(":")
    if subject != "missing":
        return f"Answer with --mapping FILE, holding {json.dumps({'columns': {name: 'ignore'}}, ensure_ascii=False)}."
    ways = [{"columns": {"HEADING": name}}]
    if any(role.name == name and role.constant_allowed for role in reading.roles):
        ways.append({"constants": {name: "VALUE"}})
    headings = "; ".join(column.heading for column in reading.file_columns)
    return f"Answer with --mapping FILE, holding {' or '.join(map(json.dumps, ways))}. The headings are: {headings}."


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dms check", description="Print a file's rows as read, as JSON.")
    parser.add_argument("kind", choices=_READERS)
    parser.add_argument("file", help="a CSV or XLSX file, or - for standard input")
    parser.add_argument(
        "--decimal-mark",
        choices=_DECIMAL_MARKS,
        metavar="{point,comma}",
        help="settles numbers such as 250.000",
    )
    parser.add_argument(
        "--mapping", metavar="FILE", help="JSON that gives columns their roles, and answers questions"
    )
    return parser


def _content(name: str) -> bytes:
    """Never more than shows that the file is past the limit."""
    if name == "-":
        return sys.stdin.buffer.read(limits.UPLOAD_BYTES + 1)
    with Path(name).open("rb") as file:
        return file.read(limits.UPLOAD_BYTES + 1)


def _print_stderr(*lines: str) -> None:
    for line in lines:
        print("".join(letter if letter.isprintable() else " " for letter in line), file=sys.stderr)
