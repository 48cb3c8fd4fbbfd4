"""Links that let someone choose a password. Each works once and expires, and only its hash is stored."""

import secrets
from datetime import timedelta

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.db import transaction
from django.urls import reverse

from dmsite.db import clock
from dmsite.errors import Refused, require
from dmsite.house import house_name
from dmsite.records import audit, mail
from members.auth.queries import hash_secret
from members.locks import lock_managers
from members.models import AccessChange, User
from members.people import queries
from members.people.actions.notify import notify_access_change

ChangeKind = AccessChange.Kind
INVITATION_LIFETIME = timedelta(days=7)
RESET_LIFETIME = timedelta(hours=24)
FORGOTTEN_PASSWORD_LIFETIME = timedelta(hours=1)


def issue_link(change: AccessChange, lasts: timedelta | None = None) -> str:
    """Give the change its link, and mail it. Returns the link's path, which cannot be seen again."""
    is_invitation = change.kind == ChangeKind.INVITATION
    secret = secrets.token_urlsafe(32)
    change.digest = hash_secret(secret)
    change.expires_at = clock.now() + (lasts or (INVITATION_LIFETIME if is_invitation else RESET_LIFETIME))
    change.save()
    path = f"{reverse('use_link')}?key={secret}"
    subject = "your invitation" if is_invitation else "choose a new password"
    body = (
        f"{change}.\n\nChoose your password here:\n{settings.SITE_URL}{path}\n\n"
        f"The link works once, until {clock.format_time(change.expires_at.replace(second=0))}. "
        "If you did not expect it, do not use it."
    )
    mail.queue_mail([(change.email, f"{house_name()}: {subject}", body)])
    return path


def change_for_link(secret: str) -> AccessChange:
    """What this link would do now."""
    if change := queries.open_access_changes().filter(digest=hash_secret(secret)).first():
        return _require_usable(change)
    raise Refused(
        "This link has been used, has expired or was cancelled. Ask the clearing house for another."
    )


@transaction.atomic
def use_link(*, secret: str, password: str) -> User:
    if not lock_managers():
        # The first manager's link has nobody to wait for but itself.
        list(AccessChange.objects.select_for_update().filter(digest=hash_secret(secret)))
    return _apply_change(change_for_link(secret), password)


@transaction.atomic
def accept_by_verified_email(*, email: str) -> User:
    """Single sign-on vouches for the address, so its invitation needs neither the link nor a password."""
    lock_managers()
    if change := queries.open_access_changes().filter(kind=ChangeKind.INVITATION, email=email).first():
        return _apply_change(_require_usable(change), None)
    raise Refused(f"{email} has no account or invitation here. Ask the clearing house for one.")


@transaction.atomic
def forgot_password(*, email: str) -> None:
    """Mail a link, if the address has a password here. The second factor stays as it is."""
    person = queries.active_users().filter(email=email.lower()).first()
    if person and person.has_usable_password() and settings.SENDS_MAIL:
        issue_link(
            new_access_change(person, ChangeKind.PASSWORD, is_approved=True), FORGOTTEN_PASSWORD_LIFETIME
        )
        audit.record("password.forgotten", person, by="not signed in", email=person.email)


def new_access_change(person: User, kind: str, **fields: object) -> AccessChange:
    about = {"email": person.email, "name": person.name, "role": person.role, "firm": person.firm}
    return AccessChange(kind=kind, person=person, asked_at=clock.now(), **about | fields)


def revoke_credentials(person: User) -> None:
    """End every way in but the password, which the caller replaces. That in turn ends every session."""
    Authenticator.objects.filter(user=person).delete()
    SocialAccount.objects.filter(user=person).delete()
    person.tokens.filter(revoked_at=None).update(revoked_at=clock.now())


def _require_usable(change: AccessChange) -> AccessChange:
    # A link that a lone manager made stops working when a second manager arrives, until that one approves.
    require(
        change.is_approved or not queries.second_manager_needed(),
        "A second manager of the clearing house has yet to approve this. Try again once they have.",
    )
    firm = change.firm or change.lent_by
    has_access = not (firm and firm.defaulted_at) and (not change.person or change.person.is_active)
    require(has_access, "This account no longer has access. Ask the clearing house.")
    return change


def _apply_change(change: AccessChange, password: str | None) -> User:
    person = change.person or _invited_user(change)
    person.set_password(password)
    person.save(update_fields=["password"] if change.person else None)
    if change.kind != ChangeKind.PASSWORD:
        revoke_credentials(person)
    spent = AccessChange.objects.filter(email=person.email, closed_at=None).exclude(kind=ChangeKind.ROLE)
    spent.update(closed_at=clock.now())
    action = "password.reset" if change.person else "person.joined"
    audit.record(action, person, by=person, change=str(change))
    if change.asked_by or change.kind != ChangeKind.PASSWORD:
        notify_access_change(change.firm, f"Taken up: {change}.")
    return person


def _invited_user(change: AccessChange) -> User:
    """Someone who was removed and is invited again keeps their place in the record."""
    person = queries.real_users().filter(email=change.email).first() or User(email=change.email)
    person.was_manager |= person.is_manager
    person.name, person.role, person.firm, person.is_active = change.name, change.role, change.firm, True
    person.lent_by = change.lent_by
    return person
