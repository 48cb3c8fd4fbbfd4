"""Inviting people, and changing or ending their access."""

from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import Q

from dmsite.db import clock
from dmsite.errors import Conflict, require
from dmsite.mail_addresses import address_error
from dmsite.records import audit
from members.locks import lock_register
from members.models import FIRM_ROLES, HOUSE_ROLES, AccessChange, Firm, Role, Token, User
from members.people import queries
from members.people.actions import password_links
from members.people.actions.notify import notify_access_change

ChangeKind = AccessChange.Kind


@dataclass(frozen=True, slots=True)
class AccessChangeResult:
    change: AccessChange
    is_waiting: bool = False
    link: str = ""
    """The path of a link to show once, and pass on."""


@transaction.atomic
def invite(
    *, by: User, email: str, name: str, role: str, firm: Firm | None = None, lent_by: Firm | None = None
) -> AccessChangeResult:
    lock_register(by)
    email = email.lower()
    require(not (error := address_error(email)), error, "email")
    if role in FIRM_ROLES:
        require(firm, "A trader or viewer belongs to a firm. Choose it.", "firm")
    else:
        require(role in HOUSE_ROLES, "Choose one of the five roles.", "role")
        require(not firm, "Nobody holds both a role in the clearing house and one in a firm.", "firm")
    require(not (firm and firm.defaulted_at), "A defaulter's people have no access.", "firm")
    if lent_by:
        _check_lender(lent_by, role)
    is_taken = User.objects.filter(email=email).exclude(is_active=False, drill=None).exists()
    require(not is_taken, "Someone already has this address.", "email")
    is_invited = queries.open_access_changes().filter(kind=ChangeKind.INVITATION, email=email).exists()
    require(not is_invited, "This address has an open invitation. To replace it, cancel it first.", "email")
    return _request_change(
        AccessChange(
            kind=ChangeKind.INVITATION, email=email, name=name, role=role, firm=firm, lent_by=lent_by
        ),
        by,
    )


def _check_lender(lender: Firm, role: str) -> None:
    require(role == Role.COMMITTEE, "Only a committee member is lent by a firm.", "lent_by")
    lender.refresh_from_db()
    require(not lender.defaulted_at, "A defaulter's people have no access.", "lent_by")


@transaction.atomic
def record_lender(person: User, *, by: User, lent_by: Firm) -> None:
    """One manager is enough, because this can only end access. For that reason it cannot be changed."""
    lock_register(by)
    _require_active(person)
    require(not person.lent_by, "To change who lent them, remove them and invite them again.")
    _check_lender(lent_by, person.role)
    person.lent_by = lent_by
    person.save(update_fields=["lent_by"])
    for change in queries.open_access_changes().filter(person=person, kind=ChangeKind.ROLE):
        _cancel(change, by)
    audit.record("lender.recorded", person, by=by, person=str(person), firm=lent_by.code)
    notify_access_change(None, f"Recorded by {by.name}: {person} is lent by {lent_by}.")


@transaction.atomic
def change_role(person: User, *, by: User, role: str) -> AccessChangeResult:
    _lock_for_change(person, by, kinds=[ChangeKind.ROLE])
    require(role != person.role, "That is their role already.", "role")
    same_side = HOUSE_ROLES if person.is_house else FIRM_ROLES
    require(role in same_side, "Nobody holds both a role in the clearing house and one in a firm.", "role")
    require(not person.lent_by, "Someone who is lent by a firm can only be on the committee.", "role")
    return _request_change(password_links.new_access_change(person, ChangeKind.ROLE, role=role), by)


@transaction.atomic
def reset_sign_in(person: User, *, by: User, second_factor_too: bool) -> AccessChangeResult:
    _lock_for_change(person, by, kinds=[ChangeKind.PASSWORD, ChangeKind.SIGN_IN])
    return _request_change(
        password_links.new_access_change(
            person, ChangeKind.SIGN_IN if second_factor_too else ChangeKind.PASSWORD
        ),
        by,
    )


@transaction.atomic
def approve(change: AccessChange, *, by: User) -> AccessChangeResult:
    lock_register(by)
    require(change.asked_by_id != by.pk, "You asked for this, so another manager must approve it.")
    return grant_approval(change, by=by)


