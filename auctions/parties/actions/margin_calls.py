"""Additional margin as a condition of bidding [ICSG and ICEU 2.8]. The requirement still applies."""

from decimal import Decimal

from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager, reload_party, void_proposal
from auctions.models import Auction, Party, Waiver
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.notices.kinds import Message
from auctions.parties.actions.requirements import recalculate_requirements
from auctions.parties.actions.waivers import waive_requirements
from auctions.parties.least_time import LEAST_TIME_FOR_MARGIN, is_too_late
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import User


@transaction.atomic
def call_margin(party: Party, *, by: User, amount: Decimal, reason: str) -> None:
    auction = party.auction
    now = lock_as_manager(auction, preconditions.call_margin, by=by)
    reload_party(party, auction)
    require(party.is_admitted, f"{party} has not been admitted to the auction.")
    require(amount > 0, "This must be above 0.", "amount")
    is_more = amount > (party.margin_due or 0)
    party.margin_due = amount
    party.save(update_fields=["margin_due"])
    audit.record("margin.called", auction, by=by, party=party.code, amount=amount, reason=reason)
    _notify_party_and_member(party, texts.margin_called(party, amount, reason))
    if is_more and is_too_late(auction, now, LEAST_TIME_FOR_MARGIN):
        waive_requirements(auction, {party: party.requirements}, Waiver.LATE_MARGIN_CALL)
    recalculate_requirements(auction)


def notify_carried_margin_calls(auction: Auction) -> None:
    """Call at the announcement. Only a second auction starts with any."""
    for party in auction.parties.exclude(margin_due=None).select_related("member"):
        assert party.margin_due is not None
        reason = "The call in the earlier auction has not been met."
        _notify_party_and_member(party, texts.margin_called(party, party.margin_due, reason))


def why_no_margin_call(party: Party) -> str:
    return "" if party.margin_due else f"No additional margin is due from {party}."


@transaction.atomic
def lift_margin_call(party: Party, *, by: User, reason: str) -> None:
    """The margin has come in, or is no longer wanted. That may be recorded after the close."""
    auction = party.auction
    lock_as_manager(auction, preconditions.lift_margin_call, by=by)
    reload_party(party, auction)
    if closed := why_no_margin_call(party):
        raise Conflict(closed)
    party.margin_due = None
    party.save(update_fields=["margin_due"])
    void_proposal(auction)
    audit.record("margin.call_lifted", auction, by=by, party=party.code, reason=reason)
    _notify_party_and_member(party, texts.margin_call_lifted(party, reason))
    recalculate_requirements(auction)


def _notify_party_and_member(party: Party, message: Message) -> None:
    """A direct customer's member may post the margin for it, so it is notified too."""
    notify_each(party.auction, dict.fromkeys([party, party.member or party], message))
