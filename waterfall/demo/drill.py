"""A finished drill, for the demo's history."""

from datetime import timedelta
from decimal import Decimal
from random import Random

from auctions.models import Auction
from dmsite.db import clock
from dmsite.runtime import scheduler
from members.models import Firm, User
from waterfall.desk.actions import propose
from waterfall.drills import robots, stand_ins
from waterfall.drills.from_register import start_from_register
from waterfall.drills.participants import DrillOptions, RobotScope
from waterfall.models import Robot
from waterfall.results.actions.release import release

_MINUTE = timedelta(minutes=1)
_MINUTES = 30


def seed_finished_drill(*, by: User, approver: User, defaulter: Firm, rulebook: str = "icc-2023") -> Auction:
    """Robots bid for every member. This advances the clock 45 minutes, so call it in `clock.movable`."""
    auction = start_from_register(
        DrillOptions(lasts=_MINUTES * _MINUTE, opens_in=5 * _MINUTE, robot_scope=RobotScope.OTHERS),
        by=by,
        lot_count=2,
        defaulter=defaulter,
        rulebook=rulebook,
        defaulter_margin=Decimal(200_000_000),
        defaulter_fund=defaulter.fund,
        house_initial=Decimal(50_000_000),
    )
    # Spread the robots' bids over the bidding window.
    rng = Random(1)
    for robot in Robot.objects.filter(
        party__auction=auction, habit__in=[Robot.Strategy.KEEN, Robot.Strategy.CAUTIOUS]
    ):
        robot.moves_at = rng.randint(8, 90)
        robot.save()
    opens_at, closes_at = auction.window
    clock.move_to(opens_at)
    scheduler.run_due_jobs()
    for minute in range(2, _MINUTES):
        clock.move_to(opens_at + minute * _MINUTE + timedelta(seconds=rng.randint(0, 50)))
        robots.run_robots(auction)
    clock.move_to(closes_at)
    scheduler.run_due_jobs()
    clock.move_to(closes_at + timedelta(seconds=412))
    proposal = propose(auction, by=by, not_practicable=stand_ins.NO_COMMITTEE)
    clock.move_to(closes_at + 10 * _MINUTE)
    release(proposal, by=approver)
    return auction
