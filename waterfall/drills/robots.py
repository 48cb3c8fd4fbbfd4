"""Robots bid through the same action as traders, unless a person has already bid for the party."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from random import Random

from django.db import transaction
from django.db.models import Q

from auctions.bidding.actions import submissions
from auctions.locks import lock_auction, reload_party
from auctions.models import Auction, AuctionState, Lot, Party
from auctions.rules.case_format import BidData
from dmsite.db import clock
from dmsite.errors import Refused, require
from dmsite.records import audit
from waterfall.drills import stand_ins
from waterfall.models import Robot
from waterfall.rules.robots import (
    ABSENT,
    MISTAKEN,
    RobotLot,
    assign_strategies,
    risk_of,
    robot_bids,
    with_invalid_size,
)

MAX_SEED = 10**9
_AT_ONCE = 0
_SECOND_TRY = 25


def create_robots(auction: Auction, parties: Sequence[Party], *, seed: int) -> None:
    require(auction.default.is_drill, "Robots bid in drills only.")
    strategies = assign_strategies((party.code for party in parties), seed)
    users = stand_ins.create_traders(auction.default, parties, "Robot")
    Robot.objects.bulk_create(
        _schedule_first_move(Robot(party=party, user=user, habit=strategies[party.code], seed=seed))
        for party, user in zip(parties, users, strict=True)
    )
    if parties:
        audit.record("robots.enlisted", auction, by=audit.SYSTEM, count=len(parties), seed=seed)


def _schedule_first_move(robot: Robot) -> Robot:
    robot.moves_at = None if robot.habit == ABSENT else _AT_ONCE
    return robot


def _elapsed_percent(auction: Auction, now: datetime) -> int:
    opens_at, closes_at = auction.window
    return (now - opens_at) * 100 // (closes_at - opens_at)


def auctions_due() -> Iterable[int]:
    now = clock.now()
    return [
        auction.pk
        for auction in Auction.objects.filter(
            state=AuctionState.OPEN, default__is_drill=True, closes_at__gt=now
        )
        if Robot.objects.filter(party__auction=auction, moves_at__lte=_elapsed_percent(auction, now)).exists()
    ]


def run_robots(auction: Auction) -> None:
    """Make the moves that are due, each in a transaction of its own."""
    waiting = Robot.objects.filter(
        party__auction=auction, moves_at__lte=_elapsed_percent(auction, clock.now())
    )
    lots = list(auction.lots.filter(withdrawn_at=None))
    for robot in waiting.select_related("party", "user"):
        _move(robot, auction, lots)


@transaction.atomic
def _move(robot: Robot, auction: Auction, lots: list[Lot]) -> None:
    if auction.state_at(lock_auction(auction)) != AuctionState.OPEN:
        return
    sends_invalid_bid = robot.habit == MISTAKEN and robot.moves_at == _AT_ONCE
    unmoved = Robot.objects.filter(pk=robot.pk, moves_at=robot.moves_at)
    if not unmoved.update(moves_at=_SECOND_TRY if sends_invalid_bid else None):
        return
    party = robot.party
    reload_party(party, auction)
    if party.submission_id is None and (bids := _bids(robot, lots)):
        # A refusal is on record, for the drill's report.
        with suppress(Refused):
            submissions.submit(party, with_invalid_size(bids) if sends_invalid_bid else bids, by=robot.user)


def _bids(robot: Robot, lots: list[Lot]) -> list[BidData]:
    party = robot.party
    skipped_lots = set(party.terms.filter(Q(excused=True) | Q(barred=True)).values_list("lot", flat=True))
    offers = [
        RobotLot(
            lot=lot.code,
            requirement=party.requirement(lot),
            min_size=lot.min_size or Decimal(0),
            max_bids=lot.max_bids,
            value=lot.mark or Decimal(0),
            risk=risk_of(lot.margin, lot.fx, party.fund),
        )
        for lot in lots
        if lot.pk not in skipped_lots
    ]
    return robot_bids(robot.habit, offers, Random(f"{robot.seed} {party.auction.number} {party.code}"))
