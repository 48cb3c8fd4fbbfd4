"""The notices that a person may read or print."""

from django.db.models import QuerySet

from auctions.context import AuctionContext
from auctions.models import Notice
from auctions.notices.kinds import PRINTED_NOTICES, NoticeKind
from auctions.permissions import parties_of
from members.models import User


def notices_for(user: User) -> QuerySet[Notice]:
    notices = Notice.objects.select_related("auction__default")
    if user.drill:
        notices = notices.filter(auction__default_id=user.drill)
    return notices.filter(role=user.role) if user.is_house else notices.filter(party__in=parties_of(user))


def printable_notices(ctx: AuctionContext) -> QuerySet[Notice]:
    """A firm gets its own. The committee gets only the circular, as a requirement reveals a firm's fund."""
    notices = ctx.auction.notices.filter(kind__in=PRINTED_NOTICES)
    if ctx.party:
        return notices.filter(party=ctx.party)
    return notices if ctx.user.can_read_register else notices.filter(kind=NoticeKind.CIRCULAR.code)
