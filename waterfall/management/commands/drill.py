import json
from datetime import timedelta
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from auctions.rules import parse_case
from dmsite import canonical, startup
from dmsite.faults import require
from waterfall.drills.from_case import LONGEST, start_from_case
from waterfall.drills.robots import LARGEST_SEED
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

    def handle(
        self, *, path: str, closes_in: float, robots: bool, auto_release: bool, seed: int, **_: Any
    ) -> str:
        longest = int(LONGEST.total_seconds())
        require(1 <= closes_in <= longest, f"This must be from 1 to {longest:,} seconds.", "--closes-in")
        require(0 <= seed <= LARGEST_SEED, f"This must be from 0 to {LARGEST_SEED:,}.", "--seed")
        case = parse_case(read_file(path))
        startup.prepare()
        started = start_from_case(
            case, lasts=timedelta(seconds=closes_in), with_robots=robots, auto_release=auto_release, seed=seed
        )
        for line in started.left_out:
            self.stderr.write(line)
        closes_at = canonical.time_text(started.auction.window[1])
        return json.dumps({"auction": started.auction.pk, "closes_at": closes_at, "tokens": started.tokens})
