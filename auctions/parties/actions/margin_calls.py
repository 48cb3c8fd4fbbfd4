"""Additional margin as a condition of bidding [ICSG and ICEU 2.8]. The requirement still applies."""

from decimal import Decimal

from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager, reload_party, void_proposal
from auctions.models import Party
from auctions.notices import texts
from auctions.notices.actions import notify_each
from auctions.notices.kinds import Message
from auctions.parties.actions.requirements import recalculate_requirements
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import User


@transaction.atomic
def call_margin(party: Party, *, by: User, amount: Decimal, reason: str) -> None:
    auction = party.auction
    lock_as_manager(auction, preconditions.call_margin, by=by)
    reload_party(party, auction)
    require(party.is_admitted, f"{party} has not been admitted to the auction.")
    require(amount > 0, "This must be above 0.", "amount")
    party.margin_due = amount
    party.save(update_fields=["margin_due"])
    audit.record("margin.called", auction, by=by, party=party.code, amount=amount, reason=reason)
    _notify_party_and_member(party, texts.margin_called(party, amount, reason))
    recalculate_requirements(auction)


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
