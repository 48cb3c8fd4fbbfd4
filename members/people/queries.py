"""People, and pending changes to their access."""

from allauth.mfa.models import Authenticator
from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from dmsite.db import clock
from members.models import AccessChange, AccessNews, Firm, InvitationBatch, Role, User


def real_users() -> QuerySet[User]:
    """Real people, without the drills' stand-ins."""
    return User.objects.filter(drill=None)


def active_users() -> QuerySet[User]:
    return real_users().filter(is_active=True)


def with_second_factor(users: QuerySet[User]) -> QuerySet[User]:
    return users.annotate(has_second_factor=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))


def managers() -> QuerySet[User]:
    return active_users().filter(role=Role.MANAGER)


def second_manager_needed() -> bool:
    """True for good once the clearing house has had two managers, so that removing the other one gains nothing."""
    return real_users().filter(Q(role=Role.MANAGER) | Q(was_manager=True)).count() > 1


def open_access_changes() -> QuerySet[AccessChange]:
    changes = AccessChange.objects.filter(closed_at=None, expires_at__gt=clock.now())
    return changes.select_related("firm", "lent_by", "person", "asked_by")


def unapproved_in(batch: InvitationBatch) -> QuerySet[AccessChange]:
    return open_access_changes().filter(batch=batch, is_approved=False)


def waiting_batches() -> QuerySet[InvitationBatch]:
    """Those that need a second manager, each with how many of its invitations are `waiting`."""
    if not second_manager_needed():
        return InvitationBatch.objects.none()
    is_waiting = Q(invitations__in=open_access_changes().filter(is_approved=False))
    return (
        InvitationBatch.objects.filter(is_waiting)
        .annotate(waiting=Count("invitations"))
        .select_related("asked_by")
    )


def awaiting_approval(user: User) -> QuerySet[AccessChange]:
    """The changes of access that this person could approve now."""
    if not user.is_manager or user.drill is not None or not second_manager_needed():
        return AccessChange.objects.none()
    return open_access_changes().filter(is_approved=False).exclude(asked_by=user)


def access_news_for_firm(firm: Firm | None) -> QuerySet[AccessNews]:
    return AccessNews.objects.filter(firm=firm)


def access_news(user: User) -> QuerySet[AccessNews]:
    """Newest first: a firm's own news for its people, and the clearing house's for its managers and auditors."""
    if user.firm_id or (user.can_read_register and user.drill is None):
        return access_news_for_firm(user.firm)
    return AccessNews.objects.none()
