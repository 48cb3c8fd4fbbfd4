"""The participants and timing of a drill with real firms."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta

from django.db import models

from auctions.models import Auction, Party
from auctions.setup.actions import lifecycle
from auctions.setup.actions.lots import set_times
from dmsite.db import clock
from members.models import Firm, Role, User
from members.people.queries import active_users
from waterfall.drills import robots, script, stand_ins


class RobotScope(models.TextChoices):
    UNSTAFFED = "unstaffed", "The firms that have no trader"
    OTHERS = "others", "Every firm but those chosen below"
    NOBODY = "nobody", "Nobody"


@dataclass(frozen=True, slots=True, kw_only=True)
class DrillOptions:
    lasts: timedelta
    opens_in: timedelta = timedelta(0)
    robot_scope: str = RobotScope.UNSTAFFED
    players: Collection[Firm] = ()
    auto_release: bool = False
    seed: int = 1


def set_up_participants(auction: Auction, plan: DrillOptions) -> None:
    robots.create_robots(auction, _robots_parties(auction, plan), seed=plan.seed)
    if plan.auto_release:
        script.enable_auto_release(auction)


def _robots_parties(auction: Auction, plan: DrillOptions) -> list[Party]:
    if plan.robot_scope == RobotScope.NOBODY:
        return []
    if plan.robot_scope == RobotScope.OTHERS:
        played = {firm.pk for firm in plan.players}
    else:
        played = set(active_users().filter(role=Role.TRADER).values_list("firm", flat=True))
    return [party for party in auction.parties.all() if party.firm_id not in played]


def announce_drill(auction: Auction, plan: DrillOptions, *, by: User, circular: str = "") -> None:
    opens_at = clock.now() + plan.opens_in
    set_times(auction, by=by, opens_at=opens_at, closes_at=opens_at + plan.lasts, circular=circular)
    lifecycle.announce(auction, by=by, not_practicable=stand_ins.NO_COMMITTEE)
    lifecycle.open_bidding(auction)
