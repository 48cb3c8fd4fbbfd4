"""A drill from a case: its parties are made up, and programs bid for them through the API."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db import transaction

from auctions import preconditions
from auctions.bidding.actions import submissions
from auctions.book import BidBook
from auctions.locks import lock_as_manager
from auctions.models import Auction
from auctions.notices.kinds import NoticeKind
from auctions.rules.case_format import CaseBid, CaseData
from auctions.rules.field_reader import printable
from auctions.rules.values import HOUSE
from auctions.setup.actions.specifications import publish_changes
from dmsite.errors import raise_if_errors, require
from dmsite.records import audit
from dmsite.sheets.reading import Reading
from members.auth.tokens import make_tokens
from members.models import Role, User
from members.permissions import require_role
from waterfall.drills import case_bids, case_positions, case_rows, participants, robots, script, stand_ins

MAX_DURATION = timedelta(days=366)
TOKEN_LIFETIME_AFTER_CLOSE = timedelta(days=30)
# The announced close allows time to submit any case's bids. It is brought forward afterwards.
_SET_UP_ALLOWANCE = timedelta(hours=1)


@dataclass(frozen=True, slots=True)
class StartedDrill:
    auction: Auction
    tokens: dict[str, str]
    left_out: list[str]
    """A line for each of the case's bids that the portal would refuse."""


def start_from_case(
    case: Any,
    *,
    lasts: timedelta,
    with_robots: bool = False,
    auto_release: bool = False,
    seed: int = 1,
    by: User | None = None,
    positions: Reading | None = None,
) -> StartedDrill:
    """Each submission has its own transaction, so that a large drill does not block a real auction."""
    if by:
        require_role(by, Role.MANAGER)
    left_out = case_bids.void_case_bids(case)
    raise_if_errors(case_rows.null_character_errors(case))
    require(case["members"], "A drill needs at least one member.", "members")
    require(case["lots"], "A drill needs at least one lot.", "lots")
    if positions:
        case_positions.check_positions(case, positions)
    bids: dict[str, list[CaseBid]] = defaultdict(list)
    for bid in case.get("bids") or []:
        bids[bid["bidder"]] += [] if bid["id"] in left_out else [bid]

    with transaction.atomic():
        default = case_rows.create_default(case)
        proposer = stand_ins.create_manager(default, "Proposer")
        auction, parties = case_rows.create_draft(case, default, by=by or proposer)
        if positions:
            case_positions.add_positions(auction, positions, by=by or proposer)
        traders = dict(
            zip(
                parties, stand_ins.create_traders(auction.default, [*parties.values()], "Trader"), strict=True
            )
        )
        holders = traders | {HOUSE: proposer}
        lifetime = _SET_UP_ALLOWANCE + lasts + TOKEN_LIFETIME_AFTER_CLOSE
        secrets = make_tokens(
            [*holders.values()], about=auction, by=by or proposer, name="Drill", lasts=lifetime
        )
        if with_robots:
            robots.create_robots(
                auction, [party for code, party in parties.items() if code not in bids], seed=seed
            )
        participants.announce_drill(
            auction, participants.DrillOptions(lasts=lasts + _SET_UP_ALLOWANCE), by=by or proposer
        )

    book, rulings = BidBook(auction, auction.lots.all(), [*parties.values()]), {}
    for code, own in bids.items():
        taken, refused = case_bids.split_acceptable(parties[code], own, book)
        left_out |= refused
        if taken:
            submission = submissions.submit(parties[code], case_bids.as_submission(taken), by=traders[code])
            rulings[str(submission.id)] = script.rulings_on(taken)
    robots.run_robots(auction)
    with transaction.atomic():
        script.save_script(auction, case, rulings, proposer=proposer, auto_release=auto_release)
        _start_clock(auction, by=by or proposer, lasts=lasts)
    return StartedDrill(
        auction, dict(zip(holders, secrets, strict=True)), _skipped_bid_messages(case, left_out)
    )


def _start_clock(auction: Auction, *, by: User, lasts: timedelta) -> None:
    now = lock_as_manager(auction, preconditions.bid, by=by)
    auction.closes_at = auction.planned_close = now + lasts
    auction.save(update_fields=["closes_at", "planned_close"])
    audit.record("drill.started", auction, by=by, closes_at=auction.closes_at)
    publish_changes(auction, now, kind=NoticeKind.CLOCK_STARTED, reason="The drill is set up.")


def _skipped_bid_messages(case: CaseData, left_out: case_bids.SkippedBids) -> list[str]:
    return [
        f'bids[{index}]: Bid "{printable(bid["id"])}" of {printable(bid["bidder"])} is left out. '
        + " ".join(left_out[bid["id"]].split())
        for index, bid in enumerate(case.get("bids") or [])
        if bid["id"] in left_out
    ]
