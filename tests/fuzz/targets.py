"""What is fuzzed. A check raises unless its input gives a result or a clear refusal."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from auctions.files import read_bids, read_positions
from auctions.files.check_command import error_lines, note_lines
from auctions.rules.case_reader import parse_case
from dmsite.errors import Refused
from members.files import read_members
from tests.fuzz import mutators
from waterfall.rules import replay

_TESTS = Path(__file__).parent.parent


class Target(NamedTuple):
    seeds: list[bytes]
    mutate: Callable
    check: Callable


def check_file(content):
    """Reads it as each kind of file, and again with any questions answered."""
    for read in (read_members, read_positions, read_bids):
        reading = read(content)
        _check_reading(reading)
        answers = {
            question.key: question.options[len(content) % len(question.options)][0]
            for question in reading.questions
            if question.options
        }
        if answers or reading.ambiguous:
            mapping = replace(reading.mapping, answers=answers)
            _check_reading(read(content, mapping=mapping, decimal_mark=".,"[len(content) % 2]))


def _check_reading(reading):
    _check_errors(reading.errors)
    assert len(reading.rows) == len(reading.row_numbers) == len(reading.extras)
    shown = [reading.rows, reading.extras, error_lines(reading), note_lines(reading)]
    json.dumps(shown, ensure_ascii=False).encode()


def check_replay(content):
    try:
        result = replay(parse_case(content))
    except Refused as refusal:
        _check_refusal(refusal)
    else:
        json.dumps(result, ensure_ascii=False, allow_nan=False).encode()


def _check_refusal(refusal):
    assert refusal.errors
    _check_errors(refusal.errors)


def _check_errors(errors):
    for error in errors:
        assert error.message.strip()
        str(error).encode()


def _seeds(*patterns):
    paths = sorted(path for pattern in patterns for path in _TESTS.glob(pattern))
    return [path.read_bytes() for path in paths if "expected" not in path.name]


def _text_target():
    """Long samples are cut short: more rows of the same kind reach no more code, and slow every execution."""
    seeds = _seeds("samples/**/*.csv", "samples/**/*.txt")
    short = [b"".join(seed.splitlines(keepends=True)[:15]) for seed in seeds]
    return Target(short, mutators.mutate_text, check_file)


def _json_target(pattern):
    documents = [json.loads(seed) for seed in _seeds(pattern)]
    examples = [each for each in mutators.containers(documents) if each and isinstance(each, dict)]
    seeds = [json.dumps(document).encode() for document in documents]
    return Target(seeds, partial(mutators.mutate_json, examples=examples), check_replay)


TARGETS = {
    "csv": _text_target(),
    "xlsx": Target(_seeds("samples/**/*.xlsx"), mutators.mutate_workbook, check_file),
    "case": _json_target("cases/**/*.json"),
    "ledger": _json_target("ledgers/*.json"),
}
