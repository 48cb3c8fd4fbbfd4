"""Two managers end a held close: one proposes to reopen bidding or to go ahead, and another approves."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from auctions import preconditions
from auctions.closing import notice_texts
from auctions.closing.queries import current_hold, earliest_new_close, pending_proposal
from auctions.closing.timetable import move_close
from auctions.committee.actions import require_consulted
from auctions.labels import format_duration
from auctions.locks import answer_request, lock_as_manager
from auctions.models import Auction, Hold, HoldProposal, Party
from auctions.notices.actions import notify_all, notify_house
from auctions.notices.kinds import NoticeKind
from auctions.parties.least_time import LEAST_TIME
from auctions.rules import CommitteeTopic
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Role, User

ALREADY_PROPOSED = "A proposal awaits a second manager. Approve it or send it back first."
NOTHING_PROPOSED = "That proposal no longer awaits an answer."


@transaction.atomic
def propose_reopening(
    auction: Auction,
    *,
    by: User,
    until: datetime,
    reason: str,
    overrun_reason: str = "",
    not_practicable: str = "",
) -> HoldProposal:
    """Within the terms' postponement [ICC 3.7; others 3.4], or beyond it with a reason [5.9]."""
    now = lock_as_manager(auction, preconditions.end_hold, by=by)
    earliest, latest = earliest_new_close(auction, now), preconditions.latest_close(auction)
    require(
        until > earliest,
        f"Firms need time to bid, so the new close must be after {clock.format_time(earliest)}.",
        "until",
    )
    require(
        until <= latest or overrun_reason.strip(),
        f"The terms allow a postponement to {clock.format_time(latest)}. Say why the close must be later.",
        "overrun_reason",
    )
    require_consulted(
        auction, [CommitteeTopic.POSTPONEMENT], by=by, now=now, not_practicable=not_practicable, once=False
    )
    proposal = HoldProposal(
        until=until, reason=reason, overrun_reason=overrun_reason if until > latest else ""
    )
    return _propose(auction, proposal, [], by=by, now=now)


@transaction.atomic
def propose_going_ahead(
    auction: Auction, *, by: User, reason: str, named: Iterable[Party] = ()
) -> HoldProposal:
    """`named` are the firms to treat as kept out, besides those on record."""
    now = lock_as_manager(auction, preconditions.end_hold, by=by)
    named = list(named)
    require(
        all(party.auction_id == auction.pk and party.is_admitted for party in named),
        "Name only firms that are in this auction.",
        "named",
    )
    return _propose(auction, HoldProposal(reason=reason), named, by=by, now=now)


def _propose(
    auction: Auction, proposal: HoldProposal, named: list[Party], *, by: User, now: datetime
) -> HoldProposal:
    if pending_proposal(auction):
        raise Conflict(ALREADY_PROPOSED)
    require(proposal.reason.strip(), "Say why.", "reason")
    hold = current_hold(auction)
    assert hold is not None
    proposal.hold, proposal.asked_by, proposal.asked_at = hold, by, now
    proposal.save()
    proposal.named.set(named)
    audit.record(
        "hold.decision_proposed",
        auction,
        by=by,
        decision=notice_texts.describe_proposal(proposal),
        named=[party.code for party in named],
        reason=_full_reason(proposal),
    )
    notify_house(auction, Role.MANAGER, notice_texts.proposed(proposal))
    return proposal


@transaction.atomic
def answer_proposal(proposal: HoldProposal, *, by: User, granted: bool, reason: str = "") -> None:
    """Whoever made a proposal may take it back, but only another manager approves it."""
    auction = proposal.hold.auction
    now = lock_as_manager(auction, preconditions.end_hold, by=by)
    if proposal != pending_proposal(auction):
        raise Conflict(NOTHING_PROPOSED)
    require(not granted or by != proposal.asked_by, "Another manager must approve what you proposed.")
    require(granted or reason.strip(), "Say why.", "reason")
    answer_request(proposal, granted=granted, by=by, now=now, reason=reason)
    if not granted:
        audit.record("hold.decision_sent_back", auction, by=by, reason=reason)
        notify_house(auction, Role.MANAGER, notice_texts.sent_back(proposal))
    elif proposal.until:
        _reopen(auction, proposal, proposal.until, by=by, now=now)
    else:
        _go_ahead(auction, proposal, by=by, now=now)


def _reopen(auction: Auction, proposal: HoldProposal, until: datetime, *, by: User, now: datetime) -> None:
    least = "no time" if auction.default.is_drill else f"less than {format_duration(LEAST_TIME)}"
    require(
        until > earliest_new_close(auction, now),
        f"The proposed close now leaves firms {least} to bid. Send it back, and propose a later one.",
    )
    require_consulted(auction, [CommitteeTopic.POSTPONEMENT], by=by, now=now, not_practicable="")
    _end_hold(auction, Hold.Outcome.REOPENED, now)
    audit.record(
        "bidding.reopened",
        auction,
        by=by,
        until=until,
        proposed_by=proposal.asked_by.name,
        reason=_full_reason(proposal),
    )
    move_close(auction, until, by=by, now=now, reason=_full_reason(proposal), kind=NoticeKind.REOPENED)


def _go_ahead(auction: Auction, proposal: HoldProposal, *, by: User, now: datetime) -> None:
    """The scheduler then lifts the requirements and opens the book."""
    _end_hold(auction, Hold.Outcome.WENT_AHEAD, now)
    audit.record(
        "close.confirmed", auction, by=by, proposed_by=proposal.asked_by.name, reason=proposal.reason
    )
    notify_all(auction, notice_texts.going_ahead(proposal))


def _end_hold(auction: Auction, outcome: Hold.Outcome, now: datetime) -> None:
    auction.holds.filter(ended_at=None).update(outcome=outcome, ended_at=now)
    auction.held_at = None
    auction.save(update_fields=["held_at"])


def _full_reason(proposal: HoldProposal) -> str:
    if not proposal.overrun_reason:
        return proposal.reason
    overrun = f"Why the close is later than the terms' postponement allows [5.9]: {proposal.overrun_reason}"
    return f"{proposal.reason}\n{overrun}"
