"""Concluding a default."""

from django.db import transaction
from django.db.models import F

from auctions.locks import lock_default_as_manager
from auctions.models import Default, Party
from auctions.notices import texts
from auctions.notices.actions import notify, notify_all
from dmsite.errors import raise_if_errors
from dmsite.records import audit
from members.deposits.actions import return_deposit
from members.models import User
from waterfall.ledger.queries import conclusion_blockers


@transaction.atomic
def conclude(default: Default, *, by: User) -> None:
    """Close the default's books, and return what is left of each deposit [ICC 3.3]."""
    now = lock_default_as_manager(default, by=by)
    raise_if_errors(conclusion_blockers(default))
    default.concluded_at = now
    default.save(update_fields=["concluded_at"])
    audit.record("default.concluded", default, by=by)
    depositors = Party.objects.filter(auction__default=default, deposit__isnull=False)
    # Each deposit once, under the last auction that its customer can see.
    depositors = depositors.order_by(F("auction__announced_at").asc(nulls_first=True))
    for customer in {party.deposit_id: party for party in depositors}.values():
        assert customer.deposit is not None
        left = return_deposit(customer.deposit, by=by, reference=f"{default} concluded")
        if customer.auction.announced_at:
            notify(customer, texts.deposit_returned(left, default.currency))
    if last := default.auctions.exclude(announced_at=None).last():
        notify_all(last, texts.concluded())
