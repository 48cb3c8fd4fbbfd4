"""The firms that had nobody to bid for them, through something that the clearing house did or left undone."""

import json
from collections.abc import Collection

from auctions.models import Auction, Party
from auctions.parties.least_time import LEAST_TIME
from dmsite.models import AuditEntry
from dmsite.records import audit
from members.models import AccessChange, Role, User

ChangeKind = AccessChange.Kind


def parties_left_without_a_trader(auction: Auction) -> list[Party]:
    """Those that are short, and had no trader throughout the least time before the close."""
    if auction.default.is_drill:
        return []
    short = {party.firm_id: party for party in auction.parties.all() if party.short_on and party.firm_id}
    if not short:
        return []
    closes_at = auction.window[1]
    grants = AuditEntry.objects.filter(
        action__in=["access.approved", "access.granted"], at__gt=closes_at - LEAST_TIME
    )
    granted_late = {json.loads(details)["change"] for details in grants.values_list("details", flat=True)}
    asked = AccessChange.objects.filter(
        firm__in=short,
        role=Role.TRADER,
        kind__in=[ChangeKind.INVITATION, ChangeKind.ROLE],
        expires_at__gt=auction.default.declared_at,
    )
    held_up = [
        change
        for change in asked.select_related("firm")
        if _is_waiting(change) or str(change) in granted_late
    ]
    traders = User.objects.filter(firm__in=short, role=Role.TRADER, is_active=True)
    able = traders.exclude(email__in=[change.email for change in held_up]).values_list("firm", flat=True)
    affected = {change.firm_id for change in held_up if change.asked_at < closes_at}
    affected |= _firms_that_lost_a_trader(auction, short)
    without = affected - set(able)
    return [party for firm_id, party in short.items() if firm_id in without]


def _is_waiting(change: AccessChange) -> bool:
    return not (change.is_approved or change.digest or change.closed_at)


def _firms_that_lost_a_trader(auction: Auction, firm_ids: Collection[int]) -> set[int | None]:
    """Removed, or made a viewer, between the declaration and the close."""
    period = auction.default.declared_at, auction.window[1]
    removals = AuditEntry.objects.filter(action="person.removed", at__range=period)
    removed = set(removals.values_list("subject", flat=True))
    former = User.objects.filter(firm__in=firm_ids, role=Role.TRADER, is_active=False)
    demotions = AccessChange.objects.filter(
        firm__in=firm_ids,
        kind=ChangeKind.ROLE,
        role=Role.VIEWER,
        person__role=Role.VIEWER,
        closed_at__range=period,
    )
    return {person.firm_id for person in former if audit.subject_key(person) in removed} | set(
        demotions.values_list("firm", flat=True)
    )
