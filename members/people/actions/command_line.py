"""Ways in for when no manager can act. Whoever runs these holds the keys already, and each is audited."""

from django.db import transaction

from dmsite.db import clock
from dmsite.errors import Refused, require
from dmsite.mail_addresses import address_error
from dmsite.records import audit
from members.locks import lock_managers
from members.models import AccessChange, Role, User
from members.people import queries
from members.people.actions import access, password_links
from members.people.actions.notify import notify_access_change

OPERATOR = "the server's operator"
ChangeKind = AccessChange.Kind


@transaction.atomic
def invite_first_manager(*, email: str, name: str) -> str:
    """Returns the link's path. Only the latest such link works."""
    require(not lock_managers(), "There is a manager already, who can invite others from the People page.")
    email, name = email.strip().lower(), name.strip()
    require(not (error := address_error(email)), error)
    require(0 < len(name) <= 200 and name.isprintable(), "Give a name of up to 200 printable characters.")
    is_taken = User.objects.filter(email=email).exclude(is_active=False, drill=None).exists()
    require(not is_taken, "Someone already has this address.")
    now = clock.now()
    queries.open_access_changes().filter(kind=ChangeKind.INVITATION).update(closed_at=now)
    change = AccessChange(kind=ChangeKind.INVITATION, email=email, name=name, role=Role.MANAGER, asked_at=now)
    return _grant(change)


@transaction.atomic
def reset_manager(*, email: str) -> str:
    """For a manager who is locked out, in a house without two others to reset them."""
    managers = lock_managers()
    if not (manager := next((one for one in managers if one.email == email.strip().lower()), None)):
        raise Refused(f"No manager has the address “{email}”.")
    require(len(managers) < 3, "Two other managers can do this from the People page.")
    return _grant(password_links.new_access_change(manager, ChangeKind.SIGN_IN))


@transaction.atomic
def approve_for_lone_manager(*, number: int) -> access.AccessChangeResult:
    """Stands in for the second manager, in a house that has lost all but one."""
    require(len(lock_managers()) == 1, "This is only for a house that is down to one manager.")
    if not (change := queries.open_access_changes().filter(pk=number).first()):
        raise Refused(f"No open change has the number {number}. The People page lists them.")
    return access.grant_approval(change, by=OPERATOR)


def _grant(change: AccessChange) -> str:
    change.is_approved = True
    link = password_links.issue_link(change)
    audit.record("access.granted", change.person, by=OPERATOR, change=str(change))
    notify_access_change(None, f"Granted by {OPERATOR}: {change}.")
    return link
