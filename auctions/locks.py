"""How every action begins. Locks are taken in one order: the default, the auction, the audit log."""

from datetime import datetime

from auctions.models import Auction, AuctionState, Default, Party, RequestStatus
from auctions.models.requests import ApprovalRequest
from auctions.permissions import require_manager, require_trader
from auctions.preconditions import Precondition, check_precondition
from dmsite.db import clock
from dmsite.errors import Conflict
from members.models import User


def lock_auction(auction: Auction) -> datetime:
    """Lock and refresh the auction, and only then read the clock: that is what makes a deadline exact."""
    locked = Auction.objects.select_related("default").select_for_update(of=["self"], no_key=True)
    auction.refresh_from_db(from_queryset=locked)
    return clock.now()


def lock_default(default: Default) -> None:
    default.refresh_from_db(from_queryset=Default.objects.select_for_update(no_key=True))


def lock_default_as_manager(default: Default, *, by: User, spare_bidding: bool = False) -> datetime:
    """Begin a manager's action on a default and all its auctions.

    Long work that changes nothing in a running auction sets `spare_bidding`, so that no bid waits for it.
    """
    require_manager(by, default.pk)
    lock_default(default)
    spared = [AuctionState.ANNOUNCED, AuctionState.OPEN] if spare_bidding else []
    list(default.auctions.exclude(state__in=spared).select_for_update(no_key=True).values_list("pk"))
    if default.concluded_at:
        raise Conflict("The default has been concluded.")
    return clock.now()


def lock_as_manager(auction: Auction, precondition: Precondition, *, by: User) -> datetime:
    """Begin a manager's action on an auction. Returns the time."""
    require_manager(by, auction.default_id)
    lock_default(auction.default)
    now = lock_auction(auction)
    check_precondition(precondition, auction, now)
    return now


def lock_as_trader(party: Party, precondition: Precondition, *, by: User) -> datetime:
    """Begin a trader's action for its firm. Returns the time."""
    require_trader(by, party)
    auction = party.auction
    now = lock_auction(auction)
    check_precondition(precondition, auction, now)
    reload_party(party, auction)
    return now


def reload_party(party: Party, auction: Auction) -> None:
    party.refresh_from_db(from_queryset=Party.objects.select_related("submission"))
    party.auction = auction


def void_proposal(auction: Auction) -> None:
    auction.proposed_at = None
    auction.save(update_fields=["proposed_at"])


def answer_request(
    request: ApprovalRequest, *, granted: bool, by: User, now: datetime, reason: str = ""
) -> None:
    request.refresh_from_db(fields=["standing"])
    if not request.is_pending:
        raise Conflict("That has already been answered.")
    request.standing = RequestStatus.GRANTED if granted else RequestStatus.REFUSED
    request.answered_by, request.answered_at, request.answer = by, now, reason
    request.save()
