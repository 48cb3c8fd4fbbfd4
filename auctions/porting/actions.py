"""Offering a customer account to another member, and the ways in which an offer ends."""

from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.urls import reverse

from auctions.locks import lock_default, lock_default_as_manager
from auctions.models import CustomerAccount, PortingOffer, PortingStatus
from auctions.notices import texts
from auctions.notices.actions import notify_firms, notify_staff
from auctions.notices.kinds import Message
from auctions.porting import queries
from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import Firm, Role, User
from members.permissions import require_role


@transaction.atomic
def offer_account(account: CustomerAccount, *, by: User, member: Firm, deadline: datetime) -> PortingOffer:
    default = account.default
    now = lock_default_as_manager(default, by=by)
    if not (current := default.accounts.filter(pk=account.pk).first()):
        raise Conflict("That account has been removed.")
    if closed := queries.why_not_offerable(current):
        raise Conflict(closed)
    require(
        queries.possible_members(default).filter(pk=member.pk).exists(),
        "Choose a member in good standing.",
        "member",
    )
    has_trader = User.objects.filter(firm=member, role=Role.TRADER, is_active=True).exists()
    require(has_trader, f"{member} has no trader who could answer.", "member")
    require(deadline > now, "That time has passed.", "deadline")
    for lapsed in current.offers.filter(status=PortingStatus.OPEN):
        _end(lapsed, PortingStatus.LAPSED, by=None, now=lapsed.deadline)
    offer = current.offers.create(
        member=member,
        offered_by=by,
        offered_at=now,
        deadline=deadline,
        margin=current.margin,
        contents=queries.offered_digest(current),
    )
    audit.record(
        "porting.offered",
        default,
        by=by,
        account=current.code,
        member=member.code,
        margin=offer.margin,
        deadline=deadline,
    )
    _notify_member(offer, texts.porting_offered(offer))
    return offer


@transaction.atomic
def accept_offer(offer: PortingOffer, *, by: User) -> None:
    """The account leaves the default, with its positions and its margin."""
    now = _lock_as_member(offer, by)
    if closed := queries.why_not_acceptable(offer, now):
        raise Conflict(closed)
    account = offer.account
    count = queries.portable_positions(account).update(lot=None, ported=offer)
    account.ported_at = now
    account.save(update_fields=["ported_at"])
    audit.record(
        "positions.ported", account.default, by=by, account=account.code, count=count, margin=offer.margin
    )
    _end(offer, PortingStatus.ACCEPTED, by=by, now=now)


@transaction.atomic
def refuse_offer(offer: PortingOffer, *, by: User, reason: str = "") -> None:
    now = _lock_as_member(offer, by)
    if closed := queries.why_not_open(offer, now):
        raise Conflict(closed)
    _end(offer, PortingStatus.REFUSED, by=by, now=now, reason=reason)


@transaction.atomic
def withdraw_offer(offer: PortingOffer, *, by: User, reason: str) -> None:
    now = lock_default_as_manager(offer.account.default, by=by)
    offer.refresh_from_db()
    if closed := queries.why_not_open(offer, now):
        raise Conflict(closed)
    require(reason, "Say why.", "reason")
    _end(offer, PortingStatus.WITHDRAWN, by=by, now=now, reason=reason)


@transaction.atomic
def end_unanswerable_offer(offer_id: int) -> None:
    """Its deadline has passed, or its member has defaulted or left. Safe to run twice."""
    offer = PortingOffer.objects.get(pk=offer_id)
    lock_default(offer.account.default)
    offer, now = PortingOffer.objects.get(pk=offer_id), clock.now()
    if offer.status != PortingStatus.OPEN:
        return
    if now >= offer.deadline:
        _end(offer, PortingStatus.LAPSED, by=None, now=offer.deadline)
    elif offer.member.status != "active":
        _end(
            offer,
            PortingStatus.WITHDRAWN,
            by=None,
            now=now,
            reason="The member is no longer in good standing.",
        )


def _lock_as_member(offer: PortingOffer, by: User) -> datetime:
    """The firm is locked first, as in a declaration, so that it cannot default and accept at once."""
    require_role(by, Role.TRADER)
    if by.firm_id != offer.member_id:
        raise PermissionDenied("You do not act for that firm.")
    member = Firm.objects.select_for_update(no_key=True).get(pk=offer.member_id)
    default = offer.account.default
    lock_default(default)
    offer.refresh_from_db()
    offer.account.refresh_from_db()
    if default.concluded_at:
        raise Conflict("The default has been concluded.")
    if member.status != "active":
        raise Conflict(f"{member} is no longer a member in good standing.")
    return clock.now()


def _end(
    offer: PortingOffer, status: PortingStatus, *, by: User | None, now: datetime, reason: str = ""
) -> None:
    offer.status, offer.ended_by, offer.ended_at, offer.reason = status, by, now, reason
    offer.save()
    account, default = offer.account, offer.account.default
    audit.record(
        f"porting.{status}", default, by=by, account=account.code, member=offer.member.code, reason=reason
    )
    _notify_member(offer, texts.porting_ended(offer))
    link = reverse("accounts", args=[default.pk])
    notify_staff(Role.MANAGER, texts.porting_ended_for_house(offer), default=default, link=link)


def _notify_member(offer: PortingOffer, message: Message) -> None:
    link = reverse("porting_offer", args=[offer.pk])
    notify_firms({offer.member: message}, default=offer.account.default, link=link)
