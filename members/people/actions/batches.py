"""Inviting many people at once. Each invitation is an ordinary one, and a second manager approves them together."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from django.db import transaction

from dmsite.db import clock
from dmsite.errors import Conflict, raise_if_errors, require
from dmsite.records import audit
from dmsite.sheets.reading import Reading
from members.locks import lock_register
from members.models import AccessChange, Firm, InvitationBatch, Role, User
from members.people import queries
from members.people.actions import password_links
from members.people.actions.notify import notify_access_change
from members.people.invitations import Invitee, plan_people


@dataclass(frozen=True, slots=True)
class BatchResult:
    count: int
    is_waiting: bool = False
    links: Sequence[tuple[AccessChange, str]] = ()
    """Each invitation with the path of its link, which cannot be seen again."""


@transaction.atomic
def import_people(reading: Reading, *, by: User, source: str, previewed: str) -> BatchResult:
    """`previewed` is the digest of the plan that the manager saw."""
    lock_register(by)
    plan = plan_people(reading)
    raise_if_errors(plan.errors)
    if plan.digest != previewed:
        raise Conflict("People have been invited or removed since the preview.")
    return invite_all(plan.invited, by=by, source=source)


def invite_all(invited: Sequence[Invitee], *, by: User, source: str) -> BatchResult:
    """The caller has locked the register, and planned these since."""
    if not invited:
        return BatchResult(0)
    batch = InvitationBatch.objects.create(source=source, asked_by=by, asked_at=clock.now())
    changes = AccessChange.objects.bulk_create(
        AccessChange(
            kind=AccessChange.Kind.INVITATION,
            batch=batch,
            email=each.email,
            name=each.name,
            role=each.role,
            firm=None if each.role == Role.COMMITTEE else each.firm,
            lent_by=each.firm if each.role == Role.COMMITTEE else None,
            asked_by=by,
            asked_at=batch.asked_at,
            expires_at=batch.asked_at + password_links.INVITATION_LIFETIME,
        )
        for each in invited
    )
    if queries.second_manager_needed():
        how = f"Asked for by {by.name}, for a second manager to approve"
        _announce(changes, how)
        _record(changes, "access.requested", by)
        return BatchResult(len(changes), is_waiting=True)
    links = [(change, password_links.issue_link(change)) for change in changes]
    _announce(changes, f"Granted by {by.name}")
    _record(changes, "access.granted", by)
    return BatchResult(len(changes), links=links)


@transaction.atomic
def approve_batch(
    batch: InvitationBatch, *, by: User, leave_out: Collection[AccessChange] = ()
) -> BatchResult:
    """Those left out are cancelled, as are the people of a firm that has defaulted meanwhile."""
    lock_register(by)
    require(batch.asked_by_id != by.pk, "You asked for this, so another manager must approve it.")
    approved, cancelled = [], []
    for change in _waiting(batch):
        firm = change.firm or change.lent_by
        if change in leave_out or (firm and firm.defaulted_at):
            cancelled.append(change)
        else:
            change.is_approved, change.approved_by = True, by
            approved.append(change)
    AccessChange.objects.filter(pk__in=[change.pk for change in approved]).update(
        is_approved=True, approved_by=by
    )
    # A lone manager's invitations have their links already.
    links = [(change, password_links.issue_link(change)) for change in approved if not change.digest]
    _announce(approved, f"Approved by {by.name}")
    _cancel(cancelled, by)
    _record(approved, "access.approved", by)
    return BatchResult(len(approved), links=links)


@transaction.atomic
def cancel_batch(batch: InvitationBatch, *, by: User) -> None:
    lock_register(by)
    _cancel(_waiting(batch), by)


def _waiting(batch: InvitationBatch) -> list[AccessChange]:
    if not (waiting := list(queries.unapproved_in(batch))):
        raise Conflict("These have already been approved or cancelled, or have expired.")
    return waiting


def _cancel(changes: Sequence[AccessChange], by: User) -> None:
    AccessChange.objects.filter(pk__in=[change.pk for change in changes]).update(closed_at=clock.now())
    _announce(changes, "Cancelled")
    _record(changes, "access.cancelled", by)


def _announce(changes: Sequence[AccessChange], how: str) -> None:
    """Each firm is told once, of its own people."""
    by_firm: dict[Firm | None, list[str]] = defaultdict(list)
    for change in changes:
        by_firm[change.firm].append(str(change))
    for firm, texts in by_firm.items():
        notify_access_change(firm, f"{how}: {'; '.join(texts)}.")


def _record(changes: Sequence[AccessChange], action: str, by: User) -> None:
    if changes:
        audit.record_all(
            audit.Event(action, change.firm, by, {"change": str(change), "batch": change.batch_id})
            for change in changes
        )
