"""The notices that a person may read or print."""

from django.db.models import Exists, OuterRef, Q, QuerySet

from auctions.context import AuctionContext
from auctions.models import Notice, NoticeReading
from auctions.notices.kinds import PRINTED_NOTICES, NoticeKind
from auctions.permissions import parties_of
from members.models import User


def notices_for(user: User) -> QuerySet[Notice]:
    notices = Notice.objects.select_related("auction__default", "default")
    if user.drill:
        notices = notices.filter(Q(auction__default_id=user.drill) | Q(default_id=user.drill))
    if user.is_house:
        return notices.filter(role=user.role)
    own = Q(party__in=parties_of(user))
    return notices.filter(own | Q(firm=user.firm_id) if user.firm_id else own)


def inbox_of(user: User) -> QuerySet[Notice]:
    """The person's notices, each with `is_unread`."""
    return notices_for(user).annotate(is_unread=_is_unread(user))


def unread_notices_of(user: User) -> QuerySet[Notice]:
    return notices_for(user).filter(_is_unread(user))


def _is_unread(user: User) -> Q:
    """A notice that was read before readings were kept has none, and counts as read by everyone."""
    readings = NoticeReading.objects.filter(notice=OuterRef("pk"))
    return Q(read_at=None) | Q(Exists(readings), ~Exists(readings.filter(person=user)))


def printable_notices(ctx: AuctionContext) -> QuerySet[Notice]:
    """A firm gets its own. The committee gets only the circular, as a requirement reveals a firm's fund."""
    notices = ctx.auction.notices.filter(kind__in=PRINTED_NOTICES)
    if ctx.party:
        return notices.filter(party=ctx.party)
    return notices if ctx.user.can_read_register else notices.filter(kind=NoticeKind.CIRCULAR.code)
