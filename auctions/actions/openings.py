"""Every opening of a book is on record."""

from datetime import timedelta

from auctions.models import Auction
from dmsite import audit, clock
from dmsite.models import AuditEntry
from members.models import User

ONE_SITTING = timedelta(minutes=10)


def note_book_opened(auction: Auction, *, by: User) -> None:
    """Call before showing anyone the bids of others. Looks within one sitting are one opening."""
    since = clock.now() - ONE_SITTING
    openings = AuditEntry.objects.filter(subject=audit.subject_of(auction), action="book.opened")
    if not openings.filter(actor=str(by), at__gte=since).exists():
        audit.record("book.opened", auction, by=by)
