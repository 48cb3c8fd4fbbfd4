"""`dms replay CASE.json...`: recompute results from case and ledger files, with no database and no settings."""

import argparse
import json
import os
import sys
from pathlib import Path

from auctions.rules.case_reader import parse_case
from auctions.rules.field_reader import printable
from dmsite.conf.limits import CASE_BYTES
from dmsite.errors import Refused, require
from waterfall.rules import replay


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="dms replay",
        description="Print each case's or ledger's result as JSON; with several files, one line each.",
        epilog="A bad file gets exit status 2 and a line for each error, and then no result is printed.",
    )
    parser.add_argument(
        "paths", nargs="+", metavar="CASE.json", help="a case or ledger file, or - for standard input"
    )
    try:
        paths = parser.parse_args(arguments).paths
    except SystemExit as stop:
        return 2 if stop.code else 0
    results, errors = [], []
    for path in paths:
        try:
            results.append(
                json.dumps(replay(parse_case(read_file(path))), indent=2 if len(paths) == 1 else None)
            )
        except Refused as refusal:
            name = path if path.isprintable() else printable(path)
            errors += [f"{name}: {error}" for error in refusal.errors]
    if errors:
        print(*errors, sep="\n", file=sys.stderr)
        return 2
    try:
        print(*results, sep="\n", flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, closed the pipe. This stops a second error when Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def read_file(path: str) -> bytes:
    try:
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            content = file.read(CASE_BYTES + 1)
    except OSError as error:
        raise Refused(f"The file cannot be read: {error.strerror}.") from None
    require(len(content) <= CASE_BYTES, f"The file is over the limit of {CASE_BYTES // 2**20} MB.")
    return content
