"""What a sealed book is waiting for, and whom an outage kept out. Nothing here reads a bid."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from auctions.bidding.intake_status import IntakeStatus, KeptOut, intake_status
from auctions.models import Auction, Hold, HoldProposal, Party, RequestStatus
from auctions.parties.least_time import LEAST_TIME


def current_hold(auction: Auction) -> Hold | None:
    return auction.holds.filter(ended_at=None).last()


def pending_proposal(auction: Auction) -> HoldProposal | None:
    pending = HoldProposal.objects.filter(
        hold__auction=auction, hold__ended_at=None, standing=RequestStatus.PENDING
    )
    return pending.select_related("asked_by").last()


def overruled_holds(auction: Auction) -> QuerySet[Hold]:
    """The holds of the present close on which two managers have decided to go ahead."""
    return auction.holds.filter(closes_at=auction.window[1], outcome=Hold.Outcome.WENT_AHEAD)


def named_parties(auction: Auction) -> QuerySet[Party]:
    approved = HoldProposal.objects.filter(hold__in=overruled_holds(auction), standing=RequestStatus.GRANTED)
    return auction.parties.filter(pk__in=approved.values("named"))


def intake_since_reopening(auction: Auction, now: datetime) -> IntakeStatus:
    """Reopening gave everyone a fresh chance, so earlier trouble no longer counts."""
    reopened = auction.holds.filter(outcome=Hold.Outcome.REOPENED).last()
    return intake_status(auction, now, since=reopened.ended_at if reopened else None)


def earliest_new_close(auction: Auction, now: datetime) -> datetime:
    return now if auction.default.is_drill else now + LEAST_TIME


@dataclass(frozen=True, slots=True)
class AffectedFirm:
    party: Party
    kept_out: KeptOut | None
    """None if it is only short of a requirement."""


def affected_firms(auction: Auction, kept_out: Iterable[KeptOut]) -> list[AffectedFirm]:
    """The firms on record as kept out, then the others that are short."""
    on_record = {each.party.pk: each for each in kept_out}
    firms = [
        AffectedFirm(party, on_record.get(party.pk))
        for party in auction.parties.filter(is_admitted=True)
        if party.short_on or party.pk in on_record
    ]
    return sorted(firms, key=lambda firm: firm.kept_out is None)
