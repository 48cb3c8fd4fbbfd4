from django.db.models import QuerySet

from auctions.documents.announcement import PRINTED_NOTICES
from auctions.models import Notice
from auctions.queries.sight import Sight


def printable_notices(sight: Sight) -> QuerySet[Notice]:
    """A firm's own. The committee has only the circular, because a requirement tells of a firm's fund."""
    notices = sight.auction.notices.filter(kind__in=PRINTED_NOTICES)
    if sight.party:
        return notices.filter(party=sight.party)
    return notices if sight.user.reads_register else notices.filter(kind="circular")
