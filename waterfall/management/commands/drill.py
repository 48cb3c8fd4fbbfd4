import json
from datetime import timedelta
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from auctions.files import read_positions
from auctions.files.check_command import error_lines, note_lines
from auctions.models import Auction
from auctions.rules import parse_case
from auctions.rules.field_reader import printable
from dmsite.conf import startup
from dmsite.errors import FieldError, Refused, raise_if_errors, require
from dmsite.records import canonical
from dmsite.sheets.mapping import Mapping
from dmsite.sheets.reading import Reading
from waterfall.drills.from_case import MAX_DURATION, start_from_case
from waterfall.drills.robots import MAX_SEED
from waterfall.replay_command import read_file


class Command(BaseCommand):
    help = (
        "Start a rehearsal from a case file, and print its tokens. A running server or worker does the rest."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("path", metavar="CASE.json", help="a case file, or - for standard input")
        parser.add_argument(
            "--closes-in", type=float, required=True, metavar="SECONDS", help="from the end of the set-up"
        )
        parser.add_argument("--robots", action="store_true", help="parties without bids bid by themselves")
        parser.add_argument("--auto-release", action="store_true", help="release straight after the close")
        parser.add_argument("--seed", type=int, default=1, help="the same seed gives the same robots")
        parser.add_argument(
            "--positions", metavar="FILE", help="a CSV or XLSX file of positions, with a column `lot`"
        )
        parser.add_argument("--mapping", metavar="FILE", help="how to read the positions, as for `dms check`")

    def handle(
        self,
        *,
        path: str,
        closes_in: float,
        robots: bool,
        auto_release: bool,
        seed: int,
        positions: str | None,
        mapping: str | None,
        **_: Any,
    ) -> str:
        longest = int(MAX_DURATION.total_seconds())
        require(1 <= closes_in <= longest, f"This must be from 1 to {longest:,} seconds.", "--closes-in")
        require(0 <= seed <= MAX_SEED, f"This must be from 0 to {MAX_SEED:,}.", "--seed")
        require(mapping is None or positions is not None, "A mapping needs --positions.", "--mapping")
        require([path, positions, mapping].count("-") <= 1, "Only one file can come from standard input.")
        case = parse_case(read_file(path))
        reading = None if positions is None else _read(positions, mapping)
        startup.prepare_database()
        started = start_from_case(
            case,
            lasts=timedelta(seconds=closes_in),
            with_robots=robots,
            auto_release=auto_release,
            seed=seed,
            positions=reading,
        )
        for line in started.left_out + (_notes(reading, started.auction) if reading else []):
            self.stderr.write(line)
        closes_at = canonical.format_utc(started.auction.window[1])
        return json.dumps({"auction": started.auction.pk, "closes_at": closes_at, "tokens": started.tokens})


def _content(path: str, option: str) -> bytes:
    try:
        return read_file(path)
    except Refused as refusal:
        raise Refused(FieldError(str(refusal), option)) from None


def _read(path: str, mapping_path: str | None) -> Reading:
    mapping = None if mapping_path is None else Mapping.from_json(_content(mapping_path, "--mapping"))
    reading = read_positions(_content(path, "--positions"), mapping=mapping, with_lot=True)
    raise_if_errors(error_lines(reading))
    return reading


def _notes(reading: Reading, auction: Auction) -> list[str]:
    empty = auction.lots.filter(positions=None)
    return note_lines(reading) + [
        f"Note: The file has no position for lot {printable(lot.code)}." for lot in empty
    ]
