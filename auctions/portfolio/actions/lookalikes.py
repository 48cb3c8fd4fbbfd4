"""A manager's two answers to rows that look the same to a bidder: publish a column, or say that all is well."""

from collections.abc import Sequence

from django.db import transaction

from auctions import preconditions
from auctions.locks import lock_as_manager
from auctions.models import Lot, Position
from auctions.portfolio.queries.lookalikes import differing_columns, lookalikes_by_lot
from auctions.portfolio.queries.positions import movable_positions
from auctions.rules.contracts import is_reserved_heading
from auctions.rules.lookalikes import lookalikes_digest
from dmsite.db.staging import staging_table
from dmsite.errors import Conflict, require
from dmsite.records import audit
from members.models import User


@transaction.atomic
def review_lookalikes(lot: Lot, *, by: User, shown: str, publish: Sequence[str] = ()) -> None:
    """`shown` is the digest of what the manager saw. The columns that are not published make no difference."""
    lock_as_manager(lot.auction, preconditions.edit_draft, by=by)
    found = lookalikes_by_lot([lot])[lot]
    if shown != lookalikes_digest(found):
        raise Conflict("The lot's positions have changed since this page was shown. Open it again.")
    require(set(publish) <= set(differing_columns(found)), "Choose from the list.", "publish")
    if publish:
        _publish(lot, publish, by)
        found = lookalikes_by_lot([lot])[lot]
    Lot.objects.filter(pk=lot.pk).update(reviewed_lookalikes=lookalikes_digest(found))
    audit.record("lot.reviewed", lot.auction, by=by, lot=lot.code, kept_private=differing_columns(found))


def _publish(lot: Lot, headings: Sequence[str], by: User) -> None:
    """On every position that is not announced, so that a contract has one identity in all the lots."""
    default = lot.auction.default
    for heading in headings:
        require(not is_reserved_heading(heading), f"A term cannot be called “{heading}”.", "publish")
    changed = [
        (
            pk,
            terms | {heading: extras[heading] for heading in headings if extras.get(heading)},
            {heading: text for heading, text in extras.items() if heading not in headings},
        )
        for pk, terms, extras in movable_positions(default).values_list("pk", "terms", "extras").iterator()
        if not extras.keys().isdisjoint(headings)
    ]
    with staging_table(Position, "published", ["terms", "extras"], changed) as rows:
        rows.update()
    audit.record("positions.published", default, by=by, columns=list(headings), count=len(changed))