def grant_approval(change: AccessChange, *, by: User | str) -> AccessChangeResult:
    if not (waiting := queries.open_access_changes().filter(pk=change.pk, is_approved=False).first()):
        raise Conflict("This has already been approved or cancelled, or has expired.")
    waiting.is_approved, waiting.approved_by = True, by if isinstance(by, User) else None
    waiting.save()
    outcome = AccessChangeResult(waiting) if waiting.digest else _apply_change(waiting)
    audit.record("access.approved", waiting.person or waiting.firm, by=by, change=str(waiting))
    notify_access_change(waiting.firm, f"Approved by {by.name if isinstance(by, User) else by}: {waiting}.")
    return outcome


@transaction.atomic
def cancel(change: AccessChange, *, by: User) -> None:
    lock_register(by)
    require(queries.open_access_changes().filter(pk=change.pk).exists(), "This is no longer open.")
    _cancel(change, by)


@transaction.atomic
def remove(person: User, *, by: User, reason: str) -> None:
    """Their sessions and tokens end at once."""
    lock_register(by)
    _require_active(person)
    is_last = not queries.managers().exclude(pk=person.pk).exists()
    require(not is_last, "The last manager cannot be removed. Invite another first.")
    notify_access_change(person.firm, f"Removed by {by.name}: {person}.")
    person.is_active = False
    person.set_unusable_password()
    person.save(update_fields=["is_active", "password"])
    password_links.revoke_credentials(person)
    _cancel_changes_involving(person, by)
    audit.record("person.removed", person, by=by, person=str(person), reason=reason)


def _require_active(person: User) -> None:
    person.refresh_from_db()
    require(person.can_sign_in, f"{person.name} no longer has access.")


def _lock_for_change(person: User, by: User, *, kinds: list[ChangeKind]) -> None:
    lock_register(by)
    _require_active(person)
    require(person != by, "Another manager must ask for this on your behalf.")
    is_open = (
        queries.open_access_changes().filter(person=person, kind__in=kinds).exclude(asked_by=None).exists()
    )
    require(not is_open, f"Such a change is already open for {person.name}. To replace it, cancel it first.")


def _request_change(change: AccessChange, by: User) -> AccessChangeResult:
    change.asked_by, change.asked_at = by, clock.now()
    change.expires_at = change.asked_at + password_links.INVITATION_LIFETIME
    change.save()
    is_waiting = queries.second_manager_needed()
    outcome = AccessChangeResult(change, is_waiting=True) if is_waiting else _apply_change(change)
    action = "access.requested" if is_waiting else "access.granted"
    audit.record(action, change.person or change.firm, by=by, change=str(change))
    how = (
        f"Asked for by {by.name}, for a second manager to approve" if is_waiting else f"Granted by {by.name}"
    )
    notify_access_change(change.firm, f"{how}: {change}.")
    return outcome


def _apply_change(change: AccessChange) -> AccessChangeResult:
    if change.person:
        _require_active(change.person)
    if change.person and change.kind == ChangeKind.ROLE:
        _set_role(change, change.person)
        return AccessChangeResult(change)
    link = password_links.issue_link(change)
    # Where mail can carry a reset, no manager needs to hold the way into someone else's account.
    return AccessChangeResult(change, link="" if change.person and settings.SENDS_MAIL else link)


def _set_role(change: AccessChange, person: User) -> None:
    change.closed_at = clock.now()
    change.save()
    person.was_manager |= person.is_manager
    person.role = change.role
    person.save(update_fields=["role", "was_manager"])
    require(queries.managers().exists(), f"The clearing house must keep a {Role.MANAGER}.")
    _cancel_changes_involving(person, audit.SYSTEM)


def _cancel_changes_involving(person: User, by: User | str) -> None:
    """What was agreed for them in their old place lapses, and so does any link that they may have seen."""
    for change in queries.open_access_changes().filter(
        Q(person=person) | Q(asked_by=person) | Q(approved_by=person)
    ):
        _cancel(change, by)


def _cancel(change: AccessChange, by: User | str) -> None:
    AccessChange.objects.filter(pk=change.pk).update(closed_at=clock.now())
    audit.record("access.cancelled", change.person or change.firm, by=by, change=str(change))
    notify_access_change(change.firm, f"Cancelled: {change}.")


@transaction.atomic
def mark_defaulted(firm: Firm, *, by: User, at: datetime) -> None:
    """A defaulter's people, and any that it lent to the committee, lose their sessions and tokens at once."""
    firm.defaulted_at = at
    firm.save(update_fields=["defaulted_at"])
    people = User.objects.filter(Q(firm=firm) | Q(lent_by=firm))
    Token.objects.filter(user__in=people, revoked_at=None).update(revoked_at=at)
    locked_out = people.filter(is_active=True).update(is_active=False)
    audit.record("firm.defaulted", firm, by=by, people_locked_out=locked_out)
